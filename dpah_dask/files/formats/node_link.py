"""Node-link JSON, as networkx, D3 and vis.js write it."""

import json
from typing import Any

from ...errors import damaged
from ..choices import Choices
from ..records import Builder, Records
from ..values.direction_words import is_undirected
from ..values.spelling import clean
from .cytoscape import as_node_link


def json_text(value: Any) -> str:
    if isinstance(value, dict) and "id" in value:  # D3 replaces an edge's ends by the nodes themselves
        return json_text(value["id"])
    return json.dumps(value) if isinstance(value, bool | list | dict) else clean(value)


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


def is_node_link(loaded: Any, has_node_table: bool, id_column: str | None) -> bool:
    """Links with other titles for their ends are left to the reader of tables, and so are ids that are in doubt."""
    nodes, links = _nodes_and_links(as_node_link(loaded))
    if not (_are_objects(nodes) and _are_objects(links)):
        return False
    has_usual_ends = any(link.keys() & {"source", "target", "from"} for link in links)
    return not links or (has_usual_ends and not _has_other_ids(nodes, links, has_node_table, id_column))


def _key_of_ids(nodes: list[dict[str, Any]]) -> str | None:
    """Without one, the nodes go by their places."""
    return next((key for key in ("id", "key", "name") if all(key in node for node in nodes)), None)


def _has_other_ids(
    nodes: list[dict[str, Any]], links: list[dict[str, Any]], has_node_table: bool, id_column: str | None
) -> bool:
    linked = {json_text(link[end]) for link in links for end in _titles_of_ends(links, Choices()) if end in link}
    if id_column and not has_node_table and id_column in _rival_keys(nodes, linked - {"0"}):  # 0 may be no one
        return True
    rivals = _rival_keys(nodes, linked)
    could_be_d3 = _key_of_ids(nodes) is not None and linked <= set(map(str, range(len(nodes))))
    if not could_be_d3:
        return bool(rivals)
    # D3 links named nodes by their places, and a node table needs those names. Weaker rivals get a warning.
    return not has_node_table and any(key.lower().endswith("id") for key in rivals)


def _rival_keys(nodes: list[dict[str, Any]], linked: set[str]) -> list[str]:
    """The keys, such as node_id, that the links may go by if they do not go by a usual one."""
    usual = _key_of_ids(nodes)
    if usual == "id" or not nodes:
        return []
    ids = {key: [json_text(node.get(key)) for node in nodes] for key in nodes[0]}
    if usual and linked <= set(ids[usual]):
        return []
    places = list(map(str, range(len(nodes))))
    counts_from_0 = "0" in linked and linked <= set(places)
    rivals = []
    for key, values in ids.items():
        if values in (places, ids.get(usual or "")) or (counts_from_0 and "0" not in values):
            continue
        tells_nodes_apart = len(set(values)) >= 0.9 * len(nodes)
        if tells_nodes_apart and 2 * len(linked & set(values)) >= min(len(linked), len(nodes)):
            rivals.append(key)
    return rivals


def read_node_link(loaded: Any, data: bytes, name: str, choices: Choices) -> tuple[Records, bool]:
    """`loaded` is what `data` holds."""
    graph = as_node_link(loaded)
    kind = "node-link JSON" if graph is loaded else "Cytoscape's JSON"
    return _records(name, kind, *_nodes_and_links(graph), graph.get("directed"), choices), False


def _records(name: str, kind: str, nodes: Any, links: Any, directed: Any, choices: Choices) -> Records:
    titles = _titles_of_ends(links, choices)
    ends = [link.get(end) for link in links for end in titles]
    linked = set(map(json_text, ends))
    key = _key_of_ids(nodes)
    ids = [json_text(node[key]) if key else str(place) for place, node in enumerate(nodes)]
    if None in ends or "" in ids:
        raise damaged(f"{name} has a link without source or target, or a node without an id.")
    are_places = bool(ends) and all(type(end) is int and 0 <= end < len(nodes) for end in ends)
    by_place = are_places and not linked <= set(ids)

    builder = Builder(name)
    both_ways = directed is not None and is_undirected(json_text(directed), name, choices)
    for node, values in zip(ids, nodes, strict=True):
        builder.node(node, _values(values, key))
    for link in links:
        source, target = (ids[link[end]] if by_place else json_text(link[end]) for end in titles)
        builder.edge(source, target, both_ways, _values(link, *titles))
    records = builder.records(kind + (", whose links give the nodes' places in their list" if by_place else ""))
    if directed is None:
        records.both_ways = None
    could_be_no_one = set() if 0 in ends[::2] else {"0"}  # who never is a source
    if are_places and (rivals := _rival_keys(nodes, linked - could_be_no_one)):
        records.warn(
            f"The links of {name} were read as places in its list of nodes, but they also fit the key {rivals[0]!r}. "
            "If they go by that key, rename it to 'id'."
        )
    return records


def _titles_of_ends(links: list[dict[str, Any]], choices: Choices) -> tuple[str, str]:
    for source, target in ((choices.source, choices.target), ("source", "target"), ("from", "to")):
        if source and target and links and {source, target} <= links[0].keys():
            return source, target
    return "source", "target"


def _values(item: dict[str, Any], *left_out: str | None) -> dict[str, str]:
    nested = item["attributes"] if isinstance(item.get("attributes"), dict) else {}
    return {
        clean(key): json_text(value) for key, value in (item | nested).items() if key not in (*left_out, "attributes")
    }
