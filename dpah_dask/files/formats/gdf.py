"""GUESS's GDF, as Gephi and Netvizz write it: a table of nodes, and then one of edges."""

import re

from ...errors import damaged
from ..options import ReadOptions
from ..records import Builder, Records
from ..values.direction_words import is_undirected
from ..values.spelling import clean

# Quotes of either kind count only around a whole cell, so O'Brien needs none.
_CELL = re.compile(r"""\s*(?:"((?:[^"]|"")*)"|'((?:[^'\\]|''|\\.)*)'|([^,]*?))\s*,""")


def _cells(line: str) -> list[str]:
    cells = _CELL.findall(line + ",")
    return [
        clean(double.replace('""', '"') or re.sub(r"['\\]'", "'", single) or bare) for double, single, bare in cells
    ]


def _columns(definition: str) -> dict[str, str]:
    """Each one's name, without its type, and its default."""
    columns = {}
    for cell in _cells(definition):
        title, *default = re.split(r"(?i)\s+default\s+", cell, maxsplit=1)
        title = re.sub(r"(?i)\s+(varchar|boolean|double|float|(tiny|big)?int(eger)?|long|string)(\(\d+\))?$", "", title)
        columns[title.strip("'\"")] = "".join(default).strip("'\"")
    return columns


def read_gdf(data: bytes, name: str, options: ReadOptions) -> tuple[Records, bool]:
    builder, is_edge, is_declared = Builder(name), False, False
    columns: dict[str, str] = {}
    for number, line in enumerate(data.decode().split("\n"), 1):
        if heading := re.match(r"(?i)\s*(node|edge)def>", line):
            is_edge, columns = heading[1].lower() == "edge", _columns(line[heading.end() :])
        elif line.strip():
            cells = _cells(line)
            if any(cells[len(columns) :]) or len(cells) <= is_edge or not all(cells[: 1 + is_edge]):
                raise damaged(f"{name}, line {number} does not fit its columns: {', '.join(columns)}.")
            values = columns | {title: cell for title, cell in zip(columns, cells, strict=False) if cell}
            values = dict(list(values.items())[1 + is_edge :])
            if is_edge:
                directed = "".join(values.pop(title) for title in list(values) if title.lower() == "directed")
                is_declared |= bool(directed)
                builder.edge(cells[0], cells[1], is_undirected(directed or "false", name, options), values)
            else:
                builder.node(cells[0], values)
    records = builder.records("GDF")
    records.is_direction_assumed = not is_declared
    return records, False
