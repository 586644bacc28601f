"""GraphML and GEXF, which differ only in their tags. networkx's readers convert values and refuse ordinary files."""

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

_TRUTH = {"1": "true", "true": "true", "0": "false", "false": "false"}


@dataclass
class _Keys:
    """The attributes that a file declares for its nodes, or for its edges."""

    titles: dict[str, str] = field(default_factory=dict)
    defaults: dict[str, str] = field(default_factory=dict)
    booleans: set[str] = field(default_factory=set)

    def declare(self, element: Element, key: str) -> None:
        title = self.titles[key] = clean(element.get("attr.name", element.get("title", key)))
        self.defaults.update((title, clean(child.text)) for child in element if _tag(child) == "default")
        if element.get("attr.type", element.get("type")) == "boolean":
            self.booleans.add(title)

    def values(self, element: Element) -> Iterator[tuple[str, str]]:
        for key in ("label", "weight", "kind", "networkx_key"):
            if key in element.attrib and key not in self.titles.values():
                yield key, clean(element.get(key))
        for child in element:
            if _tag(child) == "attvalues":
                for entry in child:
                    key = clean(entry.get("for", entry.get("id")))
                    yield self.titles.get(key, key), clean(entry.get("value"))
            elif _tag(child) == "data" and not len(child):
                key = clean(child.get("key"))
                yield self.titles.get(key, key), clean(child.text)
            elif _tag(child) == "data" and "label" not in self.titles.values():  # yEd's drawing holds the name
                yield from [("label", clean(part.text)) for part in child.iter() if _tag(part) == "NodeLabel"][:1]


def _events(data: bytes, name: str) -> Iterator[tuple[str, str, Element]]:
    try:
        for event, element in iterparse(io.StringIO(data.decode().lstrip()), ("start", "end")):
            yield event, _tag(element), element
    except DefusedXmlException:
        raise InputError(f"{name} defines XML entities, which are not expanded. Save it without them.") from None
    except ParseError as error:
        raise damaged(f"{name} is not well-formed XML: {error}.") from None


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _required(element: Element, key: str, name: str) -> str:
    if not (value := clean(element.get(key))):
        raise damaged(f"{name} has a <{_tag(element)}> without {key}.")
    return value


def read_xml_graph(data: bytes, name: str, options: ReadOptions) -> tuple[Records, bool]:
    events = _events(data, name)
    root = next(events)[1]
    if root not in ("graphml", "gexf"):
        raise InputError(f"{name} is XML but neither GraphML nor GEXF: it starts with <{root}>. Export it as either.")
    keys, declaring = {"node": _Keys(), "edge": _Keys()}, "node"
    graphs: list[tuple[str, Builder]] = []
    undirected: list[bool] = []  # for each open graph, as they may nest
    for event, tag, element in events:
        if tag == "graph" and event == "start":
            if not undirected:
                graphs.append((clean(element.get("id", element.get("name"))), Builder(name)))
            # Both standards make edges undirected unless the file says otherwise.
            usual = clean(element.get("edgedefault", element.get("defaultedgetype")))
            undirected.append(goes_both_ways(usual, name, options) if usual else not undirected or undirected[-1])
        elif tag == "graph":
            undirected.pop()
        elif event == "start":
            declaring = element.get("class", "node") if tag == "attributes" else declaring
        elif tag in ("key", "attribute"):
            for kind, declared in keys.items():
                if (element.get("for", "all") if tag == "key" else declaring) in (kind, "all"):
                    declared.declare(element, _required(element, "id", name))
        elif tag == "node" and undirected:
            node = _required(element, "id", name)
            graphs[-1][1].node(node)
            for title, value in keys["node"].values(element):
                graphs[-1][1].node(node, {title: value})
            element.clear()
        elif tag == "edge" and undirected:
            ends = _required(element, "source", name), _required(element, "target", name)
            both_ways = _edge_direction(element, undirected[-1], name, options)
            graphs[-1][1].edge(*ends, both_ways, dict(keys["edge"].values(element)))
            element.clear()
        elif tag == "hyperedge":
            raise InputError(f"{name} has hyperedges, which cannot be ranked. Replace each by links between its nodes.")

    builder = graphs[pick_network([title for title, _ in graphs], options.relation, name)][1]
    records = builder.records(
        "GraphML" if root == "graphml" else "GEXF", (keys["node"].defaults, keys["edge"].defaults)
    )
    records.is_direction_assumed = not re.search(
        rb"""(edgedefault|defaultedgetype|directed)\s*=|["']undirected["']""", data
    )
    for title in keys["node"].booleans & records.attributes.keys():
        values = records.attributes[title].to_pylist()
        truths = [_TRUTH.get(value.casefold(), value) for value in values]
        if len(set(truths)) < len(set(values)):  # such as 1 beside true
            records.attributes[title] = texts_of(truths)
    return records, len(graphs) > 1


def _edge_direction(edge: Element, usual: bool, name: str, options: ReadOptions) -> bool:
    if directed := clean(edge.get("directed")):
        return is_undirected(directed, name, options)
    return goes_both_ways(kind, name, options) if (kind := clean(edge.get("type"))) else usual
