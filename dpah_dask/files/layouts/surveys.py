"""Tell which columns of a survey's table hold nominations, and which hold attributes of the respondents."""

import shlex
from dataclasses import dataclass

import numpy as np

from ...errors import listing
from ..records import Records
from ..tables.headers import column_key, column_names
from ..values.arrow_columns import Factorized, Texts, among, texts_of, whole_numbers
from ..values.spelling import MISSING
from .form import Form
from .named_cells import Cells, are_codes_for_nobody, first_of_lists, places_of_nodes
from .survey_titles import numbered_columns, question_of, stem_of

# Columns hold answers on a scale if they have at most this many different values, and name a small share of the nodes.
MAX_SCALE_VALUES = 10
MAX_SHARE_FOR_SCALE = 0.25
# A warning may cast a wider net than a reading: a scale of 1 to 5 covers much of a small class.
MAX_SHARE_FOR_WARNING = 0.45
# They also do if more than this share of their cells name the respondent, or repeat another cell of the row.
MAX_NEEDLESS_SHARE = 0.15


@dataclass(frozen=True)
class Survey:
    """What each column of a survey holds."""

    names: list[str]  # of all columns
    nominations: list[int]
    attributes: dict[str, int]  # the other columns but the respondents', by name
    scale_questions: list[str]  # numbered series that could hold ids, but look like answers on a scale
    doubtful: list[int]  # a form's columns with few values, where nothing tells an age from a choice among a few
    mostly_codes: list[str]  # attributes with a few ids among codes such as -9, which may be nominations

    def add_relations(self, records: Records, column_of_link: np.ndarray, is_picked: bool) -> None:
        """Give each link its question as the field `relation`, and tell the user of columns that are in doubt.

        The field is added only if there are several questions, or if the user has picked one.
        """
        questions = Factorized.of(texts_of(map(question_of, self.names)))
        used = {question_of(self.names[column]) for column in self.nominations}
        relations = Factorized(questions.codes[column_of_link], questions.distinct)
        if len(used - {""}) > 1 or is_picked:
            # Taking all rows drops the questions that no link has.
            records.fields["relation"] = lambda: relations.rows(np.arange(len(column_of_link)))
        self._report_doubts(records, used)

    def _report_doubts(self, records: Records, used: set[str]) -> None:
        used_scales = sorted(used & set(self.scale_questions))
        if used_scales:
            records.warn(
                f"The columns {listing(used_scales)} were read as nominations, but look like answers on a scale."
            )

        titles_by_role: dict[str, list[str]] = {}
        for column in self.doubtful:
            role = "nominations" if column in self.nominations else "attributes"
            titles_by_role.setdefault(role, []).append(self.names[column])
        for role, titles in titles_by_role.items():
            records.warn(
                f"The answers in {listing(titles)} have few different values, and were taken for {role}. If that "
                "is wrong, call all nominations friend1, friend2 and so on, and give the other columns plain titles."
            )

        if self.mostly_codes:
            records.warn(
                f"The answers in {listing(self.mostly_codes)} are mostly codes such as -9, 99 or 0.0, and were taken "
                "for attributes. If they are nominations, their links are missing: empty those cells."
            )

        unused_scales = sorted(set(self.scale_questions) - used)
        if unused_scales:
            records.notes.append(
                f"Took the columns {listing(unused_scales)} for attributes, as they hold few values, or one twice in a "
                f"row. If they are nominations, give --relation {shlex.quote(unused_scales[0])}."
            )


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

    # A column of nominations holds mostly ids. Of a cell that lists several, the first counts.
    first_ids = first_of_lists(cells.texts.distinct)
    holds_ids, is_mostly_codes = _columns_with_ids(cells, first_ids, ids, len(titles))
    nominations = [column for column in numbered or others if holds_ids[column]]

    # But answers on a scale fit small ids too.
    columns_by_question: dict[str, list[int]] = {}
    if numbered:
        for column in nominations:
            columns_by_question.setdefault(question_of(titles[column]), []).append(column)
    node_of_cell = places_of_nodes(first_ids, owners.distinct)[cells.texts.codes]

    def hold_a_scale(columns: list[int], max_share: float) -> bool:
        is_included = np.isin(cells.columns, columns) & (node_of_cell >= 0)
        return _look_like_a_scale(cells.rows[is_included], node_of_cell[is_included], owners, max_share)

    scale_questions = []
    doubtful = []
    for question, columns in columns_by_question.items():
        if hold_a_scale(columns, MAX_SHARE_FOR_SCALE):
            scale_questions.append(question)
        form_columns = [column for column in columns if stem_of(titles[column]) == "q"]
        doubtful += [column for column in form_columns if hold_a_scale([column], MAX_SHARE_FOR_WARNING)]

    # Scales become attributes, except the one that is wanted. If nothing would be left, all stay.
    wanted = column_key(relation or "")
    if len(scale_questions) < len(columns_by_question) or wanted in scale_questions:
        unwanted = set(scale_questions) - {wanted}
        nominations = [column for column in nominations if question_of(titles[column]) not in unwanted]

    names = column_names(form.header, len(titles))
    taken = set(nominations)
    attributes = {names[column]: column for column in others if column not in taken}
    mostly_codes = [names[column] for column in numbered or others if is_mostly_codes[column]]
    return Survey(names, nominations, attributes, scale_questions, doubtful, mostly_codes)


def _columns_with_ids(cells: Cells, first_ids: Texts, ids: Texts, width: int) -> tuple[np.ndarray, np.ndarray]:
    """Tell for each column whether at least half of its filled cells are ids, or begin with one.

    The second array marks the columns that fall short of that only by codes for nobody, such as -9.
    """
    codes, distinct = cells.texts
    is_filled = ~among(distinct, texts_of(["", "0", *MISSING]))
    is_id = ((places_of_nodes(first_ids, ids) >= 0) | among(distinct, ids)) & is_filled
    means_nobody = are_codes_for_nobody(first_ids) & is_filled & ~is_id
    id_counts = np.bincount(cells.columns, is_id[codes], width)
    filled_counts = np.bincount(cells.columns, is_filled[codes], width)
    nobody_counts = np.bincount(cells.columns, means_nobody[codes], width)

    # Answers of 0.0 and 1.0 are no and yes, so the id 1 alone raises no doubt.
    is_other_id = is_id & ~among(whole_numbers(first_ids), texts_of(["1"]))
    has_other_ids = np.bincount(cells.columns, is_other_id[codes], width) > 0

    holds_ids = 2 * id_counts >= filled_counts
    holds_ids_beside_codes = has_other_ids & (2 * id_counts >= filled_counts - nobody_counts)
    is_mostly_codes = holds_ids_beside_codes & ~holds_ids
    return holds_ids, is_mostly_codes


def _look_like_a_scale(rows: np.ndarray, named: np.ndarray, owners: Factorized, max_share: float) -> bool:
    """Tell whether cells, given by their rows and the nodes that they would name, are unlike nominations.

    Nobody names a friend twice, or themselves. And together people name more than `max_share` of the nodes.
    """
    node_count = len(owners.distinct)
    pairs = rows.astype(np.int64) * node_count + named
    names_another = named != owners.codes[rows]
    needless = len(rows) - len(np.unique(pairs[names_another]))
    if needless > MAX_NEEDLESS_SHARE * len(rows):
        return True
    max_values = min(MAX_SCALE_VALUES, max_share * node_count, max_share * len(rows))
    return 0 < len(np.unique(named)) <= max_values
