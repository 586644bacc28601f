"""Read GraphML and GEXF, which differ only in their tags.

networkx's readers are not used, since they convert values and refuse ordinary files.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from ...errors import InputError, damaged
from ..options import ReadOptions
from ..records import Builder, Records, pick_network
from ..values.arrow_columns import texts_of
from ..values.direction_words import goes_both_ways, is_undirected
from ..values.spelling import clean

# The formats, by their root tag.
_FORMATS = {"graphml": "GraphML", "gexf": "GEXF"}
_DECLARED_DIRECTION = re.compile(rb"""(edgedefault|defaultedgetype|directed)\s*=|["']undirected["']""")
_BOOLEANS = {"1": "true", "true": "true", "0": "false", "false": "false"}


@dataclass
class _Keys:
    """The attributes that a file declares for its nodes, or for its edges.

    `titles` go by the id of the declaration, and `defaults` and `booleans` by title.
    """

    titles: dict[str, str] = field(default_factory=dict)
    defaults: dict[str, str] = field(default_factory=dict)
    booleans: set[str] = field(default_factory=set)

    def declare(self, element: Element, key: str) -> None:
        title = clean(element.get("attr.name", element.get("title", key)))
        self.titles[key] = title
        for child in element:
            if _tag(child) == "default":
                self.defaults[title] = clean(child.text)
        if element.get("attr.type", element.get("type")) == "boolean":
            self.booleans.add(title)

    def values(self, element: Element) -> Iterator[tuple[str, str]]:
        """Yield the title and the text of each value that a node or an edge has."""
        for key in ("label", "weight", "kind", "networkx_key"):  # these stand in the tag itself
            if key in element.attrib and key not in self.titles.values():
                yield key, clean(element.get(key))
        for child in element:
            tag = _tag(child)
            if tag == "attvalues":  # GEXF
                for entry in child:
                    key = clean(entry.get("for", entry.get("id")))
                    yield self.titles.get(key, key), clean(entry.get("value"))
            elif tag == "data" and not len(child):  # GraphML
                key = clean(child.get("key"))
                yield self.titles.get(key, key), clean(child.text)
            elif tag == "data" and "label" not in self.titles.values():  # yEd's drawing holds the name
                labels = [part.text for part in child.iter() if _tag(part) == "NodeLabel"]
                if labels:
                    yield "label", clean(labels[0])


class _Collector:
    """Collects a file's graphs, and its declared attributes, as its tags open and close.

    A graph inside another is merged into the outer one.
    """

    def __init__(self, name: str, options: ReadOptions) -> None:
        self.name = name
        self.options = options
        self.keys = {"node": _Keys(), "edge": _Keys()}
        self.titles: list[str] = []
        self.builders: list[Builder] = []
        self._undirected: list[bool] = []  # for each graph that is open
        self._attributes_class = "node"  # whose attributes GEXF is declaring

    def start(self, tag: str, element: Element) -> None:
        if tag == "graph":
            self._open_graph(element)
        elif tag == "attributes":
            self._attributes_class = element.get("class", "node")

    def end(self, tag: str, element: Element) -> None:
        is_in_graph = bool(self._undirected)
        if tag == "graph":
            self._undirected.pop()
        elif tag == "key":  # GraphML
            self._declare(element, element.get("for", "all"))
        elif tag == "attribute":  # GEXF
            self._declare(element, self._attributes_class)
        elif tag == "node" and is_in_graph:
            self._add_node(element)
            element.clear()
        elif tag == "edge" and is_in_graph:
            self._add_edge(element)
            element.clear()
        elif tag == "hyperedge":
            raise InputError(
                f"{self.name} has hyperedges, which cannot be ranked. Replace each by links between its nodes."
            )

    def _open_graph(self, element: Element) -> None:
        is_nested = bool(self._undirected)
        if not is_nested:
            self.titles.append(clean(element.get("id", element.get("name"))))
            self.builders.append(Builder(self.name))
        declared = clean(element.get("edgedefault", element.get("defaultedgetype")))
        if declared:
            undirected = goes_both_ways(declared, self.name, self.options)
        elif is_nested:
            undirected = self._undirected[-1]
        else:
            undirected = True  # both standards make edges undirected unless the file says otherwise
        self._undirected.append(undirected)

    def _declare(self, element: Element, owner: str) -> None:
        for kind, keys in self.keys.items():
            if owner in (kind, "all"):
                keys.declare(element, _required(element, "id", self.name))

    def _add_node(self, element: Element) -> None:
        builder = self.builders[-1]
        node = _required(element, "id", self.name)
        builder.node(node)
        # One at a time, so that the builder sees two different values under one title.
        for title, value in self.keys["node"].values(element):
            builder.node(node, {title: value})

    def _add_edge(self, element: Element) -> None:
        source = _required(element, "source", self.name)
        target = _required(element, "target", self.name)
        both_ways = self._goes_both_ways(element)
        self.builders[-1].edge(source, target, both_ways, dict(self.keys["edge"].values(element)))

    def _goes_both_ways(self, edge: Element) -> bool:
        directed = clean(edge.get("directed"))  # GraphML
        if directed:
            return is_undirected(directed, self.name, self.options)
        edge_type = clean(edge.get("type"))  # GEXF
        if edge_type:
            return goes_both_ways(edge_type, self.name, self.options)
        return self._undirected[-1]


def read_xml_graph(data: bytes, name: str, options: ReadOptions) -> tuple[Records, bool]:
    events = _events(data, name)
    _, root, _ = next(events)
    if root not in _FORMATS:
        raise InputError(f"{name} is XML but neither GraphML nor GEXF: it starts with <{root}>. Export it as either.")
    collector = _Collector(name, options)
    for event, tag, element in events:
        if event == "start":
            collector.start(tag, element)
        else:
            collector.end(tag, element)

    builder = collector.builders[pick_network(collector.titles, options.relation, name)]
    node_keys = collector.keys["node"]
    edge_keys = collector.keys["edge"]
    records = builder.records(_FORMATS[root], node_keys.defaults, edge_keys.defaults)
    records.is_direction_assumed = not _DECLARED_DIRECTION.search(data)
    _unify_booleans(records, node_keys.booleans)
    return records, len(collector.builders) > 1


def _unify_booleans(records: Records, titles: set[str]) -> None:
    """Respell the boolean attributes that have one value in two spellings, such as 1 beside true."""
    for title in titles & records.attributes.keys():
        values = records.attributes[title].to_pylist()
        unified = [_BOOLEANS.get(value.casefold(), value) for value in values]
        if len(set(unified)) < len(set(values)):
            records.attributes[title] = texts_of(unified)


def _events(data: bytes, name: str) -> Iterator[tuple[str, str, Element]]:
    """Yield "start" or "end", the tag and the element, as each element opens and closes."""
    try:
        for event, element in iterparse(io.StringIO(data.decode().lstrip()), ("start", "end")):
            yield event, _tag(element), element
    except DefusedXmlException:
        raise InputError(f"{name} defines XML entities, which are not expanded. Save it without them.") from None
    except ParseError as error:
        raise damaged(f"{name} is not well-formed XML: {error}.") from None


def _tag(element: Element) -> str:
    """Return an element's tag without its namespace."""
    return element.tag.rpartition("}")[2]


def _required(element: Element, key: str, name: str) -> str:
    value = clean(element.get(key))
    if not value:
        raise damaged(f"{name} has a <{_tag(element)}> without {key}.")
    return value
