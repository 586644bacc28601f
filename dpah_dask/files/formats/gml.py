"""GML. networkx refuses ordinary files of it, such as the Blogs network."""

import html
import re
from collections.abc import Iterator

import numpy as np

from ...errors import damaged
from ..options import ReadOptions
from ..records import Builder, Records, pick_network
from ..values.direction_words import is_undirected
from ..values.spelling import clean

_TOKEN = re.compile(r'#[^\n]*|("[^"]*"|[\[\]]|[^\s\[\]"]+|")')
Block = dict[str, str]


def _blocks(text: str, name: str) -> Iterator[tuple[tuple[str, ...], Block]]:
    """Each [ ] block as it closes: the keys that lead to it, and its plain values."""
    path: list[str] = []
    blocks: list[Block] = [{}]
    key = None
    for match in _TOKEN.finditer(text):
        if (token := match[1]) is None:
            continue
        if key is None and token == "]" and path:
            yield tuple(path), blocks.pop()
            path.pop()
        elif key is None and token[0] not in '[]"':
            key = token
        elif key is not None and token == "[" and len(path) < 50:
            path.append(key.lower())
            blocks.append({})
            key = None
        elif key is not None and token not in '[]"':
            blocks[-1][key] = clean(html.unescape(token[1:-1]) if token[0] == '"' else token)
            key = None
        else:
            line = text.count("\n", 0, match.start()) + 1
            raise damaged(f"{name}, line {line}: {token[:40]!r} is out of place in GML.")
    if path:
        raise damaged(f"{name} ends inside a [ ] block: the file is cut short.")


def read_gml(data: bytes, name: str, options: ReadOptions) -> tuple[Records, bool]:
    graphs: list[tuple[Block, Builder, list[str]]] = []
    builder, directions = Builder(name), []
    for path, block in _blocks(data.decode(), name):
        for key in {"node": ("id",), "edge": ("source", "target")}.get(path[-1], ()) if len(path) == 2 else ():
            if not block.get(key):
                raise damaged(f"{name} has a {path[-1]} without {key}.")
        if path == ("graph", "node"):
            if (number := builder.node(block["id"])) in builder.node_values["id"] and any(
                builder.node_values[key].get(number, value) != value for key, value in block.items()
            ):
                raise damaged(f"{name} has two nodes with the id {block['id']!r}.")
            builder.node(block["id"], block)
        elif path == ("graph", "edge"):
            directions.append(block.pop("directed", ""))
            builder.edge(block.pop("source"), block.pop("target"), False, block)
        elif path == ("graph",):
            graphs.append((block, builder, directions))
            builder, directions = Builder(name), []

    names = [block.get("name", block.get("label", "")) for block, _, _ in graphs]
    block, builder, directions = graphs[pick_network(names, options.relation, name)]
    records, usual = builder.records("GML"), block.get("directed", "0")
    both_ways = {word: is_undirected(word or usual, name, options) for word in set(directions)}
    records.both_ways = np.array([both_ways[word] for word in directions], bool)
    records.is_direction_assumed = "directed" not in block and not any(directions)
    records.usual_alias = "label"  # where networkx writes a graph's own ids
    return records, len(graphs) > 1
