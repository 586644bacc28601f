"""Propose the candidate for an adjacency matrix: whether a table is a square, and where its names are.

`skip` is the number of cells before a row's entries: 1 if the rows have names, and otherwise 0.
"""

import re
from collections import Counter

from ...errors import InputError
from ..layouts.form import Form
from ..layouts.matrix import matrix_names, spelling_of
from ..layouts.survey_titles import numbered_columns
from ..options import ReadOptions
from ..records import two_mode
from ..tables.table import WIDEST_EDGE_LIST, Row
from ..values.spelling import loose_key
from .candidates import Candidate, Sign
from .layout_doubts import NO_LINK, could_be_lists, could_have_no_header, doubt_about_matrix, matrix_or_lists
from .link_sample import LinkSample

# What may stand in a matrix at all, and how 0 and 1 are written.
_ENTRY = re.compile(r"|[+-]?(\d+[.,]?\d*|\.\d+)(e[+-]?\d+)?|true|false|na|nan|-|\.|x|\?", re.IGNORECASE)
_BINARY = {"", "0", "1", "true", "false", "0.000000000000000000e+00", "1.000000000000000000e+00"}
# The header is looked for among this many rows.
MAX_TITLE_ROWS = 5
# How sparse a matrix is, is judged by this many columns.
MAX_COLUMNS_COUNTED = 200


def propose_matrix(sample: LinkSample, options: ReadOptions, has_titled_ends: bool) -> Candidate | None:
    """Return the candidate if the table could be a matrix. Refuse one that is plainly a matrix, but no square."""
    is_told = options.layout == "matrix"
    width = max(len(row.cells) for row in sample.rows)
    if width < 3 and not is_told:
        return None
    # Counting the rows of the whole file is spared where the sample has too many already.
    could_be_square = len(sample.rows) <= width + 1 + MAX_TITLE_ROWS

    if could_be_square:
        form = _named_square(sample, is_told)
        if form and not is_told and could_have_no_header(sample, form):
            raise matrix_or_lists(form)
        if form:
            return _candidate(sample, form, Sign.TOLD if is_told else Sign.WORDS)
    if has_titled_ends and not is_told:
        return None
    if could_be_square:
        candidate = _other_square(sample, is_told)
        if candidate:
            return candidate
    if is_told or _is_plainly_oblong(sample.rows, width):
        raise _no_square(sample, width)
    return None


def _no_square(sample: LinkSample, width: int) -> InputError:
    table = sample.table
    if not _are_entries(sample.rows[1:], skip=1):
        return InputError(
            f"{table.name} is no readable matrix: it may have names only in its first row and column. "
            "Remove any other text."
        )
    height = len(table.below(sample.rows[0].line)) + 1
    size = f"{height:,} lines by {width:,} columns"
    return two_mode(table.name, f"a matrix of {size}, unless one holds totals that can be removed")


def _candidate(sample: LinkSample, form: Form, sign: Sign) -> Candidate:
    ids = tuple(matrix_names(form).by_naming["id"].to_pylist())
    warning = doubt_about_matrix(sample, form, is_told=sign is Sign.TOLD)
    return Candidate(form, ids, ids, "--layout matrix", sign, needs_confirming=not sign, warning=warning)


def _named_square(sample: LinkSample, is_told: bool) -> Form | None:
    """Find a matrix with the same names above it and beside it. A few may differ, which the reader then shows."""
    rows = sample.head
    for place in range(min(len(rows) - 2, MAX_TITLE_ROWS)):
        header = rows[place]
        if _heads_a_named_square(sample, header, rows[place + 1 :], is_told):
            return Form(sample.table, "matrix", header, header.line, has_row_names=True)
    return None


def _heads_a_named_square(sample: LinkSample, header: Row, rows: list[Row], is_told: bool) -> bool:
    # Each row has a name of its own, and most of these are in the header.
    row_names = {spelling_of(row.cells[0]) for row in rows}
    unmatched = row_names - set(map(spelling_of, header.cells))
    if len(row_names) < len(rows) or 2 * len(unmatched) >= len(row_names) or row_names <= _BINARY:
        return False

    # The header has a name for each row, and perhaps a cell in the corner.
    n = len(sample.table.below(header.line))
    if len(header.cells) not in (n, n + 1):
        return False
    rows = [row._replace(cells=row.cells[: n + 1]) for row in rows]  # a sheet may have notes to the right
    if not _are_mostly_entries(rows, skip=1):
        return False

    # The reader would refuse names that differ. Below titles, they may be the first row of a survey.
    is_below_titles = header.line > sample.head[0].line
    if unmatched and is_below_titles and not is_told and could_be_lists(sample):
        return False

    # It must not be as likely a short list of links. That takes more if some names differ.
    if is_told or _has_empty_diagonal(rows, skip=1):
        return True
    if not unmatched:
        return n > WIDEST_EDGE_LIST
    is_too_wide = n > 2 * WIDEST_EDGE_LIST and not _is_ragged(rows)
    return is_too_wide or _is_binary(rows, skip=1)


def _other_square(sample: LinkSample, is_told: bool) -> Candidate | None:
    """Find a matrix with names on one side or on none, by how its width compares with its number of rows."""
    table = sample.table
    rows = sample.head
    first = rows[0]
    rest = table.below(first.line)
    height = len(rest) + 1
    width = max(len(first.cells), int(rest.widths.max(initial=0)))

    if width == height - 1:  # the columns have names
        form = Form(table, "matrix", header=first, start=first.line)
        names = first.cells
        rows = rows[1:]
    elif width == height:
        form = Form(table, "matrix", header=None, start=first.line - 1)
        names = []
    elif width == height + 1:  # the rows have names
        form = Form(table, "matrix", header=None, start=first.line - 1, has_row_names=True)
        names = [row.cells[0] for row in rows]
    else:
        return None

    skip = int(form.has_row_names)
    agrees_with_format = table.has_header in (None, form.header is not None)
    has_name_twice = len(set(names)) < len(names)
    if not agrees_with_format or has_name_twice or not _are_entries(rows, skip):
        return None
    if is_told:
        return _candidate(sample, form, Sign.TOLD)
    if form.header and _are_a_surveys_titles(names, sample) and could_be_lists(sample):
        return None  # a survey with a column for each of the others
    if _is_plainly_a_matrix(rows, skip, n=width - skip):
        return _candidate(sample, form, Sign.SHAPE)

    # Rows that all begin with two nodes are more like links, so the square must be wider to raise a question.
    begins_with_nodes = _distinct_cells(rows, 0, 2) <= sample.known
    widest_without_doubt = 2 * WIDEST_EDGE_LIST if begins_with_nodes else WIDEST_EDGE_LIST
    if width > widest_without_doubt:
        return _candidate(sample, form, Sign.NONE)
    return None


def _are_a_surveys_titles(titles: list[str], sample: LinkSample) -> bool:
    """Tell whether the titles name no node, and the first is not one of a series, as R's V1 is."""
    is_all_one_series = 0 in numbered_columns(titles, owner=-1)
    return bool(sample.known) and sample.known.isdisjoint(titles) and not is_all_one_series


def _distinct_cells(rows: list[Row], start: int, stop: int | None = None) -> set[str]:
    return {cell for row in rows for cell in row.cells[start:stop]}


def _are_entries(rows: list[Row], skip: int) -> bool:
    return all(map(_ENTRY.fullmatch, _distinct_cells(rows, skip)))


def _are_mostly_entries(rows: list[Row], skip: int) -> bool:
    """Tell whether at least nine in ten cells could be entries. The reader points to the few that are not."""
    counts = Counter(cell for row in rows for cell in row.cells[skip:])
    other_texts = sum(count for cell, count in counts.items() if not _ENTRY.fullmatch(cell))
    return 10 * other_texts <= counts.total()


def _has_empty_diagonal(rows: list[Row], skip: int) -> bool:
    return all(NO_LINK.fullmatch(row.cell(skip + place)) for place, row in enumerate(rows))


def _is_binary(rows: list[Row], skip: int, stop: int | None = None) -> bool:
    return all(loose_key(cell) in _BINARY for cell in _distinct_cells(rows, skip, stop))


def _is_sparse(rows: list[Row], columns: range) -> bool:
    """Tell whether more than a third of the cells in these columns mean no link."""
    empty = sum(bool(NO_LINK.fullmatch(row.cell(column))) for row in rows for column in columns)
    return 3 * empty > len(rows) * len(columns)


def _is_ragged(rows: list[Row]) -> bool:
    """Tell whether the rows differ in length with no empty cell among them, as an adjacency list's do."""
    widths = {len(row.cells) for row in rows}
    return len(widths) > 1 and not any("" in row.cells for row in rows)


def _is_plainly_a_matrix(rows: list[Row], skip: int, n: int) -> bool:
    if n <= 2 or _is_ragged(rows):
        return False
    if _is_binary(rows, skip) or _has_empty_diagonal(rows, skip):
        return True
    columns = range(skip, skip + min(n, MAX_COLUMNS_COUNTED))
    return n > WIDEST_EDGE_LIST and _is_sparse(rows, columns)


def _is_plainly_oblong(rows: list[Row], width: int) -> bool:
    """Tell whether a table that is no square is still a matrix, with entries where an edge list would have its ends."""
    if len(rows) <= 2:
        return False
    below = rows[1:]
    is_wide = width > WIDEST_EDGE_LIST
    has_empty_corner = not rows[0].cells[0]
    do_first_cells_differ = len({row.cells[0] for row in below}) == len(below)
    has_row_names = do_first_cells_differ and (is_wide or has_empty_corner)

    # Only noughts and ones, but for any names.
    if _is_binary(rows, skip=0) or (has_row_names and _is_binary(below, skip=1)):
        return True

    # The same without the last row and column, which may hold totals or remarks.
    surely_has_names = has_empty_corner or (has_row_names and width > 2 * WIDEST_EDGE_LIST)
    if is_wide and len(rows) > 4 and _is_binary(below[:-1], skip=int(surely_has_names), stop=width - 1):
        return True

    # Any strengths under an empty corner, if the first column of them has many that mean no link.
    is_wide_beside_names = width > WIDEST_EDGE_LIST + 1
    return has_empty_corner and is_wide_beside_names and _is_sparse(below, range(1, 2)) and _are_entries(below, skip=1)
