"""Cytoscape's JSON, which is node-link JSON with each element's values under `data`."""

from typing import Any


def as_node_link(graph: Any) -> Any:
    """Any other JSON passes through."""
    elements = graph.get("elements") if isinstance(graph, dict) else graph
    if isinstance(elements, dict):
        elements = [each for part in elements.values() if isinstance(part, list) for each in part]
    if not (elements and isinstance(elements, list)) or not all(
        isinstance(each, dict) and isinstance(each.get("data"), dict) for each in elements
    ):
        return graph
    values = [each["data"] for each in elements]
    links = [each for each in values if "source" in each and "target" in each]
    nodes = [each for each in values if not ("source" in each and "target" in each)]
    return {"nodes": nodes, "links": links, "directed": graph.get("directed") if isinstance(graph, dict) else None}
