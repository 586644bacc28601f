"""Read GML. networkx refuses ordinary files of it, such as the Blogs network."""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...errors import damaged
from ..options import ReadOptions
from ..records import Builder, Records, pick_network
from ..values.direction_words import is_undirected
from ..values.spelling import clean

# A comment, which is not captured, or else a quoted text, a bracket, a word or a stray quote.
_TOKEN = re.compile(r'#[^\n]*|("[^"]*"|[\[\]]|[^\s\[\]"]+|")')
_MAX_DEPTH = 50
_REQUIRED_KEYS = {"node": ("id",), "edge": ("source", "target")}
Block = dict[str, str]


class _Graph(NamedTuple):
    """One graph of a file. `directions` has each edge's own value of `directed`, or ""."""

    values: Block
    builder: Builder
    directions: list[str]

    @property
    def title(self) -> str:
        return self.values.get("name", self.values.get("label", ""))


def _blocks(text: str, name: str) -> Iterator[tuple[tuple[str, ...], Block]]:
    """Yield each [ ] block as it closes: the keys that lead to it, and its plain values."""
    path: list[str] = []
    blocks: list[Block] = [{}]
    key = None  # the key whose value comes next
    for match in _TOKEN.finditer(text):
        token = match[1]
        if token is None:
            continue
        if key is None and token == "]" and path:  # a block closes
            yield tuple(path), blocks.pop()
            path.pop()
        elif key is None and token[0] not in '[]"':  # a key
            key = token
        elif key is not None and token == "[" and len(path) < _MAX_DEPTH:  # a block opens
            path.append(key.lower())
            blocks.append({})
            key = None
        elif key is not None and token not in '[]"':  # a plain value
            is_quoted = token[0] == '"'
            blocks[-1][key] = clean(html.unescape(token[1:-1]) if is_quoted else token)
            key = None
        else:
            line = text.count("\n", 0, match.start()) + 1
            raise damaged(f"{name}, line {line}: {token[:40]!r} is out of place in GML.")
    if path:
        raise damaged(f"{name} ends inside a [ ] block: the file is cut short.")


def _graphs(text: str, name: str) -> list[_Graph]:
    graphs = []
    builder = Builder(name)
    directions: list[str] = []
    for path, block in _blocks(text, name):
        if len(path) == 2:
            _check_required_keys(path[-1], block, name)
        if path == ("graph", "node"):
            _add_node(builder, block)
        elif path == ("graph", "edge"):
            directions.append(block.pop("directed", ""))
            builder.edge(block.pop("source"), block.pop("target"), False, block)
        elif path == ("graph",):  # it closes after all its nodes and edges
            graphs.append(_Graph(block, builder, directions))
            builder = Builder(name)
            directions = []
    return graphs


def _check_required_keys(kind: str, block: Block, name: str) -> None:
    for key in _REQUIRED_KEYS.get(kind, ()):
        if not block.get(key):
            raise damaged(f"{name} has a {kind} without {key}.")


def _add_node(builder: Builder, block: Block) -> None:
    """Add a node. It may be declared twice, if its values agree."""
    number = builder.node(block["id"])
    known = builder.node_values
    was_declared = number in known["id"]
    if was_declared and any(known[key].get(number, value) != value for key, value in block.items()):
        raise damaged(f"{builder.name} has two nodes with the id {block['id']!r}.")
    builder.node(block["id"], block)


def read_gml(data: bytes, name: str, options: ReadOptions) -> tuple[Records, bool]:
    graphs = _graphs(data.decode(), name)
    graph = graphs[pick_network([each.title for each in graphs], options.relation, name)]
    records = graph.builder.records("GML")

    # An edge that does not give its own direction has the graph's.
    default = graph.values.get("directed", "0")
    both_ways = {word: is_undirected(word or default, name, options) for word in set(graph.directions)}
    records.both_ways = np.array([both_ways[word] for word in graph.directions], bool)
    records.is_direction_assumed = "directed" not in graph.values and not any(graph.directions)
    records.usual_alias = "label"  # where networkx writes a graph's own ids
    return records, len(graphs) > 1
