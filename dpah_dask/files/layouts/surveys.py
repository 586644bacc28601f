"""A survey's table: which column names the respondent, which hold nominations, and which hold facts."""

import re
import shlex
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from ...errors import listing
from ..records import Records
from ..tables.headers import column_key, column_names
from ..tables.table import Row
from ..values.arrow_columns import NUMBER, Coded, Texts, among, places_in, texts_of, whole_numbers
from ..values.spelling import MISSING, loosely
from .form import Form

NO_NOMINATION = {"", "0", *map(loosely, MISSING)}
MOST_COLUMNS_OF_IDS = 30


def _stem(title: str) -> str:
    """What friend1 and friend2 share, or "" for a title with no number or with nothing else, as 2.0e+00."""
    if re.match(NUMBER, title):
        return ""
    return re.sub(r"\d+(st|nd|rd|th)?", "", key) if re.search(r"\d", key := column_key(title)) else ""


def _numbered(titles: list[str], owner: int = 0) -> list[int]:
    """The columns in series such as friend1 and friend2, but for the respondent's own."""
    stems = [_stem(title) for title in titles]
    times = Counter(stems)
    return [at for at, stem in enumerate(stems) if at != owner and stem and times[stem] > 1]


def ids_of(rows: list[Row], known: Collection[str], column: int = 0) -> set[str]:
    return {loosely(text.removesuffix(":")) for text in (*known, *(row.cell(column) for row in rows))}


def owners_of_survey(rows: list[Row], known: Collection[str]) -> int | None:
    """If the first row heads nominations, the column whose values they name best."""
    header, *below = rows
    if not (numbered := _numbered(header.cells)) or ids_of(below, known) & set(map(loosely, header.cells[1:])):
        return None  # such as p1 and p2, they may be ids themselves
    named = [{loosely(row.cell(at)) for row in below} - NO_NOMINATION for at in numbered]
    everyone, fits, stems = set().union(*named), {}, {_stem(header.cells[at]) for at in numbered}
    for at in sorted(set(range(len(header.cells))) - set(numbered))[:MOST_COLUMNS_OF_IDS]:
        own, ids = ids_of(below, (), at), ids_of(below, known, at)
        has_row_each = len(own) == len(below)
        if any(values and 2 * len(values & ids) >= len(values) for values in named):
            stands_alone = _stem(header.cells[at]) not in stems
            could_be_first = at == 0 and has_row_each
            if could_be_first and stands_alone:
                return 0
            if could_be_first or 2 * len(own & everyone) >= len(own) > 1:
                fits[at] = (len(own & everyone), has_row_each, stands_alone)
    return max(fits, key=fits.__getitem__, default=None)


@dataclass(frozen=True)
class Survey:
    """`answers` are the stems of numbered columns that could hold ids, but look like answers by wave."""

    names: list[str]
    nominations: list[int]
    facts: dict[str, int]
    answers: list[str]

    def add_relations(self, records: Records, column_of_link: np.ndarray, is_picked: bool) -> None:
        stems, used = Coded.of(texts_of(map(_stem, self.names))), {_stem(self.names[at]) for at in self.nominations}
        relations = Coded(stems.codes[column_of_link], stems.distinct)
        if len(used - {""}) > 1 or is_picked:
            records.fields["relation"] = lambda: relations.rows(np.arange(len(column_of_link)))
        if taken := sorted(used & set(self.answers)):
            records.warn(f"The columns {listing(taken)} were read as nominations, but look like answers on a scale.")
        if left := sorted(set(self.answers) - used):
            records.notes.append(
                f"Took the columns {listing(left)} for attributes, as they hold few values, or one twice in a row. If "
                f"they are nominations, give --relation {shlex.quote(left[0])}."
            )


def survey_of(
    form: Form, table: tuple[np.ndarray, np.ndarray, Coded], owners: Coded, ids: Texts, relation: str | None
) -> Survey | None:
    """`table` has each cell's row, column and text. None if the header only begins rows of any length."""
    rows, columns, cells = table
    titles = form.header.cells if form.header else []
    numbered = _numbered(titles, form.source)
    untitled = list(range(len(titles), columns.max() + 1))
    if untitled and not numbered:
        return None
    if untitled and (cells.rows(columns == untitled[0]).distinct.to_pylist() != [""]):
        numbered += untitled  # with no gap between, they may be further nominations
    titles = [*titles, *[""] * len(untitled)]
    first_ids = whole_numbers(pc.replace_substring_regex(cells.distinct, r"\s*[;,|].*", ""))
    is_filled = ~among(cells.distinct, texts_of(["", "0", *MISSING]))
    is_id = (among(first_ids, ids) | among(cells.distinct, ids)) & is_filled
    matched, filled = (np.bincount(columns, each[cells.codes], len(titles)) for each in (is_id, is_filled))
    others = [at for at in range(len(titles)) if at != form.source]
    chosen = [at for at in numbered or others if 2 * matched[at] >= filled[at]]
    series: dict[str, list[int]] = {}
    for at in chosen if numbered else ():
        series.setdefault(_stem(titles[at]), []).append(at)
    answers, node_of_cell = [], places_in(first_ids, owners.distinct)[cells.codes]
    for stem, places in series.items():
        inside = np.isin(columns, places) & (node_of_cell >= 0)
        if _are_answers(rows[inside], node_of_cell[inside], owners):
            answers.append(stem)
    wanted = column_key(relation or "")
    if len(answers) < len(series) or wanted in answers:
        chosen = [at for at in chosen if _stem(titles[at]) not in set(answers) - {wanted}]
    names, is_chosen = column_names(form.header, len(titles)), set(chosen)
    return Survey(names, chosen, {names[at]: at for at in others if at not in is_chosen}, answers)


def _are_answers(rows: np.ndarray, named: np.ndarray, owners: Coded) -> bool:
    """Nobody names a friend twice, or themselves. And many people do not all name the same few."""
    nodes = len(owners.distinct)
    needless = len(rows) - len(np.unique((rows.astype(np.int64) * nodes + named)[named != owners.codes[rows]]))
    different = len(np.unique(named))
    return needless > 0.15 * len(rows) or 0 < different <= min(10, nodes / 4, len(rows) / 4)
