"""Propose candidates with a row for each node and all that it links to: an adjacency list, or a survey."""

import re
from dataclasses import replace

from ...errors import InputError, listing
from ..options import ReadOptions
from ..tables.table import Row
from .candidates import Candidate, Sign
from .layout_doubts import doubt_about_lists
from .link_sample import LinkSample
from .nominations import MAX_OWNER_COLUMNS, MAX_TITLE_ROWS, columns_of_ids, is_nomination, list_candidate, share_among
from .propose_surveys import propose_surveys

# In a list, at least this share of the cells after the second are ids or say no one.
MIN_SHARE_OF_IDS = 0.9
_LIKE_A_NUMBER = re.compile(r"[-+\d.e]+")


def propose_lists(sample: LinkSample, options: ReadOptions) -> list[Candidate]:
    """Return the candidates for a survey or else, if the rows could be lists, the one for an adjacency list."""
    surveys = propose_surveys(sample, options)
    if surveys:
        return surveys
    if options.source:
        raise InputError(
            f"--source needs a column {options.source!r} and numbered nominations, and {sample.table.name} has: "
            f"{listing(sample.rows[0].cells, 30)}. Name one of these. Number the titles of its nominations, as in "
            "friend1 and friend2, if they are not."
        )

    sign = Sign.TOLD if options.layout == "adjacency" else _sign_of_lists(sample)
    header = _header_of_lists(sample)
    if sign is None and header and _has_columns_of_nominations(sample, header):
        sign = Sign.NONE
    if sign is None:
        return []

    rows = sample.below(header)
    width = max((len(row.cells) for row in rows), default=0)
    columns = list(range(1, width))
    if header and width <= len(header.cells):  # titled columns may hold attributes too
        columns = columns_of_ids(sample, rows, columns, owner=0) or columns
    lists = list_candidate(sample, header, owner=0, columns=set(columns), sign=sign)
    if header is None and sign is not Sign.TOLD:
        lists = replace(lists, warning=doubt_about_lists(sample))
    return [lists]


def _sign_of_lists(sample: LinkSample) -> Sign | None:
    """Return `Sign.SHAPE` if the rows are plainly lists, `Sign.NONE` if they may be edges too, and else None."""
    rows = sample.rows
    if all(row.cells[0].endswith(":") for row in rows):
        return Sign.SHAPE

    # The shape: in a list each node has one row, and the rows differ in length.
    owners = {row.cells[0] for row in rows}
    has_row_each = len(owners) == len(rows)
    widths = {len(row.cells) for row in rows}
    is_ragged = len(widths) > 2
    has_lone_owner = 1 in widths
    if not has_row_each and not is_ragged:
        return None

    # The content: after the second cell a list has more ids, and an edge list has weights or times.
    second_cells = {row.cell(1) for row in rows} - {""}
    later_cells: list[str] = []
    for row in rows:
        later_cells += filter(None, row.cells[2:])
    ids = {*sample.known, *owners, *second_cells}
    if has_row_each and not ids.issuperset(later_cells):  # their rows may be outside the sample
        ids |= sample.in_column(0, {*later_cells, *second_cells})
    if sample.known and 2 * share_among(owners, sample.known) < share_among(second_cells, sample.known):
        return None  # the first column holds no ids, but times perhaps
    share_of_ids = sum(cell in ids or not is_nomination(cell) for cell in later_cells) / max(len(later_cells), 1)

    if share_of_ids < MIN_SHARE_OF_IDS:
        # Where few nodes are labelled or have a row, the rows' lengths are all that tells.
        could_be_ids = has_lone_owner or 2 * share_of_ids > share_among(second_cells, {*sample.known, *owners})
        return Sign.NONE if has_row_each and is_ragged and could_be_ids else None

    are_words = not any(map(_LIKE_A_NUMBER.fullmatch, later_cells))
    if has_row_each and (are_words or is_ragged or has_lone_owner):
        return Sign.SHAPE
    if len(widths) > 1:
        return Sign.NONE
    # Rows of one length, with numbers that fit the ids, may still be a fixed number of nominations.
    are_as_varied = 2 * len(set(later_cells)) >= len(second_cells) and len(rows) > 4
    if are_as_varied and not any(map(_names_one_twice, rows)):
        return Sign.NONE
    return None


def _names_one_twice(row: Row) -> bool:
    named = list(filter(is_nomination, row.cells))
    return len(named) > len(set(named))


def _header_of_lists(sample: LinkSample) -> Row | None:
    """Return the last of the first rows that name no node, or None if the very first does."""
    header = None
    for place, row in enumerate(sample.rows[: min(MAX_TITLE_ROWS, len(sample.rows) - 1)]):
        cells = set(row.cells) - {""}
        recur_below = any(not cells.isdisjoint(other.cells) for other in sample.rows[place + 1 :])
        names_nodes = recur_below or not cells.isdisjoint(sample.known)
        are_numbers = all(cell.removesuffix(":").isdigit() for cell in row.cells)
        is_declared_header = sample.table.has_header and place == 0
        if (names_nodes or are_numbers) and not is_declared_header:
            break
        header = row
    return header


def _has_columns_of_nominations(sample: LinkSample, header: Row) -> bool:
    """Tell whether, under titles that we do not know, each node has one row and several columns name others."""
    rows = sample.below(header)
    owners = {row.cell(0) for row in rows}
    if len(owners) < len(rows):
        return False
    columns = range(1, min(len(header.cells), MAX_OWNER_COLUMNS))
    return len(columns_of_ids(sample, rows, columns, owner=0)) > 1
