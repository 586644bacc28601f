"""Pajek's networks (.net, .mat) and projects (.paj), whose partitions and vectors become node attributes."""

import re
from dataclasses import dataclass, field

import numpy as np

from ...errors import InputError, damaged
from ..options import ReadOptions
from ..records import Builder, Records, numbered_ids, pick_network, two_mode
from ..values.arrow_columns import texts_of
from ..values.spelling import clean, words

_LINKS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
_OF_NODES = ("*partition", "*vector")
_UNUSED = ("*permutation", "*cluster", "*hierarchy")
_NO_VALUE = ("9999998", "9999999", "999999998", "999999999")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)


@dataclass
class _Section:
    where: str
    heading: list[str]
    lines: list[tuple[str, list[str]]] = field(default_factory=list)

    @property
    def kind(self) -> str:
        return self.heading[0].lower()

    @property
    def title(self) -> str:
        return clean(" ".join(self.heading[1:]))


def _parts(text: str, name: str) -> list[list[_Section]]:
    """The file's networks, partitions and so on, each as its sections."""
    parts: list[list[_Section]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if not (fields := words(line)) or line.lstrip().startswith("%"):
            continue
        where = f"{name}, line {number}"
        if not fields[0].startswith("*"):
            if not parts:
                raise damaged(f"{where}: a Pajek file must start with *Network or *Vertices.")
            parts[-1][-1].lines.append((where, fields))
            continue
        section = _Section(where, fields)
        if section.kind not in ("*network", "*vertices", *_LINKS, *_OF_NODES, *_UNUSED):
            raise InputError(f"{where}: the section {fields[0]} is not read. Save the network with *Arcs or *Edges.")
        again = section.kind == "*vertices" and parts and any(each.kind == "*vertices" for each in parts[-1])
        if not parts or again or section.kind not in ("*vertices", *_LINKS):
            parts.append([])
        parts[-1].append(section)
    return parts


def read_pajek(data: bytes, name: str, options: ReadOptions) -> tuple[Records, bool]:
    parts = _parts(data.decode(), name)
    networks = [part for part in parts if part[0].kind not in (*_OF_NODES, *_UNUSED)]
    titles = [part[0].title if part[0].kind == "*network" else "" for part in networks]
    records = _network(networks[pick_network(titles, options.relation, name)], name)
    for part in parts:
        values = [fields[0] for section in part for _, fields in section.lines]
        if part[0].kind in _OF_NODES and len(values) == len(records.ids):
            title = re.sub(r"\.(clu|vec)$", "", part[0].title, flags=re.IGNORECASE) or part[0].kind[1:]
            records.attributes[title] = texts_of("" if value in _NO_VALUE else value for value in values)
    return records, len(networks) > 1


def _network(sections: list[_Section], name: str) -> Records:
    builder, labels = Builder(name), {}
    for section in sections:
        if section.kind == "*vertices":
            count, *first_mode = section.heading[1:3] or [""]
            ids = numbered_ids(count, section.where).to_pylist()
            if first_mode and first_mode[0].isdecimal() and 0 < int(first_mode[0][:10]) < len(ids):
                raise two_mode(name, f"*Vertices {count} {first_mode[0]}")
            builder.numbers = {node: number for number, node in enumerate(ids)}
            labels = {fields[0]: clean("".join(fields[1:2])) for _, fields in section.lines}
        elif section.kind in _LINKS:
            _add_links(builder, section)
    records = builder.records("Pajek")
    records.are_numbered = True
    if labels.keys() == builder.numbers.keys():
        records.attributes["label"] = texts_of(labels[node] for node in builder.numbers)
        if len(set(labels.values())) == len(labels):
            records.aliases["label"], records.usual_alias = records.attributes["label"], "label"
    if all(section.kind == "*matrix" for section in sections if section.kind in _LINKS and section.lines):
        records.both_ways = None
    return records


def _add_links(builder: Builder, section: _Section) -> None:
    named = re.fullmatch(r":\s*(\d+)\s*(.*)", section.title)
    usual = {"relation": named[2] or named[1], "relation number": named[1]} if named else {}

    def add(where: str, source: str, target: str, values: dict[str, str]) -> None:
        if source not in builder.numbers or target not in builder.numbers:
            raise damaged(f"{where}: an edge needs two node numbers from 1 to {len(builder.numbers):,}.")
        builder.edge(source, target, section.kind.startswith("*edges"), values)

    if section.kind == "*matrix":
        cells, n = [cell for _, fields in section.lines for cell in fields], len(builder.numbers)
        if len(cells) != n * n or not all(map(_NUMBER.fullmatch, set(cells))):
            raise damaged(f"{section.where}: the matrix needs {n:,} rows of {n:,} numbers.")
        for at in np.flatnonzero(np.array(cells, float)).tolist():
            add(section.where, str(at // n + 1), str(at % n + 1), usual | {"weight": cells[at]})
        return
    for where, fields in section.lines:
        values = usual
        if fields[0].endswith(":") and len(fields) > 1:  # a line may name its own relation
            values, fields = {"relation": fields[0][:-1], "relation number": fields[0][:-1]}, fields[1:]
        if section.kind.endswith("list"):
            for target in fields[1:]:
                add(where, fields[0].lstrip("-"), target.lstrip("-"), values)
        else:
            weight = {"weight": fields[2]} if len(fields) > 2 and _NUMBER.fullmatch(fields[2]) else {}
            add(where, fields[0], "".join(fields[1:2]), values | weight)
