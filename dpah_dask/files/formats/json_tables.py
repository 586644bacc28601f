"""Read JSON that holds tables rather than a graph of objects: links as pairs, and maps from ids to values."""

from typing import Any

from ...errors import InputError
from ..tables.table import RawTable, Row
from ..values.spelling import guard_again
from .json_ids import json_text

_LINK_KEYS = ("links", "edges")


def json_tables(loaded: Any, name: str) -> dict[str, RawTable]:
    """Return the file's "edges" and its "nodes", or a lone "table", or nothing if it has no such shape."""
    if _is_list_of(loaded, list):
        if _are_lists_of_neighbours(loaded):
            return {}
        return {"table": _table_of_pairs(_as_one_list_per_link(loaded), name)}
    if _is_list_of(loaded, dict):
        return {"table": _table_of_objects(loaded, name)}
    if not isinstance(loaded, dict):
        return {}
    if loaded.keys() == {"schema", "data"}:  # as pandas writes a table
        return json_tables(loaded["data"], name)
    for key in _LINK_KEYS:
        if key in loaded:
            return _tables_of_graph(loaded, key, name)

    # With no links, it can only be a node table.
    if _is_map_of_lists(loaded) or _is_map_of_neighbours(loaded):
        return {}
    parts = {"nodes": loaded} if _is_by_node(loaded) else loaded
    nodes = _table_of_nodes(parts, name)
    return {"table": nodes} if nodes else {}


def _tables_of_graph(graph: dict[str, Any], key: str, name: str) -> dict[str, RawTable]:
    """Return the "edges" that stand under `key`, and the "nodes" if the object's other parts describe them."""
    if not isinstance(graph[key], list):
        return {}
    pairs = _as_one_list_per_link(graph[key])
    weights_key = _key_of_weights(graph, len(pairs))
    if weights_key and _is_list_of(pairs, list) and set(map(len, pairs)) == {2}:
        pairs = [[*pair, {"weight": weight}] for pair, weight in zip(pairs, graph[weights_key], strict=True)]
    links = json_tables(pairs, f"{name} ({key})").get("table")
    if links is None:
        return {}
    if graph.get("directed") is not None:
        links.directed = json_text(graph["directed"])

    others = {title: part for title, part in graph.items() if title not in (key, weights_key, "graph")}
    others = _without_values_of_links(others, len(pairs), links)
    nodes = _table_of_nodes(others, f"{name} (nodes)")
    return {"edges": links, "nodes": nodes} if nodes else {"edges": links}


def _without_values_of_links(parts: dict[str, Any], link_count: int, links: RawTable) -> dict[str, Any]:
    """Leave out the lists with a value for each link, if "nodes" is absent and another part is about the nodes."""
    others = {title: part for title, part in parts.items() if not _is_list_of_length(part, link_count)}
    linked = {cell for row in links.sample for cell in row.cells}

    def is_about_nodes(part: dict[str, Any]) -> bool:
        return 2 * len(linked & part.keys()) > len(part)

    maps = _as_maps(others, listed=[])
    if "nodes" not in parts and any(map(is_about_nodes, maps.values())):
        return others
    return parts


def _as_one_list_per_link(links: list[Any]) -> list[Any]:
    """Transpose links that are given as all the sources, then all the targets and perhaps the weights."""
    if len(links) not in (2, 3) or not _is_list_of(links, list):
        return links
    are_equally_long = len(set(map(len, links))) == 1
    are_too_long_for_links = len(links[0]) > 2 * len(links)
    if are_equally_long and are_too_long_for_links:
        return [list(link) for link in zip(*links, strict=True)]
    return links


def _key_of_weights(graph: dict[str, Any], link_count: int) -> str | None:
    """Find the key of a list with a weight for each link."""
    for title, part in graph.items():
        if _is_list_of_length(part, link_count) and "weight" in title.lower():
            return title
    return None


def _are_lists_of_neighbours(lists: list[list[Any]]) -> bool:
    """Tell lists of neighbours from links, which are all as long, but for an object of values that some may have."""
    lengths = {len(each) - 1 if each and isinstance(each[-1], dict) else len(each) for each in lists}
    return len(lengths) > 1


def _is_map_of_lists(loaded: dict[str, Any]) -> bool:
    """Tell whether an object has a list for each node, and not one for each attribute."""
    if not _is_list_of(list(loaded.values()), list):
        return False
    lengths = [len(part) for part in loaded.values()]
    # Lists for attributes would be equally long, and fewer than the nodes.
    return len(set(lengths)) > 1 or len(lengths) >= lengths[0]


def _is_map_of_neighbours(loaded: dict[str, Any]) -> bool:
    """Tell whether an object is like {"a": {"b": 1}}, where nothing says if the outer node is source or target."""
    inner_keys: set[str] = set()
    for part in loaded.values():
        if isinstance(part, dict):
            inner_keys.update(part)
    return 2 * len(inner_keys & loaded.keys()) > len(inner_keys)


def _is_by_node(loaded: dict[str, Any]) -> bool:
    """Tell whether an object's keys are nodes, as in {"7": "f"} or {"7": {"sex": "f"}}, and not attributes."""
    nested = [part for part in loaded.values() if isinstance(part, dict | list)]
    if not nested:
        return True
    return _is_list_of(nested, dict) and len(nested) > max(map(len, nested))


def _is_list_of(items: Any, kind: type) -> bool:
    """Tell whether this is a list that is not empty, and whose items are all of this kind."""
    return isinstance(items, list) and bool(items) and all(isinstance(item, kind) for item in items)


def _is_list_of_length(part: Any, length: int) -> bool:
    return isinstance(part, list) and len(part) == length


def _table(name: str, rows: list[list[Any]], has_header: bool | None) -> RawTable:
    texts = ([guard_again(json_text(cell)) for cell in row] for row in rows)
    table = RawTable.of_rows(name, "JSON", [Row.of(number, row) for number, row in enumerate(texts, 1)])
    table.has_header = has_header
    return table


def _table_of_pairs(pairs: list[list[Any]], name: str) -> RawTable:
    """Make a table with a row for each list. As networkx lists its edges, a pair may have an object of values."""
    with_values = [len(pair) == 3 and isinstance(pair[2], dict) for pair in pairs]
    if any(with_values):
        are_all_pairs = all(has_values or len(pair) == 2 for has_values, pair in zip(with_values, pairs, strict=True))
        if are_all_pairs:
            objects = [dict(*values) | {"source": source, "target": target} for source, target, *values in pairs]
            return _table_of_objects(objects, name)
    return _table(name, pairs, has_header=None)


def _table_of_objects(objects: list[dict[str, Any]], name: str) -> RawTable:
    """Make a table with a row for each object, and a column for each key that any of them has."""
    titles = list(dict.fromkeys(title for values in objects for title in values))
    rows = [[values.get(title) for title in titles] for values in objects]
    return _table(name, [list(titles), *rows], has_header=True)


def _table_of_nodes(parts: dict[str, Any], name: str) -> RawTable | None:
    """Make a node table from an object's parts, or return None if they give no node a value."""
    nodes = _values_by_node(parts, name)
    if not any(nodes.values()):
        return None
    have_own_ids = all(json_text(values.get("id")) == node for node, values in nodes.items())
    if have_own_ids:
        return _table_of_objects(list(nodes.values()), name)
    # Keys may be places, or pandas' index. So they get no title that says id, and must win by their match.
    taken_titles = {title for values in nodes.values() for title in values}
    key_title = "key"
    while key_title in taken_titles:
        key_title += "_"
    return _table_of_objects([{key_title: node} | values for node, values in nodes.items()], name)


def _values_by_node(parts: dict[str, Any], name: str) -> dict[str, dict[str, Any]]:
    """Gather each node's values.

    Each part maps ids to values, or lists values in the order of "nodes". Without those, places count from 0.
    """
    listed = _listed_nodes(parts["nodes"]) if isinstance(parts.get("nodes"), list) else []
    nodes = dict(listed)
    if len(nodes) < len(listed):
        raise InputError(f"{name} lists a node twice. Keep one entry for each.")
    for title, part in _as_maps(parts, list(nodes)).items():
        column = "value" if title == "nodes" else title
        for node, value in part.items():
            values = value if isinstance(value, dict) else {column: value}
            nodes.setdefault(node, {}).update(values)
    return nodes


def _as_maps(parts: dict[str, Any], listed: list[str]) -> dict[str, dict[str, Any]]:
    """Return the parts that are about the nodes, each as a map from nodes to values.

    With no nodes `listed`, lists go by places. Parts with other keys or places than the largest are then left out.
    """
    maps = {}
    by_place = {}
    for title, part in parts.items():
        if isinstance(part, dict):
            maps[title] = part
        elif title != "nodes" and _is_list_of_length(part, len(listed)):
            maps[title] = dict(zip(listed, part, strict=True))
        elif isinstance(part, list) and not listed:
            by_place[title] = {str(place): value for place, value in enumerate(part)}
    if not by_place:
        return maps
    everything = by_place | maps
    largest = max(everything.values(), key=len)
    return {title: part for title, part in everything.items() if part.keys() == largest.keys()}


def _listed_nodes(entries: list[Any]) -> list[tuple[str, dict[str, Any]]]:
    """Return the id and the values of each entry of "nodes".

    An entry is an id, an object, or an id with its values. An object without an id goes by its place.
    """
    nodes = []
    for place, entry in enumerate(entries):
        if isinstance(entry, dict):
            node = entry.get("id", place)
            values = entry
        elif _is_list_of_length(entry, 2):
            node, value = entry
            values = value if isinstance(value, dict) else {"value": value}
        else:
            node = entry
            values = {}
        nodes.append((json_text(node), dict(values)))
    return nodes
