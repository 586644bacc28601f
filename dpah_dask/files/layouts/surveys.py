"""Tell which columns of a survey's table hold nominations, and which hold attributes of the respondents."""

from dataclasses import dataclass, replace

import numpy as np

from ..records import Records
from ..tables.headers import column_key, column_names
from ..values.arrow_columns import Factorized, Texts, texts_of
from .form import Form
from .named_cells import Cells
from .survey_answers import Answers
from .survey_titles import (
    is_called_nomination,
    numbered_columns,
    questions_of,
    stem_of,
    suits_a_nomination,
)


@dataclass(frozen=True)
class Survey:
    """What each column of a survey holds."""

    titles: list[str]  # of all columns, or "" where there is none
    names: list[str]  # by which the user knows them
    questions: list[str]  # that they answer, or "" under a plain title
    answers: Answers
    others: list[int]  # all columns but the respondents'
    numbered: list[int]  # those in a series, such as friend1 and friend2
    nominations: list[int]
    scale_questions: list[str]  # series that could hold ids, but look like answers on a scale

    @property
    def left_out(self) -> list[int]:
        """The columns that are neither the respondents nor their nominations."""
        taken = set(self.nominations)
        return [column for column in self.others if column not in taken]

    @property
    def sought(self) -> list[int]:
        """The columns in which nominations are sought: the numbered ones, or else all."""
        return self.numbered or self.others

    @property
    def attributes(self) -> dict[str, int]:
        return {self.names[column]: column for column in self.left_out}

    @property
    def used_questions(self) -> set[str]:
        return {self.questions[column] for column in self.nominations}

    def add_relations(self, records: Records, column_of_link: np.ndarray, is_picked: bool) -> None:
        """Give each link its question as the field `relation`, if there are several or the user has picked one."""
        questions = Factorized.of(texts_of(self.questions))
        relations = Factorized(questions.codes[column_of_link], questions.distinct)
        if len(self.used_questions - {""}) > 1 or is_picked:
            # Taking all rows drops the questions that no link has.
            records.fields["relation"] = lambda: relations.rows(np.arange(len(column_of_link)))


def survey_of(form: Form, cells: Cells, owners: Factorized, ids: Texts, relation: str | None) -> Survey | None:
    """Sort a table's columns into nominations and attributes. Return None if it is a plain list under a header.

    `owners` has each row's respondent, `ids` all ids that are known, and `relation` the question that the user wants.
    """
    titles = form.header.cells if form.header else []
    numbered = numbered_columns(titles, form.source)
    untitled = list(range(len(titles), cells.columns.max() + 1))
    if untitled:
        if not numbered:
            return None
        follow_a_gap = cells.texts.rows(cells.columns == untitled[0]).distinct.to_pylist() == [""]
        if not follow_a_gap:
            numbered += untitled  # they may be further nominations
    titles = [*titles, *[""] * len(untitled)]
    others = [column for column in range(len(titles)) if column != form.source]

    answers = Answers(cells, owners, ids, len(titles))
    nominations = _columns_with_ids(answers, numbered or others)
    names = column_names(form.header, len(titles))
    survey = Survey(titles, names, questions_of(titles), answers, others, numbered, nominations, scale_questions=[])

    # Answers on a scale fit small ids too.
    if not numbered:
        return _without_yes_or_no(survey)
    survey = _without_scales(survey, wanted=column_key(relation or ""))
    return _with_rest_of_series(survey)


def _columns_with_ids(answers: Answers, columns: list[int]) -> list[int]:
    """Return the columns that mostly hold ids. Where some have the ids' decimals, those without are left out."""
    with_ids = [column for column in columns if answers.are_ids[column]]
    spelt_alike = [column for column in with_ids if not answers.lack_the_decimals[column]]
    if answers.name_a_node[spelt_alike].any():
        return spelt_alike
    return with_ids


def _without_yes_or_no(survey: Survey) -> Survey:
    """Take columns of noughts and ones for attributes, unless titled like best_friend. If none is left, all stay."""
    answers = survey.answers
    kept = []
    for column in survey.nominations:
        # A scale takes several ones: a single one may as well name node 1.
        is_yes_or_no = answers.are_yes_or_no[column] and answers.look_like_a_scale([column])
        if not is_yes_or_no or suits_a_nomination(survey.titles[column]):
            kept.append(column)
    if not answers.name_a_node[kept].any():
        return survey
    return replace(survey, nominations=kept)


def _without_scales(survey: Survey, wanted: str) -> Survey:
    """Take the series that look like scales for attributes, but for the `wanted`. If none would be left, all stay."""
    columns_by_question: dict[str, list[int]] = {}
    for column in survey.nominations:
        columns_by_question.setdefault(survey.questions[column], []).append(column)
    scales = [
        question for question, columns in columns_by_question.items() if survey.answers.look_like_a_scale(columns)
    ]

    kept = survey.nominations
    if len(scales) < len(columns_by_question) or wanted in scales:
        unwanted = set(scales) - {wanted}
        kept = [column for column in kept if survey.questions[column] not in unwanted]
    return replace(survey, nominations=kept, scale_questions=scales)


def _with_rest_of_series(survey: Survey) -> Survey:
    """Add the columns that ask what other nominations do, if both their titles and their own cells show it.

    Such are friend before friend2, and friend5 where it is mostly -9. V5 and Q3_5 may be anything.
    """
    answers = survey.answers
    answered = {survey.questions[column] for column in survey.nominations if answers.name_a_node[column]}
    added = []
    for column in survey.left_out:
        question = survey.questions[column]
        if not question or question not in answered:
            continue
        title = survey.titles[column]
        is_only_numbered = bool(stem_of(title)) and not is_called_nomination(title)
        holds_ids = answers.are_ids[column] or answers.are_ids_among_codes[column]
        is_varied = answers.name_more_than_noughts_and_ones[column] and not answers.look_like_a_scale([column])
        if holds_ids and is_varied and not is_only_numbered and not _could_be_a_count(survey, column):
            added.append(column)
    return replace(survey, nominations=sorted([*survey.nominations, *added]))


def _could_be_a_count(survey: Survey, column: int) -> bool:
    """Tell whether numbers under a title such as friends may be a count or row numbers, and not begin their series."""
    if stem_of(survey.titles[column]) or not survey.answers.are_numbers[column]:
        return False
    question = survey.questions[column]
    is_plural = question.endswith("s") and not question.endswith("ss")  # boss is no plural
    # The next column exists, as the rest of the series follows its first.
    stands_apart = survey.questions[column + 1] != question
    return is_plural or stands_apart
