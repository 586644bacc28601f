"""A survey's table: which columns hold nominations, and which hold facts."""

import re
import shlex
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from ...errors import listing
from ..records import Records
from ..tables.headers import column_key, column_names
from ..values.arrow_columns import NUMBER, Factorized, Texts, among, places_in, texts_of, whole_numbers
from ..values.spelling import MISSING, loosely
from .form import Form

NO_NOMINATION = {"", "0", *map(loosely, MISSING)}


def stem_of(title: str) -> str:
    """What friend1 and friend2 share, or "" for a title with no number or with nothing else, as 2.0e+00."""
    if re.match(NUMBER, title):
        return ""
    return re.sub(r"\d+(st|nd|rd|th)?", "", key) if re.search(r"\d", key := column_key(title)) else ""


def _question_of(title: str) -> str:
    """Its stem, but a form's Q3_1 and Q4_1 answer two questions."""
    of_a_form = re.fullmatch(r"(Q\d+)_\d+", title)
    return of_a_form[1].lower() if of_a_form else stem_of(title)


def numbered_columns(titles: list[str], owner: int = 0) -> list[int]:
    """The columns in series such as friend1 and friend2, but for the respondent's own."""
    stems = [stem_of(title) for title in titles]
    times = Counter(stems)
    return [at for at, stem in enumerate(stems) if at != owner and stem and times[stem] > 1]


@dataclass(frozen=True)
class Survey:
    """`answers` are the stems of numbered columns that could hold ids, but look like answers by wave.

    `doubtful` are a form's questions with few answers. Nothing tells an age from a choice among a few.
    """

    names: list[str]
    nominations: list[int]
    facts: dict[str, int]
    answers: list[str]
    doubtful: list[int]

    def add_relations(self, records: Records, column_of_link: np.ndarray, is_picked: bool) -> None:
        stems = Factorized.of(texts_of(map(_question_of, self.names)))
        used = {_question_of(self.names[at]) for at in self.nominations}
        relations = Factorized(stems.codes[column_of_link], stems.distinct)
        if len(used - {""}) > 1 or is_picked:
            records.fields["relation"] = lambda: relations.rows(np.arange(len(column_of_link)))
        if taken := sorted(used & set(self.answers)):
            records.warn(f"The columns {listing(taken)} were read as nominations, but look like answers on a scale.")
        doubtful: dict[str, list[str]] = {}
        for at in self.doubtful:
            doubtful.setdefault("nominations" if at in self.nominations else "attributes", []).append(self.names[at])
        for taken_for, titles in doubtful.items():
            records.warn(
                f"The answers in {listing(titles)} have few different values, and were taken for {taken_for}. If that "
                "is wrong, call all nominations friend1, friend2 and so on, and give the other columns plain titles."
            )
        if left := sorted(set(self.answers) - used):
            records.notes.append(
                f"Took the columns {listing(left)} for attributes, as they hold few values, or one twice in a row. If "
                f"they are nominations, give --relation {shlex.quote(left[0])}."
            )


def survey_of(
    form: Form, table: tuple[np.ndarray, np.ndarray, Factorized], owners: Factorized, ids: Texts, relation: str | None
) -> Survey | None:
    """`table` has each cell's row, column and text. None if the header only begins rows of any length."""
    rows, columns, cells = table
    titles = form.header.cells if form.header else []
    numbered = numbered_columns(titles, form.source)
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
        series.setdefault(_question_of(titles[at]), []).append(at)
    node_of_cell = places_in(first_ids, owners.distinct)[cells.codes]

    def hold_answers(places: list[int], few: float) -> bool:
        inside = np.isin(columns, places) & (node_of_cell >= 0)
        return _are_answers(rows[inside], node_of_cell[inside], owners, few)

    answers = [question for question, places in series.items() if hold_answers(places, few=0.25)]
    of_a_form = [at for places in series.values() for at in places if stem_of(titles[at]) == "q"]
    # A warning may cast a wider net than a reading: a scale of 1 to 5 covers much of a small class.
    doubtful = [at for at in of_a_form if hold_answers([at], few=0.45)]
    wanted = column_key(relation or "")
    if len(answers) < len(series) or wanted in answers:
        chosen = [at for at in chosen if _question_of(titles[at]) not in set(answers) - {wanted}]
    names, is_chosen = column_names(form.header, len(titles)), set(chosen)
    return Survey(names, chosen, {names[at]: at for at in others if at not in is_chosen}, answers, doubtful)


def _are_answers(rows: np.ndarray, named: np.ndarray, owners: Factorized, few: float) -> bool:
    """Nobody names a friend twice, or themselves. And together people name more than the share `few` of the nodes."""
    nodes = len(owners.distinct)
    needless = len(rows) - len(np.unique((rows.astype(np.int64) * nodes + named)[named != owners.codes[rows]]))
    different = len(np.unique(named))
    return needless > 0.15 * len(rows) or 0 < different <= min(10, few * nodes, few * len(rows))
