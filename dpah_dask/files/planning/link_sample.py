"""The sample of a table of links, from which all its candidates are proposed."""

from collections.abc import Set
from dataclasses import dataclass, field

import numpy as np

from ..records import two_mode
from ..tables.headers import is_count
from ..tables.table import RawTable, Row
from ..values.arrow_columns import among, as_numbers, texts_of, whole_numbers

# A file may begin with a line for the number of nodes, and one for the number of edges.
MAX_LINES_OF_COUNTS = 2


@dataclass(frozen=True)
class LinkSample:
    """A table's sampled rows, without comments and without first lines that only count the nodes or edges."""

    table: RawTable
    start: int  # the last line of such counts, or 0
    rows: list[Row]
    known: Set[str]  # those of the rows' texts that are in the node table
    _columns: dict[tuple[int, int], list[str]] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, table: RawTable, known: Set[str]) -> "LinkSample":
        start = _last_line_of_counts(table)
        rows = [row for row in table.sample if row.line > start]
        unmarked = [row for row in rows if not row.is_marked or row.cells[0] in known]
        return cls(table, start, unmarked or rows, known)

    @property
    def head(self) -> list[Row]:
        """The first rows, with none left out between them."""
        return [row for row in self.rows if row.line <= self.table.head[-1].line]

    def below(self, header: Row | None) -> list[Row]:
        """Return the rows under this header, without its repeats."""
        if header is None:
            return self.rows
        return [row for row in self.rows if row.line > header.line and row.cells != header.cells]

    def column(self, column: int, header: Row | None) -> list[str]:
        """Return a column's cells under this header. They are cached, as many candidates share each column."""
        header_line = header.line if header else 0
        key = (column, header_line)
        if key not in self._columns:
            self._columns[key] = [row.cell(column) for row in self.below(header)]
        return self._columns[key]

    def in_column(self, column: int, texts: Set[str]) -> set[str]:
        """Return those of `texts` that the column has in any row, sampled or not."""
        asked = texts_of(texts)
        present = self.table.body.factorized(column).distinct
        is_there = among(whole_numbers(asked), whole_numbers(present))
        return set(asked.filter(is_there).to_pylist())


def _last_line_of_counts(table: RawTable) -> int:
    """Return the last of the first lines that only count the nodes or edges, or 0 if there are none."""
    rows = [row for row in table.head if row.cells and not row.comment and not row.is_marked]
    counts = 0
    while counts < min(MAX_LINES_OF_COUNTS, len(rows) - 1) and is_count(rows[counts]):
        counts += 1
    if counts:
        return rows[counts - 1].line
    if len(rows) > 2 and _gives_the_size(table, rows[0]):
        return rows[0].line
    return 0


def _gives_the_size(table: RawTable, row: Row) -> bool:
    """Tell whether the row is `nodes edges` or `rows columns edges`. Refuse the size of a matrix that is no square."""
    if len(row.cells) > 3 or not all(is_count(Row(0, [cell])) for cell in row.cells):
        return False
    *sizes, edge_count = map(int, row.cells)
    body = table.below(row.line)
    if edge_count != len(body):
        return False
    sources, targets = (as_numbers(body.factorized(column).distinct) for column in (0, 1))
    ids = np.union1d(sources, targets)
    if len(sizes) == 1:  # the nodes may be numbered from 1, from 0, or with gaps
        return sizes[0] in (ids.max(), ids.max() + 1, len(ids))
    height, width = sizes
    if height != width and sources.max() == height and targets.max() == width:
        raise two_mode(table.name, f"its first line gives {height:,} rows and {width:,} columns")
    return height == width and height >= ids.max()
