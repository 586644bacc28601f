"""The rows of a table of links that all its candidates meet."""

from collections.abc import Set
from dataclasses import dataclass, field

import numpy as np

from ..records import two_mode
from ..tables.headers import is_count
from ..tables.table import RawTable, Row
from ..values.arrow_columns import among, as_numbers, texts_of, whole_numbers


@dataclass(frozen=True)
class LinkSample:
    """`rows` are those of the table's sample after the line `start`. `known` has their texts that are ids of nodes."""

    table: RawTable
    start: int
    rows: list[Row]
    known: Set[str]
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
        """The rows under this header, without its repeats."""
        if header is None:
            return self.rows
        return [row for row in self.rows if row.line > header.line and row.cells != header.cells]

    def column(self, column: int, header: Row | None) -> list[str]:
        """Its cells in the rows under this header. Many candidates share each."""
        key = column, header.line if header else 0
        if key not in self._columns:
            self._columns[key] = [row.cell(column) for row in self.below(header)]
        return self._columns[key]

    def in_column(self, column: int, texts: Set[str]) -> set[str]:
        """Those of `texts` that the column has in any row, sampled or not."""
        asked = texts_of(texts)
        is_there = among(whole_numbers(asked), whole_numbers(self.table.body.factorized(column).distinct))
        return set(asked.filter(is_there).to_pylist())


def _last_line_of_counts(table: RawTable) -> int:
    """The last of the first lines that only count the nodes or edges, or 0."""
    rows = [row for row in table.head if row.cells and not row.comment and not row.is_marked]
    counts = 0
    while counts < min(2, len(rows) - 1) and is_count(rows[counts]):
        counts += 1
    if counts:
        return rows[counts - 1].line
    return rows[0].line if len(rows) > 2 and _gives_the_size(table, rows[0]) else 0


def _gives_the_size(table: RawTable, row: Row) -> bool:
    """Whether the row is `nodes edges` or `rows columns edges`."""
    if len(row.cells) > 3 or not all(is_count(Row(0, [cell])) for cell in row.cells):
        return False
    *sizes, edges = map(int, row.cells)
    body = table.below(row.line)
    if edges != len(body):
        return False
    sources, targets = (as_numbers(body.factorized(column).distinct) for column in (0, 1))
    ids = np.union1d(sources, targets)
    if len(sizes) == 1:
        return sizes[0] in (ids.max(), ids.max() + 1, len(ids))
    if sizes[0] != sizes[1] and [sources.max(), targets.max()] == sizes:
        raise two_mode(table.name, f"its first line gives {sizes[0]:,} rows and {sizes[1]:,} columns")
    return sizes[0] == sizes[1] >= ids.max()
