"""Text whose cells are parted by a mark or by white space.

`_Splitter.row` defines how a line is read. Arrow splits all the ordinary lines to the same effect, and only
those with unusual quotes or a trailing comment go through Python.
"""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...console import progress
from ...errors import InputError
from ..tables.table import HEAD_ROWS, ROWS, Body, RawTable, Row, random_places
from ..values.arrow_columns import matching
from ..values.spelling import INVISIBLE, guard_again, words

LINES_A_PART = 1_000_000
MAX_DOUBTFUL = 300
# Separators are counted in the head, and in as many lines again from the rest.
LINES_FOR_SEPARATORS = HEAD_ROWS
_FIRST_ROW = re.compile(rb"(?m)^[^#%/\n]")
_COMMENT = re.compile(r"\s*(?:[#%]+(?:\s|$)|// )")
_NETWORKX_LINE = re.compile(r"(\S+) (\S+) (\{.*\})\s*")
_NETWORKX_WEIGHT = re.compile(r"""['"]weight['"]: *(?:np\.\w+\()?([^,})]+)""")
_MARKS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", None: "spaces"}


def text_table(data: bytes, name: str) -> RawTable:
    """The text split at its most regular separator. `data` is UTF-8 with plain line ends."""
    if told := re.match(rb'"?sep=([ -~\t])"?\n', data):
        return _split(data[told.end() - 1 :], name, told[1].decode())
    most_regular, *others = _separators(data)
    return _split(data, name, most_regular, others)


def _split(data: bytes, name: str, delimiter: str | None, others: Collection[str | None] = ()) -> RawTable:
    commented = _commented_cells(data, delimiter) if delimiter else {}
    # A text that also stands later in some line is an id, and begins no comment.
    linked_to = [
        cell for cell in commented if re.search(re.escape(f"{delimiter}{cell}".encode()) + rb"(?![\w ])", data)
    ]

    def other_splits() -> Iterator[RawTable]:
        for mark in others:
            with suppress(InputError):  # its quotes do not fit this mark
                yield _split(data, name, mark)

    def table(ids: Collection[str]) -> RawTable:
        splitter = _Splitter(name, delimiter, {*linked_to, *ids})
        return RawTable(
            name,
            f"text separated by {_MARKS.get(delimiter, repr(delimiter))}",
            splitter.rows(data),
            partial(splitter.body, data),
            spaced=not delimiter,
            commented={cell: is_inside for cell, is_inside in commented.items() if cell not in splitter.ids},
            reread=table,
            other_splits=other_splits,
            draw=partial(splitter.draw, data),
            is_grid=partial(_is_grid, data, delimiter),
            blank_lines=partial(_blank_lines, data, delimiter),
        )

    return table(())


def _is_grid(data: bytes, delimiter: str | None) -> bool:
    """Whether every line has as many separators, as when a spreadsheet pads the shorter ones."""
    if delimiter is None:
        return False
    unquoted = re.sub(rb'"[^"]*"', b"x", data)
    return len({line.count(delimiter) for line in _lines(unquoted) if _is_filled(line)}) == 1


def _blank_lines(data: bytes, delimiter: str | None) -> np.ndarray:
    lines = enumerate(_lines(data), 1)
    return np.array([number for number, line in lines if line.isspace() and not (delimiter and delimiter in line)], int)


def _commented_cells(data: bytes, delimiter: str) -> dict[str, bool]:
    """The first cells of some comments that could be rows, such as `# 1,2`, and whether they stand among the rows."""
    first_row = _FIRST_ROW.search(data)
    cell = rb"[^\n%b]{0,200}(?=%b)" % ((re.escape(delimiter.encode()),) * 2)
    found: list[re.Match[bytes]] = []
    for mark in (b"#", b"%", b"//"):
        found += itertools.islice(re.finditer(b"\n" + mark + cell, data), MAX_DOUBTFUL) if mark in data else []
        found += filter(None, [re.match(mark + cell, data)])
    cells = {match[0].decode().strip(): bool(first_row and match.start() > first_row.start()) for match in found}
    return {cell: is_inside for cell, is_inside in cells.items() if _COMMENT.match(cell + delimiter)}


def _lines(data: bytes, start: int = 0) -> Iterator[str]:
    while start < len(data):
        end = data.find(b"\n", start) + 1 or len(data)
        yield data[start:end].decode()
        start = end


def _drawn_starts(data: bytes, count: int) -> list[int]:
    """Where up to `count` lines from all over the text start, in order."""
    first_ends = itertools.islice(re.finditer(b"\n", data), count)
    starts = {0, *(end.end() for end in first_ends)} - {len(data)}
    if len(starts) > count:
        # The line after a random byte, which spares finding where every line starts.
        starts = {data.find(b"\n", byte) + 1 for byte in random_places(len(data), count).tolist()} - {0, len(data)}
    return sorted(starts)


def _line_at(data: bytes, start: int) -> str:
    return next(_lines(data, start))


def _separators(data: bytes) -> list[str | None]:
    """The marks that could part the cells, with None for white space. The one that splits most lines alike is first."""
    head = list(itertools.islice(filter(_is_filled, _lines(data)), HEAD_ROWS))
    later = []
    if len(head) == HEAD_ROWS:
        drawn = (_line_at(data, start) for start in _drawn_starts(data, LINES_FOR_SEPARATORS))
        later = list(filter(_is_filled, drawn))
    lines = [re.sub(r'"[^"]*"', "x", line.strip("\n")) for line in head + later]
    if not lines or all(map(_NETWORKX_LINE.fullmatch, lines)):
        return [None]
    # Lines of one word say nothing against a mark: they may be counts, or nodes that link to no one.
    several = [line for line in lines if re.search(r"\S[\s;,|]|[;,|]", line.strip())]
    judged = several if 4 * len(several) >= len(lines) and len(several) > 1 else lines

    def is_common(mark: str) -> bool:
        return 2 * sum(mark in line for line in judged) >= len(judged)

    def agreement(mark: str) -> int:
        return Counter(line.count(mark) for line in lines if mark in line).most_common(1)[0][1]

    marks = sorted(filter(is_common, "\t;,|"), key=agreement, reverse=True)
    has_uneven_tabs = marks[:1] == ["\t"] and agreement("\t") < len(lines)
    if not marks or (has_uneven_tabs and len({len(line.split()) for line in lines}) == 1):
        return [None, *marks]
    return [*marks, None] if is_common(" ") else [*marks]


def _is_filled(line: str) -> bool:
    return bool(line.strip()) and not _COMMENT.match(line)


@dataclass(frozen=True)
class _Splitter:
    name: str
    delimiter: str | None
    ids: Collection[str] = ()

    def row(self, number: int, lines: Iterator[str], line: str) -> tuple[Row, int]:
        """The row that starts with `line`, and how many more of `lines` a quoted cell took."""
        if (comment := _COMMENT.match(line)) and line.split(self.delimiter, 1)[0].strip() not in self.ids:
            return Row.of(number, self._loose_cells(line[comment.end() :]), comment=True), 0
        if not self.delimiter:
            return Row.of(number, self._loose_cells(re.sub(r"\s# .*", "", line) if "# " in line else line)), 0
        if '"' not in line:
            return Row.of(number, line.split(self.delimiter)), 0
        padded = re.sub(rf'" +(?={re.escape(self.delimiter)}|$)', '"', line) if '""' not in line else line
        try:
            reader = csv.reader(
                itertools.chain([padded], lines), delimiter=self.delimiter, skipinitialspace=True, strict=True
            )
            return Row.of(number, next(reader)), reader.line_num - 1
        except (csv.Error, ValueError) as error:
            raise InputError(
                f"{self.name}, line {number}: a quotation mark is out of place ({error}). "
                "Put quotes around the whole value, and double those inside it."
            ) from None

    def _loose_cells(self, line: str) -> list[str]:
        if self.delimiter:
            return [cell.strip().strip('"') for cell in line.split(self.delimiter)]
        if edge := _NETWORKX_LINE.fullmatch(line):
            return [edge[1], edge[2], *(f"weight={weight}" for weight in _NETWORKX_WEIGHT.findall(edge[3])[:1])]
        return words(line)

    def rows(self, data: bytes) -> Iterator[Row]:
        lines, number = _lines(data), 1
        for line in lines:
            row, more = self.row(number, lines, line)
            number += 1 + more
            yield row

    def draw(self, data: bytes, count: int) -> list[Row] | None:
        """None where a quoted cell runs over several lines, so that a line may not be a row."""
        codes = np.frombuffer(data, np.uint8)
        rows, number, previous = [], 1, 0
        for start in _drawn_starts(data, count):
            number += int(np.count_nonzero(codes[previous:start] == ord("\n")))
            line, previous = _line_at(data, start), start
            if line.count('"') % 2:
                return None
            with suppress(InputError):  # which is told if the body is read
                rows.append(self.row(number, iter(()), line)[0])
        return rows

    def body(self, data: bytes) -> Body:
        starts = _line_starts(data)
        lines = pa.Array.from_buffers(
            pa.large_string(), len(starts) - 1, [None, pa.py_buffer(starts), pa.py_buffer(data)]
        )
        counts = np.ones(len(lines), bool)  # False for comments, and for the later lines of a quoted cell
        parts = []
        with progress(f"Reading {self.name}", len(lines), only_if_slow=True) as advance:
            for first in range(0, len(lines), LINES_A_PART):
                last = min(first + LINES_A_PART, len(lines))
                part = lines[first:last]
                rows, by_hand = self._split_ordinary(part, data, starts[first], starts[last]), {}
                for at in self._unusual(part, data, starts[first], starts[last]).tolist():
                    if counts[first + at]:
                        following = _lines(data, starts[first + at])
                        row, more = self.row(first + at + 1, following, next(following))
                        counts[first + at + (not row.comment) : first + at + 1 + more] = False
                        by_hand[at] = [guard_again(cell) for cell in row.cells]
                parts.append(_with_rows(rows, by_hand))
                advance(last - first)
        return Body(parts, np.arange(1, len(lines) + 1, dtype=np.int32)).where(counts)

    def _unusual(self, lines: pa.Array, data: bytes, start: int, end: int) -> np.ndarray:
        unusual = np.zeros(len(lines), bool)
        if any(data.find(mark, start, end) >= 0 for mark in (b"#", b"%", b"/", b"{")):
            unusual |= matching(lines, r"^\s*([#%]+(\s|$)|// )" + ("" if self.delimiter else r"|\s# |\{"))
        if data.find(b'"', start, end) >= 0:
            mark = re.escape(self.delimiter) if self.delimiter else r"\s"
            cell = rf'("[^"{mark}]{"*" if self.delimiter else "+"}"|[^"{mark}]*)'
            unusual |= ~matching(lines, rf"^{cell}([{mark}]{cell})*\n?$")
        return np.flatnonzero(unusual)

    def _split_ordinary(self, lines: pa.Array, data: bytes, start: int, end: int) -> pa.Array:
        if data.find(b'"', start, end) >= 0:
            lines = pc.replace_substring(lines, '"', "")
        if self.delimiter:
            lines = pc.utf8_rtrim(lines, INVISIBLE + self.delimiter)
        else:
            lines = pc.utf8_trim(lines, INVISIBLE + "\v\f")
        lines = pc.if_else(pc.equal(pc.binary_length(lines), 0), None, lines).cast(pa.string())  # no cells at all
        return pc.split_pattern(lines, self.delimiter) if self.delimiter else pc.utf8_split_whitespace(lines)


def _line_starts(data: bytes) -> np.ndarray:
    """And the end of the last line."""
    codes, step = np.frombuffer(data, np.uint8), 2**24
    ends = [np.flatnonzero(codes[at : at + step] == ord("\n")) + (at + 1) for at in range(0, len(codes), step)]
    return np.concatenate([[0], *ends, np.full(int(not data.endswith(b"\n")), len(data))]).astype(np.int64, copy=False)


def _with_rows(rows: pa.Array, replacements: dict[int, list[str]]) -> pa.Array:
    if not replacements:
        return rows
    order = np.arange(len(rows))
    order[list(replacements)] = len(rows) + np.arange(len(replacements))
    return pa.concat_arrays([rows.cast(ROWS), pa.array(list(replacements.values()), ROWS)]).take(order)
