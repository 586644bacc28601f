"""GML, Pajek and Matrix Market. networkx refuses ordinary files of the first two, such as the Blogs network."""

import html
import re
from collections import defaultdict
from collections.abc import Iterator

from ..errors import InputError
from ..science.models.parameters import MOST_NODES
from .records import Records, check_one_graph
from .text import clean, words

_GML_TOKEN = re.compile(r'#[^\n]*|("[^"]*"|[\[\]]|[^\s\[\]"]+|")')


def _gml_blocks(text: str, name: str) -> Iterator[tuple[tuple[str, ...], dict[str, str]]]:
    """Each [ ] block as it closes: the keys that lead to it, and its plain values."""
    path: list[str] = []
    blocks: list[dict[str, str]] = [{}]
    key = None
    for match in _GML_TOKEN.finditer(text):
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
            raise InputError(f"{name}, line {line}: {token[:40]!r} is out of place in GML.")
    if path:
        raise InputError(f"{name} ends inside a [ ] block: the file is cut short.")


def read_gml(text: str, name: str, attribute: str | None) -> Records:
    records, graphs = Records(), []
    values: dict[str, dict[str, str]] = defaultdict(dict)
    for path, block in _gml_blocks(text, name):
        for key in {"node": ("id",), "edge": ("source", "target")}.get(path[-1], ()) if len(path) == 2 else ():
            if not block.get(key):
                raise InputError(f"{name} has a {path[-1]} without {key}.")
        if path == ("graph", "node"):
            records.node(block["id"])
            for key, value in block.items():
                if values[key].setdefault(block["id"], value) != value:
                    raise InputError(f"{name} has two nodes with the id {block['id']!r}.")
        elif path == ("graph", "edge"):
            records.edge(block["source"], block["target"])
            records.weighted += "weight" in block or "value" in block
        elif path == ("graph",):
            graphs.append(block)
    check_one_graph(len(graphs), name)
    if graphs[0].get("directed", "0").lower() not in ("1", "true"):
        records.make_undirected()
    labels = values.get("label", {})
    if attribute is None and len(set(labels.values())) == len(records.numbers):
        records.other_names = [labels[node] for node in records.numbers]
    records.take_attribute(attribute, values, name)
    return records


def _numbered_nodes(records: Records, count: str, where: str) -> None:
    if not re.fullmatch(r"[0-9]{1,9}", count) or int(count) > MOST_NODES:
        raise InputError(f"{where}: {count!r} is not a number of nodes up to {MOST_NODES:,}.")
    for number in range(1, int(count) + 1):
        records.node(str(number))


def _numbered_edge(records: Records, ends: list[str], undirected: bool, where: str) -> None:
    if len(ends) < 2 or ends[0] not in records.numbers or ends[1] not in records.numbers:
        raise InputError(f"{where}: an edge needs two node numbers from 1 to {len(records.numbers):,}.")
    records.edge(ends[0], ends[1], undirected)
    records.weighted += len(ends) > 2


def _fields(text: str, name: str) -> Iterator[tuple[str, list[str]]]:
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() and not line.lstrip().startswith("%"):
            yield f"{name}, line {number}", words(line)


def read_pajek(text: str, name: str, attribute: str | None) -> Records:
    records, section, labels = Records(), "", {}
    for where, fields in _fields(text, name):
        if fields[0].startswith("*"):
            section = fields[0].lower()
            if section == "*vertices":
                _numbered_nodes(records, "".join(fields[1:2]), where)
            elif section not in ("*network", "*arcs", "*edges"):
                raise InputError(
                    f"{where}: the section {fields[0]} is not read. Save the network with *Arcs or *Edges."
                )
        elif section == "*vertices":
            labels[fields[0]] = clean("".join(fields[1:2]))
        else:
            _numbered_edge(records, fields, section == "*edges", where)
    if labels.keys() == records.numbers.keys() and len(set(labels.values())) == len(labels):
        records.other_names = [labels[node] for node in records.numbers]
    records.take_attribute(attribute, {}, name)
    return records


def read_matrix_market(text: str, name: str, attribute: str | None) -> Records:
    records, banner, lines = Records(), text.lstrip().partition("\n")[0].lower(), _fields(text, name)
    where, size = next(lines, (name, []))
    if "coordinate" not in banner or len(size) != 3 or size[0] != size[1]:
        raise InputError(f"{where}: a network needs a square matrix in coordinate format.")
    _numbered_nodes(records, size[0], where)
    entries = 0
    for where, fields in lines:
        entries += 1
        if not re.fullmatch(r"[+-]?0*\.?0*(e.*)?", "".join(fields[2:3]).lower() or "1"):
            _numbered_edge(records, fields, "general" not in banner, where)
    if str(entries) != size[2]:
        raise InputError(f"{name} announces {size[2]} entries but has {entries}.")
    records.take_attribute(attribute, {}, name)
    return records
