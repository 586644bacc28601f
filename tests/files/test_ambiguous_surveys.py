"""Surveys, and the tables that look like them. They give the right network, or a question that leads to it."""

import pytest
from reading_support import asked, content, offers_in, read_files
from test_ambiguous_tables import GROUP_OF, LINKS, NAMED_BY, NODES, SHUFFLED, expected, read_or_first_offer, table

import dpah_dask as dpah


@pytest.mark.parametrize(
    ("titles", "answered"),
    [("ID,your_number", SHUFFLED), ("index,child", SHUFFLED[:80]), ("response,child", SHUFFLED + SHUFFLED[:15]),
     ("response,child", SHUFFLED * 2), (",child", SHUFFLED * 2)],
    ids=lambda value: value if isinstance(value, str) else len(value),
)  # fmt: skip
def test_a_counter_never_beats_a_column_that_is_nominated_as_often(titles, answered, tmp_path):
    rows = [[at, node, *NAMED_BY[node]] for at, node in enumerate(answered, 1)]
    found = read_or_first_offer(tmp_path, table(f"{titles},friend1,friend2,friend3", rows))
    assert found == expected([link for link in LINKS if link[0] in answered])


def test_respondents_in_an_untitled_index_are_not_lost_to_ranks(tmp_path):
    rows = [[node, at, *NAMED_BY[node]] for at, node in enumerate(SHUFFLED, 1)]
    assert read_or_first_offer(tmp_path, table(",rank,friend1,friend2,friend3", rows)) == expected(LINKS)


def test_numbered_links_between_two_friends_are_no_survey(tmp_path):
    rows = [[*link, at] for at, link in enumerate(LINKS[::2], 1)]
    question = asked(tmp_path, table("friend1,friend2,id", rows), NODES)
    assert {"source": "friend1", "target": "friend2"} in offers_in(question)


def test_each_question_of_a_form_is_judged_by_itself(tmp_path):
    rows = [[f"R_{node}x", node, 10 + node % 3, *NAMED_BY[node]] for node in SHUFFLED]
    survey = table("ResponseId,Q1,Q2,Q3_1,Q3_2,Q3_3", rows)
    assert content(read_files(tmp_path, survey, NODES, layout="adjacency", source="Q1")) == expected(LINKS)


def test_respondents_that_cannot_be_taken_say_what_is_needed(tmp_path):
    survey = table("response,who,best,second,third", [[at, node, *NAMED_BY[node]] for at, node in enumerate(SHUFFLED)])
    assert "--layout adjacency" in asked(tmp_path, survey, NODES, source="who")
    assert "Number the titles" in asked(tmp_path, survey, NODES, layout="adjacency", source="who")


def test_a_survey_that_is_its_own_node_table_does_not_go_by_its_counter(tmp_path):
    rows = [[at, node, GROUP_OF[node], *NAMED_BY[node]] for at, node in enumerate(SHUFFLED, 1)]
    survey = table("id,your_number,gender,friend1,friend2,friend3", rows)
    told = {"layout": "adjacency", "source": "your_number"}
    assert {"id_column": "your_number"} in offers_in(asked(tmp_path, survey, survey, **told))
    assert content(read_files(tmp_path, survey, survey, id_column="your_number", **told)) == expected(LINKS)


ANSWERED = [*SHUFFLED, SHUFFLED[0]]


@pytest.mark.parametrize(
    ("header", "row"),
    [("Q1,Q2,student_id,friend1,friend2,friend3", lambda at, node: ["yes", "no", node, *NAMED_BY[node]]),
     ("friend1,friend2,friend3,student_id", lambda at, node: [*NAMED_BY[node], node]),
     ("student_id,colleague1,colleague2,colleague3", lambda at, node: [node, *NAMED_BY[node]]),
     ("response,student_id,friend1,friend2,friend3", lambda at, node: [at, node, *NAMED_BY[node]]),
     ("id,student_id,friend1,friend2,friend3", None),
     ("response,who,friend1,friend2,friend3", None),
     (",who,friend1,friend2,friend3", None),
     (",pupil,friend1,friend2,friend3", lambda at, node: [at, node, *NAMED_BY[node]])],
    ids=lambda value: value if isinstance(value, str) else "",
)  # fmt: skip
@pytest.mark.parametrize("answered", [SHUFFLED, ANSWERED], ids=len)
@pytest.mark.parametrize("told", [{}, {"layout": "adjacency"}], ids=len)
def test_a_surveys_respondent_is_found_or_asked_for(header, row, answered, told, tmp_path):
    rows = [row(at, node) if row else [at, node, *NAMED_BY[node]] for at, node in enumerate(answered, 1)]
    if row is None:
        told = offers_in(asked(tmp_path, table(header, rows), NODES, **told))[0]
    assert content(read_files(tmp_path, table(header, rows), NODES, **told)) == expected(LINKS)


@pytest.mark.parametrize("title", ["student_id", "id"])
@pytest.mark.parametrize("labelled", [40, 45, 70])
def test_two_nominations_among_the_labelled_are_not_taken_for_a_link(title, labelled, tmp_path):
    named_by = {node: [1 + (node + step) % 40 for step in (3, 11)] for node in SHUFFLED}
    group_of = {node: GROUP_OF[node] for node in range(1, labelled + 1)}
    files = (
        table(f"{title},friend1,friend2", [[node, *named] for node, named in named_by.items()]),
        table("id,gender", group_of.items()),
    )
    try:
        network = read_files(tmp_path, *files)
    except dpah.InputError as question:
        assert {"layout": "adjacency"} in offers_in(question)
        network = read_files(tmp_path, *files, layout="adjacency")
    assert content(network) == expected([(node, other) for node in named_by for other in named_by[node]], group_of)


@pytest.mark.parametrize("titles", ["Q3_1,Q3_2,Q4_1", "Q3,Q4_1,Q4_2", "Q3_1,Q4_1,Q5_1"])
def test_a_forms_questions_may_have_one_nomination_each(titles, tmp_path):
    survey = table(f"id,{titles}", [[node, *NAMED_BY[node]] for node in SHUFFLED])
    assert content(read_files(tmp_path, survey, NODES)) == expected(LINKS)


@pytest.mark.parametrize(
    ("titles", "before"),
    [(",student_id", lambda node: [node - 1, node]), ("student_id,rank", lambda node: [node, SHUFFLED[node - 1]])],
    ids=["index", "rank"],
)
def test_sorted_students_need_no_question(titles, before, tmp_path):
    survey = table(f"{titles},friend1,friend2,friend3", [[*before(node), *NAMED_BY[node]] for node in NAMED_BY])
    assert content(read_files(tmp_path, survey, NODES)) == expected(LINKS)
    assert "student_id" in asked(tmp_path, survey, NODES, layout="adjacency", source="student")


@pytest.mark.parametrize("titles", ["Q3_1,Q3_2,Q3_3", "Q1,Q2,Q3"])
def test_a_first_choice_may_go_to_a_few(titles, tmp_path):
    named_by = {node: [1 + node % 8, *NAMED_BY[node][:2]] for node in SHUFFLED}
    survey = table(f"id,{titles}", [[node, *named] for node, named in named_by.items()])
    links = [(node, other) for node in named_by for other in named_by[node]]
    assert content(read_files(tmp_path, survey, NODES)) == expected(links)


def test_a_forms_questions_are_relations_of_their_own(tmp_path):
    rows = [[node, *NAMED_BY[node], *NAMED_BY[101 - node]] for node in SHUFFLED]
    survey = table("id,Q3_1,Q3_2,Q3_3,Q4_1,Q4_2,Q4_3", rows)
    assert "--relation" in " ".join(read_files(tmp_path, survey, NODES).origin.warnings)
    assert content(read_files(tmp_path, survey, NODES, relation="q3")) == expected(LINKS)


def test_a_size_beside_two_peers_is_no_respondent(tmp_path):
    rows = [[*link, 1 + 37 * at] for at, link in enumerate(LINKS)]
    assert content(read_files(tmp_path, table("peer1,peer2,bytes", rows), NODES)) == expected(LINKS)


def test_a_students_number_that_counts_the_rows_does_not_beat_an_earlier_column(tmp_path):
    rows = [[node, at, *NAMED_BY[node]] for at, node in enumerate(SHUFFLED, 1)]
    assert read_or_first_offer(tmp_path, table("code,student_no,friend1,friend2,friend3", rows)) == expected(LINKS)


@pytest.mark.parametrize("titles", ["Q1,Q2,Q3,Q4", "Q1,Q2_1,Q2_2,Q2_3"])
def test_a_forms_question_with_few_answers_is_warned_of_whichever_way_it_is_read(titles, tmp_path):
    survey = table(f"id,{titles}", [[node, 11 + node % 4, *NAMED_BY[node]] for node in SHUFFLED])
    assert "Q1" in " ".join(read_files(tmp_path, survey, NODES).origin.warnings)


def test_a_survey_stays_on_offer_where_no_respondent_is_labelled(tmp_path):
    rows = [[200 + node, *NAMED_BY[node][:2]] for node in SHUFFLED]
    assert {"layout": "adjacency"} in offers_in(asked(tmp_path, table("id,advisor1,advisor2", rows), NODES))


def test_respondents_after_their_nominations_stay_on_offer_where_few_are_labelled(tmp_path):
    rows = [[1 + node * 7 % 40, 1 + (node * 7 + 1 + node // 3) % 40, node] for node in SHUFFLED]
    nodes = table("id,gender", list(GROUP_OF.items())[:40])
    assert "adjacency" in str(asked(tmp_path, table("friend1,friend2,id", rows), nodes))


def test_a_scale_is_warned_of_in_a_small_class(tmp_path):
    rows = [[node, 1 + (node * 3 + 1) % 5, *(1 + (node + step) % 19 for step in (1, 4, 6))] for node in range(1, 20)]
    network = read_files(tmp_path, table("id,Q1,Q2,Q3,Q4", rows), table("id,gender", list(GROUP_OF.items())[:19]))
    assert "Q1" in " ".join(network.origin.warnings)


def test_many_scales_do_not_crowd_out_the_warning_of_an_age(tmp_path):
    rows = [[node, *(1 + node % each for each in (3, 4, 5)), 11 + node % 4, *NAMED_BY[node]] for node in SHUFFLED]
    network = read_files(tmp_path, table("id,Q1_1,Q1_2,Q1_3,Q2,Q3,Q4,Q5", rows), NODES)
    assert "Q2" in " ".join(network.origin.warnings)
