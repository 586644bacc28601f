"""Node-link JSON, as networkx, D3 and vis.js write it."""

import json
from typing import Any

from ...errors import damaged
from ..options import ReadOptions
from ..records import Builder, Records
from ..values.direction_words import is_undirected
from ..values.spelling import clean
from .cytoscape import as_node_link
from .json_ids import IdHints, doubt_of_places, is_overruled, json_text, needs_reader_of_tables, usual_key


def _are_objects(items: Any) -> bool:
    return isinstance(items, list) and all(isinstance(item, dict) for item in items)


def load_json(data: bytes, name: str) -> Any:
    try:
        return json.loads(data, parse_constant=lambda constant: None)
    except (ValueError, RecursionError) as error:
        raise damaged(f"{name} is not valid JSON: {error}.") from None


def _nodes_and_links(graph: Any) -> tuple[Any, Any]:
    if not isinstance(graph, dict):
        return None, None
    return graph.get("nodes"), graph.get("links", graph.get("edges"))


def is_node_link(loaded: Any, hints: IdHints) -> bool:
    """Links with other titles for their ends are left to the reader of tables, and so are ids that are in doubt."""
    nodes, links = _nodes_and_links(as_node_link(loaded))
    if not (_are_objects(nodes) and _are_objects(links)):
        return False
    if not links:
        return True
    if not any(link.keys() & {"source", "target", "from"} for link in links):
        return False
    titles = _titles_of_ends(links, ReadOptions())
    linked = {json_text(link[end]) for link in links for end in titles if end in link}
    return not needs_reader_of_tables(nodes, linked, hints)


def read_node_link(loaded: Any, data: bytes, name: str, options: ReadOptions) -> tuple[Records, bool]:
    """`loaded` is what `data` holds."""
    graph = as_node_link(loaded)
    kind = "node-link JSON" if graph is loaded else "Cytoscape's JSON"
    return _records(name, kind, *_nodes_and_links(graph), graph.get("directed"), options), False


def _records(name: str, kind: str, nodes: Any, links: Any, directed: Any, options: ReadOptions) -> Records:
    titles = _titles_of_ends(links, options)
    ends = [link.get(end) for link in links for end in titles]
    key = usual_key(nodes)
    ids = [json_text(node[key]) if key else str(place) for place, node in enumerate(nodes)]
    if None in ends or "" in ids:
        raise damaged(f"{name} has a link without source or target, or a node without an id.")
    are_places = bool(ends) and all(type(end) is int and 0 <= end < len(nodes) for end in ends)
    by_place = are_places and not set(map(str, ends)) <= set(ids)

    builder = Builder(name)
    both_ways = directed is not None and is_undirected(json_text(directed), name, options)
    for node, values in zip(ids, nodes, strict=True):
        builder.node(node, _values(values, key))
    for link in links:
        source, target = (ids[link[end]] if by_place else json_text(link[end]) for end in titles)
        builder.edge(source, target, both_ways, _values(link, *titles))
    records = builder.records(kind + (", whose links give the nodes' places in their list" if by_place else ""))
    if directed is None:
        records.both_ways = None
    texts = list(map(json_text, ends))
    if (by_place or key is None) and (doubt := doubt_of_places(nodes, texts)):
        records.warn(f"The links of {name} were read as places in its list of nodes, but {doubt}")
    elif is_overruled(nodes, texts, options.id_column):
        named = repr(options.id_column)
        records.warn(
            f"The links of {name} were read by the key 'id'. If they go by {named}, delete 'id' and rename {named} "
            "to 'id'."
        )
    return records


def _titles_of_ends(links: list[dict[str, Any]], options: ReadOptions) -> tuple[str, str]:
    for source, target in ((options.source, options.target), ("source", "target"), ("from", "to")):
        if source and target and links and {source, target} <= links[0].keys():
            return source, target
    return "source", "target"


def _values(item: dict[str, Any], *left_out: str | None) -> dict[str, str]:
    nested = item["attributes"] if isinstance(item.get("attributes"), dict) else {}
    return {
        clean(key): json_text(value) for key, value in (item | nested).items() if key not in (*left_out, "attributes")
    }
