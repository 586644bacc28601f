"""The one form in which tables from every source are held.

A `RawTable` has a `head` of first rows, a `sample` of rows to tell its form by, and a `body` that is read by columns.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from ..values.arrow_columns import FLOAT_LIMIT, Factorized, Texts, among, array_of, cleaned, matching, texts_of
from ..values.spelling import INVISIBLE, clean, unguard_formula

HEAD_ROWS = 200
DRAWN_ROWS = 5_000
# A wide table's head ends after this many cells, and fewer of its rows are drawn, though never under MIN_HEAD_ROWS.
HEAD_CELLS = 300_000
MIN_HEAD_ROWS = 8
MAX_COLUMNS = 1_000_000
# An edge list often has this many columns of numbers: two ends, a weight and a time. It hardly has twice as many.
WIDEST_EDGE_LIST = 4
# Ends a number too long for a float, which has lost digits and must not be used as an id.
ROUNDED = "\x01rounded"
# The Arrow type of a part of a body.
ROWS = pa.list_(pa.string())


class Row(NamedTuple):
    """One row of a table, with its line number and without its trailing empty cells.

    `comment` marks a line that is surely one. A cell such as #metoo may be either, and is left to the reader.
    """

    line: int
    cells: list[str]
    comment: bool = False

    @classmethod
    def of(cls, line: int, cells: Collection[Any], comment: bool = False) -> "Row":
        """Make a row from raw values, each of which becomes clean text."""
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
        """Whether it starts with # or %, as a comment would."""
        return bool(self.cells) and self.cells[0].startswith(("#", "%"))

    def cell(self, column: int) -> str:
        """Return the cell in this column, or "" beyond the row's end."""
        return self.cells[column] if column < len(self.cells) else ""


def _marked_if_rounded(cell: Any) -> Any:
    if isinstance(cell, float) and abs(cell) >= FLOAT_LIMIT:
        return f"{cell:g}{ROUNDED}"
    return cell


def random_places(size: int, count: int) -> np.ndarray:
    """Draw up to `count` places below `size`, in order. They are the same in every run, but follow no file's period."""
    if size <= count:
        return np.arange(size)
    return np.sort(np.random.default_rng(0).choice(size, count, replace=False))


@dataclass(frozen=True)
class Body:
    """A table's rows, held in Arrow so that they can be read by columns.

    `parts` are Arrow lists of the rows' cells, without trailing empty ones, and `all_lines` their line numbers.
    Rows are selected without a copy: only those in the mask `kept` count, or all if it is None.
    """

    parts: list[Any]
    all_lines: np.ndarray
    kept: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def lines(self) -> np.ndarray:
        """Each row's line number."""
        return self._of_kept(self.all_lines)

    @cached_property
    def widths(self) -> np.ndarray:
        """Each row's number of cells."""
        return self._of_kept(np.concatenate([np.diff(array_of(part.offsets)) for part in self.parts]))

    def _of_kept(self, values: np.ndarray) -> np.ndarray:
        return values if self.kept is None else values[self.kept]

    def where(self, mask: np.ndarray) -> "Body":
        """Select rows, by a mask over those that are kept so far."""
        if mask.all():
            return self
        kept = np.ones(len(self.all_lines), bool) if self.kept is None else self.kept.copy()
        kept[kept] = mask
        return replace(self, kept=kept)

    def _spans(self) -> Iterator[tuple[Any, np.ndarray, np.ndarray]]:
        """Yield each part's cells, and where its kept rows start and end among them."""
        first = 0
        for part in self.parts:
            offsets = array_of(part.offsets)
            kept = slice(None) if self.kept is None else self.kept[first : first + len(part)]
            yield part.values, offsets[:-1][kept], offsets[1:][kept]
            first += len(part)

    def _raw_column(self, column: int) -> list[Any]:
        """Return a column as it was written, in parts, with "" where a row is too short."""
        parts = []
        for cells, starts, ends in self._spans():
            places = starts + column
            is_lacking = places >= ends
            if is_lacking.any():
                parts.append(cells.take(pa.array(places, mask=is_lacking)).fill_null(""))
            else:
                parts.append(cells.take(places))
        return parts

    def factorized(self, *columns: int) -> Factorized:
        """Factorize these columns, one below the other."""
        return _factorize_and_clean([part for column in columns for part in self._raw_column(column)])

    def column(self, column: int) -> Texts:
        """Return a column's clean texts."""
        return cleaned(pa.concat_arrays([part.cast(pa.large_string()) for part in self._raw_column(column)]))

    def cells(self) -> tuple[np.ndarray, np.ndarray, Factorized]:
        """Return the row, the column and the text of every cell."""
        rows = np.repeat(np.arange(len(self), dtype=np.int32), self.widths)
        row_starts = self.widths.cumsum(dtype=np.int32) - self.widths
        columns = np.arange(len(rows), dtype=np.int32) - row_starts[rows]
        parts = []
        first = 0
        for cells, starts, ends in self._spans():
            widths = ends - starts
            count = widths.sum()
            parts.append(cells.take(np.repeat(starts, widths) + columns[first : first + count]))
            first += count
        return rows, columns, _factorize_and_clean(parts)

    def row(self, place: int) -> Row:
        """Return the row at this place among those that are kept."""
        line = self.lines[place]
        place_among_all = int(np.searchsorted(self.all_lines, line))
        return Row.of(int(line), pa.chunked_array(self.parts)[place_among_all].as_py())

    def draw(self, count: int) -> list[Row]:
        """Draw up to this many rows from all over the body, in order."""
        drawn_lines = self.lines[random_places(len(self), count)]
        places = np.searchsorted(self.all_lines, drawn_lines)
        rows = []
        first = 0
        for part in self.parts:
            inside = places[(places >= first) & (places < first + len(part))]
            for line, cells in zip(self.all_lines[inside], part.take(inside - first).to_pylist(), strict=True):
                rows.append(Row.of(int(line), cells or []))
            first += len(part)
        return rows

    def holds(self, column: int, text: str) -> np.ndarray:
        """Return a mask of the rows that have this text in this column."""
        parts = self._raw_column(column)
        return np.concatenate([array_of(pc.equal(pc.utf8_trim(part, INVISIBLE), text)) for part in parts])

    def mentions(self, text: str) -> int:
        """Count the text anywhere, also inside cells and in rows that are not kept. This is quicker than `holds`."""
        buffers = [part.values.buffers()[-1] for part in self.parts]
        return sum(buffer.to_pybytes().count(text.encode()) for buffer in buffers if buffer is not None)

    def is_marked(self) -> np.ndarray:
        """Return a mask of the rows that start with # or %."""
        return np.concatenate([matching(part, r"^\s*[#%]") for part in self._raw_column(0)])


def _factorize_and_clean(parts: list[Any]) -> Factorized:
    """Factorize first, so that only the distinct texts need cleaning."""
    raw = Factorized.of(parts)
    return raw.respelt(cleaned(raw.distinct))


@dataclass(eq=False)
class RawTable:
    """A table as its format gives it, before anything is decided about its header or its layout.

    Attributes
    ----------
    name
        What messages call the table.
    kind
        What messages call its format.
    rows
        Its rows from the top. Only as many are taken as `head` needs.
    read_body
        Reads all its rows, when `body` is first used.
    has_header
        None where only the content can tell.
    spaced
        Whether it is a text whose cells are parted by white space.
    commented
        The first cells of comments that could be rows, and whether they stand among the rows.
    reread
        Given ids, returns the table in which the comments that start with them are rows.
    other_splits
        Gives the table under other separators.
    draw
        Given a count, returns rows from all over the table without reading the body, or None if it cannot.
    is_grid
        Says whether every row has the same cells, as in a sheet, so that no separator can have shifted a value.
    blank_lines
        Gives the lines of a text that have not even a separator.
    directed
        The file's own value for a key called `directed`, if it has one.
    unnamed_index
        A DataFrame's row labels, if they are numbers other than 0, 1, 2 and so on. They are no column.
    head
        Its first rows, with the comments and empty rows among them.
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
        self.head = []
        filled_rows = 0
        cells = 0
        for row in self.rows:
            self.head.append(row)
            if row.cells and not row.comment:
                filled_rows += 1
            cells += len(row.cells)
            has_enough_cells = cells > HEAD_CELLS and filled_rows >= MIN_HEAD_ROWS
            if filled_rows == HEAD_ROWS or has_enough_cells:
                break
        self.rows = ()
        if not filled_rows:
            raise InputError(f"{self.name} has no rows. Check that it is the right file.")

    @classmethod
    def of_rows(cls, name: str, kind: str, rows: list[Row]) -> "RawTable":
        """Make a table from rows that are all in memory."""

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
        """Return the table in which each comment that starts with one of these ids is a row."""
        if not (self.commented and self.reread):
            return self
        cells = texts_of(self.commented)
        found = cells.filter(among(cells, ids)).to_pylist()
        return self.reread(found) if found else self

    def below(self, line: int) -> Body:
        """Return the filled rows after this line."""
        return self.body.where((self.body.lines > line) & (self.body.widths > 0))

    def empty_rows(self) -> np.ndarray:
        """Return the lines of the rows whose cells are all empty."""
        return np.setdiff1d(self.body.lines[self.body.widths == 0], self.blank_lines())

    def at(self, row: Row) -> str:
        """Say where a row stands, for a message."""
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
