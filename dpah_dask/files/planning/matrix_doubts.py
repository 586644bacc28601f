"""Find what speaks against reading a square table as a matrix."""

import re

from ...errors import InputError
from ..layouts.form import Form
from ..layouts.matrix import spelling_of
from ..layouts.named_cells import NO_NOMINATION_CODE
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


def could_be_an_adjacency_list(sample: LinkSample, form: Form) -> bool:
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


def _means_nobody(cell: str) -> bool:
    return bool(NO_LINK.fullmatch(cell) or re.match(NO_NOMINATION_CODE, cell.removesuffix(".0")))
