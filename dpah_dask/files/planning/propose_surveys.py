"""Propose candidates for a survey: a column of respondents, and numbered ones such as friend1 and friend2.

`owner` is the column of the respondents, and `columns` are those of their nominations.
"""

import re
import shlex
from collections.abc import Set
from dataclasses import replace

from ..layouts.survey_titles import is_called_nomination, numbered_columns, stem_of
from ..options import ReadOptions
from ..tables.headers import column_key, column_names, place_of
from ..tables.table import Row
from .candidates import Candidate, Sign
from .link_sample import LinkSample
from .node_candidates import ID_TITLES
from .nominations import (
    MAX_OWNER_COLUMNS,
    MAX_TITLE_ROWS,
    columns_of_ids,
    first_named,
    list_candidate,
    named_in,
    share_among,
)

_PUPIL = re.compile(r"(ego|pupil|student)(id|no|nr|number|code)?")
_RESPONDENT = re.compile(rf"{_PUPIL.pattern}|(respondent|participant)(id|no|nr|number|code)?")

NEARLY_ALL = 0.9
# A column rivals the best as the respondents if it has this share as many of the nominated.
MIN_SHARE_FOR_RIVAL = 0.75
# The respondents are nodes if their share of known ids is at least this part of the nominated's share.
MIN_RELATIVE_MATCH = 0.8


def propose_surveys(sample: LinkSample, options: ReadOptions) -> list[Candidate]:
    """Return a candidate for each column that could hold the respondents. The header may stand below a title."""
    if sample.table.has_header is False:
        return []
    for header in sample.rows[: min(MAX_TITLE_ROWS, len(sample.rows) - 1)]:
        if not numbered_columns(header.cells):
            continue
        ids = {*sample.known, *sample.column(0, header)}
        if not ids.isdisjoint(header.cells[1:]):
            continue  # cells such as p1 and p2 are ids here, and no titles
        surveys = _surveys_under(sample, header, options)
        if surveys:
            return surveys
    return []


def _surveys_under(sample: LinkSample, header: Row, options: ReadOptions) -> list[Candidate]:
    surveys = []
    for owner in _owner_columns(sample, header, options):
        columns = columns_of_ids(sample, sample.below(header), numbered_columns(header.cells, owner), owner)
        if not columns:
            continue
        if not options.layout and _is_a_weight(sample, header, owner, columns):
            continue
        sign = _sign_of_survey(sample, header, owner, columns, options)
        survey = list_candidate(sample, header, owner, set(columns), sign)
        has_row_each = _nearly_all_differ(sample.column(owner, header))
        is_titled_survey = has_row_each and _are_called_nominations(header, columns)
        surveys.append(replace(survey, is_titled_survey=is_titled_survey))
    if len(surveys) <= 1:
        return surveys
    # A sign speaks for the layout and for no column, so all get the plainest.
    plainest = max(survey.sign for survey in surveys)
    return [replace(survey, flags=_flags_with_owner(survey, header), sign=plainest) for survey in surveys]


def _flags_with_owner(survey: Candidate, header: Row) -> str:
    title = column_names(header, len(header.cells))[survey.form.source]
    return f"{survey.flags} --source {shlex.quote(title)}"


def _names_respondents(title: str) -> bool:
    return column_key(title) in ID_TITLES or bool(_RESPONDENT.fullmatch(column_key(title)))


def _are_called_nominations(header: Row, columns: list[int]) -> bool:
    return any(is_called_nomination(stem_of(header.cell(column))) for column in columns)


def _nearly_all_differ(cells: list[str]) -> bool:
    """Tell whether the cells could be respondents, a few of whom may have answered twice."""
    return len(set(cells)) >= NEARLY_ALL * len(cells)


def _owner_columns(sample: LinkSample, header: Row, options: ReadOptions) -> list[int]:
    """Return the columns that could hold the respondents: those whose values the numbered columns name.

    There are several only if nothing tells them apart.
    """
    if options.source:
        told = place_of(header, options.source, sample.table)
        if told is None or told >= len(header.cells):
            return []
        return [told]

    series = numbered_columns(header.cells)
    named, found = _count_nodes_by_column(sample, header, series)
    if not any(found.values()):
        # Only the titles can tell, as when only those who are nominated have a label.
        is_titled = _names_respondents(header.cell(0)) and _are_called_nominations(header, series)
        return [0] if is_titled and 0 in found else []
    most_found = max(found.values())
    most_named = max(named.values())

    def merits(column: int) -> tuple[bool, ...]:
        title = header.cell(column)
        is_among_the_best = found[column] >= NEARLY_ALL * most_found
        is_nominated = named[column] >= NEARLY_ALL * most_named
        return (
            _names_respondents(title),
            _nearly_all_differ(sample.column(column, header)),
            is_among_the_best,
            bool(title),
            is_nominated,
        )

    near = [column for column in found if 2 * found[column] >= most_found]
    best_merits = max(map(merits, near))
    best = [column for column in near if merits(column) == best_merits]
    if _PUPIL.fullmatch(column_key(header.cell(best[0]))):
        # Such a title settles it, except against a column that stands before it.
        near = [column for column in near if column < best[0]]
    rivals = [column for column in near if named[column] >= MIN_SHARE_FOR_RIVAL * most_named]
    return _with_rivals_of_counters(sample, header, best, rivals)


def _count_nodes_by_column(sample: LinkSample, header: Row, series: list[int]) -> tuple[dict[int, int], dict[int, int]]:
    """Count for each column outside the numbered `series` the nodes that it has.

    The first dict counts those that are nominated, and the second those that are nominated or known.
    """
    nominated: set[str] = set()
    for column in series:
        nominated.update(map(first_named, named_in(sample.below(header), column)))
    series_stem = stem_of(header.cell(series[0]))
    others = [column for column in range(len(header.cells)) if column not in series]

    named = {}
    found = {}
    for column in others[:MAX_OWNER_COLUMNS]:
        cells = sample.column(column, header)
        values = set(cells)
        # R's V1 before V2 and V3 is an edge list's source, unless each of its values has one row.
        is_like_a_source = stem_of(header.cell(column)) == series_stem and len(values) < len(cells)
        if len(values) > 1 and not is_like_a_source:
            its_nominated = sample.in_column(column, nominated)
            named[column] = len(its_nominated)
            found[column] = len(its_nominated | (values & sample.known))
    return named, found


def _with_rivals_of_counters(sample: LinkSample, header: Row, best: list[int], rivals: list[int]) -> list[int]:
    """Return the `best` columns and, if a column of 1, 2, 3 is among the choices, the `rivals` too.

    Such a column may be a counter or sorted ids, and forms call their counter ID. It is offered last.
    """
    columns = list(dict.fromkeys([*best, *rivals]))
    # This many rows surely follow one another, whatever titles stand above them.
    consecutive = len(sample.head) // 2
    counters = [column for column in columns if _counts_the_rows(sample.column(column, header)[:consecutive])]
    if _names_respondents(header.cell(best[0])):  # then a counter is no rival
        columns = [column for column in columns if column in best or column not in counters]
    if set(counters).isdisjoint(columns):
        return best
    return sorted(columns, key=lambda column: column in counters)


def _counts_the_rows(cells: list[str]) -> bool:
    return any(cells == list(map(str, range(first, first + len(cells)))) for first in (0, 1))


def _is_a_weight(sample: LinkSample, header: Row, owner: int, columns: list[int]) -> bool:
    """Tell whether `owner` is the weight in V1, V2, weight, as small counts fit the ids as well as respondents do."""
    follows_a_pair = columns == [0, 1] and all(row.cell(0) and row.cell(1) for row in sample.below(header))
    is_like_respondents = _names_respondents(header.cell(owner)) or _nearly_all_differ(sample.column(owner, header))
    return follows_a_pair and not is_like_respondents


def _sign_of_survey(sample: LinkSample, header: Row, owner: int, columns: list[int], options: ReadOptions) -> Sign:
    """Tell how plainly the table is a survey, and not an edge list with times or row numbers before user1 and user2."""
    if options.layout == "adjacency":
        return Sign.TOLD
    rows = sample.below(header)
    owners = {row.cell(owner) for row in rows}
    nominated: set[str] = set()
    for column in columns:
        nominated |= named_in(rows, column)
    has_row_each = _has_row_each(sample, header, owner, options.within)

    # Two things that an edge list hardly has.
    if has_row_each and not sample.known and options.attribute in header.cells:
        return Sign.WORDS  # an edge list holds no groups
    names_oneself = any(row.cell(column) == row.cell(owner) for row in rows for column in columns)
    if has_row_each and nominated <= owners <= sample.known and not names_oneself:
        return Sign.WORDS  # the links' numbers would have to fit the nodes exactly

    # With only two nominations, and both in every row, these could be the two ends of a link.
    could_be_ends = len(columns) == 2 and all(row.cell(columns[0]) and row.cell(columns[1]) for row in rows)
    are_owners_nodes = share_among(owners, sample.known) >= MIN_RELATIVE_MATCH * share_among(nominated, sample.known)
    owner_title = header.cell(owner)
    if could_be_ends and not are_owners_nodes and not _RESPONDENT.fullmatch(column_key(owner_title)):
        return Sign.NONE

    # With a row for each respondent, the titles or the node table settle it.
    is_owner_titled = _names_respondents(owner_title)
    are_nominations_titled = _are_called_nominations(header, columns)
    could_number_links = could_be_ends and not is_owner_titled and _are_a_run(owners)
    if has_row_each and (are_nominations_titled or (are_owners_nodes and not could_number_links)):
        return Sign.SHAPE

    # Otherwise at least half of the nominated must be respondents, and no other reading may be likely.
    if 2 * len(sample.in_column(owner, nominated)) < len(nominated):
        return Sign.NONE
    if is_owner_titled and are_nominations_titled:
        return Sign.SHAPE
    has_any_title = is_owner_titled or are_nominations_titled
    could_be_a_time = not has_any_title and not _nearly_all_differ(sample.column(owner, header))
    return Sign.NONE if could_be_ends or could_be_a_time else Sign.SHAPE


def _has_row_each(sample: LinkSample, header: Row, owner: int, within: str | None) -> bool:
    """Tell whether no respondent has two rows. Under --within, an id may recur with another value of that column."""
    rows = sample.below(header)
    scope = place_of(header, within, sample.table) if within else None
    if scope is None:
        return len({row.cell(owner) for row in rows}) == len(rows)
    return len({(row.cell(owner), row.cell(scope)) for row in rows}) == len(rows)


def _are_a_run(texts: Set[str]) -> bool:
    """Tell whether the texts are the numbers from 0 or from 1 up, with none left out."""
    return any(texts == set(map(str, range(first, first + len(texts)))) for first in (0, 1))
