"""Read Pajek's networks (.net, .mat) and projects (.paj), whose partitions and vectors become node attributes."""

import re
from dataclasses import dataclass, field

import numpy as np

from ...errors import InputError, damaged
from ..options import ReadOptions
from ..records import Builder, Records, numbered_ids, pick_network, two_mode
from ..values.arrow_columns import texts_of
from ..values.spelling import clean, words

# The kinds of section.
_LINKS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
_OF_NODES = ("*partition", "*vector")
_UNUSED = ("*permutation", "*cluster", "*hierarchy")
_KNOWN = ("*network", "*vertices", *_LINKS, *_OF_NODES, *_UNUSED)

_NO_VALUE = ("9999998", "9999999", "999999998", "999999999")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)


@dataclass
class _Section:
    """A heading, such as *Arcs, and the lines below it. Each line is where it stands, for messages, and its fields."""

    where: str
    heading: list[str]
    lines: list[tuple[str, list[str]]] = field(default_factory=list)

    @property
    def kind(self) -> str:
        return self.heading[0].lower()

    @property
    def title(self) -> str:
        return clean(" ".join(self.heading[1:]))


def read_pajek(data: bytes, name: str, options: ReadOptions) -> tuple[Records, bool]:
    parts = _parts(data.decode(), name)
    networks = [part for part in parts if part[0].kind not in (*_OF_NODES, *_UNUSED)]
    titles = [part[0].title if part[0].kind == "*network" else "" for part in networks]
    chosen = networks[pick_network(titles, options.relation, name)]
    records = _network(chosen, name)
    for part in parts:
        if part[0].kind in _OF_NODES:
            _add_attribute(records, part)
    return records, len(networks) > 1


def _parts(text: str, name: str) -> list[list[_Section]]:
    """Split a file into its networks, partitions and so on, each as its sections."""
    parts: list[list[_Section]] = []
    for number, line in enumerate(text.split("\n"), 1):
        fields = words(line)
        if not fields or line.lstrip().startswith("%"):
            continue
        where = f"{name}, line {number}"
        if not fields[0].startswith("*"):
            if not parts:
                raise damaged(f"{where}: a Pajek file must start with *Network or *Vertices.")
            parts[-1][-1].lines.append((where, fields))
            continue
        section = _Section(where, fields)
        if section.kind not in _KNOWN:
            raise InputError(f"{where}: the section {fields[0]} is not read. Save the network with *Arcs or *Edges.")
        if parts and _continues(parts[-1], section):
            parts[-1].append(section)
        else:
            parts.append([section])
    return parts


def _continues(part: list[_Section], section: _Section) -> bool:
    """Tell whether a section belongs to the part before it, which has one *Vertices at most."""
    if section.kind == "*vertices":
        return not any(each.kind == "*vertices" for each in part)
    return section.kind in _LINKS


def _add_attribute(records: Records, part: list[_Section]) -> None:
    """Add a partition or a vector, if it has a value for each node."""
    values = [fields[0] for section in part for _, fields in section.lines]
    if len(values) != len(records.ids):
        return
    title = re.sub(r"\.(clu|vec)$", "", part[0].title, flags=re.IGNORECASE)
    if not title:
        title = part[0].kind.removeprefix("*")
    records.attributes[title] = texts_of("" if value in _NO_VALUE else value for value in values)


def _network(sections: list[_Section], name: str) -> Records:
    builder = Builder(name)
    labels = {}
    for section in sections:
        if section.kind == "*vertices":
            builder.numbers = {node: number for number, node in enumerate(_vertex_ids(section, name))}
            labels = {fields[0]: clean(_field(fields, 1)) for _, fields in section.lines}
        elif section.kind == "*matrix":
            _add_matrix(builder, section)
        elif section.kind in _LINKS:
            _add_lines(builder, section)

    records = builder.records("Pajek")
    records.are_numbered = True
    if labels.keys() == builder.numbers.keys():
        records.attributes["label"] = texts_of(labels[node] for node in builder.numbers)
        are_distinct = len(set(labels.values())) == len(labels)
        if are_distinct:
            records.aliases["label"] = records.attributes["label"]
            records.usual_alias = "label"
    # Unlike *Arcs and *Edges, a matrix does not declare a direction.
    if all(section.kind == "*matrix" for section in sections if section.kind in _LINKS and section.lines):
        records.both_ways = None
    return records


def _field(fields: list[str], place: int) -> str:
    return fields[place] if place < len(fields) else ""


def _vertex_ids(section: _Section, name: str) -> list[str]:
    """Return the ids that *Vertices announces. A second number there counts the first kind of a two-mode network."""
    count = _field(section.heading, 1)
    first_mode = _field(section.heading, 2)
    ids = numbered_ids(count, section.where).to_pylist()
    if first_mode.isdecimal() and 0 < int(first_mode[:10]) < len(ids):
        raise two_mode(name, f"*Vertices {count} {first_mode}")
    return ids


def _relation_of(section: _Section) -> dict[str, str]:
    """Return the values that a heading such as `*Arcs :2 "advice"` gives each of its links."""
    named = re.fullmatch(r":\s*(\d+)\s*(.*)", section.title)
    if not named:
        return {}
    number, title = named.groups()
    return {"relation": title or number, "relation number": number}


def _add_matrix(builder: Builder, section: _Section) -> None:
    n = len(builder.numbers)
    cells = [cell for _, fields in section.lines for cell in fields]
    if len(cells) != n * n or not all(map(_NUMBER.fullmatch, set(cells))):
        raise damaged(f"{section.where}: the matrix needs {n:,} rows of {n:,} numbers.")
    relation = _relation_of(section)
    for at in np.flatnonzero(np.array(cells, float)).tolist():
        row, column = divmod(at, n)
        builder.edge(str(row + 1), str(column + 1), False, relation | {"weight": cells[at]})


def _add_lines(builder: Builder, section: _Section) -> None:
    """Add a section that has a link on each line, or a node and then all that it links to."""
    both_ways = section.kind.startswith("*edges")
    has_lists = section.kind.endswith("list")
    relation_of_section = _relation_of(section)

    def add(where: str, source: str, target: str, values: dict[str, str]) -> None:
        if source not in builder.numbers or target not in builder.numbers:
            raise damaged(f"{where}: an edge needs two node numbers from 1 to {len(builder.numbers):,}.")
        builder.edge(source, target, both_ways, values)

    for where, fields in section.lines:
        relation = relation_of_section
        if fields[0].endswith(":") and len(fields) > 1:  # a line may name its own relation
            number = fields[0].removesuffix(":")
            relation = {"relation": number, "relation number": number}
            fields = fields[1:]
        if has_lists:
            for target in fields[1:]:
                add(where, fields[0].lstrip("-"), target.lstrip("-"), relation)
        else:
            has_weight = len(fields) > 2 and _NUMBER.fullmatch(fields[2])
            weight = {"weight": fields[2]} if has_weight else {}
            add(where, fields[0], _field(fields, 1), relation | weight)
