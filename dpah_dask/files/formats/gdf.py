"""Read GUESS's GDF, as Gephi and Netvizz write it: a table of nodes, and then one of edges."""

import re

from ...errors import damaged
from ..options import ReadOptions
from ..records import Builder, Records
from ..values.direction_words import is_undirected
from ..values.spelling import clean

# Quotes of either kind count only around a whole cell, so O'Brien needs none.
_CELL = re.compile(r"""\s*(?:"((?:[^"]|"")*)"|'((?:[^'\\]|''|\\.)*)'|([^,]*?))\s*,""")
_HEADING = re.compile(r"(?i)\s*(node|edge)def>")
_COLUMN_TYPE = re.compile(r"(?i)\s+(varchar|boolean|double|float|(tiny|big)?int(eger)?|long|string)(\(\d+\))?$")


def _cells(line: str) -> list[str]:
    cells = []
    for double_quoted, single_quoted, bare in _CELL.findall(line + ","):
        if double_quoted:
            cells.append(clean(double_quoted.replace('""', '"')))
        elif single_quoted:
            cells.append(clean(re.sub(r"['\\]'", "'", single_quoted)))
        else:
            cells.append(clean(bare))
    return cells


def _columns(definition: str) -> dict[str, str]:
    """Return each column's default, by its name without its type."""
    columns = {}
    for cell in _cells(definition):
        title, *default = re.split(r"(?i)\s+default\s+", cell, maxsplit=1)
        title = _COLUMN_TYPE.sub("", title).strip("'\"")
        columns[title] = default[0].strip("'\"") if default else ""
    return columns


def _values(cells: list[str], columns: dict[str, str], id_count: int) -> dict[str, str]:
    """Return the values that follow a row's ids, with the column's default for an empty cell."""
    values = columns | {title: cell for title, cell in zip(columns, cells, strict=False) if cell}
    return dict(list(values.items())[id_count:])


def _pop_direction(values: dict[str, str]) -> str:
    """Take the column `directed`, in whatever case, out of an edge's values. Return its value, or ""."""
    titles = [title for title in values if title.lower() == "directed"]
    return "".join(values.pop(title) for title in titles)


def read_gdf(data: bytes, name: str, options: ReadOptions) -> tuple[Records, bool]:
    builder = Builder(name)
    columns: dict[str, str] = {}
    is_edge = False
    declares_direction = False
    for number, line in enumerate(data.decode().split("\n"), 1):
        heading = _HEADING.match(line)
        if heading:
            is_edge = heading[1].lower() == "edge"
            columns = _columns(line[heading.end() :])
            continue
        if not line.strip():
            continue

        cells = _cells(line)
        id_count = 2 if is_edge else 1
        has_extra_cells = any(cells[len(columns) :])
        lacks_an_id = len(cells) < id_count or not all(cells[:id_count])
        if has_extra_cells or lacks_an_id:
            raise damaged(f"{name}, line {number} does not fit its columns: {', '.join(columns)}.")
        values = _values(cells, columns, id_count)
        if is_edge:
            directed = _pop_direction(values)
            declares_direction |= bool(directed)
            builder.edge(cells[0], cells[1], is_undirected(directed or "false", name, options), values)
        else:
            builder.node(cells[0], values)

    records = builder.records("GDF")
    records.is_direction_assumed = not declares_direction
    return records, False
