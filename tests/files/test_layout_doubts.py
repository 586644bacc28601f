"""Tables that fit two layouts give the right network, a question or a warning."""

import re

import numpy as np
import pytest
from reading_support import content, lines, read_files
from test_formats import case, named_rows, nominations

import dpah_dask as dpah


@pytest.mark.parametrize("has_header", [True, False])
@pytest.mark.parametrize(("seed", "n", "density"), [(0, 5, 0.2), (17, 6, 0.6), (10, 7, 0.4), (15, 8, 0.6)])
def test_a_pupil_who_names_all_later_ones_heads_no_matrix(seed, n, density, has_header, tmp_path):
    c = case(seed, n, density, False)
    text = nominations(c, ",")
    if not has_header:
        text = text.split("\n", 1)[1]
    try:
        network = read_files(tmp_path, text, c.nodes)
    except dpah.InputError as question:
        assert "--layout adjacency" in str(question)
        network = read_files(tmp_path, text, c.nodes, layout="adjacency")
    assert content(network)[0] == sorted(edge[:2] for edge in c.edges)


FRIENDS = (
    "id,friend1,friend2,friend3,friend4,friend5,friend6,friend7\n1,2,3,4,5,6,7,8\n2,1,3,5,6,7,8,\n3,1,2,5,6,7,8,\n"
    "4,1,2,5,6,8,,\n5,1,2,3,6,7,,\n6,1,3,4,5,8,,\n7,1,3,4,5,6,8,\n8,1,2,3,4,5,6,\n"
)


def padded(text, code):
    return re.sub(r",(?=[,\n])", f",{code}", text)


UNTIDY_FRIENDS = {
    "named twice": (FRIENDS.replace("6,8,,\n", "6,8,8,\n"), 46),
    "from outside": (FRIENDS.replace("6,8,,\n", "6,8,9,\n"), 47),
    "a gap": (FRIENDS.replace("4,1,2,5,6,8,,", "4,1,,2,5,6,8,"), 46),
    **{code: (padded(FRIENDS, code), 46) for code in ("NA", "0")},
}


@pytest.mark.parametrize(("text", "links"), UNTIDY_FRIENDS.values(), ids=UNTIDY_FRIENDS)
def test_an_untidy_survey_that_could_be_a_matrix_is_asked_about(text, links, tmp_path):
    nodes = lines([["id", "gender"], *((node, "mf"[node % 3 == 0]) for node in range(1, 9))], ",")
    without_header = text.split("\n", 1)[1]
    for table in (text, without_header):
        with pytest.raises(dpah.InputError, match="--layout matrix.*--layout adjacency"):
            read_files(tmp_path, table, nodes)
    assert read_files(tmp_path, text, nodes, layout="adjacency").edges == links


@pytest.mark.parametrize("code", ["-1", "-9", "-9.0", "99", "99.0"])
def test_a_survey_that_is_padded_with_codes_is_not_taken_for_a_matrix(code, tmp_path):
    text = padded("1,2,3,4,5,6\n2,1,3,,,\n3,4,,,,\n4,1,2,6,,\n5,1,3,,,\n6,2,4,,,\n", code)
    nodes = lines([["id", "gender"], *((node, "mf"[node % 3 == 0]) for node in range(1, 7))], ",")
    with pytest.raises(dpah.InputError, match="--layout matrix.*--layout adjacency"):
        read_files(tmp_path, text, nodes)


@pytest.mark.parametrize(("n", "ranked", "unranked"), [(6, 3, ""), (30, 3, ""), (30, 1, ""), (6, 5, 0), (30, 29, 0)])
@pytest.mark.parametrize(("first_id", "corner"), [(1, 0), (1, 2024), (0, 30)])
def test_a_matrix_of_ranks_with_a_number_in_its_corner_is_no_survey(n, ranked, unranked, first_id, corner, tmp_path):
    rng = np.random.default_rng(0)
    ids = list(range(first_id, first_id + n))
    rows = [[corner, *ids]]
    links = []
    for node in ids:
        friends = rng.permutation([other for other in ids if other != node])[:ranked].tolist()
        rows.append([node, *(friends.index(other) + 1 if other in friends else unranked for other in ids)])
        links += [(str(node), str(friend)) for friend in friends]
    nodes = lines([["id", "gender"], *((node, "mf"[node % 3 == 0]) for node in ids)], ",")
    assert content(read_files(tmp_path, lines(rows, ","), nodes))[0] == sorted(links)


@pytest.mark.parametrize("density", [0.2, 0.6, 1])
def test_a_matrix_may_have_a_nought_in_its_corner(density, tmp_path):
    c = case(0, 6, density, False)
    network = read_files(tmp_path, lines([[0, *c.ids], *named_rows(c)], ","), c.nodes)
    assert content(network)[0] == sorted(edge[:2] for edge in c.edges)


def groups_of(ids):
    return lines([["id", "gender"], *((node, "mf"[place % 3 == 0]) for place, node in enumerate(ids))], ",")


def is_warned_or_asked(folder, text, nodes, words, **options):
    try:
        return any(words in warning for warning in read_files(folder, text, nodes, **options).origin.warnings)
    except dpah.InputError as question:
        return words in str(question)


SQUARE_LISTS = {
    "gaps in many rows": (
        "101,105,104,102,103,106\n102,106,NA,103,105,101\n103,101,NA,105,NA,104\n"
        "104,101,105,106,102,103\n105,NA,106,NA,103,102\n106,102,104,NA,105,101\n",
        range(101, 107),
    ),
    "decimals": (
        re.sub(r"\d", r"\g<0>.0", "1,2,3,4,5,6\n2,3,5,4,6,1\n3,6,1,4,2,5\n4,5,2,1,3,6\n5,2,4,6,3,1\n6,5,4,2,3,1\n"),
        range(1, 7),
    ),
    "padded to a square": (
        "1,6,2,NA,NA,NA\n2,5,3,NA,NA,NA\n3,1,NA,NA,NA,NA\n4,1,3,6,NA,NA\n5,4,NA,NA,NA,NA\n6,1,4,NA,NA,NA\n",
        range(1, 7),
    ),
    "four nodes": ("1,2,3,4\n2,0,4,3\n3,4,0,1\n4,1,2,0\n", range(1, 5)),
}


@pytest.mark.parametrize(("text", "ids"), SQUARE_LISTS.values(), ids=SQUARE_LISTS)
def test_lists_that_form_a_square_are_not_taken_for_a_matrix_in_silence(text, ids, tmp_path):
    assert is_warned_or_asked(tmp_path, text, groups_of(ids), "--layout adjacency")


def test_a_survey_with_room_for_everyone_has_no_named_columns(tmp_path):
    text = "id,friend1,friend2,friend3,friend4,friend5\n" + SQUARE_LISTS["padded to a square"][0]
    assert read_files(tmp_path, text, groups_of(range(1, 7))).edges == 11


def with_blanks(weights):
    return [[weight or "" for weight in row] for row in weights]


def test_names_that_stand_in_for_an_empty_row_or_column_get_a_warning(tmp_path):
    c = case(3, 12, 0.4, False)
    names_nobody = c.weights * (np.arange(12) != 4)[:, None]
    named_by_nobody = c.weights * (np.arange(12) != 11)
    both = names_nobody * (np.arange(12) != 11)
    for rows in (
        [c.ids, *with_blanks(names_nobody)],
        [[node, *row] for node, row in zip(c.ids, with_blanks(named_by_nobody), strict=True)],
        with_blanks(both),
    ):
        assert is_warned_or_asked(tmp_path, lines(rows, ","), c.nodes, "Write 0 in its empty cells")
        filled = lines([[cell or 0 for cell in row] for row in rows], ",")
        network = read_files(tmp_path, filled, c.nodes, keep_isolates=True)
        assert network.n == 12
        assert not network.origin.warnings


@pytest.mark.parametrize(("kind", "nought"), [("ones", 0), ("ones", ""), ("weights", 0), ("weights", ""), ("ranks", 0)])
def test_a_plain_matrix_raises_no_doubt(kind, nought, tmp_path):
    c = case(3, 12, 0.4, False)
    is_link = c.weights > 0
    entries = {"ones": is_link * 1, "weights": c.weights, "ranks": is_link.cumsum(axis=1) * is_link}[kind]
    rows = [[entry or nought for entry in row] for row in entries]
    named = [[node, *row] for node, row in zip(c.ids, rows, strict=True)]
    for table in (rows, named, [c.ids, *rows], [["", *c.ids], *named], [[2024, *c.ids], *named]):
        network = read_files(tmp_path, lines(table, ","), c.nodes)
        assert network.edges == is_link.sum()
        assert not network.origin.warnings


def test_a_first_row_that_is_taken_for_a_count_gets_a_warning(tmp_path):
    c = case(3, 12, 0.4, False)
    weights = c.weights * (np.arange(12) != 0)[:, None] * (np.arange(12) != 11)
    rows = [[node, *row] for node, row in zip(c.ids, with_blanks(weights), strict=True)]
    assert is_warned_or_asked(tmp_path, lines(rows, ","), c.nodes, "Write 0 in its empty cells")


def test_numbered_titles_that_are_all_alike_head_no_survey(tmp_path):
    text = "V1,V2,V3,V4,V5\n0,4,6,5,2\n2,0,3,6,4\n3,5,0,2,1\n1,2,6,0,4\n4,6,3,2,0\n"
    with pytest.raises(dpah.InputError):
        read_files(tmp_path, text, groups_of(range(5)))


def padded_lists(count, width, code):
    """Return rows in which the first node names most others, and each of the rest five."""
    rng = np.random.default_rng(0)
    rows = []
    for node in range(1, count + 1):
        others = [other for other in range(1, count + 1) if other != node]
        named = rng.permutation(others)[: 14 if node == 1 else 5].tolist()
        rows.append([node, *named, *[code] * (width - len(named))])
    return lines(rows, ",")


def test_a_wide_survey_is_no_matrix_with_misspelt_names(tmp_path):
    header = ",".join(["id", *(f"friend{rank}" for rank in range(1, 24))])
    network = read_files(tmp_path, f"{header}\n{padded_lists(25, 23, 0)}", groups_of(range(1, 26)))
    assert network.edges == 14 + 24 * 5


def warns_of_lists(folder, text, nodes, **options):
    network = read_files(folder, text, nodes, source="1", target="2", **options)
    return any("--layout adjacency" in warning for warning in network.origin.warnings)


@pytest.mark.parametrize("code", [99, -9, "NA"])
@pytest.mark.parametrize("slots", [2, 3, 5])
def test_short_padded_lists_are_not_taken_for_edges_in_silence(slots, code, tmp_path):
    rng = np.random.default_rng(0)
    rows = []
    for node in [*range(1, 41), 7]:  # one has answered twice
        named = rng.permutation([other for other in range(1, 41) if other != node])[: rng.integers(1, slots + 1)]
        rows.append([node, *named, *[code] * (slots - len(named))])
    text = lines(rows, ",")
    nodes = groups_of(range(1, 41))
    assert warns_of_lists(tmp_path, text, nodes)
    assert not warns_of_lists(tmp_path, text, nodes, layout="edges")


@pytest.mark.parametrize("code", [99, -9])
def test_padded_lists_are_not_taken_for_edges_in_silence(code, tmp_path):
    text = padded_lists(40, 15, code)
    nodes = groups_of(range(1, 41))
    assert warns_of_lists(tmp_path, text, nodes)
    assert read_files(tmp_path, text, nodes, layout="adjacency", missing=[str(code)]).edges == 14 + 39 * 5
    assert is_warned_or_asked(tmp_path, text, nodes, f"{code}", layout="adjacency")


def test_lists_whose_first_row_names_most_others_are_still_asked_about(tmp_path):
    text = "0,2,3,1,NA\n1,0,4,NA,NA\n2,3,0,NA,NA\n3,NA,NA,NA,NA\n4,NA,NA,NA,NA\n"
    with pytest.raises(dpah.InputError, match="--layout adjacency"):
        read_files(tmp_path, text, groups_of(range(5)))


def test_padded_lists_may_name_an_outsider(tmp_path):
    text = padded_lists(40, 15, 99).replace("99", "41", 1)
    assert warns_of_lists(tmp_path, text, groups_of(range(1, 41)))


@pytest.mark.parametrize("is_year_missing", [False, True])
def test_a_tree_with_dates_is_no_padded_list(is_year_missing, tmp_path):
    year = -9 if is_year_missing else 2020
    rng = np.random.default_rng(0)
    rows = [
        [node, rng.integers(1, node), rng.integers(1, 29), rng.integers(1, 13), year, rng.integers(1, 9)]
        for node in range(2, 301)
    ]
    assert read_files(tmp_path, lines(rows, ","), groups_of(range(1, 301))).edges == 299
    assert not warns_of_lists(tmp_path, lines(rows, ","), groups_of(range(1, 301)))


def test_a_matrix_that_is_too_narrow_is_not_taken_for_lists_in_silence(tmp_path):
    rng = np.random.default_rng(0)
    rows = []
    for node in range(1, 31):
        friends = rng.permutation([other for other in range(1, 29) if other != node])[:3].tolist()
        rows.append([node, *(friends.index(other) + 1 if other in friends else "" for other in range(1, 31))])
    nodes = groups_of(range(1, 31))
    assert is_warned_or_asked(tmp_path, lines(rows, ","), nodes, "write 0 in its empty cells")
    assert read_files(tmp_path, padded(lines(rows, ","), 0), nodes).edges == 90


def test_the_advice_on_padded_lists_leaves_the_groups_alone(tmp_path):
    text = padded_lists(40, 15, -9).replace("-9", "-8", 3)
    nodes = groups_of(range(1, 41)).replace("2,m", "2,NULL", 1)
    warnings = read_files(tmp_path, text, nodes, source="1", target="2").origin.warnings
    advice = next(warning for warning in warnings if "--layout adjacency" in warning)
    assert "empty the cells" in advice
    assert "-9, -8" in advice
    assert "--missing" not in advice  # which would replace the usual blanks of the groups too

    network = read_files(tmp_path, re.sub("-[89]", "", text), nodes, layout="adjacency")
    assert (network.n, network.edges, network.labelled.sum()) == (40, 14 + 39 * 5, 39)


def test_a_node_like_a_code_is_best_emptied(tmp_path):
    network = read_files(tmp_path, padded_lists(40, 15, 0), groups_of(range(1, 41)), layout="adjacency")
    (warning,) = [warning for warning in network.origin.warnings if "looks like a code" in warning]
    assert "empty those cells" in warning
    assert "--missing=0 also applies to the groups" in warning
