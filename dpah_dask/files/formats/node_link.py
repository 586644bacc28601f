"""Read node-link JSON, as networkx, D3 and vis.js write it, and Cytoscape's variant of it."""

import json
from typing import Any

from ...errors import damaged
from ..options import ReadOptions
from ..records import Builder, Records
from ..values.direction_words import is_undirected
from ..values.spelling import clean
from .json_ids import IdHints, doubt_of_places, is_overruled, json_text, needs_reader_of_tables, usual_key


def load_json(data: bytes, name: str) -> Any:
    """Parse JSON, with NaN and Infinity as no value."""
    try:
        return json.loads(data, parse_constant=lambda constant: None)
    except (ValueError, RecursionError) as error:
        raise damaged(f"{name} is not valid JSON: {error}.") from None


def is_node_link(loaded: Any, hints: IdHints) -> bool:
    """Tell whether `read_node_link` should read this JSON.

    Links with other titles for their ends are left to the reader of tables, and so are ids that are in doubt.
    """
    nodes, links = _nodes_and_links(_from_cytoscape(loaded))
    if not (_are_objects(nodes) and _are_objects(links)):
        return False
    if not links:
        return True
    if not any(link.keys() & {"source", "target", "from"} for link in links):
        return False
    linked: set[str] = set()
    for title in _titles_of_ends(links, ReadOptions()):
        linked.update(json_text(link[title]) for link in links if title in link)
    return not needs_reader_of_tables(nodes, linked, hints)


def read_node_link(loaded: Any, data: bytes, name: str, options: ReadOptions) -> tuple[Records, bool]:
    """Read the JSON that is already `loaded`. `data` is unused: it is there because every reader takes it."""
    graph = _from_cytoscape(loaded)
    nodes, links = _nodes_and_links(graph)
    titles = _titles_of_ends(links, options)
    ends = [link.get(title) for link in links for title in titles]  # each source, then its target
    key = usual_key(nodes)
    ids = [json_text(node[key]) if key else str(place) for place, node in enumerate(nodes)]
    if None in ends or "" in ids:
        raise damaged(f"{name} has a link without source or target, or a node without an id.")
    by_place = _are_places_and_not_ids(ends, ids)
    directed = graph.get("directed")
    both_ways = directed is not None and is_undirected(json_text(directed), name, options)

    builder = Builder(name)
    for node, values in zip(ids, nodes, strict=True):
        builder.node(node, _values(values, key))
    for link in links:
        source, target = (ids[link[title]] if by_place else json_text(link[title]) for title in titles)
        builder.edge(source, target, both_ways, _values(link, *titles))

    kind = "node-link JSON" if graph is loaded else "Cytoscape's JSON"
    if by_place:
        kind += ", whose links give the nodes' places in their list"
    records = builder.records(kind)
    if directed is None:
        records.both_ways = None
    _warn_of_other_ids(records, nodes, list(map(json_text, ends)), by_place or key is None, options.id_column)
    return records, False


def _are_places_and_not_ids(ends: list[Any], ids: list[str]) -> bool:
    # `isinstance` would take true and false for places.
    could_be_places = bool(ends) and all(type(end) is int and 0 <= end < len(ids) for end in ends)
    return could_be_places and not set(map(str, ends)) <= set(ids)


def _warn_of_other_ids(
    records: Records, nodes: list[dict[str, Any]], ends: list[str], were_places: bool, id_column: str | None
) -> None:
    """Warn if the links may go by something else than what they were read by."""
    doubt = doubt_of_places(nodes, ends) if were_places else ""
    if doubt:
        records.warn(f"The links of {records.name} were read as places in its list of nodes, but {doubt}")
    elif is_overruled(nodes, ends, id_column):
        records.warn(
            f"The links of {records.name} were read by the key 'id'. "
            f"If they go by {id_column!r}, delete 'id' and rename {id_column!r} to 'id'."
        )


def _from_cytoscape(loaded: Any) -> Any:
    """Convert Cytoscape's JSON, which has each element's values under `data`. Any other JSON passes through."""
    elements = loaded.get("elements") if isinstance(loaded, dict) else loaded
    if isinstance(elements, dict):  # the nodes and the edges are listed apart
        lists = [part for part in elements.values() if isinstance(part, list)]
        elements = [element for part in lists for element in part]
    if not elements or not _are_objects(elements):
        return loaded
    if not all(isinstance(element.get("data"), dict) for element in elements):
        return loaded

    nodes = []
    links = []
    for element in elements:
        values = element["data"]
        if "source" in values and "target" in values:
            links.append(values)
        else:
            nodes.append(values)
    directed = loaded.get("directed") if isinstance(loaded, dict) else None
    return {"nodes": nodes, "links": links, "directed": directed}


def _are_objects(items: Any) -> bool:
    return isinstance(items, list) and all(isinstance(item, dict) for item in items)


def _nodes_and_links(graph: Any) -> tuple[Any, Any]:
    if not isinstance(graph, dict):
        return None, None
    return graph.get("nodes"), graph.get("links", graph.get("edges"))


def _titles_of_ends(links: list[dict[str, Any]], options: ReadOptions) -> tuple[str, str]:
    """Return the keys of a link's source and target: the user's, or else usual ones that the first link has."""
    keys = links[0].keys() if links else ()
    for source, target in ((options.source, options.target), ("source", "target"), ("from", "to")):
        if source and target and source in keys and target in keys:
            return source, target
    return "source", "target"


def _values(item: dict[str, Any], *left_out: str | None) -> dict[str, str]:
    """Return a node's or a link's values as texts, with those that are nested under "attributes"."""
    nested = item["attributes"] if isinstance(item.get("attributes"), dict) else {}
    skipped = (*left_out, "attributes")
    return {clean(key): json_text(value) for key, value in (item | nested).items() if key not in skipped}
