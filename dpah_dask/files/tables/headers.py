"""Find a table's header and its columns, by name or by number, and check the rows below it."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ..values.arrow_columns import NUMBER, Factorized, matching
from ..values.spelling import loose_key
from .table import ROUNDED, Body, RawTable, Row

# How a spreadsheet writes a long number, such as 1.21142E+18.
_SHORTENED = r"^[1-9]([.,][0-9]{1,9})?[eE]\+(1[1-9]|[2-9][0-9])$"
_NEO4J_TYPE = re.compile(r"(?<=.):(int|long|short|byte|float|double|boolean|char|string)$")
# A header is looked for among this many first rows.
_HEADER_SEARCH_ROWS = 20
_MAX_COUNT_DIGITS = 11


def column_key(name: str) -> str:
    """Return what is left of a title without case, marks, spaces or Neo4j's type, as in age:int."""
    untyped = _NEO4J_TYPE.sub("", loose_key(name))
    return re.sub(r"[\W_]", "", untyped) or name


def named(header: Row, name: str, table: RawTable) -> int | None:
    """Find the column with this name, spelt exactly or else nearly."""
    places = [at for at, cell in enumerate(header.cells) if cell == name]
    if not places:
        places = [at for at, cell in enumerate(header.cells) if column_key(cell) == column_key(name)]
    if len(places) > 1:
        raise InputError(
            f"{table.at(header)}: more than one column is called {name!r}. "
            "Give them different titles, or name one by its number."
        )
    return places[0] if places else None


def numbered(name: str | None) -> int | None:
    """Return the place of the column that a number from 1 stands for, or None if `name` is no such number."""
    if name and re.fullmatch(r"[1-9][0-9]{0,5}", name):
        return int(name) - 1
    return None


def first_row(table: RawTable) -> Row:
    """Return the first filled row that is no comment, and if possible does not start with # or %."""
    filled = [row for row in table.head if row.cells and not row.comment]
    return next((row for row in filled if not row.is_marked), filled[0])


def place_of(header: Row | None, name: str, table: RawTable) -> int | None:
    """Find a column by its name, or else by its number."""
    place = named(header, name, table) if header else None
    return numbered(name) if place is None else place


def find_header(table: RawTable, is_header: Callable[[Row], bool]) -> Row | None:
    """Find the first row that `is_header` accepts.

    A header may stand below titles and notes, or be the last comment above the rows.
    """
    if table.has_header is False:
        return None
    filled = [row for row in table.head if row.cells]
    plain = [row for row in filled if not row.comment]
    width = max(len(row.cells) for row in plain)
    comments_above = [row for row in filled if row.comment and row.line < plain[0].line]
    fitting_comments = [row for row in comments_above if len(row.cells) == width]

    candidates = plain[:1] if table.has_header else plain[:_HEADER_SEARCH_ROWS]
    candidates += fitting_comments[-1:]
    header = next(filter(is_header, candidates), None)
    if header is None:
        return None

    below = [row for row in plain if row.line > header.line]
    # R's write.table starts each row with its number, and leaves that column out of the header.
    if table.spaced and _has_row_numbers(below, len(header.cells) + 1):
        return _with_empty_first_title(header)
    return header


def with_header_over_row_numbers(table: RawTable) -> RawTable:
    """Give the table an empty first title, if R has left that of the row numbers out."""
    first, *below = table.head
    are_titles = bool(first.cells) and not any(re.match(NUMBER, cell) for cell in first.cells)
    if not are_titles or first.comment or first.is_marked:
        return table
    filled = [row for row in below if row.cells]
    if len(filled) < 2 or not _has_row_numbers(filled, len(first.cells) + 1):
        return table
    if not table.spaced and table.is_grid():  # the header has as many cells as the rows, and its last is empty
        return table
    return replace(table, rows=[_with_empty_first_title(first), *below], has_header=True)


def _with_empty_first_title(header: Row) -> Row:
    return header._replace(cells=["", *header.cells])


def _has_row_numbers(rows: list[Row], width: int) -> bool:
    return all(len(row.cells) == width and row.cells[0] == str(number) for number, row in enumerate(rows, 1))


def is_count(row: Row) -> bool:
    """Tell whether a row is one whole number, as in files that start by counting their nodes or edges."""
    if len(row.cells) != 1:
        return False
    cell = row.cells[0]
    return cell.isascii() and cell.isdigit() and len(cell) <= _MAX_COUNT_DIGITS


def rows_below(table: RawTable, header: Row | None, start: int, notes: list[str]) -> Body:
    """Return the rows after the header, without its repeats. With no header, they are those after the line `start`."""
    if header is None:
        return table.below(start)
    _check_rows_above(table, header, notes)
    body = table.below(header.line)
    # `mentions` also counts rows that are not kept, so it finds the header itself if that is a row of the body.
    is_row_of_body = not (header.comment or table.has_header)
    if body.mentions(header.cells[-1]) > int(is_row_of_body):
        body = _without_repeats(body, header)
    return _without_rows_beside(body, header)


def _check_rows_above(table: RawTable, header: Row, notes: list[str]) -> None:
    """Note the lines that are skipped above the header, or refuse them if several look like the table's own rows."""
    above = [row for row in table.head if row.line < header.line and row.cells]
    skipped = [row for row in above if not (row.comment or row.is_marked)]
    if not skipped:
        return
    cells_below = {cell for row in table.head if row.line > header.line for cell in row.cells}

    def looks_like_data(row: Row) -> bool:
        return len(row.cells) == len(header.cells) > 1 and cells_below.issuperset(row.cells[:2])

    if sum(map(looks_like_data, skipped)) > 1:
        raise InputError(f"{table.at(header)} is a header, but there are rows above it too. Move it to the top.")
    notes.append(f"Skipped the lines above the header of {table.name}: {len(skipped)}.")


def _without_repeats(body: Body, header: Row) -> Body:
    """Drop the rows that repeat the header, as in files that were joined end to end."""
    repeats = body.widths == len(header.cells)
    for column, title in enumerate(header.cells):
        if not repeats.any():
            break
        repeats[repeats] = body.where(repeats).holds(column, title)
    return body.where(~repeats)


def _without_rows_beside(body: Body, header: Row) -> Body:
    """Drop the rows that have cells only to the right of the table, where notes may run further down than it does."""
    is_beside = body.widths > len(header.cells)
    for column in range(len(header.cells)):
        if not is_beside.any():
            break
        is_beside[is_beside] = body.where(is_beside).holds(column, "")
    return body.where(~is_beside)


def check_widths(table: RawTable, body: Body, header: Row | None, notes: list[str]) -> None:
    """Refuse a row that outruns the header, if a separator inside a value could be the cause."""
    if header is None:
        return
    is_wide = body.widths > len(header.cells)
    if not is_wide.any():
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
    """Refuse the first id that is blank or has lost digits.

    `ids` holds these columns, one below the other. `advice` is what else might help with a blank.
    """
    is_bad = matching(ids.distinct, f"^$|{ROUNDED}$|{_SHORTENED}")
    if not is_bad.any():
        return
    is_bad_by_row = is_bad[ids.codes].reshape(len(columns), -1).T
    place, which = np.argwhere(is_bad_by_row)[0]
    row = body.row(place)
    column = columns[which]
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
    """Name a column for a message: by its title, or else by its number from 1."""
    if header and header.cell(column):
        return f"the column {header.cell(column)!r}"
    return f"column {column + 1}"


def column_names(header: Row | None, width: int) -> list[str]:
    """Name each column. One without a title of its own goes by its number from 1."""
    titles = [header.cell(at) if header else "" for at in range(width)]
    times = Counter(titles)
    return [title if title and times[title] == 1 else str(at + 1) for at, title in enumerate(titles)]
