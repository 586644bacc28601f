"""Read text whose cells are parted by a mark or by white space.

`_Splitter.row` defines how a line is read. Arrow splits all the ordinary lines to the same effect, and only
those with unusual quotes or a trailing comment go through Python.

Throughout, a delimiter of None stands for white space.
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

LINES_PER_PART = 1_000_000
# For each of #, % and //, this many lines that start with it are considered as possible rows.
MAX_DOUBTFUL = 300
# Separators are counted in the head, and in as many lines again from the rest.
LINES_FOR_SEPARATORS = HEAD_ROWS
_CHUNK_BYTES = 2**24
_FIRST_ROW = re.compile(rb"(?m)^[^#%/\n]")
_COMMENT = re.compile(r"\s*(?:[#%]+(?:\s|$)|// )")
# A line of networkx's edge lists, such as: a b {'weight': 2}
_NETWORKX_LINE = re.compile(r"(\S+) (\S+) (\{.*\})\s*")
_NETWORKX_WEIGHT = re.compile(r"""['"]weight['"]: *(?:np\.\w+\()?([^,})]+)""")
_DELIMITER_NAMES = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", None: "spaces"}


def text_table(data: bytes, name: str) -> RawTable:
    """Split a text at its most regular separator. `data` is UTF-8 with plain line ends."""
    declared = re.match(rb'"?sep=([ -~\t])"?\n', data)  # Excel's first line, such as sep=;
    if declared:
        # Its line end stays, so that the other lines keep their numbers.
        return _split(data[declared.end() - 1 :], name, declared[1].decode())
    most_regular, *others = _separators(data)
    return _split(data, name, most_regular, others)


def _split(data: bytes, name: str, delimiter: str | None, others: Collection[str | None] = ()) -> RawTable:
    """Make the table for one delimiter. `others` are those that it offers as alternatives."""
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
            f"text separated by {_DELIMITER_NAMES.get(delimiter, repr(delimiter))}",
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

    return table(ids=())


def _is_grid(data: bytes, delimiter: str | None) -> bool:
    """Tell whether every line has as many separators, as when a spreadsheet pads the shorter ones."""
    if delimiter is None:
        return False
    unquoted = re.sub(rb'"[^"]*"', b"x", data)
    separator_counts = {line.count(delimiter) for line in _lines(unquoted) if _is_filled(line)}
    return len(separator_counts) == 1


def _blank_lines(data: bytes, delimiter: str | None) -> np.ndarray:
    """Return the numbers of the lines that have not even a separator."""
    numbers = []
    for number, line in enumerate(_lines(data), 1):
        if line.isspace() and not (delimiter and delimiter in line):  # a tab is white space too
            numbers.append(number)
    return np.array(numbers, int)


def _commented_cells(data: bytes, delimiter: str) -> dict[str, bool]:
    """Find comments that could be rows, such as `# 1,2`.

    Return the first cell of each, and whether it stands among the rows rather than above them.
    """
    first_row = _FIRST_ROW.search(data)
    escaped = re.escape(delimiter.encode())
    rest_of_cell = rb"[^\n%b]{0,200}(?=%b)" % (escaped, escaped)
    found: list[re.Match[bytes]] = []
    for mark in (b"#", b"%", b"//"):
        if mark not in data:
            continue
        found += itertools.islice(re.finditer(b"\n" + mark + rest_of_cell, data), MAX_DOUBTFUL)
        in_first_line = re.match(mark + rest_of_cell, data)
        if in_first_line:
            found.append(in_first_line)

    cells = {}
    for match in found:
        cell = match[0].decode().strip()
        if _COMMENT.match(cell + delimiter):
            cells[cell] = first_row is not None and match.start() > first_row.start()
    return cells


def _lines(data: bytes, start: int = 0) -> Iterator[str]:
    """Yield the lines from the byte `start` on, each with its line end."""
    while start < len(data):
        end = data.find(b"\n", start) + 1 or len(data)  # the last line may have no line end
        yield data[start:end].decode()
        start = end


def _drawn_starts(data: bytes, count: int) -> list[int]:
    """Return where up to `count` lines from all over the text start, in order."""
    first_ends = itertools.islice(re.finditer(b"\n", data), count)
    starts = {0, *(end.end() for end in first_ends)} - {len(data)}
    if len(starts) > count:
        # Take the line after a random byte, which spares finding where every line starts.
        random_bytes = random_places(len(data), count).tolist()
        starts = {data.find(b"\n", byte) + 1 for byte in random_bytes} - {0, len(data)}
    return sorted(starts)


def _line_at(data: bytes, start: int) -> str:
    return next(_lines(data, start))


def _sample_lines(data: bytes) -> list[str]:
    """Return the filled lines in which separators are counted, with each quoted cell replaced by a letter."""
    lines = list(itertools.islice(filter(_is_filled, _lines(data)), HEAD_ROWS))
    if len(lines) == HEAD_ROWS:
        drawn = (_line_at(data, start) for start in _drawn_starts(data, LINES_FOR_SEPARATORS))
        lines += filter(_is_filled, drawn)
    return [re.sub(r'"[^"]*"', "x", line.strip("\n")) for line in lines]


def _separators(data: bytes) -> list[str | None]:
    """List the delimiters that could part the cells. The one that splits most lines alike is first."""
    lines = _sample_lines(data)
    if not lines or all(map(_NETWORKX_LINE.fullmatch, lines)):
        return [None]
    # Lines of one word say nothing against a mark: they may be counts, or nodes that link to no one.
    of_several_words = [line for line in lines if re.search(r"\S[\s;,|]|[;,|]", line.strip())]
    are_enough = len(of_several_words) > 1 and 4 * len(of_several_words) >= len(lines)
    judged = of_several_words if are_enough else lines

    def is_common(mark: str) -> bool:
        return 2 * sum(mark in line for line in judged) >= len(judged)

    def agreement(mark: str) -> int:
        """Count the lines that have this mark as often as most do."""
        lines_by_count = Counter(line.count(mark) for line in lines if mark in line)
        return max(lines_by_count.values())

    marks = sorted(filter(is_common, "\t;,|"), key=agreement, reverse=True)
    if not marks:
        return [None]
    has_uneven_tabs = marks[0] == "\t" and agreement("\t") < len(lines)
    if has_uneven_tabs:
        word_counts = {len(line.split()) for line in lines}
        if len(word_counts) == 1:  # the tabs only align the columns
            return [None, *marks]
    return [*marks, None] if is_common(" ") else [*marks]


def _is_filled(line: str) -> bool:
    return bool(line.strip()) and not _COMMENT.match(line)


@dataclass(frozen=True)
class _Splitter:
    """Splits lines at one delimiter. A line that starts with one of `ids` is a row, even if it looks like a comment."""

    name: str
    delimiter: str | None
    ids: Collection[str] = ()

    def row(self, number: int, lines: Iterator[str], line: str) -> tuple[Row, int]:
        """Return the row that starts with `line`, and how many more of `lines` a quoted cell took."""
        comment = _COMMENT.match(line)
        if comment:
            first_cell = line.split(self.delimiter, 1)[0].strip()
            if first_cell not in self.ids:
                return Row.of(number, self._loose_cells(line[comment.end() :]), comment=True), 0
        if not self.delimiter:
            if "# " in line:
                line = re.sub(r"\s# .*", "", line)  # a trailing comment
            return Row.of(number, self._loose_cells(line)), 0
        if '"' not in line:
            return Row.of(number, line.split(self.delimiter)), 0

        if '""' not in line:
            # The strict reader would refuse spaces after a closing quote.
            line = re.sub(rf'" +(?={re.escape(self.delimiter)}|$)', '"', line)
        try:
            reader = csv.reader(
                itertools.chain([line], lines), delimiter=self.delimiter, skipinitialspace=True, strict=True
            )
            return Row.of(number, next(reader)), reader.line_num - 1
        except (csv.Error, ValueError) as error:
            raise InputError(
                f"{self.name}, line {number}: a quotation mark is out of place ({error}). "
                "Put quotes around the whole value, and double those inside it."
            ) from None

    def _loose_cells(self, line: str) -> list[str]:
        """Split a comment, or a line that is parted by white space. Stray quotes are no error here."""
        if self.delimiter:
            return [cell.strip().strip('"') for cell in line.split(self.delimiter)]
        edge = _NETWORKX_LINE.fullmatch(line)
        if not edge:
            return words(line)
        source, target, values = edge.groups()
        weight = _NETWORKX_WEIGHT.search(values)
        if weight:
            return [source, target, f"weight={weight[1]}"]
        return [source, target]

    def rows(self, data: bytes) -> Iterator[Row]:
        """Yield every row, comments too, by splitting line after line in Python."""
        lines = _lines(data)
        number = 1
        for line in lines:
            row, extra_lines = self.row(number, lines, line)
            number += 1 + extra_lines
            yield row

    def draw(self, data: bytes, count: int) -> list[Row] | None:
        """Draw up to `count` rows from all over the text.

        Return None if a quoted cell runs over several lines, so that a line may not be a row.
        """
        codes = np.frombuffer(data, np.uint8)
        rows = []
        number = 1
        previous_start = 0
        for start in _drawn_starts(data, count):
            number += int(np.count_nonzero(codes[previous_start:start] == ord("\n")))
            previous_start = start
            line = _line_at(data, start)
            if line.count('"') % 2:
                return None
            with suppress(InputError):  # which is told if the body is read
                row, _ = self.row(number, iter(()), line)
                rows.append(row)
        return rows

    def body(self, data: bytes) -> Body:
        """Split the whole text in Arrow, a part at a time, and then the unusual lines again in Python."""
        starts = _line_starts(data)
        lines = pa.Array.from_buffers(
            pa.large_string(), len(starts) - 1, [None, pa.py_buffer(starts), pa.py_buffer(data)]
        )
        is_row = np.ones(len(lines), bool)  # False for comments, and for the later lines of a quoted cell
        parts = []
        with progress(f"Reading {self.name}", len(lines), only_if_slow=True) as advance:
            for first in range(0, len(lines), LINES_PER_PART):
                last = min(first + LINES_PER_PART, len(lines))
                part = lines[first:last]
                rows = self._split_ordinary(part, data, starts[first], starts[last])
                split_in_python = {}
                for place in self._unusual(part, data, starts[first], starts[last]).tolist():
                    at = first + place
                    if not is_row[at]:
                        continue
                    following = _lines(data, starts[at])
                    row, extra_lines = self.row(at + 1, following, next(following))
                    first_dropped = at if row.comment else at + 1
                    is_row[first_dropped : at + 1 + extra_lines] = False
                    split_in_python[place] = [guard_again(cell) for cell in row.cells]
                parts.append(_with_rows(rows, split_in_python))
                advance(last - first)
        return Body(parts, np.arange(1, len(lines) + 1, dtype=np.int32)).where(is_row)

    def _unusual(self, lines: pa.Array, data: bytes, start: int, end: int) -> np.ndarray:
        """Return the places of the lines that Arrow may split wrongly. `lines` are the bytes from `start` to `end`."""
        is_unusual = np.zeros(len(lines), bool)
        # A search of the bytes spares most files the patterns.
        if any(data.find(mark, start, end) >= 0 for mark in (b"#", b"%", b"/", b"{")):
            pattern = r"^\s*([#%]+(\s|$)|// )"  # a comment
            if not self.delimiter:
                pattern += r"|\s# |\{"  # a trailing comment, or networkx's values
            is_unusual |= matching(lines, pattern)
        if data.find(b'"', start, end) >= 0:
            is_unusual |= ~matching(lines, self._plainly_quoted_line())
        return np.flatnonzero(is_unusual)

    def _plainly_quoted_line(self) -> str:
        """Return the pattern of a line that means the same without its quotes."""
        if self.delimiter:
            mark = re.escape(self.delimiter)
            quoted = f'"[^"{mark}]*"'
        else:
            mark = r"\s"
            quoted = f'"[^"{mark}]+"'  # an empty cell would vanish with its quotes
        cell = f'({quoted}|[^"{mark}]*)'
        return rf"^{cell}([{mark}]{cell})*\n?$"

    def _split_ordinary(self, lines: pa.Array, data: bytes, start: int, end: int) -> pa.Array:
        if data.find(b'"', start, end) >= 0:
            lines = pc.replace_substring(lines, '"', "")
        if self.delimiter:
            lines = pc.utf8_rtrim(lines, INVISIBLE + self.delimiter)
        else:
            lines = pc.utf8_trim(lines, INVISIBLE + "\v\f")
        # An empty line becomes null, so that it has no cells rather than one empty cell.
        is_empty = pc.equal(pc.binary_length(lines), 0)
        lines = pc.if_else(is_empty, None, lines).cast(pa.string())
        if self.delimiter:
            return pc.split_pattern(lines, self.delimiter)
        return pc.utf8_split_whitespace(lines)


def _line_starts(data: bytes) -> np.ndarray:
    """Return where each line starts, and then where the last one ends."""
    codes = np.frombuffer(data, np.uint8)
    offsets = [np.array([0])]
    for at in range(0, len(codes), _CHUNK_BYTES):
        newlines = np.flatnonzero(codes[at : at + _CHUNK_BYTES] == ord("\n"))
        offsets.append(newlines + (at + 1))
    if not data.endswith(b"\n"):
        offsets.append(np.array([len(data)]))
    return np.concatenate(offsets).astype(np.int64, copy=False)


def _with_rows(rows: pa.Array, replacements: dict[int, list[str]]) -> pa.Array:
    """Replace the rows at these places."""
    if not replacements:
        return rows
    # An Arrow array cannot be changed, so the new rows are appended, and taken instead of the old.
    order = np.arange(len(rows))
    order[list(replacements)] = len(rows) + np.arange(len(replacements))
    new_rows = pa.array(list(replacements.values()), ROWS)
    return pa.concat_arrays([rows.cast(ROWS), new_rows]).take(order)
