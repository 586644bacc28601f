"""Candidates for a survey: a column of respondents, and numbered ones such as friend1 and friend2."""

import re
import shlex
from collections.abc import Set
from dataclasses import replace

from ..layouts.surveys import numbered_columns, stem_of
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
_NOMINATION = re.compile(r"friend|(?<!eco)nom|choice|alter|advi[cs]|best|pick|peer")


def propose_surveys(sample: LinkSample, options: ReadOptions) -> list[Candidate]:
    """One for each column that could hold the respondents. The header may stand below a table's title."""
    if sample.table.has_header is False:
        return []
    for header in sample.rows[: min(MAX_TITLE_ROWS, len(sample.rows) - 1)]:
        if not numbered_columns(header.cells):
            continue
        if not {*sample.known, *sample.column(0, header)}.isdisjoint(header.cells[1:]):
            continue  # such as p1 and p2, they may be ids themselves
        surveys = []
        for owner in _owner_columns(sample, header, options):
            columns = columns_of_ids(sample, sample.below(header), numbered_columns(header.cells, owner), owner)
            if columns and (options.layout or not _is_a_weight(sample, header, owner, columns)):
                sign = _sign_of_survey(sample, header, owner, columns, options)
                survey = list_candidate(sample, header, owner, set(columns), sign)
                has_row_each = _nearly_all_differ(sample.column(owner, header))
                surveys.append(
                    replace(survey, is_titled_survey=has_row_each and _are_called_nominations(header, columns))
                )
        if len(surveys) > 1:
            sign = max(each.sign for each in surveys)  # which speaks for the layout, and for no column
            return [replace(_naming_its_owner(each, header), sign=sign) for each in surveys]
        if surveys:
            return surveys
    return []


def _naming_its_owner(survey: Candidate, header: Row) -> Candidate:
    title = column_names(header, len(header.cells))[survey.form.source]
    return replace(survey, flags=f"{survey.flags} --source {shlex.quote(title)}")


def _names_respondents(title: str) -> bool:
    return column_key(title) in ID_TITLES or bool(_RESPONDENT.fullmatch(column_key(title)))


def _are_called_nominations(header: Row, columns: list[int]) -> bool:
    return any(_NOMINATION.search(stem_of(header.cell(column))) for column in columns)


def _nearly_all_differ(cells: list[str]) -> bool:
    """A few may have answered twice."""
    return len(set(cells)) >= 0.9 * len(cells)


def _owner_columns(sample: LinkSample, header: Row, options: ReadOptions) -> list[int]:
    """Those whose values are named in the numbered columns, and that nothing tells apart."""
    if options.source:
        told = place_of(header, options.source, sample.table)
        return [] if told is None or told >= len(header.cells) else [told]
    series = numbered_columns(header.cells)
    nominated = {first_named(cell) for column in series for cell in named_in(sample.below(header), column)}
    columns = [column for column in range(len(header.cells)) if column not in series][:MAX_OWNER_COLUMNS]
    cells = {column: sample.column(column, header) for column in columns}
    named, found = {}, {}
    for column in columns:
        values = set(cells[column])
        is_in_series = stem_of(header.cell(column)) == stem_of(header.cell(series[0]))
        # R's V1 before V2 and V3 is an edge list's source, unless each of its values has one row.
        if len(values) > 1 and (len(values) == len(cells[column]) or not is_in_series):
            named[column] = sample.in_column(column, nominated)
            found[column] = len(named[column] | (values & sample.known))
    if not any(found.values()):  # as when only those who are nominated have a label
        return (
            [0] if 0 in found and _names_respondents(header.cell(0)) and _are_called_nominations(header, series) else []
        )
    most, most_named = max(found.values()), max(map(len, named.values()))

    def merits(column: int) -> tuple[bool, ...]:
        title = header.cell(column)
        is_among_the_best = found[column] >= 0.9 * most
        is_nominated = len(named[column]) >= 0.9 * most_named
        return (
            _names_respondents(title),
            _nearly_all_differ(cells[column]),
            is_among_the_best,
            bool(title),
            is_nominated,
        )

    near = [column for column in found if 2 * found[column] >= most]
    best = [column for column in near if merits(column) == max(map(merits, near))]
    if _PUPIL.fullmatch(column_key(header.cell(best[0]))):
        # Such a title settles it, except against a column that stands before it.
        near = [column for column in near if column < best[0]]
    as_often = [column for column in near if len(named[column]) >= 0.75 * most_named]
    return _with_rivals_of_counters(sample, header, best, as_often)


def _with_rivals_of_counters(sample: LinkSample, header: Row, best: list[int], others: list[int]) -> list[int]:
    """A column of 1, 2, 3 may be a counter or sorted ids, and forms call their counter ID. It is offered last."""
    columns = list(dict.fromkeys([*best, *others]))
    first_rows = len(sample.head) // 2  # which follow one another, under whatever titles stand above
    counters = [column for column in columns if _counts_the_rows(sample.column(column, header)[:first_rows])]
    if _names_respondents(header.cell(best[0])):
        columns = [column for column in columns if column in best or column not in counters]
    if set(counters).isdisjoint(columns):
        return best
    return sorted(columns, key=lambda column: column in counters)


def _counts_the_rows(cells: list[str]) -> bool:
    return any(cells == list(map(str, range(first, first + len(cells)))) for first in (0, 1))


def _is_a_weight(sample: LinkSample, header: Row, owner: int, columns: list[int]) -> bool:
    """As in V1, V2, weight, where small counts fit the ids as well as respondents would."""
    follows_a_pair = columns == [0, 1] and all(row.cell(0) and row.cell(1) for row in sample.below(header))
    is_like_respondents = _names_respondents(header.cell(owner)) or _nearly_all_differ(sample.column(owner, header))
    return follows_a_pair and not is_like_respondents


def _sign_of_survey(sample: LinkSample, header: Row, owner: int, columns: list[int], options: ReadOptions) -> Sign:
    """A column of times or of the edges' numbers before user1 and user2 makes no survey."""
    if options.layout == "adjacency":
        return Sign.TOLD
    rows = sample.below(header)
    owners = {row.cell(owner) for row in rows}
    nominated = {cell for column in columns for cell in named_in(rows, column)}
    scope = place_of(header, options.within, sample.table) if options.within else None
    has_row_each = len({(row.cell(owner), scope is not None and row.cell(scope)) for row in rows}) == len(rows)
    are_nodes = share_among(owners, sample.known) >= 0.8 * share_among(nominated, sample.known)
    is_named_so = _are_called_nominations(header, columns)
    is_titled = _names_respondents(header.cell(owner))
    # With only two nominations, and both in every row, these could be the two ends of a link.
    could_be_ends = len(columns) == 2 and all(row.cell(column) for row in rows for column in columns)
    if has_row_each and not sample.known and options.attribute in header.cells:
        return Sign.WORDS  # an edge list holds no groups
    names_oneself = any(row.cell(column) == row.cell(owner) for row in rows for column in columns)
    if has_row_each and nominated <= owners <= sample.known and not names_oneself:
        return Sign.WORDS  # the links' numbers would have to fit the nodes exactly
    if could_be_ends and not are_nodes and not _RESPONDENT.fullmatch(column_key(header.cell(owner))):
        return Sign.NONE
    could_number_links = could_be_ends and not is_titled
    if has_row_each and (is_named_so or (are_nodes and not (could_number_links and _are_a_run(owners)))):
        return Sign.SHAPE
    if 2 * len(sample.in_column(owner, nominated)) < len(nominated):
        return Sign.NONE
    could_be_a_time = not (is_titled or is_named_so or _nearly_all_differ(sample.column(owner, header)))
    return Sign.SHAPE if (is_titled and is_named_so) or not (could_be_ends or could_be_a_time) else Sign.NONE


def _are_a_run(texts: Set[str]) -> bool:
    """Whether they count from 0 or from 1."""
    return any(texts == set(map(str, range(first, first + len(texts)))) for first in (0, 1))
