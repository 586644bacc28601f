"""Find a table's header and its columns, by name or by number."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ..values.arrow_columns import NUMBER, Factorized, matching
from ..values.spelling import loosely
from .table import ROUNDED, Body, RawTable, Row

# How a spreadsheet writes a long number, such as 1.21142E+18.
_SHORTENED = r"^[1-9]([.,][0-9]{1,9})?[eE]\+(1[1-9]|[2-9][0-9])$"
_NEO4J_TYPE = re.compile(r"(?<=.):(int|long|short|byte|float|double|boolean|char|string)$")


def column_key(name: str) -> str:
    """What is left of a title without case, marks, spaces or Neo4j's type, as in age:int."""
    return re.sub(r"[\W_]", "", _NEO4J_TYPE.sub("", loosely(name))) or name


def named(header: Row, name: str, table: RawTable) -> int | None:
    """The column with this name, spelt exactly or else nearly."""
    places = [at for at, cell in enumerate(header.cells) if cell == name]
    places = places or [at for at, cell in enumerate(header.cells) if column_key(cell) == column_key(name)]
    if len(places) > 1:
        raise InputError(
            f"{table.at(header)}: more than one column is called {name!r}. "
            "Give them different titles, or name one by its number."
        )
    return places[0] if places else None


def numbered(name: str | None) -> int | None:
    """The column that a number from 1 stands for."""
    return int(name) - 1 if name and re.fullmatch(r"[1-9][0-9]{0,5}", name) else None


def first_row(table: RawTable) -> Row:
    """The first that is no comment."""
    filled = [row for row in table.head if row.cells and not row.comment]
    return next((row for row in filled if not row.is_marked), filled[0])


def place_of(header: Row | None, name: str, table: RawTable) -> int | None:
    """Of a column that goes by its name or its number."""
    place = named(header, name, table) if header else None
    return numbered(name) if place is None else place


def find_header(table: RawTable, is_header: Callable[[Row], bool]) -> Row | None:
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


def with_header_over_row_numbers(table: RawTable) -> RawTable:
    """The table with an empty first title, if R has left that of the row numbers out."""
    first, *below = table.head
    are_titles = bool(first.cells) and not any(re.match(NUMBER, cell) for cell in first.cells)
    filled = [row for row in below if row.cells]
    if not are_titles or first.comment or first.is_marked or len(filled) < 2:
        return table
    if not _has_row_numbers(filled, len(first.cells) + 1) or (not table.spaced and table.is_grid()):
        return table
    return replace(table, rows=[first._replace(cells=["", *first.cells]), *below], has_header=True)


def _has_row_numbers(rows: list[Row], width: int) -> bool:
    return all(len(row.cells) == width and row.cells[0] == str(number) for number, row in enumerate(rows, 1))


def is_count(row: Row) -> bool:
    """A line of one whole number, as some files start with."""
    return len(row.cells) == 1 and row.cells[0].isascii() and row.cells[0].isdigit() and len(row.cells[0]) < 12


def rows_below(table: RawTable, header: Row | None, start: int, notes: list[str]) -> Body:
    """The rows after the header or the line `start`, without repeats of the header."""
    if header is None:
        return table.below(start)
    if skipped := [
        row for row in table.head if row.line < header.line and row.cells and not (row.comment or row.is_marked)
    ]:
        below = {cell for row in table.head if row.line > header.line for cell in row.cells}
        if sum(len(row.cells) == len(header.cells) > 1 and below.issuperset(row.cells[:2]) for row in skipped) > 1:
            raise InputError(f"{table.at(header)} is a header, but there are rows above it too. Move it to the top.")
        notes.append(f"Skipped the lines above the header of {table.name}: {len(skipped)}.")
    body = table.below(header.line)
    own_mentions = int(not (header.comment or table.has_header))  # the body's cells include a header's, if it is a row
    if body.mentions(header.cells[-1]) > own_mentions:
        body = _without_repeats(body, header)
    return _without_rows_beside(body, header)


def _without_repeats(body: Body, header: Row) -> Body:
    """Files that were joined end to end have their header again."""
    repeats = body.widths == len(header.cells)
    for column, title in enumerate(header.cells):
        if not repeats.any():
            break
        repeats[repeats] = body.where(repeats).holds(column, title)
    return body.where(~repeats)


def _without_rows_beside(body: Body, header: Row) -> Body:
    """Notes to the right of a table may run further down than it does."""
    is_beside = body.widths > len(header.cells)
    for column in range(len(header.cells)):
        if not is_beside.any():
            break
        is_beside[is_beside] = body.where(is_beside).holds(column, "")
    return body.where(~is_beside)


def check_widths(table: RawTable, body: Body, header: Row | None, notes: list[str]) -> None:
    """Refuse a row that outruns the header, if a separator inside a value could be the cause."""
    if header is None or not (is_wide := body.widths > len(header.cells)).any():
        return
    wide = body.where(is_wide)
    runs_on = np.flatnonzero(~wide.holds(len(header.cells), ""))
    if len(runs_on) and not table.is_grid():
        row = wide.row(runs_on[0])
        raise InputError(
            f"{table.at(row)} has {len(row.cells)} fields, but the header has {len(header.cells)}. "
            "Give every column a name, and put quotes around a value that holds the separator."
        )
    notes.append(f"{table.name} has cells with no title to the right of its table, from line {wide.lines[0]}.")


def check_ids(table: RawTable, body: Body, ids: Factorized, columns: tuple[int, ...], advice: str = "") -> None:
    """`ids` holds these columns, one below the other. `advice` is what else might help with a blank."""
    if not (is_bad := matching(ids.distinct, f"^$|{ROUNDED}$|{_SHORTENED}")).any():
        return
    place, which = np.argwhere(is_bad[ids.codes].reshape(len(columns), -1).T)[0]
    row, column = body.row(place), columns[which]
    if not row.cell(column):
        raise InputError(
            f"{table.at(row)} has no node id in column {column + 1}: {', '.join(row.cells)[:80]!r}. "
            f"Fill it in, or remove the line.{advice}"
        )
    raise InputError(
        f"{table.at(row)}: the id {row.cell(column).removesuffix(ROUNDED)} is stored as a number and has lost digits, "
        "as happens in a spreadsheet. Go back to the source, and store the ids as text."
    )


def column_words(header: Row | None, column: int) -> str:
    return f"the column {header.cell(column)!r}" if header and header.cell(column) else f"column {column + 1}"


def column_names(header: Row | None, width: int) -> list[str]:
    """A column without a name of its own goes by its number from 1."""
    titles = [header.cell(at) if header else "" for at in range(width)]
    times = Counter(titles)
    return [title if title and times[title] == 1 else str(at + 1) for at, title in enumerate(titles)]
