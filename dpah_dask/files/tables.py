"""Rows of text from delimited files, workbooks and DataFrames."""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ..errors import InputError, listing
from .text import check_size, clean, unguard_formula, words

HEAD_ROWS = 200
ROUNDED = "\x00rounded"
_COMMENT = re.compile(r"\s*(?:[#%]+(?:\s|$)|// )")
_NETWORKX_LINE = re.compile(r"(\S+) (\S+) \{.*\}\s*")


class Row(NamedTuple):
    """`comment` marks a line that is surely one. A cell such as #metoo may be either, and is left to the reader."""

    line: int
    cells: list[str]
    comment: bool = False

    @property
    def is_marked(self) -> bool:
        return bool(self.cells) and self.cells[0].startswith(("#", "%"))


@dataclass
class Table:
    """`rows` can be called again and again. `has_header` is None where only the content can tell."""

    name: str
    rows: Callable[[], Iterator[Row]]
    has_header: bool | None = None
    spaced: bool = False
    head: list[Row] = field(init=False)

    def __post_init__(self) -> None:
        self.head, filled = [], 0
        for row in self.rows():
            self.head.append(row)
            filled += bool(row.cells) and not row.comment
            if filled == HEAD_ROWS:
                break
        if not filled:
            raise InputError(f"{self.name} has no rows.")

    def at(self, row: Row) -> str:
        return f"{self.name}, line {row.line}"


def _row(line: int, cells: Iterable[Any], comment: bool = False) -> Row:
    texts = [unguard_formula(clean(cell)) for cell in cells]
    while texts and not texts[-1]:
        texts.pop()
    return Row(line, texts, comment)


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))


def text_table(text: str, name: str) -> Table:
    if told := re.match(r'"?sep=(.)"?\n', text):
        text = text[told.end() - 1 :]
    delimiter = told[1] if told else _delimiter(text)

    def split(line: str) -> list[str]:
        if delimiter:
            return [cell.strip().strip('"') for cell in line.split(delimiter)]
        if edge := _NETWORKX_LINE.fullmatch(line):
            return [edge[1], edge[2]]
        return words(line)

    def rows() -> Iterator[Row]:
        lines, number = _lines(text), 0
        for line in lines:
            number += 1
            if comment := _COMMENT.match(line):
                yield _row(number, split(line[comment.end() :]), comment=True)
            elif not delimiter:
                yield _row(number, split(re.sub(r"\s# .*", "", line) if "# " in line else line))
            elif '"' not in line:
                yield _row(number, line.split(delimiter))
            else:  # a quoted cell may go on over the next lines
                padded = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line) if '""' not in line else line
                reader = csv.reader(
                    itertools.chain([padded], lines), delimiter=delimiter, skipinitialspace=True, strict=True
                )
                try:
                    yield _row(number, next(reader))
                except (csv.Error, ValueError) as error:
                    raise InputError(f"{name}, line {number}: a quotation mark is out of place ({error}).") from None
                number += reader.line_num - 1

    return Table(name, rows, spaced=not delimiter)


def _delimiter(text: str) -> str | None:
    """The mark that splits the most lines alike, or None for white space."""
    filled = (line.strip("\n") for line in _lines(text) if line.strip() and not _COMMENT.match(line))
    lines = [re.sub(r'"[^"]*"', "x", line) for line in itertools.islice(filled, HEAD_ROWS)]
    if not lines or all(map(_NETWORKX_LINE.fullmatch, lines)):
        return None
    present = [mark for mark in "\t;,|" if 2 * sum(mark in line for line in lines) >= len(lines)]

    def agreement(mark: str) -> int:
        return Counter(line.count(mark) for line in lines if mark in line).most_common(1)[0][1]

    best = max(present, key=agreement, default=None)
    mixes_tabs_and_spaces = best == "\t" and agreement("\t") < len(lines)
    return None if mixes_tabs_and_spaces and len({len(line.split()) for line in lines}) == 1 else best


def frame_table(frame: pd.DataFrame, name: str) -> Table:
    """The index counts as a column if it has a name, holds text, or is all that the one column has for ids."""
    if any(frame.index.names) or frame.index.dtype.kind not in "iu" or frame.shape[1] == 1:
        frame = frame.reset_index(allow_duplicates=True)
    has_header = not all(isinstance(column, int) for column in frame.columns)
    cells = frame.astype(object).where(frame.notna(), None)

    def rows() -> Iterator[Row]:
        body = cells.itertuples(index=False, name=None)
        return _exact_rows(itertools.chain([frame.columns], body) if has_header else body)

    return Table(name, rows, has_header)


def _exact_rows(rows: Iterable[Iterable[Any]]) -> Iterator[Row]:
    """Marks numbers too long for a float, which have lost digits and must not be used as ids."""
    for line, cells in enumerate(rows, 1):
        yield _row(
            line, (f"{cell:g}{ROUNDED}" if isinstance(cell, float) and abs(cell) >= 1e15 else cell for cell in cells)
        )


def workbook_tables(data: bytes, path: Path) -> dict[str, Table]:
    """Each sheet that holds anything, by name."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(entry.file_size for entry in archive.infolist()), path)
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError(f"{path} is an archive but no .xlsx workbook. Unpack it, or save it as .xlsx or CSV.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which are not read
            sheets = {}
            for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some programs write them wrong
                sheets[sheet.title] = list(_exact_rows(sheet.iter_rows(values_only=True)))
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error class of its own for a damaged file
        raise InputError(f"{path} is not a readable workbook: {type(error).__name__}: {error}") from None
    return {
        title: Table(f"{path} (sheet {title})", rows.__iter__)
        for title, rows in sheets.items()
        if any(row.cells for row in rows)
    }


def pick_sheet(sheets: dict[str, Table], wanted: str | None, usual: str, flag: str, path: Path) -> Table:
    if wanted is None and len(sheets) == 1:
        return next(iter(sheets.values()))
    for title, table in sheets.items():
        if title.strip().casefold() == (wanted or usual).casefold():
            return table
    raise InputError(f"Name the sheet of {path} that holds the {usual} with {flag}. It has: {listing(sheets)}.")
