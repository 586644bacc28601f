"""A survey's columns are sorted into nominations and attributes, and any that is in doubt gets a warning."""

import pytest
from reading_support import lines, read_files

PUPILS = range(1, 31)


def survey(titles, answers, pupils=PUPILS, spell=str):
    """Write a survey in one file. `answers` gives a pupil's cells under the `titles`."""
    rows = [[spell(pupil), "mf"[pupil % 3 == 0], *answers(pupil)] for pupil in pupils]
    return f"id,gender,{titles}\n" + lines(rows, ",")


def friends(pupil, count=2):
    return [(pupil + 6 * rank) % 30 + 1 for rank in range(count)]


def read(folder, text):
    return read_files(folder, text, None, layout="adjacency")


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
