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
    is_part_of_a_form_question,
    numbered_columns,
    questions_of,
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
    numbered: list[int]  # those in a series, such as friend1 and friend2. If there are any, only they are nominations
    nominations: list[int]
    scale_questions: list[str]  # series that could hold ids, but look like answers on a scale

    @property
    def left_out(self) -> list[int]:
        """The columns that are neither the respondents nor their nominations."""
        taken = set(self.nominations)
        return [column for column in self.others if column not in taken]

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

    questions = questions_of(titles, numbered)
    series = {questions[column] for column in numbered} - {""}
    numbered = sorted({*numbered, *(column for column in others if questions[column] in series)})

    # A column of nominations holds mostly ids. But answers on a scale fit small ids too.
    answers = Answers(cells, owners, ids, len(titles))
    with_ids = [column for column in numbered or others if answers.are_ids[column]]
    names = column_names(form.header, len(titles))
    survey = Survey(titles, names, questions, answers, others, numbered, with_ids, scale_questions=[])
    if not numbered:
        return _without_plain_attributes(survey)
    return _with_rare_nominations(_without_scales(survey, wanted=column_key(relation or "")))


def _without_plain_attributes(survey: Survey) -> Survey:
    """Take for attributes the columns of yes and no, and those without the decimals that the ids have.

    A title such as best_friend outweighs that. If no column would be left, all stay.
    """
    answers = survey.answers
    kept = []
    for column in survey.nominations:
        # A scale takes several ones: a single one may as well name node 1.
        is_yes_or_no = answers.are_yes_or_no[column] and answers.look_like_a_scale([column])
        is_unlike_ids = is_yes_or_no or answers.lack_the_decimals[column]
        if not is_unlike_ids or suits_a_nomination(survey.titles[column]):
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


def _with_rare_nominations(survey: Survey) -> Survey:
    """Add the columns such as friend5, which are mostly -9 as few name so many.

    The title must show that it asks what other nominations do: V5 may be anything.
    """
    answered = {survey.questions[column] for column in survey.nominations if survey.answers.name_a_node[column]}
    rare = []
    for column in survey.numbered:
        title = survey.titles[column]
        is_one_question = is_called_nomination(title) or is_part_of_a_form_question(title)
        if is_one_question and survey.questions[column] in answered and survey.answers.are_ids_among_codes[column]:
            rare.append(column)
    return replace(survey, nominations=sorted([*survey.nominations, *rare]))
