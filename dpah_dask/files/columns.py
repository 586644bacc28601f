"""Find a table's header and its columns, by name or by number."""

import re
from collections.abc import Callable, Iterator

from ..errors import InputError
from .tables import ROUNDED, Row, Table
from .text import loosely


def column_key(name: str) -> str:
    return re.sub(r"[\W_]", "", loosely(name)) or name


def named(header: Row, name: str, table: Table) -> int | None:
    """The column with this name, spelt exactly or else nearly."""
    places = [at for at, cell in enumerate(header.cells) if cell == name]
    places = places or [at for at, cell in enumerate(header.cells) if column_key(cell) == column_key(name)]
    if len(places) > 1:
        raise InputError(f"{table.at(header)}: more than one column is called {name!r}.")
    return places[0] if places else None


def numbered(name: str | None) -> int | None:
    """The column that a number from 1 stands for."""
    return int(name) - 1 if name and re.fullmatch(r"[1-9][0-9]{0,5}", name) else None


def first_row(table: Table) -> Row:
    """The first that is no comment."""
    filled = [row for row in table.head if row.cells and not row.comment]
    return next((row for row in filled if not row.is_marked), filled[0])


def find_header(table: Table, is_header: Callable[[Row], bool]) -> Row | None:
    """A header may stand below titles and notes, or be the last comment above the rows."""
    if table.has_header is False:
        return None
    rows = [row for row in table.head if row.cells]
    plain = [row for row in rows if not row.comment]
    width = max(len(row.cells) for row in plain)
    candidates = plain[:1] if table.has_header else plain[:20]
    candidates += [row for row in rows if row.comment and row.line < plain[0].line and len(row.cells) == width][-1:]
    header = next(filter(is_header, candidates), None)
    below = [row for row in plain if header and row.line > header.line]
    # R's write.table starts each row with its number, and leaves that column out of the header.
    if header and table.spaced and _has_row_numbers(below, len(header.cells) + 1):
        return header._replace(cells=["", *header.cells])
    return header


def _has_row_numbers(rows: list[Row], width: int) -> bool:
    return all(len(row.cells) == width and row.cells[0] == str(number) for number, row in enumerate(rows, 1))


def body(table: Table, header: Row | None, notes: list[str]) -> Iterator[Row]:
    """The rows below the header, without comments and repeats of the header."""
    start = header.line if header else 0
    if skipped := [row for row in table.head if row.line < start and row.cells and not (row.comment or row.is_marked)]:
        notes.append(f"Skipped the lines above the header of {table.name}: {len(skipped)}.")
    for row in table.rows():
        if row.line > start and row.cells and not row.comment and not (header and row.cells == header.cells):
            yield row


def check_width(table: Table, row: Row, header: Row | None) -> None:
    if header and len(row.cells) > len(header.cells):
        raise InputError(
            f"{table.at(row)} has {len(row.cells)} fields, but the header has {len(header.cells)}. "
            "Give every column a name, and put quotes around a value that holds the separator."
        )


def cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def id_cell(table: Table, row: Row, column: int) -> str:
    text = cell(row, column)
    if not text:
        raise InputError(f"{table.at(row)} has no node id in column {column + 1}: {', '.join(row.cells)[:80]!r}.")
    if text.endswith(ROUNDED):
        raise InputError(
            f"{table.at(row)}: the id {text.removesuffix(ROUNDED)} is stored as a number and has lost digits. "
            "Store the ids as text."
        )
    return text
