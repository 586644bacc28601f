"""Tell the user of each column of a survey that may have been sorted wrongly, and how to settle it."""

import shlex
from collections import Counter

from ...errors import listing
from ..records import Records
from ..tables.headers import column_key
from .survey_titles import FORM_STEM, is_called_nomination, stem_of, suits_a_nomination
from .surveys import Survey

# A warning may cast a wider net than a reading: a scale of 1 to 5 covers much of a small class.
MAX_SHARE_FOR_WARNING = 0.45
_RENAME = "call all nominations friend1, friend2 and so on, and give the other columns plain titles."


def report_doubts(survey: Survey, records: Records, source: int) -> None:
    """Add a warning or a note to the records for each kind of doubt. `source` is the respondents' column."""

    def warn_of(columns: list[int], doubt: str) -> None:
        if columns:
            records.warn(f"The answers in {listing(survey.names[column] for column in columns)} {doubt}")

    used_scales = sorted(survey.used_questions.intersection(survey.scale_questions))
    if used_scales:
        records.warn(f"The columns {listing(used_scales)} were read as nominations, but look like answers on a scale.")

    few_valued = _with_few_values(survey)
    for role, columns in (("nominations", survey.nominations), ("attributes", survey.left_out)):
        warn_of(
            [column for column in columns if column in few_valued],
            f"have few different values, and were taken for {role}. If that is wrong, {_RENAME}",
        )
    warn_of(
        [column for column in _could_be_other_numbers(survey) if column not in few_valued],
        f"are numbers that fit the ids, and were taken for nominations. If that is wrong, {_RENAME}",
    )

    mostly_codes = _mostly_codes(survey)
    reported = {*few_valued, *mostly_codes}
    warn_of(
        mostly_codes,
        "are mostly codes such as -9, 99 or 0.0, and were taken for attributes. "
        "If they are nominations, their links are missing: empty those cells.",
    )
    warn_of(
        [column for column in _left_out_nominations(survey) if column not in reported],
        "name nodes, but were taken for attributes. If they are nominations, their links are missing: "
        "call them friend1, friend2 and so on like the others, and give all whom they name a row.",
    )

    if _could_be_a_target(survey, source + 1):
        ends = f"--source {shlex.quote(survey.names[source])} --target {shlex.quote(survey.names[source + 1])}"
        warn_of([source + 1], f"name nodes, but were taken for attributes. If each row is one link, give {ends}.")

    unused_scales = sorted(set(survey.scale_questions) - survey.used_questions)
    if unused_scales:
        records.notes.append(
            f"Took the columns {listing(unused_scales)} for attributes, as they hold few values, or one twice in a "
            f"row. If they are nominations, give --relation {shlex.quote(unused_scales[0])}."
        )


def _with_few_values(survey: Survey) -> set[int]:
    """Return the columns under plain titles or a form's, in which nothing tells an age from a choice among a few."""
    if survey.numbered:
        columns = [column for column in survey.numbered if stem_of(survey.titles[column]) == FORM_STEM]
    else:
        columns = [column for column in survey.others if survey.answers.name_a_node[column]]
        if len(columns) == 1:  # then the links can be nowhere else
            return set()

    answers = survey.answers
    few_valued = set()
    for column in columns:
        has_few_ids = answers.are_ids[column] and answers.look_like_a_scale([column], MAX_SHARE_FOR_WARNING)
        could_name_node_one = answers.are_yes_or_no[column] and answers.name_a_node[column]
        if has_few_ids or could_name_node_one:
            few_valued.add(column)
    return few_valued


def _could_be_other_numbers(survey: Survey) -> list[int]:
    """Return the nominations that are numbers, and whose titles could be of a rank or a count."""
    answers = survey.answers
    answered = [column for column in survey.nominations if answers.name_a_node[column]]
    titles = {column: survey.titles[column] for column in answered if answers.are_numbers[column]}
    if survey.numbered:
        # Before friends2, a column called friends may count them. Before X.1, R's X numbers the rows.
        return [column for column, title in titles.items() if title and not stem_of(title)]
    if not any(is_called_nomination(survey.titles[column]) for column in answered):
        return []
    return [column for column, title in titles.items() if not suits_a_nomination(title)]


def _mostly_codes(survey: Survey) -> list[int]:
    """Return the attributes with a few ids among codes such as -9. Answers of 0.0 and 1.0 are no and yes."""
    could_be_nominations = set(survey.sought)
    is_mostly_codes = survey.answers.are_ids_among_codes & ~survey.answers.are_yes_or_no
    return [column for column in survey.left_out if column in could_be_nominations and is_mostly_codes[column]]


def _left_out_nominations(survey: Survey) -> list[int]:
    """Return the attributes that name nodes, and whose titles or cells would suit nominations."""
    answers = survey.answers
    # A form's Q1 and Q2 ask different things, though they are one series.
    used_series = survey.used_questions - {"", FORM_STEM}
    sought = set(survey.sought)
    columns_per_question = Counter(filter(None, survey.questions))
    alike = []
    for column in survey.left_out:
        question = survey.questions[column]
        if not answers.name_a_node[column] or question in survey.scale_questions:
            continue
        title = survey.titles[column]
        is_of_a_used_series = (question or column_key(title)) in used_series
        lacks_only_decimals = column in sought and answers.are_ids[column] and answers.lack_the_decimals[column]
        holds_ids = answers.are_ids[column] or answers.are_ids_among_codes[column]
        # Such as help and help.1, of which only one has a number.
        is_of_a_pair = column not in sought and holds_ids and columns_per_question[question] > 1
        # A count, such as n_friends, has few values.
        could_nominate = (is_of_a_pair or suits_a_nomination(title)) and not answers.look_like_a_scale([column])
        if is_of_a_used_series or lacks_only_decimals or could_nominate:
            alike.append(column)
    return alike


def _could_be_a_target(survey: Survey, column: int) -> bool:
    """Tell whether an attribute could be an edge list's target, with weights such as w1 and w2 after it."""
    if column not in survey.left_out or column in survey.sought:
        return False
    if any(is_called_nomination(survey.titles[taken]) for taken in survey.nominations):
        return False
    answers = survey.answers
    return answers.name_a_node[column] and answers.are_ids[column] and not answers.look_like_a_scale([column])
