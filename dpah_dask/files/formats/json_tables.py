"""JSON that holds tables rather than a graph of objects: links as pairs, and maps from ids to values."""

from typing import Any

from ...errors import InputError
from ..tables.table import Row, Table
from ..values.spelling import guard_again
from .node_link import json_text

_LINK_KEYS = ("links", "edges")


def json_tables(loaded: Any, name: str) -> dict[str, Table]:
    """Its "edges" and its "nodes", or a lone "table", or nothing if it has no such shape."""
    if _are_all(loaded, list):
        return {} if _are_lists_of_neighbours(loaded) else {"table": _table_of_pairs(loaded, name)}
    if isinstance(loaded, dict) and loaded.keys() == {"schema", "data"}:  # as pandas writes a table
        return json_tables(loaded["data"], name)
    if _are_all(loaded, dict):
        return {"table": _table_of_objects(loaded, name)}
    if not isinstance(loaded, dict):
        return {}
    key = next((key for key in _LINK_KEYS if key in loaded), None)
    if key is None:
        if _is_map_of_lists(loaded):
            return {}
        nodes = _table_of_nodes({"nodes": loaded} if _is_by_node(loaded) else loaded, name)
        return {"table": nodes} if nodes else {}
    links = json_tables(loaded[key], f"{name} ({key})").get("table") if isinstance(loaded[key], list) else None
    if links is None:
        return {}
    if loaded.get("directed") is not None:
        links.directed = json_text(loaded["directed"])
    others = {title: value for title, value in loaded.items() if title not in (key, "graph")}
    nodes = _table_of_nodes(others, f"{name} (nodes)")
    return {"edges": links, "nodes": nodes} if nodes else {"edges": links}


def _are_lists_of_neighbours(lists: list[list[Any]]) -> bool:
    """A link has two ends, and may have a value more than another."""
    lengths = set(map(len, lists))
    return min(lengths) < 2 or max(lengths) > min(lengths) + 1


def _is_map_of_lists(loaded: dict[str, Any]) -> bool:
    """Whether it has a list for each node, and not one for each attribute."""
    lengths = [len(part) for part in loaded.values() if isinstance(part, list)]
    return len(lengths) == len(loaded) > 0 and (len(set(lengths)) > 1 or len(lengths) >= lengths[0])


def _is_by_node(loaded: dict[str, Any]) -> bool:
    """Whether its keys are nodes, as in {"7": "f"} or {"7": {"sex": "f"}}, and not attributes."""
    parts = [part for part in loaded.values() if isinstance(part, dict | list)]
    return not parts or (_are_all(parts, dict) and len(parts) > max(map(len, parts)))


def _are_all(items: Any, kind: type) -> bool:
    return isinstance(items, list) and bool(items) and all(isinstance(item, kind) for item in items)


def _table(name: str, rows: list[list[Any]], has_header: bool | None) -> Table:
    texts = ([guard_again(json_text(cell)) for cell in row] for row in rows)
    table = Table.of_rows(name, "JSON", [Row.of(number, row) for number, row in enumerate(texts, 1)])
    table.has_header = has_header
    return table


def _table_of_pairs(pairs: list[list[Any]], name: str) -> Table:
    """As networkx lists its edges, a pair may be followed by an object of values."""
    with_values = [len(pair) == 3 and isinstance(pair[2], dict) for pair in pairs]
    if any(with_values) and all(has or len(pair) == 2 for has, pair in zip(with_values, pairs, strict=True)):
        return _table_of_objects([dict(*values) | {"source": a, "target": b} for a, b, *values in pairs], name)
    lengths = set(map(len, pairs))
    if len(pairs) in (2, 3) and len(lengths) == 1 and len(pairs[0]) > 2 * len(pairs):  # all sources, then all targets
        pairs = [list(link) for link in zip(*pairs, strict=True)]
    return _table(name, pairs, has_header=None)


def _table_of_objects(objects: list[dict[str, Any]], name: str) -> Table:
    titles = list(dict.fromkeys(title for values in objects for title in values))
    rows = [[values.get(title) for title in titles] for values in objects]
    return _table(name, [list(titles), *rows], has_header=True)


def _table_of_nodes(parts: dict[str, Any], name: str) -> Table | None:
    """Each part maps ids to values, or lists values in the order of "nodes". Without those, places count from 0."""
    listed = _listed_nodes(parts["nodes"]) if isinstance(parts.get("nodes"), list) else []
    nodes = dict(listed)
    if len(nodes) < len(listed):
        raise InputError(f"{name} lists a node twice. Keep one entry for each.")
    for title, part in parts.items():
        if isinstance(part, list) and title != "nodes":
            ids = [node for node, _ in listed] or map(str, range(len(part)))
            part = dict(zip(ids, part, strict=True)) if len(part) == len(listed) or not listed else {}
        if not isinstance(part, dict):
            continue
        for node, value in part.items():
            values = value if isinstance(value, dict) else {"value" if title == "nodes" else title: value}
            nodes.setdefault(node, {}).update(values)
    if not any(nodes.values()):
        return None
    # Keys that only count, as places or as pandas' index, must not pass for the file's own ids.
    do_count = list(nodes) == list(map(str, range(len(nodes))))
    has_other_ids = any(json_text(values.get("id", node)) != node for node, values in nodes.items())
    has_own_ids = any("id" in values for values in nodes.values())
    key = "key" if has_other_ids else "place" if do_count and not has_own_ids else "id"
    return _table_of_objects([{key: node} | values | {key: node} for node, values in nodes.items()], name)


def _listed_nodes(entries: list[Any]) -> list[tuple[str, dict[str, Any]]]:
    """Each entry is an id, an object, or an id with its values. An object without an id goes by its place."""
    nodes = []
    for place, entry in enumerate(entries):
        if isinstance(entry, dict):
            node, values = entry.get("id", place), entry
        elif isinstance(entry, list) and len(entry) == 2:
            node, values = entry[0], entry[1] if isinstance(entry[1], dict) else {"value": entry[1]}
        else:
            node, values = entry, {}
        nodes.append((json_text(node), dict(values)))
    return nodes
