"""Tell what the links of node-link JSON go by: a usual key of the nodes, their places in the list, or another key."""

import json
from dataclasses import dataclass
from typing import Any

from ..values.spelling import clean

_USUAL_KEYS = ("id", "key", "name")
# A key could hold ids if at least this share of its values are distinct.
_MIN_DISTINCT_SHARE = 0.9


def json_text(value: Any) -> str:
    """Write a JSON value as the text of an id or an attribute."""
    if isinstance(value, dict) and "id" in value:  # D3 replaces an edge's ends by the nodes themselves
        return json_text(value["id"])
    return json.dumps(value) if isinstance(value, bool | list | dict) else clean(value)


def usual_key(nodes: list[dict[str, Any]]) -> str | None:
    """Return the first usual key for ids that every node has. Without one, the nodes go by their places."""
    for key in _USUAL_KEYS:
        if all(key in node for node in nodes):
            return key
    return None


@dataclass(frozen=True)
class IdHints:
    """What the user has said that bears on the ids of a JSON file.

    With a node table, `id_column` is a column of that, and says nothing of the links.
    """

    has_node_table: bool
    id_column: str | None


def needs_reader_of_tables(nodes: list[dict[str, Any]], linked: set[str], hints: IdHints) -> bool:
    """Tell whether the ids are in such doubt that the file should be read as two tables.

    That reader weighs every key and can ask. But it drops the file's nodes if a node table is given.
    `linked` has the ends of all links.
    """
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
    places_fit = linked <= set(_places(nodes))
    if not places_fit:
        return bool(rivals)
    # D3 links named nodes by their places. Where that reading stands, `doubt_of_places` warns of its rivals.
    are_named = usual is not None or all("label" in node for node in nodes)
    if hints.has_node_table and are_named:
        return False
    if usual is None:
        return bool(rivals)
    return any(key.lower().endswith("id") for key in rivals)


def doubt_of_places(nodes: list[dict[str, Any]], ends: list[str]) -> str:
    """Say why links that were read as places may be none, or return "". `ends` has each source, then its target."""
    linked = set(ends)
    sources = ends[::2]
    if "0" not in sources:  # a 0 that is never a source may mean no one
        linked.discard("0")
    usual = usual_key(nodes)
    if usual and linked <= set(_values(nodes, usual)):
        return f"they also fit the key {usual!r} if 0 means no one. If it does, delete the links to 0."
    rivals = _rival_keys(nodes, linked)
    if not rivals:
        return ""
    advice = f"delete 'id' and rename {rivals[0]!r} to 'id'" if usual == "id" else "rename it to 'id'"
    return f"they also fit the key {rivals[0]!r}. If they go by that key, {advice}."


def is_overruled(nodes: list[dict[str, Any]], ends: list[str], named: str | None) -> bool:
    """Tell whether the key that the user named fits the links, but `id` was followed."""
    return named is not None and usual_key(nodes) == "id" and named in _rival_keys(nodes, set(ends))


def _rival_keys(nodes: list[dict[str, Any]], linked: set[str]) -> list[str]:
    """List the keys, such as node_id, that fit the links and give another network than the usual key or the places."""
    if not nodes:
        return []
    usual = usual_key(nodes)
    places = _places(nodes)
    usual_readings = [places, _values(nodes, usual)] if usual else [places]
    links_count_from_0 = "0" in linked and linked <= set(places)
    rivals = []
    for key in nodes[0]:
        values = _values(nodes, key)
        if values in usual_readings:
            continue
        distinct = set(values)
        if links_count_from_0 and "0" not in distinct:
            continue
        tells_nodes_apart = len(distinct) >= _MIN_DISTINCT_SHARE * len(nodes)
        fits_half = 2 * len(linked & distinct) >= min(len(linked), len(nodes))
        if tells_nodes_apart and fits_half:
            rivals.append(key)
    return rivals


def _values(nodes: list[dict[str, Any]], key: str) -> list[str]:
    return [json_text(node.get(key)) for node in nodes]


def _places(nodes: list[dict[str, Any]]) -> list[str]:
    return list(map(str, range(len(nodes))))
