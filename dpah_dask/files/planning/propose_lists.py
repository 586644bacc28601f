"""Candidates with a row for each node and all that it links to: an adjacency list, or a survey's nominations."""

import re
from collections.abc import Iterator

from ...errors import InputError, listing
from ..options import ReadOptions
from ..tables.table import Row
from .candidates import Candidate, Sign
from .link_sample import LinkSample
from .nominations import MAX_OWNER_COLUMNS, MAX_TITLE_ROWS, columns_of_ids, is_nomination, list_candidate, share_among
from .propose_surveys import propose_surveys


def propose_lists(sample: LinkSample, options: ReadOptions) -> Iterator[Candidate]:
    is_told = options.layout == "adjacency"
    if surveys := propose_surveys(sample, options):
        yield from surveys
        return
    if options.source:
        raise InputError(
            f"--source needs a column {options.source!r} and numbered nominations, and {sample.table.name} has: "
            f"{listing(sample.rows[0].cells, 30)}. Name one of these. Number the titles of its nominations, as in "
            "friend1 and friend2, if they are not."
        )
    sign = Sign.TOLD if is_told else _sign_of_lists(sample)
    header = _header_of_lists(sample)
    if sign is None and header and _has_columns_of_nominations(sample, header):
        sign = Sign.NONE
    if sign is None:
        return
    rows = sample.below(header)
    width = max((len(row.cells) for row in rows), default=0)
    columns = list(range(1, width))
    if header and width <= len(header.cells):  # titled columns may hold facts too
        columns = columns_of_ids(sample, rows, columns, 0) or columns
    yield list_candidate(sample, header, 0, set(columns), sign)


def _sign_of_lists(sample: LinkSample) -> Sign | None:
    """SHAPE if the rows are plainly lists, NONE if they may be edges too, and None if they are no lists."""
    rows = sample.rows
    if all(row.cells[0].endswith(":") for row in rows):
        return Sign.SHAPE
    owners = {row.cells[0] for row in rows}
    has_row_each = len(owners) == len(rows)
    widths = {len(row.cells) for row in rows}
    is_ragged = len(widths) > 2
    if not has_row_each and not is_ragged:
        return None
    seconds = {row.cell(1) for row in rows} - {""}
    later = [cell for row in rows for cell in row.cells[2:] if cell]
    ids = {*sample.known, *owners, *seconds}
    if has_row_each and not ids.issuperset(later):
        ids |= sample.in_column(0, {*later, *seconds})
    if sample.known and 2 * share_among(owners, sample.known) < share_among(seconds, sample.known):
        return None  # the first column holds no ids, but times perhaps
    share_of_ids = sum(cell in ids or not is_nomination(cell) for cell in later) / max(len(later), 1)
    if share_of_ids < 0.9:
        # Where few nodes are labelled or have a row, the rows' lengths are all that tells.
        could_be_ids = 1 in widths or 2 * share_of_ids > share_among(seconds, {*sample.known, *owners})
        return Sign.NONE if has_row_each and is_ragged and could_be_ids else None
    are_words = not any(re.fullmatch(r"[-+\d.e]+", cell) for cell in later)
    if has_row_each and (are_words or is_ragged or 1 in widths):
        return Sign.SHAPE
    is_as_varied = 2 * len(set(later)) >= len(seconds) and len(rows) > 4
    if len(widths) > 1 or (is_as_varied and not any(map(_names_one_twice, rows))):
        return Sign.NONE
    return None


def _names_one_twice(row: Row) -> bool:
    named = list(filter(is_nomination, row.cells))
    return len(named) > len(set(named))


def _header_of_lists(sample: LinkSample) -> Row | None:
    """The last of the first rows that name no node."""
    header = None
    for top, row in enumerate(sample.rows[: min(MAX_TITLE_ROWS, len(sample.rows) - 1)]):
        cells = set(row.cells) - {""}
        recur = any(not cells.isdisjoint(other.cells) for other in sample.rows[top + 1 :])
        names_nodes = recur or not cells.isdisjoint(sample.known)
        are_numbers = all(cell.removesuffix(":").isdigit() for cell in row.cells)
        if (names_nodes or are_numbers) and not (sample.table.has_header and top == 0):
            break
        header = row
    return header


def _has_columns_of_nominations(sample: LinkSample, header: Row) -> bool:
    """Whether, under titles that we do not know, each node has one row and several columns name others."""
    rows = sample.below(header)
    if len({row.cell(0) for row in rows}) < len(rows):
        return False
    return len(columns_of_ids(sample, rows, range(1, min(len(header.cells), MAX_OWNER_COLUMNS)), 0)) > 1
