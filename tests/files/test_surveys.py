"""A survey's columns are sorted into nominations and attributes, and any that is in doubt gets a warning."""

import re

import pytest
from reading_support import lines, read_files

PUPILS = range(1, 31)


def survey(titles, answers, pupils=PUPILS, spell=str):
    """Write a survey in one file. `answers` gives a pupil's cells under the `titles`."""
    rows = [[spell(pupil), "mf"[pupil % 3 == 0], *answers(pupil)] for pupil in pupils]
    return f"id,gender,{titles}\n" + lines(rows, ",")


def friends(pupil, count=2):
    return [(pupil + 6 * rank) % 30 + 1 for rank in range(count)]


def read(folder, text, **options):
    # Numbered nominations may belong to any column that has each pupil once.
    source = "id" if re.search(r"friend.?2", text) else None
    return read_files(folder, text, None, layout="adjacency", source=source, **options)


def warnings_of(network):
    return " ".join(warning for warning in network.origin.warnings if "its reverse" not in warning)


@pytest.mark.parametrize("code", ["-1", "-9", "-9.0", "99", "0.0"])
def test_a_column_that_is_mostly_codes_for_nobody_is_left_out_with_a_warning(code, tmp_path):
    # Q3 may be a third friend that few have, or a number of cigarettes that few tell.
    rows = [[node, node % 30 + 1, (node + 6) % 30 + 1, node + 12 if node < 6 else code] for node in range(1, 31)]
    text = lines([["id", "Q1", "Q2", "Q3"], *rows], ",")
    nodes = lines([["id", "gender"], *((node, "mf"[node % 3 == 0]) for node in range(1, 31))], ",")
    network = read_files(tmp_path, text, nodes)
    assert network.edges == 60
    assert any("Q3" in warning and "empty those cells" in warning for warning in network.origin.warnings)

    emptied = read_files(tmp_path, text.replace(f",{code}\n", ",\n"), nodes)
    assert emptied.edges == 65
    assert not any("empty those cells" in warning for warning in emptied.origin.warnings)


@pytest.mark.parametrize("blank", ["", "-9.0", "99.0"])
def test_a_survey_in_one_file_may_have_been_through_pandas(blank, tmp_path):
    # One blank makes pandas write a whole column with decimals.
    rows = [["id", "gender", "friend1", "friend2", "smoke1", "smoke2"]]
    for node in range(1, 31):
        second_friend = float((node + 6) % 30 + 1) if node > 5 else blank
        rows.append([node, "mf"[node % 3 == 0], node % 30 + 1, second_friend, float(node < 4), float(node < 6)])
    network = read_files(tmp_path, lines(rows, ","), None)
    assert (network.n, network.edges) == (30, 55)
    assert not any("mostly codes" in warning for warning in network.origin.warnings)


def test_decimals_do_not_split_an_absent_pupil(tmp_path):
    rows = [["id", "gender", "friend1", "friend2"]]
    for node in range(1, 31):
        first_friend = 31 if node > 25 else node + 1
        second_friend = {1: 31.0, 2: 31.0, 3: 9.0, 4: 12.0, 5: 17.0, 6: 20.0}.get(node, "")
        rows.append([node, "mf"[node % 3 == 0], first_friend, second_friend])
    network = read_files(tmp_path, lines(rows, ","), None)
    assert (network.n, network.edges, network.in_degree.max()) == (31, 36, 7)


def test_yes_and_no_with_decimals_are_no_nominations(tmp_path):
    rows = [["id", "gender", "best_friend", "second_friend", "smoker"]]
    for node in range(1, 31):
        rows.append([node, "mf"[node % 3 == 0], node % 30 + 1, (node + 6) % 30 + 1, float(node % 5 == 0)])
    assert read_files(tmp_path, lines(rows, ","), None, layout="adjacency").edges == 60


@pytest.mark.parametrize("second_friend", [int, float])
def test_only_the_respondents_may_have_decimals(second_friend, tmp_path):
    def answers(pupil):
        first, second = friends(pupil)
        return first, second_friend(second)

    network = read(tmp_path, survey("friend1,friend2", answers, spell=float))
    assert (network.n, network.edges) == (30, 60)
    assert set(network.ids) == {f"{pupil}.0" for pupil in PUPILS}


def test_a_list_without_a_header_has_one_node_for_both_spellings(tmp_path):
    text = lines([[float(pupil), *friends(pupil)] for pupil in PUPILS], ",")
    nodes = lines([["id", "gender"], *((float(pupil), "mf"[pupil % 3 == 0]) for pupil in PUPILS)], ",")
    network = read_files(tmp_path, text, nodes, layout="adjacency")
    assert (network.n, network.edges) == (30, 60)


def test_ids_that_differ_only_in_decimals_stay_apart(tmp_path):
    text = "id,gender,friend1,friend2\n1,f,1.0,2\n1.0,m,1,2\n2,m,1.0,\n"
    network = read(tmp_path, text)
    assert dict(zip(network.ids, network.in_degree, strict=True)) == {"1": 1, "1.0": 2, "2": 2}


@pytest.mark.parametrize("titles", ["friend,friend2,friend3", "friend,friend.1,friend.2", "Friend,friend_2,friend_3"])
def test_the_first_of_a_series_needs_no_number(titles, tmp_path):
    text = survey(titles, lambda pupil: friends(pupil, 3))
    for relation in (None, "friend"):
        network = read(tmp_path, text, relation=relation)
        assert network.edges == 90
        assert "were taken for nominations" in warnings_of(network)


@pytest.mark.parametrize("title", ["best_friend", "friend"])
def test_nominations_outside_the_numbered_series_get_a_warning(title, tmp_path):
    network = read(tmp_path, survey(f"{title},friend1,friend2", lambda pupil: friends(pupil, 3)))
    assert network.edges == 60
    assert f"The answers in {title} name nodes" in warnings_of(network)


@pytest.mark.parametrize(
    ("title", "answer"), [("n_friends", lambda pupil: pupil % 4), ("rank", lambda pupil: 31 - pupil)]
)
def test_numbers_beside_a_numbered_series_are_attributes(title, answer, tmp_path):
    network = read(tmp_path, survey(f"{title},friend1,friend2", lambda pupil: [answer(pupil), *friends(pupil)]))
    assert network.edges == 60
    assert not warnings_of(network)


@pytest.mark.parametrize("code", ["-9", "99", "-9.0", "0.0"])
def test_few_may_have_a_third_friend(code, tmp_path):
    text = survey("friend1,friend2,friend3", lambda pupil: [*friends(pupil), 20 if pupil in (2, 3) else code])
    assert read(tmp_path, text).edges == 62


@pytest.mark.parametrize("titles", ["Q1,Q2,Q3", "V1,V2,V3", "best,second,third", "Q3_1,Q3_2,Q3_3", "pick1,pick2,pick3"])
def test_links_to_node_one_among_codes_get_a_warning(titles, tmp_path):
    network = read(tmp_path, survey(titles, lambda pupil: [*friends(pupil), 1 if pupil in (2, 3) else -9]))
    assert network.edges == 60  # the column may as well be a box to tick
    assert f"The answers in {titles.split(',')[-1]} are mostly codes" in warnings_of(network)


@pytest.mark.parametrize("titles", ["V1,V2,V3", "best,second,third"])
def test_links_to_node_nought_are_not_lost_in_silence(titles, tmp_path):
    def answers(pupil):
        return (pupil + 1) % 30, (pupil + 7) % 30, 0 if 0 < pupil < 20 else -9

    network = read(tmp_path, survey(titles, answers, pupils=range(30)))
    assert f"The answers in {titles.split(',')[-1]} are mostly codes" in warnings_of(network)


def test_a_column_of_a_series_that_mostly_names_outsiders_gets_a_warning(tmp_path):
    text = survey("V1,V2,V3", lambda pupil: [*friends(pupil), pupil + 20])
    assert "The answers in V3 name nodes" in warnings_of(read(tmp_path, text))


@pytest.mark.parametrize("spell", [int, float])
@pytest.mark.parametrize("smokers", [5, 25])
def test_yes_and_no_under_a_plain_title_are_an_attribute(smokers, spell, tmp_path):
    text = survey("smoker,best,second", lambda pupil: [spell(pupil > 30 - smokers), *friends(pupil)])
    network = read(tmp_path, text)
    assert network.edges == 60
    assert read(tmp_path, text, attribute="smoker").minority.sum() == 5


@pytest.mark.parametrize(
    ("titles", "answer"),
    [("grade,mate,pal", lambda pupil: 1 + pupil % 4), ("smoker,mate,pal", lambda pupil: int(pupil == 9)),
     ("rank,best_friend,other_friend", lambda pupil: 31 - pupil)],
    ids=["few values", "one yes", "another title"],
)  # fmt: skip
def test_a_plain_title_over_numbers_that_may_be_no_ids_gets_a_warning(titles, answer, tmp_path):
    network = read(tmp_path, survey(titles, lambda pupil: [answer(pupil), *friends(pupil)]))
    assert f"The answers in {titles.split(',')[0]} " in warnings_of(network)

    # The warning's advice.
    mended = read(tmp_path, survey("x,friend1,friend2", lambda pupil: [answer(pupil), *friends(pupil)]))
    assert mended.edges == 60
    assert not warnings_of(mended)


@pytest.mark.parametrize("titles", ["best,second,third", "best_friend,second_friend,third_friend", "mate,pal,chum"])
def test_plain_titles_over_nominations_need_no_warning(titles, tmp_path):
    network = read(tmp_path, survey(titles, lambda pupil: friends(pupil, 3)))
    assert network.edges == 90
    assert not warnings_of(network)


def test_whole_numbers_are_an_attribute_where_all_ids_have_decimals(tmp_path):
    text = survey("grade,mate,pal", lambda pupil: [1 + pupil % 4, *map(float, friends(pupil))], spell=float)
    assert read(tmp_path, text).edges == 60


def test_nominations_that_alone_have_no_decimals_get_a_warning(tmp_path):
    text = survey("mate,pal", lambda pupil: [friends(pupil)[0], float(friends(pupil)[1])], spell=float)
    assert "The answers in mate name nodes" in warnings_of(read(tmp_path, text))
    assert read(tmp_path, text.replace("mate,pal", "friend1,friend2")).edges == 60


@pytest.mark.parametrize("titles", ["Q1,Q2,Q3", "best,second,n_friends"])
def test_scores_that_alone_have_no_decimals_are_an_attribute(titles, tmp_path):
    network = read(tmp_path, survey(titles, lambda pupil: [*map(float, friends(pupil)), 7 * pupil % 29], spell=float))
    assert network.edges == 60
    assert f"The answers in {titles.split(',')[-1]} name nodes" in warnings_of(network)


@pytest.mark.parametrize(
    ("titles", "answer"),
    [("friend,friend.1,friend.2", lambda pupil: 3), ("friend,friend2,friend3", lambda pupil: int(pupil == 9)),
     ("friend,friend2019,friend2020", lambda pupil: 7 * pupil % 29)],
    ids=["a count", "yes or no", "before years"],
)  # fmt: skip
def test_a_title_alone_puts_no_column_first_in_a_series(titles, answer, tmp_path):
    network = read(tmp_path, survey(titles, lambda pupil: [answer(pupil), *friends(pupil)]))
    assert network.edges == 60
    assert "The answers in friend name nodes" in warnings_of(network)


def test_a_first_column_turns_no_series_of_attributes_into_links(tmp_path):
    def answers(pupil):
        age = 11 + pupil % 9
        return *friends(pupil), age, age**2, age**3

    assert read(tmp_path, survey("friend1,friend2,age,age2,age3", answers)).edges == 60


@pytest.mark.parametrize("titles", ["pick,pick2", "pick,pick.1"])
def test_two_columns_may_be_one_relation(titles, tmp_path):
    assert read(tmp_path, survey(titles, friends), relation="pick").edges == 60


@pytest.mark.parametrize("titles", ["boss,boss2,boss3", "X,X.1,X.2", "alter,alter.1,alter.2"])
def test_a_first_column_that_may_count_something_gets_a_warning(titles, tmp_path):
    text = survey(titles, lambda pupil: friends(pupil, 3))
    network = read_files(tmp_path, text, None, layout="adjacency", source="id")
    assert network.edges == 90
    assert f"The answers in {titles.split(',')[0]} are numbers that fit the ids" in warnings_of(network)


def test_a_series_of_few_values_that_lacks_the_decimals_gets_a_warning(tmp_path):
    def answers(pupil):
        return *map(float, friends(pupil)), 1 + pupil % 2, 3 + pupil % 3

    network = read(tmp_path, survey("friend1,friend2,leader1,leader2", answers, spell=float))
    assert "The answers in leader1, leader2 name nodes" in warnings_of(network)


def test_a_repeated_title_beside_a_series_gets_a_warning(tmp_path):
    network = read(tmp_path, survey("friend1,friend2,help,help.1", lambda pupil: friends(pupil, 4)))
    assert "The answers in help, help.1 name nodes" in warnings_of(network)


def test_the_target_before_numbered_weights_gets_a_warning(tmp_path):
    text = "employee,manager,w1,w2\n" + lines([[pupil, *friends(pupil, 3)] for pupil in PUPILS], ",")
    nodes = lines([["id", "gender"], *((pupil, "mf"[pupil % 3 == 0]) for pupil in PUPILS)], ",")
    network = read_files(tmp_path, text, nodes, layout="adjacency", source="employee")
    assert "The answers in manager name nodes" in warnings_of(network)
    assert "--target manager" in warnings_of(network)


def test_a_first_column_of_names_needs_no_warning(tmp_path):
    text = survey(
        "friend,friend.1,friend.2", lambda pupil: [f"p{friend}" for friend in friends(pupil, 3)], spell="p{}".format
    )
    network = read(tmp_path, text)
    assert network.edges == 90
    assert not warnings_of(network)


def test_a_column_after_a_series_is_not_its_first(tmp_path):
    network = read(tmp_path, survey("friend.1,friend.2,friend", lambda pupil: friends(pupil, 3)))
    assert network.edges == 60
    assert "The answers in friend name nodes" in warnings_of(network)


def test_a_repeated_title_over_many_codes_gets_a_warning(tmp_path):
    text = survey(
        "friend1,friend2,help,help.1", lambda pupil: friends(pupil, 4) if pupil < 10 else [*friends(pupil), -9, -9]
    )
    assert "The answers in help, help.1 name nodes" in warnings_of(read(tmp_path, text))


def test_numbers_under_a_plural_before_a_series_may_count_it(tmp_path):
    text = survey("friends,friends2,friends3", lambda pupil: friends(pupil, 3))
    network = read_files(tmp_path, text, None, layout="adjacency", source="id")
    assert network.edges == 60
    assert "The answers in friends name nodes" in warnings_of(network)


@pytest.mark.parametrize("titles", ["friend,why,friend.1,why.1,friend.2", "friend,why,friend2,why2,friend3"])
def test_another_question_may_stand_within_a_series(titles, tmp_path):
    def answers(pupil):
        first, second, third = friends(pupil, 3)
        return first, "kind", second, "funny", third

    def named_answers(pupil):
        return [f"p{answer}" for answer in answers(pupil)]

    assert read(tmp_path, survey(titles, named_answers, spell="p{}".format)).edges == 90

    # Numbers that stand apart may be anything, such as R's row numbers.
    network = read(tmp_path, survey(titles, answers))
    assert network.edges == 60
    assert "The answers in friend name nodes" in warnings_of(network)
