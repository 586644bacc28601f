"""GraphML and GEXF, read as a stream. networkx's readers convert values and refuse some ordinary files."""

import io
from collections import defaultdict
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from ..errors import InputError
from .records import Records, check_one_graph
from .text import clean


def _events(text: str, name: str) -> Iterator[tuple[str, str, Element]]:
    try:
        for event, element in iterparse(io.StringIO(text.lstrip()), ("start", "end")):
            yield event, _tag(element), element
    except DefusedXmlException:
        raise InputError(f"{name} defines XML entities, which are not expanded. Save it without them.") from None
    except ParseError as error:
        raise InputError(f"{name} is not well-formed XML: {error}.") from None


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _required(element: Element, key: str, name: str) -> str:
    if not (value := clean(element.get(key))):
        raise InputError(f"{name} has a <{_tag(element)}> without {key}.")
    return value


def read_xml_graph(text: str, name: str, attribute: str | None) -> Records:
    records, events = Records(), _events(text, name)
    root = next(events)[1]
    if root not in ("graphml", "gexf"):
        raise InputError(f"{name} is XML but neither GraphML nor GEXF: it starts with <{root}>.")
    titles: dict[str, str] = {}
    defaults: dict[str, str] = {}
    values: dict[str, dict[str, str]] = defaultdict(dict)
    weight_keys, undirected, of_nodes, graphs, depth = set(), False, True, 0, 0
    for event, tag, element in events:
        if tag == "graph":
            depth += 1 if event == "start" else -1
            if event == "start" and depth == 1:
                graphs += 1
                # Both standards make edges undirected unless the file says otherwise.
                undirected = clean(element.get("edgedefault", element.get("defaultedgetype"))).lower() != "directed"
        elif event == "start":
            if tag == "attributes":
                of_nodes = element.get("class", "node") == "node"
        elif tag in ("key", "attribute"):
            key = _required(element, "id", name)
            title = clean(element.get("attr.name", element.get("title", key)))
            if element.get("for", "all") in ("node", "all") if tag == "key" else of_nodes:
                titles[key] = title
                defaults.update((title, clean(child.text)) for child in element if _tag(child) == "default")
            elif title.lower() == "weight":
                weight_keys.add(key)
        elif tag == "node":
            node = _required(element, "id", name)
            records.node(node)
            for title, value in _node_values(element, titles):
                if values[title].setdefault(node, value) != value and title == attribute:
                    raise InputError(f"{name}: the node {node!r} has more than one value of {title}.")
            element.clear()
        elif tag == "edge":
            kind = clean(element.get("directed", element.get("type"))).lower()
            both_ways = kind in ("false", "0", "undirected", "mutual") if kind else undirected
            records.edge(_required(element, "source", name), _required(element, "target", name), both_ways)
            records.weighted += "weight" in element.attrib or any(child.get("key") in weight_keys for child in element)
            element.clear()
        elif tag == "hyperedge":
            raise InputError(f"{name} has hyperedges, which cannot be ranked.")
    check_one_graph(graphs, name)
    for title, default in defaults.items():
        values[title] = dict.fromkeys(records.numbers, default) | values[title]
    records.take_attribute(attribute, values, name)
    return records


def _node_values(node: Element, titles: dict[str, str]) -> Iterator[tuple[str, str]]:
    if "label" in node.attrib and "label" not in titles.values():
        yield "label", clean(node.get("label"))
    for child in node:
        if _tag(child) == "data":
            key = clean(child.get("key"))
            yield titles.get(key, key), clean(child.text)
        elif _tag(child) == "attvalues":
            for entry in child:
                key = clean(entry.get("for", entry.get("id")))
                yield titles.get(key, key), clean(entry.get("value"))
