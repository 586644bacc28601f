"""Find signs that a table is laid out in another way than it is read.

`could_have_no_header` is narrow, and leads to a question. The other signs allow for gaps and padding, and so fit some
tables that are read rightly too. They lead to a warning.
"""

import re
from collections import Counter

from ...errors import InputError, listing
from ..layouts.form import Form
from ..layouts.matrix import spelling_of
from ..layouts.named_cells import NO_NOMINATION_CODE
from ..tables.headers import is_count
from ..tables.table import Row
from ..values.arrow_columns import NUMBER
from ..values.spelling import loose_key
from .link_sample import LinkSample

# What means no link in a matrix.
NO_LINK = re.compile(r"|[+-]?0*[.,]?0*(e[+-]?\d+)?|false|na|nan|-", re.IGNORECASE)
# A table could be an adjacency list if this share of its rows, and of its cells, are like one's.
_MIN_TIDY_SHARE = 0.75


def matrix_or_lists(form: Form) -> InputError:
    assert form.header is not None
    corner = form.header.cells[0]
    return InputError(
        f"It is unclear how to read {form.table.name}. If its row that begins with {corner} names the columns of a "
        f"matrix, give --layout matrix. If that row lists whom node {corner} links to, give --layout adjacency."
    )


def could_have_no_header(sample: LinkSample, form: Form) -> bool:
    """Tell whether a matrix's header could as well be the row of a numbered node that names the nodes below it."""
    assert form.header is not None
    rows = [row for row in sample.head if row.line > form.header.line]
    owner = form.header.cells[0]
    has_row_below = spelling_of(owner) in {spelling_of(row.cells[0]) for row in rows}
    if not owner.isdigit() or has_row_below:
        return False

    has_noughts_on_diagonal = all(row.cell(1 + place) == "0" for place, row in enumerate(rows))
    if has_noughts_on_diagonal:
        return False

    # Apart from slips, a list fills its rows from the left, and names only nodes, each once in a row.
    owners = [row.cells[0] for row in sample.head]
    nodes = set(map(spelling_of, [*owners, *form.header.cells, *sample.known])) - {""}
    filled_cells = 0
    nominations = 0
    rows_without_gaps = 0
    for row in rows:
        cells = row.cells[1:]
        filled = [cell for cell in cells if cell in nodes or not _means_nobody(cell)]
        filled_cells += len(filled)
        nominations += len(nodes.intersection(map(spelling_of, filled)))
        rows_without_gaps += filled == cells[: len(filled)]
    is_filled_from_the_left = rows_without_gaps >= _MIN_TIDY_SHARE * len(rows)
    names_nodes = nominations >= _MIN_TIDY_SHARE * filled_cells
    return is_filled_from_the_left and names_nodes


def doubt_about_matrix(sample: LinkSample, form: Form, is_told: bool) -> str:
    """Return the warning that reading the table as this matrix needs, or an empty text."""
    name = form.table.name
    if not is_told and could_be_lists(sample):
        return (
            f"{name} was read as a matrix, but each row could as well list whom the node in its first cell links to. "
            "If so, give --layout adjacency. If not, give --layout matrix."
        )
    if _could_have_lost_a_line(sample, form):
        return (
            f"{name} was read as a matrix, but an empty row or last column may have gone unseen, "
            "which would shift its links. Write 0 in its empty cells."
        )
    return ""


def doubt_about_lists(sample: LinkSample) -> str:
    """Return the warning that reading a table without a header as lists needs, or an empty text."""
    rows_with_gaps = sum("" in row.cells for row in sample.head)
    if 2 * rows_with_gaps <= len(sample.head) or could_be_lists(sample):
        return ""
    return (
        f"{sample.table.name} was read as a list for each node, but its rows have gaps as a matrix's do. "
        "If it is a matrix, write 0 in its empty cells. If not, give --layout adjacency."
    )


def doubt_about_edges(sample: LinkSample) -> str:
    """Return the warning that reading a table without a header as an edge list needs, or an empty text.

    Its rows may be lists that a code, such as 99, fills up to one length.
    """
    rows = sample.rows
    owners = {row.cells[0] for row in rows}
    if len(owners) < _MIN_TIDY_SHARE * len(rows):
        return ""
    ids = {*owners, *sample.known}
    later_cells = [cell for row in rows for cell in row.cells[2:] if cell]
    later_ids = [cell for cell in later_cells if cell in ids]
    codes = [cell for cell in later_cells if cell not in ids and _means_nobody(cell)]
    if not later_ids or not codes or len(later_ids) + len(codes) < _MIN_TIDY_SHARE * len(later_cells):
        return ""

    # Later nominations name as many different nodes as the first do. Days and weights have few values.
    first_named_count = len({row.cell(1) for row in rows})
    if 2 * len(set(later_ids)) < min(first_named_count, len(later_ids)):
        return ""
    # --missing would do for the links, but it also replaces the blanks of the groups.
    found_codes = listing((code for code, _ in Counter(codes).most_common()), 5)
    return (
        f"{sample.table.name} was read as an edge list, but each row could as well list whom the node in its first "
        f"cell links to. If so, empty the cells with any code for nobody, such as {found_codes}, and give "
        "--layout adjacency. If not, give --layout edges."
    )


def could_be_lists(sample: LinkSample) -> bool:
    """Tell whether, below any titles, each row could be a node and those that it links to, with gaps or without."""
    rows = _rows_below_titles(sample)
    owners = [loose_key(row.cells[0]) for row in rows]
    if not rows or "" in owners or len(set(owners)) < len(owners):
        return False
    known = set(map(loose_key, sample.known))
    if known and owners[0] not in known:  # a year in the corner, say
        return False

    # Not by `spelling_of`, which is for a matrix's names and would turn -9 into 9.
    nodes = {*owners, *known}
    texts = {cell for row in rows for cell in row.cells}
    node_of = {text: loose_key(text) for text in texts if loose_key(text) in nodes or not _means_nobody(text)}
    filled_cells = 0
    named_by_row = []
    for owner, row in zip(owners, rows, strict=True):
        filled = [node_of[cell] for cell in row.cells[1:] if cell in node_of]
        filled_cells += len(filled)
        named_by_row.append(nodes.intersection(filled) - {owner})
    nominations = sum(map(len, named_by_row))
    named: set[str] = set().union(*named_by_row)

    # Weights fit small ids too, but they repeat in a row, and have few values.
    names_others_once = nominations > 0 and nominations >= _MIN_TIDY_SHARE * filled_cells
    is_varied = 2 * len(named) >= min(len(owners), nominations)
    return names_others_once and is_varied and not all(map(_holds_ranks, rows[1:]))


def _rows_below_titles(sample: LinkSample) -> list[Row]:
    """Return the first rows, from the earliest that has a number or a known id."""
    for place, row in enumerate(sample.head):
        if any(cell in sample.known or re.match(NUMBER, cell) for cell in row.cells):
            return sample.head[place:]
    return []


def _holds_ranks(row: Row) -> bool:
    """Tell whether a row's entries are 1, 2, 3 and so on, with none left out."""
    entries = {loose_key(cell) for cell in row.cells[1:] if not NO_LINK.fullmatch(cell)}
    return entries == {str(rank) for rank in range(1, len(entries) + 1)}


def _could_have_lost_a_line(sample: LinkSample, form: Form) -> bool:
    """Tell whether a table may be square only because an empty row, or an empty last column, is not counted."""
    rows = sample.head
    has_empty_cells = any("" in row.cells for row in rows)
    if form.header or not has_empty_cells:
        return False
    if form.has_row_names:  # a first row with only its name looks like a count of the nodes
        skipped = [row for row in form.table.head if row.line <= sample.start and is_count(row)]
        return bool(skipped) and int(skipped[0].cells[0]) != len(form.table.below(sample.start))
    has_empty_row = bool((form.table.empty_rows() > sample.start).any())
    return has_empty_row or _could_be_names(rows[0].cells) or _could_be_names([row.cells[0] for row in rows])


def _could_be_names(cells: list[str]) -> bool:
    return len(cells) > 2 and "" not in cells and len(set(cells)) == len(cells)


def _means_nobody(cell: str) -> bool:
    """Tell whether a cell means no link in a matrix, or no nomination in a survey."""
    return bool(NO_LINK.fullmatch(cell) or re.match(NO_NOMINATION_CODE, cell.removesuffix(".0")))
