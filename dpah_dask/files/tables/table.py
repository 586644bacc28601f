"""A table from any source: its `head`, a `sample` of rows to tell its form by, and a `body` that is read by columns."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from ..values.arrow_columns import Factorized, Texts, among, array_of, cleaned, texts_of
from ..values.spelling import INVISIBLE, clean, unguard_formula

HEAD_ROWS = 200
DRAWN_ROWS = 5_000
# A wide table's head ends early, and fewer of its rows are drawn, though never under this many.
HEAD_CELLS, MIN_HEAD_ROWS = 300_000, 8
MAX_COLUMNS = 1_000_000
# An edge list often has this many columns of numbers: two ends, a weight and a time. It hardly has twice as many.
WIDEST_EDGE_LIST = 4
# Ends a number too long for a float, which has lost digits and must not be used as an id.
ROUNDED = "\x01rounded"
ROWS = pa.list_(pa.string())


class Row(NamedTuple):
    """`comment` marks a line that is surely one. A cell such as #metoo may be either, and is left to the reader."""

    line: int
    cells: list[str]
    comment: bool = False

    @classmethod
    def of(cls, line: int, cells: Collection[Any], comment: bool = False) -> "Row":
        if len(cells) > MAX_COLUMNS:
            raise InputError(
                f"Line {line} of a table has {len(cells):,} columns: the limit is {MAX_COLUMNS:,}. "
                "Keep only the columns that you need."
            )
        texts = [unguard_formula(clean(_marked_if_rounded(cell))) for cell in cells]
        while texts and not texts[-1]:
            texts.pop()
        return cls(line, texts, comment)

    @property
    def is_marked(self) -> bool:
        return bool(self.cells) and self.cells[0].startswith(("#", "%"))

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def _marked_if_rounded(cell: Any) -> Any:
    return f"{cell:g}{ROUNDED}" if isinstance(cell, float) and abs(cell) >= 1e15 else cell


def random_places(size: int, count: int) -> np.ndarray:
    """Up to `count` places below `size`, in order. They are the same in every run, but follow no period of a file."""
    if size <= count:
        return np.arange(size)
    return np.sort(np.random.default_rng(0).choice(size, count, replace=False))


@dataclass(frozen=True)
class Body:
    """Rows without their trailing empty cells, as Arrow lists in `parts`. Only those in `kept` count."""

    parts: list[Any]
    all_lines: np.ndarray
    kept: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def lines(self) -> np.ndarray:
        return self._of_kept(self.all_lines)

    @cached_property
    def widths(self) -> np.ndarray:
        return self._of_kept(np.concatenate([np.diff(array_of(part.offsets)) for part in self.parts]))

    def _of_kept(self, values: np.ndarray) -> np.ndarray:
        return values if self.kept is None else values[self.kept]

    def where(self, mask: np.ndarray) -> "Body":
        if mask.all():
            return self
        kept = np.ones(len(self.all_lines), bool) if self.kept is None else self.kept.copy()
        kept[kept] = mask
        return replace(self, kept=kept)

    def _spans(self) -> Iterator[tuple[Any, np.ndarray, np.ndarray]]:
        """Each part's cells, and where its kept rows start and end among them."""
        first = 0
        for part in self.parts:
            offsets = array_of(part.offsets)
            kept = slice(None) if self.kept is None else self.kept[first : first + len(part)]
            yield part.values, offsets[:-1][kept], offsets[1:][kept]
            first += len(part)

    def _raw(self, column: int) -> list[Any]:
        parts = []
        for cells, starts, ends in self._spans():
            places = starts + column
            if (is_lacking := places >= ends).any():
                parts.append(cells.take(pa.array(places, mask=is_lacking)).fill_null(""))
            else:
                parts.append(cells.take(places))
        return parts

    def factorized(self, *columns: int) -> Factorized:
        """These columns, one below the other."""
        raw = Factorized.of([part for column in columns for part in self._raw(column)])
        return raw.respelt(cleaned(raw.distinct))

    def column(self, column: int) -> Texts:
        return cleaned(pa.concat_arrays([part.cast(pa.large_string()) for part in self._raw(column)]))

    def cells(self) -> tuple[np.ndarray, np.ndarray, Factorized]:
        """The row, the column and the text of every cell."""
        rows = np.repeat(np.arange(len(self), dtype=np.int32), self.widths)
        columns = np.arange(len(rows), dtype=np.int32) - (self.widths.cumsum(dtype=np.int32) - self.widths)[rows]
        parts, first = [], 0
        for cells, starts, ends in self._spans():
            count = (ends - starts).sum()
            parts.append(cells.take(np.repeat(starts, ends - starts) + columns[first : first + count]))
            first += count
        raw = Factorized.of(parts)
        return rows, columns, raw.respelt(cleaned(raw.distinct))

    def row(self, place: int) -> Row:
        at = int(np.searchsorted(self.all_lines, self.lines[place]))
        return Row.of(int(self.lines[place]), pa.chunked_array(self.parts)[at].as_py())

    def draw(self, count: int) -> list[Row]:
        """Up to this many rows from all over it, in order."""
        places = np.searchsorted(self.all_lines, self.lines[random_places(len(self), count)])
        rows, first = [], 0
        for part in self.parts:
            inside = places[(places >= first) & (places < first + len(part))]
            for line, cells in zip(self.all_lines[inside], part.take(inside - first).to_pylist(), strict=True):
                rows.append(Row.of(int(line), cells or []))
            first += len(part)
        return rows

    def holds(self, column: int, text: str) -> np.ndarray:
        return np.concatenate([array_of(pc.equal(pc.utf8_trim(part, INVISIBLE), text)) for part in self._raw(column)])

    def mentions(self, text: str) -> int:
        """How often the text stands anywhere, also inside cells and in rows that are not kept. Quicker than `holds`."""
        buffers = [part.values.buffers()[-1] for part in self.parts]
        return sum(buffer.to_pybytes().count(text.encode()) for buffer in buffers if buffer is not None)

    def is_marked(self) -> np.ndarray:
        """Rows that start with # or %."""
        return np.concatenate([array_of(pc.match_substring_regex(part, r"^\s*[#%]")) for part in self._raw(0)])


@dataclass(eq=False)
class RawTable:
    """`kind` names the format. `has_header` and the word `directed` are None where only the content can tell.

    `commented` has the first cells of comments that could be rows, and whether they stand among the rows.
    `reread(ids)` gives the table in which those that start with these ids are rows. `other_splits()` gives it
    under other separators. `draw(count)` gives rows from all over it without reading the body, or None if it cannot.
    `is_grid()` says that every row has the same cells, as in a sheet, so that no separator can have shifted a value.
    `blank_lines()` are those of a text that have not even a separator. `unnamed_index` has a DataFrame's row
    labels, if they are numbers other than 0, 1, 2 and so on. They are no column.
    """

    name: str
    kind: str
    rows: Iterable[Row]
    read_body: Callable[[], Body]
    has_header: bool | None = None
    spaced: bool = False
    commented: Mapping[str, bool] = field(default_factory=dict)
    reread: Callable[[Collection[str]], "RawTable"] | None = None
    other_splits: Callable[[], Iterable["RawTable"]] = tuple
    draw: Callable[[int], list[Row] | None] = lambda count: None
    is_grid: Callable[[], bool] = lambda: True
    blank_lines: Callable[[], np.ndarray] = lambda: np.zeros(0, int)
    directed: str | None = None
    unnamed_index: np.ndarray | None = None
    head: list[Row] = field(init=False)

    def __post_init__(self) -> None:
        self.head, filled, cells = [], 0, 0
        for row in self.rows:
            self.head.append(row)
            filled += bool(row.cells) and not row.comment
            cells += len(row.cells)
            if filled == HEAD_ROWS or (cells > HEAD_CELLS and filled >= MIN_HEAD_ROWS):
                break
        self.rows = ()
        if not filled:
            raise InputError(f"{self.name} has no rows. Check that it is the right file.")

    @classmethod
    def of_rows(cls, name: str, kind: str, rows: list[Row]) -> "RawTable":
        def read_body() -> Body:
            return Body([pa.array([row.cells for row in rows], ROWS)], np.array([row.line for row in rows]))

        return cls(name, kind, rows, read_body)

    @cached_property
    def body(self) -> Body:
        """Every row that is no comment, empty ones too."""
        return self.read_body()

    @cached_property
    def sample(self) -> list[Row]:
        """The filled rows of its head, then rows drawn from the rest. A small table gives all of them."""
        width = max(len(row.cells) for row in self.head)
        count = max(min(DRAWN_ROWS, HEAD_CELLS // width), MIN_HEAD_ROWS)
        drawn = self.draw(count)
        if drawn is None:
            drawn = self.body.draw(count)
        later = [row for row in drawn if row.line > self.head[-1].line]
        return [row for row in (*self.head, *later) if row.cells and not row.comment]

    def knowing(self, ids: Texts) -> "RawTable":
        """With each comment that starts with one of these ids as a row."""
        if not (self.commented and self.reread):
            return self
        cells = texts_of(self.commented)
        found = cells.filter(among(cells, ids)).to_pylist()
        return self.reread(found) if found else self

    def below(self, line: int) -> Body:
        """The filled rows after this line."""
        return self.body.where((self.body.lines > line) & (self.body.widths > 0))

    def empty_rows(self) -> np.ndarray:
        """The lines of the rows whose cells are all empty."""
        return np.setdiff1d(self.body.lines[self.body.widths == 0], self.blank_lines())

    def at(self, row: Row) -> str:
        return f"{self.name}, line {row.line}"


@dataclass(frozen=True)
class Columns(Mapping[str, Texts]):
    """A body's columns by name. A table may have thousands, so each is cut out only when it is asked for."""

    body: Body
    places: Mapping[str, int]

    def __getitem__(self, name: str) -> Texts:
        return self.body.column(self.places[name])

    def __contains__(self, name: object) -> bool:
        return name in self.places

    def __iter__(self) -> Iterator[str]:
        return iter(self.places)

    def __len__(self) -> int:
        return len(self.places)
