"""What the links of node-link JSON go by: a usual key of the nodes, their places in the list, or another key."""

import json
from dataclasses import dataclass
from typing import Any

from ..values.spelling import clean


def json_text(value: Any) -> str:
    if isinstance(value, dict) and "id" in value:  # D3 replaces an edge's ends by the nodes themselves
        return json_text(value["id"])
    return json.dumps(value) if isinstance(value, bool | list | dict) else clean(value)


def usual_key(nodes: list[dict[str, Any]]) -> str | None:
    """Without one, the nodes go by their places."""
    return next((key for key in ("id", "key", "name") if all(key in node for node in nodes)), None)


@dataclass(frozen=True)
class IdHints:
    """With a node table, `id_column` is a column of that, and says nothing of the links."""

    has_node_table: bool
    id_column: str | None


def needs_reader_of_tables(nodes: list[dict[str, Any]], linked: set[str], hints: IdHints) -> bool:
    """That reader weighs every key and can ask. But it drops the file's nodes if a node table is given."""
    usual = usual_key(nodes)
    usual_fits = usual is not None and linked <= set(_values(nodes, usual))
    if usual == "id" and usual_fits:
        return False
    named = None if hints.has_node_table else hints.id_column
    if named and named in _rival_keys(nodes, linked - {"0"}):  # 0 may mean no one
        return True
    if usual == "id" or usual_fits:
        return False
    rivals = _rival_keys(nodes, linked)
    if not linked <= set(_places(nodes)):
        return bool(rivals)
    # D3 links named nodes by their places. Where that reading stands, `doubt_of_places` warns of its rivals.
    if hints.has_node_table and (usual or all("label" in node for node in nodes)):
        return False
    return any(usual is None or key.lower().endswith("id") for key in rivals)


def doubt_of_places(nodes: list[dict[str, Any]], ends: list[str]) -> str:
    """Why links that were read as places may be none, or "". `ends` has each source, then its target."""
    linked = set(ends)
    if "0" not in ends[::2]:  # a 0 that is never a source may mean no one
        linked.discard("0")
    usual = usual_key(nodes)
    if usual and linked <= set(_values(nodes, usual)):
        return f"they also fit the key {usual!r} if 0 means no one. If it does, delete the links to 0."
    if rivals := _rival_keys(nodes, linked):
        advice = f"delete 'id' and rename {rivals[0]!r} to 'id'" if usual == "id" else "rename it to 'id'"
        return f"they also fit the key {rivals[0]!r}. If they go by that key, {advice}."
    return ""


def is_overruled(nodes: list[dict[str, Any]], ends: list[str], named: str | None) -> bool:
    """Whether the key that the user named fits the links, but `id` was followed."""
    return named is not None and usual_key(nodes) == "id" and named in _rival_keys(nodes, set(ends))


def _rival_keys(nodes: list[dict[str, Any]], linked: set[str]) -> list[str]:
    """Those, such as node_id, that fit the links and would give another network than the usual key or the places."""
    usual, places = usual_key(nodes), _places(nodes)
    no_rivals = [places, _values(nodes, usual)] if usual else [places]
    counts_from_0 = "0" in linked and linked <= set(places)
    rivals = []
    for key in nodes[0] if nodes else ():
        values = _values(nodes, key)
        if values in no_rivals or (counts_from_0 and "0" not in values):
            continue
        tells_nodes_apart = len(set(values)) >= 0.9 * len(nodes)
        if tells_nodes_apart and 2 * len(linked & set(values)) >= min(len(linked), len(nodes)):
            rivals.append(key)
    return rivals


def _values(nodes: list[dict[str, Any]], key: str) -> list[str]:
    return [json_text(node.get(key)) for node in nodes]


def _places(nodes: list[dict[str, Any]]) -> list[str]:
    return list(map(str, range(len(nodes))))
