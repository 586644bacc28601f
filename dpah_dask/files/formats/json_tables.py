"""JSON that holds tables rather than a graph of objects: links as pairs, and maps from ids to values."""

from typing import Any

from ...errors import InputError
from ..tables.table import RawTable, Row
from ..values.spelling import guard_again
from .json_ids import json_text

_LINK_KEYS = ("links", "edges")


def json_tables(loaded: Any, name: str) -> dict[str, RawTable]:
    """Its "edges" and its "nodes", or a lone "table", or nothing if it has no such shape."""
    if _are_all(loaded, list):
        return {} if _are_lists_of_neighbours(loaded) else {"table": _table_of_pairs(_turned_if_by_end(loaded), name)}
    if isinstance(loaded, dict) and loaded.keys() == {"schema", "data"}:  # as pandas writes a table
        return json_tables(loaded["data"], name)
    if _are_all(loaded, dict):
        return {"table": _table_of_objects(loaded, name)}
    if not isinstance(loaded, dict):
        return {}
    key = next((key for key in _LINK_KEYS if key in loaded), None)
    if key is None:
        if _is_map_of_lists(loaded) or _is_map_of_neighbours(loaded):
            return {}
        nodes = _table_of_nodes({"nodes": loaded} if _is_by_node(loaded) else loaded, name)
        return {"table": nodes} if nodes else {}
    if not isinstance(loaded[key], list):
        return {}
    pairs = _turned_if_by_end(loaded[key])
    weights = _title_of_weights(loaded, len(pairs))
    if weights and _are_all(pairs, list) and set(map(len, pairs)) == {2}:
        pairs = [[*pair, {"weight": weight}] for pair, weight in zip(pairs, loaded[weights], strict=True)]
    links = json_tables(pairs, f"{name} ({key})").get("table")
    if links is None:
        return {}
    if loaded.get("directed") is not None:
        links.directed = json_text(loaded["directed"])
    others = {title: value for title, value in loaded.items() if title not in (key, weights, "graph")}
    nodes = _table_of_nodes(_without_values_of_links(others, len(pairs), links), f"{name} (nodes)")
    return {"edges": links, "nodes": nodes} if nodes else {"edges": links}


def _without_values_of_links(parts: dict[str, Any], count: int, links: RawTable) -> dict[str, Any]:
    """A list with a value for each link is not about the nodes, unless nothing else is."""
    others = {title: part for title, part in parts.items() if not (isinstance(part, list) and len(part) == count)}
    linked = {cell for row in links.sample for cell in row.cells}
    are_about_nodes = (2 * len(linked & part.keys()) > len(part) for part in _as_maps(others, []).values())
    return others if "nodes" not in parts and any(are_about_nodes) else parts


def _turned_if_by_end(links: list[Any]) -> list[Any]:
    """All the sources, then all the targets and perhaps the weights, as a list for each link."""
    is_by_end = len(links) in (2, 3) and _are_all(links, list) and len(set(map(len, links))) == 1
    return list(map(list, zip(*links, strict=True))) if is_by_end and len(links[0]) > 2 * len(links) else links


def _title_of_weights(loaded: dict[str, Any], links: int) -> str | None:
    """Of a list with a weight for each link."""
    titles = [title for title, part in loaded.items() if isinstance(part, list) and len(part) == links]
    return next((title for title in titles if "weight" in title.lower()), None)


def _are_lists_of_neighbours(lists: list[list[Any]]) -> bool:
    """Links are all as long, but for an object of values that only some may have."""
    lengths = {len(each) - isinstance(each[-1], dict) if each else 0 for each in lists}
    return len(lengths) > 1


def _is_map_of_lists(loaded: dict[str, Any]) -> bool:
    """Whether it has a list for each node, and not one for each attribute."""
    lengths = [len(part) for part in loaded.values() if isinstance(part, list)]
    return len(lengths) == len(loaded) > 0 and (len(set(lengths)) > 1 or len(lengths) >= lengths[0])


def _is_map_of_neighbours(loaded: dict[str, Any]) -> bool:
    """As in {"a": {"b": 1}}, where nothing says whether the outer node is the source or the target."""
    inner = {key for part in loaded.values() if isinstance(part, dict) for key in part}
    return 2 * len(inner & loaded.keys()) > len(inner)


def _is_by_node(loaded: dict[str, Any]) -> bool:
    """Whether its keys are nodes, as in {"7": "f"} or {"7": {"sex": "f"}}, and not attributes."""
    parts = [part for part in loaded.values() if isinstance(part, dict | list)]
    return not parts or (_are_all(parts, dict) and len(parts) > max(map(len, parts)))


def _are_all(items: Any, kind: type) -> bool:
    return isinstance(items, list) and bool(items) and all(isinstance(item, kind) for item in items)


def _table(name: str, rows: list[list[Any]], has_header: bool | None) -> RawTable:
    texts = ([guard_again(json_text(cell)) for cell in row] for row in rows)
    table = RawTable.of_rows(name, "JSON", [Row.of(number, row) for number, row in enumerate(texts, 1)])
    table.has_header = has_header
    return table


def _table_of_pairs(pairs: list[list[Any]], name: str) -> RawTable:
    """As networkx lists its edges, a pair may be followed by an object of values."""
    with_values = [len(pair) == 3 and isinstance(pair[2], dict) for pair in pairs]
    if any(with_values) and all(has or len(pair) == 2 for has, pair in zip(with_values, pairs, strict=True)):
        return _table_of_objects([dict(*values) | {"source": a, "target": b} for a, b, *values in pairs], name)
    return _table(name, pairs, has_header=None)


def _table_of_objects(objects: list[dict[str, Any]], name: str) -> RawTable:
    titles = list(dict.fromkeys(title for values in objects for title in values))
    rows = [[values.get(title) for title in titles] for values in objects]
    return _table(name, [list(titles), *rows], has_header=True)


def _table_of_nodes(parts: dict[str, Any], name: str) -> RawTable | None:
    """Each part maps ids to values, or lists values in the order of "nodes". Without those, places count from 0."""
    listed = _listed_nodes(parts["nodes"]) if isinstance(parts.get("nodes"), list) else []
    nodes = dict(listed)
    if len(nodes) < len(listed):
        raise InputError(f"{name} lists a node twice. Keep one entry for each.")
    maps = _as_maps(parts, list(nodes))
    for title, part in maps.items():
        for node, value in part.items():
            values = value if isinstance(value, dict) else {"value" if title == "nodes" else title: value}
            nodes.setdefault(node, {}).update(values)
    if not any(nodes.values()):
        return None
    if all(json_text(values.get("id")) == node for node, values in nodes.items()):
        return _table_of_objects(list(nodes.values()), name)
    # Keys may be places, or pandas' index. So they get no title that says id, and must win by their match.
    key, titles = "key", {title for values in nodes.values() for title in values}
    while key in titles:
        key += "_"
    return _table_of_objects([{key: node} | values for node, values in nodes.items()], name)


def _as_maps(parts: dict[str, Any], listed: list[str]) -> dict[str, dict[str, Any]]:
    """The parts about the nodes. With none listed, those with other keys or places than the largest are left out."""
    maps, by_place = {}, {}
    for title, part in parts.items():
        if isinstance(part, dict):
            maps[title] = part
        elif isinstance(part, list) and title != "nodes" and len(part) == len(listed):
            maps[title] = dict(zip(listed, part, strict=True))
        elif isinstance(part, list) and not listed:
            by_place[title] = {str(place): value for place, value in enumerate(part)}
    if not by_place:
        return maps
    everything = by_place | maps
    largest = max(everything.values(), key=len)
    return {title: part for title, part in everything.items() if part.keys() == largest.keys()}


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
