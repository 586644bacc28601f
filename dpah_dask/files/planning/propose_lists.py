"""Candidates with a row for each node and all that it links to: an adjacency list, or a survey's nominations."""

import re
from collections.abc import Iterator, Sequence, Set

from ..choices import Choices
from ..layouts.form import Form
from ..layouts.surveys import NO_NOMINATION, numbered_columns, stem_of
from ..tables.headers import column_key, place_of
from ..tables.table import Row
from ..values.spelling import loosely
from .candidates import Candidate, Sign
from .link_sample import LinkSample
from .node_candidates import ID_TITLES

MAX_OWNER_COLUMNS = 30
MAX_TITLE_ROWS = 5
_RESPONDENT = {*ID_TITLES, "ego", "pupil", "student", "respondent"}
_NOMINATION = re.compile(r"friend|nom|choice|alter|advi[cs]|best|pick|peer")


def propose_lists(sample: LinkSample, choices: Choices) -> Iterator[Candidate]:
    is_told = choices.layout == "adjacency"
    if survey := _survey(sample, choices):
        yield survey
        return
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
        columns = _columns_of_ids(sample, rows, columns, 0) or columns
    yield _candidate(sample, header, 0, set(columns), sign)


def _candidate(sample: LinkSample, header: Row | None, owner: int, columns: Set[int], sign: Sign) -> Candidate:
    sources, targets = [], []
    for row in sample.below(header):
        for column, cell in enumerate(row.cells):
            if column in columns and (cell in sample.known or _is_nomination(cell)):
                sources.append(row.cell(owner).removesuffix(":"))
                targets.append(cell if cell in sample.known else _first_named(cell))
    form = Form(sample.table, "adjacency", header, sample.start, source=owner)
    return Candidate(form, tuple(sources), tuple(targets), "--layout adjacency", sign, needs_confirming=not sign)


def _is_nomination(cell: str) -> bool:
    return loosely(cell) not in NO_NOMINATION


def _first_named(cell: str) -> str:
    """A cell may list several, as in "Ann; Bo"."""
    return re.split(r"\s*[;,|]", cell, maxsplit=1)[0]


def _named_in(rows: list[Row], column: int) -> set[str]:
    return {cell for cell in {row.cell(column) for row in rows} if _is_nomination(cell)}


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
    if sample.known and 2 * _share(owners, sample.known) < _share(seconds, sample.known):
        return None  # the first column holds no ids, but times perhaps
    share_of_ids = sum(cell in ids or not _is_nomination(cell) for cell in later) / max(len(later), 1)
    if share_of_ids < 0.9:
        # Where few nodes are labelled or have a row, the rows' lengths are all that tells.
        could_be_ids = 1 in widths or 2 * share_of_ids > _share(seconds, {*sample.known, *owners})
        return Sign.NONE if has_row_each and is_ragged and could_be_ids else None
    are_words = not any(re.fullmatch(r"[-+\d.e]+", cell) for cell in later)
    if has_row_each and (are_words or is_ragged or 1 in widths):
        return Sign.SHAPE
    is_as_varied = 2 * len(set(later)) >= len(seconds) and len(rows) > 4
    if len(widths) > 1 or (is_as_varied and not any(map(_names_one_twice, rows))):
        return Sign.NONE
    return None


def _share(texts: Set[str], ids: Set[str]) -> float:
    return len(texts & ids) / max(len(texts), 1)


def _names_one_twice(row: Row) -> bool:
    named = list(filter(_is_nomination, row.cells))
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
    return len(_columns_of_ids(sample, rows, range(1, min(len(header.cells), MAX_OWNER_COLUMNS)), 0)) > 1


def _columns_of_ids(sample: LinkSample, rows: list[Row], columns: Sequence[int], owner: int) -> list[int]:
    """Those that mostly name nodes, which have a row in this table or in the node table."""
    named = {column: set(map(_first_named, _named_in(rows, column))) for column in columns}
    ids = sample.in_column(owner, set().union(*named.values())) | sample.known
    return [column for column in columns if _share(named[column], ids) >= 0.5]


def _survey(sample: LinkSample, choices: Choices) -> Candidate | None:
    """Under a header with titles such as friend1 and friend2, which may stand below a table's title."""
    if sample.table.has_header is False:
        return None
    for header in sample.rows[: min(MAX_TITLE_ROWS, len(sample.rows) - 1)]:
        if not (series := numbered_columns(header.cells)):
            continue
        rows = sample.below(header)
        if not {*sample.known, *sample.column(0, header)}.isdisjoint(header.cells[1:]):
            continue  # such as p1 and p2, they may be ids themselves
        if (owner := _owner_column(sample, header, series)) is None:
            continue
        if columns := _columns_of_ids(sample, rows, numbered_columns(header.cells, owner), owner):
            sign = _sign_of_survey(sample, header, owner, columns, choices)
            return _candidate(sample, header, owner, set(columns), sign)
    return None


def _owner_column(sample: LinkSample, header: Row, series: list[int]) -> int | None:
    """The column that names the respondents: the one whose values are nominated."""
    rows = sample.below(header)
    nominated = {_first_named(cell) for column in series for cell in _named_in(rows, column)}
    columns = [column for column in range(len(header.cells)) if column not in series][:MAX_OWNER_COLUMNS]
    values = {column: {row.cell(column) for row in rows} for column in columns}
    found = {}
    for column in columns:
        is_in_series = stem_of(header.cell(column)) == stem_of(header.cell(series[0]))
        is_untold_later = column > series[0] and column_key(header.cell(column)) not in _RESPONDENT
        # R's V1 before V2 is an edge list's source, and what follows them its weight, unless each value has one row.
        may_repeat = not (is_in_series or is_untold_later)
        if len(values[column]) > 1 and (len(values[column]) == len(rows) or may_repeat):
            found[column] = len(sample.in_column(column, nominated) | (values[column] & sample.known))
    if not any(found.values()):
        return None
    most = max(found.values())

    def merits(column: int) -> tuple[bool, ...]:
        title = column_key(header.cell(column))
        has_row_each = len(values[column]) == len(rows)
        return title in _RESPONDENT, has_row_each, found[column] >= 0.9 * most, bool(title)

    return max((column for column in found if 2 * found[column] >= most), key=merits)


def _sign_of_survey(sample: LinkSample, header: Row, owner: int, columns: list[int], choices: Choices) -> Sign:
    """A column of times or of the edges' numbers before user1 and user2 makes no survey."""
    if choices.layout == "adjacency":
        return Sign.TOLD
    rows = sample.below(header)
    owners = {row.cell(owner) for row in rows}
    nominated = {cell for column in columns for cell in _named_in(rows, column)}
    scope = place_of(header, choices.within, sample.table) if choices.within else None
    has_row_each = len({(row.cell(owner), scope is not None and row.cell(scope)) for row in rows}) == len(rows)
    are_nodes = _share(owners, sample.known) >= 0.8 * _share(nominated, sample.known)
    is_named_so = any(_NOMINATION.search(stem_of(header.cell(column))) for column in columns)
    # With only two nominations, and both in every row, these could be the two ends of a link.
    could_be_ends = len(columns) == 2 and all(row.cell(column) for row in rows for column in columns)
    if has_row_each and not sample.known and choices.attribute in header.cells:
        return Sign.WORDS  # an edge list holds no groups
    names_oneself = any(row.cell(column) == row.cell(owner) for row in rows for column in columns)
    if has_row_each and nominated <= owners <= sample.known and not names_oneself:
        return Sign.WORDS  # the links' numbers would have to fit the nodes exactly
    could_number_links = could_be_ends and column_key(header.cell(owner)) not in _RESPONDENT
    if has_row_each and (is_named_so or (are_nodes and not (could_number_links and _are_a_run(owners)))):
        return Sign.SHAPE
    are_nominated = 2 * len(sample.in_column(owner, nominated)) >= len(nominated)
    could_be_a_time = not (has_row_each or is_named_so or column_key(header.cell(owner)) in _RESPONDENT)
    return Sign.SHAPE if are_nominated and not (could_be_ends or could_be_a_time) else Sign.NONE


def _are_a_run(texts: Set[str]) -> bool:
    """Whether they count from 0 or from 1."""
    return any(texts == set(map(str, range(first, first + len(texts)))) for first in (0, 1))
