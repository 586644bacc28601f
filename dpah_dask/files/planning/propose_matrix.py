"""The candidate for an adjacency matrix: whether a table is a square, and where its names are."""

import re
from collections import Counter
from collections.abc import Iterator

from ...errors import InputError
from ..layouts.form import Form
from ..layouts.matrix import matrix_names, spelling_of
from ..options import ReadOptions
from ..records import two_mode
from ..tables.table import WIDEST_EDGE_LIST, Row
from ..values.spelling import loosely
from .candidates import Candidate, Sign
from .link_sample import LinkSample

_ENTRY = re.compile(r"|[+-]?(\d+[.,]?\d*|\.\d+)(e[+-]?\d+)?|true|false|na|nan|-|\.|x|\?", re.IGNORECASE)
_EMPTY = re.compile(r"|[+-]?0*[.,]?0*(e[+-]?\d+)?|false|na|nan|-", re.IGNORECASE)
_BINARY = {"", "0", "1", "true", "false", "0.000000000000000000e+00", "1.000000000000000000e+00"}
MAX_TITLE_ROWS = 5


def propose_matrix(sample: LinkSample, options: ReadOptions, has_titled_ends: bool) -> Iterator[Candidate]:
    """Refuses a table that is plainly a matrix, but no square one."""
    is_told = options.layout == "matrix"
    width = max(len(row.cells) for row in sample.rows)
    if width < 3 and not is_told:
        return
    # Counting the rows of the whole file is spared where the sample has too many already.
    could_be_square = len(sample.rows) <= width + 1 + MAX_TITLE_ROWS
    if could_be_square and (form := _named_square(sample, is_told)):
        yield _candidate(form, Sign.TOLD if is_told else Sign.WORDS)
    elif has_titled_ends and not is_told:
        return
    elif could_be_square and (candidate := _other_square(sample, is_told)):
        yield candidate
    elif is_told or _is_plainly_oblong(sample.rows, width):
        table = sample.table
        if not _are_entries(sample.rows[1:], 1):
            raise InputError(
                f"{table.name} is no readable matrix: it may have names only in its first row and column. "
                "Remove any other text."
            )
        size = f"{len(table.below(sample.rows[0].line)) + 1:,} lines by {width:,} columns"
        raise two_mode(table.name, f"a matrix of {size}, unless one holds totals that can be removed")


def _candidate(form: Form, sign: Sign) -> Candidate:
    ids = tuple(matrix_names(form).by_naming["id"].to_pylist())
    return Candidate(form, ids, ids, "--layout matrix", sign, needs_confirming=not sign)


def _named_square(sample: LinkSample, is_told: bool) -> Form | None:
    """A matrix with the same names above it and beside it, or with a few that differ, which the reader shows."""
    rows = sample.head
    for top in range(min(len(rows) - 2, MAX_TITLE_ROWS)):
        header = rows[top]
        # A sheet may have notes to the right.
        below = [row._replace(cells=row.cells[: len(header.cells) + 1]) for row in rows[top + 1 :]]
        labels = {spelling_of(row.cells[0]) for row in below}
        strangers = labels - set(map(spelling_of, header.cells))
        if len(labels) < len(below) or 2 * len(strangers) >= len(labels) or labels <= _BINARY:
            continue
        n = len(sample.table.below(header.line))
        below = [row._replace(cells=row.cells[: n + 1]) for row in below]
        if len(header.cells) - n not in (0, 1) or not _are_mostly_entries(below, 1):
            continue
        is_too_wide = n > WIDEST_EDGE_LIST
        if strangers:  # then it takes more to tell it from a list of links
            is_too_wide = n > 2 * WIDEST_EDGE_LIST and not _is_ragged(below)
        if is_told or is_too_wide or _is_hollow(below, 1) or (strangers and _is_binary(below, 1)):
            return Form(sample.table, "matrix", header, header.line, has_row_names=True)
    return None


def _other_square(sample: LinkSample, is_told: bool) -> Candidate | None:
    """A matrix with names on one side or on none."""
    table, rows = sample.table, sample.head
    first = rows[0]
    rest = table.below(first.line)
    width = max(len(first.cells), int(rest.widths.max(initial=0)))
    if width == len(rest):
        form, entries, names = Form(table, "matrix", first, first.line), rows[1:], first.cells
    elif width == len(rest) + 1:
        form, entries, names = Form(table, "matrix", None, first.line - 1), rows, []
    elif width == len(rest) + 2:
        form = Form(table, "matrix", None, first.line - 1, has_row_names=True)
        entries, names = rows, [row.cells[0] for row in rows]
    else:
        return None
    skip = int(form.has_row_names)
    fits_the_source = table.has_header in (None, form.header is not None)
    if not fits_the_source or not _are_entries(entries, skip) or len(set(names)) < len(names):
        return None
    if is_told:
        return _candidate(form, Sign.TOLD)
    if _is_plainly_a_matrix(entries, skip, width - skip):
        return _candidate(form, Sign.SHAPE)
    begins_with_nodes = all(cell in sample.known for row in entries for cell in row.cells[:2])
    if width > WIDEST_EDGE_LIST * (2 if begins_with_nodes else 1):
        return _candidate(form, Sign.NONE)
    return None


def _are_entries(rows: list[Row], skip: int) -> bool:
    return all(map(_ENTRY.fullmatch, {cell for row in rows for cell in row.cells[skip:]}))


def _are_mostly_entries(rows: list[Row], skip: int) -> bool:
    """The reader points to the few that are not."""
    counts = Counter(cell for row in rows for cell in row.cells[skip:])
    return 10 * sum(count for cell, count in counts.items() if not _ENTRY.fullmatch(cell)) <= counts.total()


def _is_hollow(rows: list[Row], skip: int) -> bool:
    return all(_EMPTY.fullmatch(row.cell(skip + at)) for at, row in enumerate(rows))


def _is_binary(rows: list[Row], skip: int, stop: int | None = None) -> bool:
    distinct = {cell for row in rows for cell in row.cells[skip:stop]}
    return all(loosely(cell) in _BINARY for cell in distinct)


def _is_ragged(rows: list[Row]) -> bool:
    """Rows that differ in length with no empty cell among them are an adjacency list's."""
    return len({len(row.cells) for row in rows}) > 1 and not any("" in row.cells for row in rows)


def _is_plainly_a_matrix(rows: list[Row], skip: int, n: int) -> bool:
    if n <= 2 or _is_ragged(rows):
        return False
    empty = sum(bool(_EMPTY.fullmatch(row.cell(skip + at))) for row in rows for at in range(min(n, 200)))
    is_sparse = 3 * empty > len(rows) * min(n, 200)
    return _is_binary(rows, skip) or _is_hollow(rows, skip) or (n > WIDEST_EDGE_LIST and is_sparse)


def _is_plainly_oblong(rows: list[Row], width: int) -> bool:
    """Noughts and ones wherever an edge list could have its ends."""
    if len(rows) <= 2:
        return False
    below = rows[1:]
    has_empty_corner = not rows[0].cells[0]
    is_wide = width > WIDEST_EDGE_LIST
    has_row_names = len({row.cells[0] for row in below}) == len(below) and (is_wide or has_empty_corner)
    if _is_binary(rows, 0) or (has_row_names and _is_binary(below, 1)):
        return True
    has_names = has_empty_corner or (has_row_names and width > 2 * WIDEST_EDGE_LIST)
    if is_wide and len(rows) > 4 and _is_binary(below[:-1], int(has_names), width - 1):
        return True  # the last row or column may hold totals or remarks
    is_hollowed = 3 * sum(bool(_EMPTY.fullmatch(row.cell(1))) for row in below) > len(below)
    return has_empty_corner and width > WIDEST_EDGE_LIST + 1 and is_hollowed and _are_entries(below, 1)
