"""Files that fit a wrong reading well. They give the right network, or a question whose offers lead to it."""

import json

import numpy as np
import pandas as pd
import pytest
from reading_support import asked, content, lines, offers_in, read_files

import dpah_dask as dpah

IDS = range(1, 101)
GROUP_OF = {node: "f" if node % 7 < 2 else "m" for node in IDS}
NODES = lines([["id", "gender"], *GROUP_OF.items()], ",")
RNG = np.random.default_rng(0)
NAMED_BY = {node: RNG.choice([other for other in IDS if other != node], 3, replace=False).tolist() for node in IDS}
LINKS = [(node, other) for node in IDS for other in NAMED_BY[node]]
EDGES = lines([["source", "target"], *LINKS], ",")
SHUFFLED = RNG.permutation(IDS).tolist()


def table(header, rows):
    return "".join(f"{line}\n" for line in [header] if line) + lines(rows, ",")


def expected(links, group_of=GROUP_OF):
    linked = {node for link in links for node in link}
    minority = {str(node) for node in linked if group_of.get(node) == "f"}
    return sorted({(str(a), str(b)) for a, b in links}), minority, len(linked)


def read_or_first_offer(folder, edges, nodes=NODES):
    try:
        return content(read_files(folder, edges, nodes))
    except dpah.InputError as question:
        return content(read_files(folder, edges, nodes, **offers_in(question)[0]))


def weighted(links, most):
    weights = np.random.default_rng(1).integers(1, most + 1, len(links))
    return table("", [[*link, weight] for link, weight in zip(links, weights, strict=True)])


@pytest.mark.parametrize(
    ("links", "most"),
    [([(a, b + 100 * (b % 2)) for a, b in LINKS], 100),
     ([(a, b) for a in range(9, 100, 12) for b in SHUFFLED[a % 50 :][:50] if a != b], 100),
     ([(a, a // 5 + 1) for a in range(2, 31)], 25),
     ([(a, 200 + b % 30) for a, b in LINKS], 100),
     ([(a, b) for a in range(1, 6) for b in SHUFFLED[a:][:60] if a != b], 100)],
    ids=["half the targets have no row", "eight sources", "six managers", "no target has a row", "five sources"],
)  # fmt: skip
def test_a_weight_that_matches_well_is_not_taken_for_an_end(links, most, tmp_path):
    try:
        found = read_files(tmp_path, weighted(links, most), NODES)
    except dpah.InputError as question:
        assert {"source": "1", "target": "2"} in offers_in(question)
    else:
        assert content(found) == expected(links)


TWO_EACH = [(node, other) for node in IDS for other in NAMED_BY[node][:2]]
WITH_WAVES = [[*link, 1 + at % 3, 4 + at % 4] for at, link in enumerate(LINKS)]
TITLED = {
    "id,student_a,student_b,student_c": ([[node, *NAMED_BY[node]] for node in IDS], LINKS),
    "source,target,start_id,end_id": (WITH_WAVES, LINKS),
    "user_a,user_b,from,to": (WITH_WAVES, LINKS),
    "giver,taker,start_id,end_id": (WITH_WAVES, LINKS),
    "id1,age1,id2,age2": ([[a, 20 + a % 40, b, 20 + b % 40] for a, b in LINKS], LINKS),
    "case,mentor,pupil,from,to": ([[f"c{at}", *row] for at, row in enumerate(WITH_WAVES)], LINKS),
    "i,j,node_x,node_y": (WITH_WAVES, LINKS),
    ",to_whom,w": ([[*link, 1.5] for link in LINKS], LINKS),
    ",0,1": ([[at, *link] for at, link in enumerate(LINKS)], LINKS),
}


@pytest.mark.parametrize("header", TITLED)
def test_titles_do_not_outweigh_the_evidence(header, tmp_path):
    rows, links = TITLED[header]
    assert read_or_first_offer(tmp_path, table(header, rows)) == expected(links)


@pytest.mark.parametrize(
    ("header", "rows"),
    [("id,wave,person1,person2", [[node, wave, *NAMED_BY[node][:2]] for node in IDS for wave in (1, 2)]),
     (",V1,V2", [[at, *link] for at, link in enumerate(LINKS[::2][:95], 1)]),
     ("edge,p1,p2", [[at, *link] for at, link in enumerate(LINKS[::2][:115], 1)])],
    ids=["survey", "R's rows", "numbered edges"],
)  # fmt: skip
def test_a_survey_of_two_nominations_and_a_numbered_edge_list_are_asked_about(header, rows, tmp_path):
    offers = offers_in(asked(tmp_path, table(header, rows), NODES))
    assert {"layout": "adjacency"} in offers
    assert any("source" in offer for offer in offers)


def test_a_table_that_holds_the_groups_is_a_survey(tmp_path):
    survey = table("id,gender,name1,name2", [[node, GROUP_OF[node], *NAMED_BY[node][:2]] for node in IDS])
    assert content(read_files(tmp_path, survey, None)) == expected(TWO_EACH)


def panel(nodes, first):
    rows = [[node, wave, GROUP_OF[node]] for node in nodes for wave in (1, 2)]
    return table(",person,wave,gender", [[at, *row] for at, row in enumerate(rows, first)])


@pytest.mark.parametrize("nodes", [IDS, IDS[:95]], ids=["all", "most"])
@pytest.mark.parametrize("first", [0, 1])
def test_a_row_counter_is_not_taken_for_ids_that_repeat(nodes, first, tmp_path):
    assert {"id_column": "person"} in offers_in(asked(tmp_path, EDGES, panel(nodes, first)))


def test_a_score_is_not_taken_for_ids_that_repeat(tmp_path):
    scores = iter(np.random.default_rng(2).integers(1, 150, 200))
    rows = [[node, wave, next(scores), GROUP_OF[node]] for node in IDS for wave in (1, 2)]
    assert content(read_files(tmp_path, EDGES, table("person,wave,score,gender", rows))) == expected(LINKS)


def test_an_id_column_may_end_in_a_digit(tmp_path):
    nodes = table("id_w1,rank,gender", zip(IDS, SHUFFLED, GROUP_OF.values(), strict=True))
    assert {"id_column": "id_w1"} in offers_in(asked(tmp_path, EDGES, nodes))


def test_an_id_column_that_nearly_fits_is_offered_before_row_numbers(tmp_path):
    group_of = {node: group for node, group in GROUP_OF.items() if node != 7} | {101: "m"}
    assert read_or_first_offer(tmp_path, EDGES, table("id,gender", group_of.items())) == expected(LINKS, group_of)
    links = pd.DataFrame(LINKS, columns=["source", "target"])
    assert content(dpah.read_network(links, group_of)) == expected(LINKS, group_of)


@pytest.mark.parametrize("fifth", [["#tag", "m"], ["", ""]])
@pytest.mark.parametrize("as_frame", [False, True])
def test_every_row_has_its_number(fifth, as_frame, tmp_path):
    rows = [fifth if node == 5 else [f"P{node}x", GROUP_OF[node]] for node in IDS]
    (tmp_path / "edges").write_text(EDGES)
    nodes = tmp_path / "nodes"
    nodes.write_text(table("name,gender", rows).replace("\nP9x", "\n\nP9x"))
    nodes = pd.read_csv(nodes) if as_frame else nodes
    network = dpah.read_network(tmp_path / "edges", nodes, attribute="gender", id_column="row1")
    assert content(network) == expected(LINKS)


@pytest.mark.parametrize("gap", [["", ""], ["#class B", "see notes"]])
def test_a_gap_that_the_links_do_not_need_has_no_number(gap, tmp_path):
    rows = [[f"P{node}x", GROUP_OF[node]] for node in IDS]
    nodes = table("name,gender", [*rows[:50], gap, *rows[50:]])
    network = read_files(tmp_path, EDGES, nodes, id_column="row1")
    assert content(network) == expected(LINKS)
    assert "got no row number" in " ".join(network.origin.warnings)
    if not gap[0]:
        matrix = table("", [[int(other in NAMED_BY[node]) for other in IDS] for node in IDS])
        assert read_files(tmp_path, matrix, nodes).minority.tolist() == network.minority.tolist()


def few_sources(count):
    return [(a, b) for a in IDS[:count] for b in SHUFFLED[a:][:40] if a != b]


@pytest.mark.parametrize(
    ("before", "links", "after", "labelled"),
    [(lambda at: 10**9 + at, few_sources(10), lambda at: 1 + at * 37 % 160, 100),
     (lambda at: 10**9 + at, few_sources(10), lambda at: 1 + at * 37 % 100, 100),
     (lambda at: 10**9 + at, [link[::-1] for link in few_sources(10)], lambda at: 1 + at * 37 % 100, 100),
     (lambda at: 1 + at % 20, few_sources(20), lambda at: "", 80),
     (lambda at: 10**9 + at, few_sources(5), lambda at: 1 + at * 37 % 100, 100),
     (lambda at: 1 + at, few_sources(10), lambda at: "", 100)],
    ids=["a score", "a score like an id", "few targets", "a day, partly labelled", "five sources", "a row number"],
)  # fmt: skip
def test_ends_with_few_ids_are_read_or_offered(before, links, after, labelled, tmp_path):
    edges = table("", [[before(at), *link, after(at)] for at, link in enumerate(links)])
    group_of = {node: GROUP_OF[node] for node in IDS[:labelled]}
    try:
        found = read_files(tmp_path, edges, table("id,gender", group_of.items()))
    except dpah.InputError as question:
        assert {"source": "2", "target": "3"} in offers_in(question)
    else:
        assert content(found) == expected(links, group_of)


@pytest.mark.parametrize("header", ["child,student1,student2", "id,name1,name2", "ego,id1,id2"])
def test_a_row_for_each_node_is_a_survey_under_any_titles(header, tmp_path):
    survey = table(header, [[node, *NAMED_BY[node][:2]] for node in IDS])
    assert read_or_first_offer(tmp_path, survey) == expected(TWO_EACH)


def test_a_column_before_the_ends_is_no_tie(tmp_path):
    edges = table("", [["2031-01-01", "ward", f"{at % 24 / 2}", *link] for at, link in enumerate(LINKS)])
    assert content(read_files(tmp_path, edges, NODES, source=4, target=5)) == expected(LINKS)


@pytest.mark.parametrize("within", [None, "wave"])
def test_blank_targets_do_not_make_the_wave_a_source(within, tmp_path):
    rows = [[1 + a % 3, a, b if at % 6 else ""] for at, (a, b) in enumerate(LINKS)]
    nodes = table("id,wave,gender", [[node, 1 + node % 3, GROUP_OF[node]] for node in IDS])
    said = asked(tmp_path, table("wave,pupil,friend" if within else "", rows), nodes, within=within)
    assert "--source 2 --target 3" in said or "--source pupil --target friend" in said


@pytest.mark.parametrize("weeks", [20, 150])
def test_a_week_is_not_taken_for_the_source_of_links_to_a_few(weeks, tmp_path):
    links = [(a, SHUFFLED[b % 6]) for a, b in LINKS if a != SHUFFLED[b % 6]]
    edges = table("", [[1 + at * 7 % weeks, *link] for at, link in enumerate(links)])
    try:
        assert content(read_files(tmp_path, edges, NODES)) == expected(links)
    except dpah.InputError as question:
        assert {"source": "2", "target": "3"} in offers_in(question)


def test_a_wave_before_the_ends_is_no_tie(tmp_path):
    links = [(a, b) for a in range(1, 9) for b in range(1, 9) if a != b]
    edges = table("", [[at % 3, *link] for at, link in enumerate(links)])
    assert read_files(tmp_path, edges, NODES, source=2, target=3).edges == len(links)
    ties = table("", [[at % 2, *link] for at, link in enumerate(links)])
    assert read_files(tmp_path, ties, NODES, source=2, target=3).edges == len(links) / 2


@pytest.mark.parametrize("group", ["NA", "x"])
def test_a_first_node_with_a_rare_group_is_no_header_in_silence(group, tmp_path):
    rows = [[f"P{node}x", group if node == 1 else GROUP_OF[node]] for node in IDS] + [["last", "m"]]
    network = read_files(tmp_path, EDGES, table("", rows), attribute=2, minority="f", id_column="row1")
    if group == "NA":
        assert content(network) == expected(LINKS, GROUP_OF | {1: ""})
    else:
        assert "taken for a header" in " ".join(network.origin.warnings)


def test_a_bare_counter_does_not_beat_the_ids_beside_it(tmp_path):
    nodes = table("", [[at, node, GROUP_OF[node]] for at, node in enumerate(SHUFFLED, 1)])
    assert {"id_column": "2"} in offers_in(asked(tmp_path, EDGES, nodes, attribute=3))


def test_json_with_a_value_for_each_link_or_pair(tmp_path):
    with_weights = {"edges": LINKS, "gender": GROUP_OF, "weights": [2, 2, 0] * 100}
    assert content(read_files(tmp_path, json.dumps(with_weights), None)) == expected(TWO_EACH)
    one_each = {"edges": LINKS[::3], "gender": list(GROUP_OF.values())}
    assert content(read_files(tmp_path, json.dumps(one_each), None, id_column="row1")) == expected(LINKS[::3])
    square = {a: {b: int(b in NAMED_BY[a]) for b in IDS} for a in IDS}
    assert "Export it" in asked(tmp_path, json.dumps(square), NODES)


def test_a_frame_of_a_matrix_keeps_its_numbered_labels():
    ties = pd.DataFrame([[int(b in NAMED_BY[a]) for b in SHUFFLED] for a in SHUFFLED], SHUFFLED, SHUFFLED)
    for frame in (ties, ties.reset_index(drop=True), ties.sort_index().rename(columns=str)):
        assert content(dpah.read_network(frame, GROUP_OF)) == expected(LINKS)
    with pytest.raises(dpah.InputError, match=r"frame\.columns = frame\.index"):
        dpah.read_network(ties.set_axis(IDS, axis=1), GROUP_OF)


def test_pandas_own_labels_name_no_node():
    ties = [[int(b in NAMED_BY[a]) for b in SHUFFLED] for a in SHUFFLED]
    for names, frame in [
        ([str(node - 1) for node in SHUFFLED], lambda names: pd.DataFrame(ties, columns=names)),
        ([f"P{node}x" for node in SHUFFLED], lambda names: pd.DataFrame(ties, pd.Index(names, name=0), IDS)),
    ]:
        name_of = dict(zip(SHUFFLED, names, strict=True))
        network = dpah.read_network(frame(names), {name_of[node]: GROUP_OF[node] for node in IDS})
        assert content(network)[0] == sorted((name_of[a], name_of[b]) for a, b in LINKS)


def test_days_that_reach_most_ids_are_not_taken_for_sources(tmp_path):
    links = [(a, 1 + b % 8) for a, b in LINKS if a > 8]
    edges = table("", [[1 + at * 70 // len(links), *link] for at, link in enumerate(sorted(links, key=hash))])
    assert {"source": "2", "target": "3"} in offers_in(asked(tmp_path, edges, NODES))


def test_jsons_keys_and_places_are_not_taken_for_ids_unasked(tmp_path):
    nodes = pd.DataFrame({"user": [*SHUFFLED, 0], "gender": [GROUP_OF.get(node, "m") for node in [*SHUFFLED, 0]]})
    assert read_or_first_offer(tmp_path, EDGES, nodes.sort_values("gender").to_json()) == expected(LINKS)
    beside_a_map = {"links": LINKS, "gender": list(GROUP_OF.values()), "age": dict.fromkeys(IDS, 30)}
    assert read_or_first_offer(tmp_path, json.dumps(beside_a_map), None) == expected(LINKS)


@pytest.mark.parametrize("orient", ["columns", "index", "table", "records"])
def test_a_node_table_as_pandas_writes_it_in_json(orient, tmp_path):
    nodes = pd.DataFrame({"id": [*SHUFFLED, 101], "gender": [GROUP_OF.get(node, "m") for node in [*SHUFFLED, 101]]})
    assert content(read_files(tmp_path, EDGES, nodes.to_json(orient=orient))) == expected(LINKS)


@pytest.mark.parametrize(
    ("edges", "nodes", "options"),
    [(EDGES, table("gender", zip([*GROUP_OF.values(), "m"])), {"id_column": "row"}),
     (EDGES, table(",gender", enumerate([*GROUP_OF.values(), "m"])), {}),
     (json.dumps({"links": LINKS, "gender": [*GROUP_OF.values(), "m"]}), None, {})],
    ids=["list", "index", "JSON"],
)  # fmt: skip
def test_counting_from_0_where_no_link_has_a_0_is_warned_of(edges, nodes, options, tmp_path):
    assert "--id row1" in " ".join(read_files(tmp_path, edges, nodes, **options).origin.warnings)


@pytest.mark.parametrize("names", [[*IDS, 101], SHUFFLED], ids=["in order", "shuffled"])
def test_the_names_of_jsons_nodes_go_before_their_places(names, tmp_path):
    nodes = [{"name": name, "gender": GROUP_OF.get(name, "m")} for name in names]
    assert read_or_first_offer(tmp_path, json.dumps({"nodes": nodes, "links": LINKS}), None) == expected(LINKS)


def test_json_of_other_shapes_is_no_other_network(tmp_path):
    assert "Export it" in asked(tmp_path, json.dumps(NAMED_BY), NODES)
    assert "Export it" in asked(tmp_path, json.dumps([SHUFFLED[: 2 + node % 2] for node in IDS]), NODES)
    some_weigh = [[*link, {"weight": 0}] if at % 3 == 0 else link for at, link in enumerate(LINKS)]
    assert read_files(tmp_path, json.dumps(some_weigh), NODES).edges == 200
    turned = {"edges": list(zip(*LINKS, strict=True)), "gender": GROUP_OF}
    assert content(read_files(tmp_path, json.dumps(turned), None)) == expected(LINKS)


@pytest.mark.parametrize("word", [False, 0, "false"])
def test_json_of_pairs_may_say_undirected_in_any_way(word, tmp_path):
    assert not read_files(tmp_path, json.dumps({"directed": word, "links": LINKS}), NODES).directed


def test_a_matrix_as_r_writes_it(tmp_path):
    rows = [[node, *(int(other in NAMED_BY[node]) for other in IDS)] for node in IDS]
    matrix = lines([["", *(f"V{node}" for node in IDS)], *rows], ",")
    assert content(read_files(tmp_path, matrix, NODES)) == expected(LINKS)
    out_of_order = lines([["", *(f"V{node}" for node in IDS)], *rows[::-1]], ",")
    assert "places or their ids" in asked(tmp_path, out_of_order, NODES)


def ratings(raters, labelled):
    """Each rates three of the nodes 1 to 15, from 1 to 10. All of those have a row, and some of the raters."""
    rng = np.random.default_rng(2)
    links = [(a, int(b)) for a in raters for b in rng.choice(range(1, 16), 3, replace=False) if a != b]
    group_of = {node: "fmm"[node % 3] for node in [*range(1, 16), *labelled]}
    return links, group_of


@pytest.mark.parametrize("header", ["", "V1,V2,V3", "source,target,rating"])
@pytest.mark.parametrize("every", [3, 10, 30])
@pytest.mark.parametrize("first_rater", [1, 16])
def test_ratings_of_a_few_by_many_without_a_row_are_not_taken_for_targets(header, every, first_rater, tmp_path):
    raters = range(first_rater, 200)
    links, group_of = ratings(raters, raters[::every])
    edges = table(header, []) + weighted(links, 10)
    assert read_or_first_offer(tmp_path, edges, table("id,gender", group_of.items())) == expected(links, group_of)


@pytest.mark.parametrize("separator", [" ", "\t"])
@pytest.mark.parametrize("header", ["V1 V2", "X1 X2", "pupil friend", "from to"])
@pytest.mark.parametrize("links", [LINKS, LINKS[::3], LINKS[::2]], ids=len)
def test_rs_row_numbers_are_no_end(header, links, separator, tmp_path):
    rows = [[f'"{title}"' for title in header.split()], *([f'"{at}"', *link] for at, link in enumerate(links, 1))]
    assert read_or_first_offer(tmp_path, lines(rows, separator)) == expected(links)


@pytest.mark.parametrize("header", ["wave,id1,id2,duration", "wave,id1,id2"])
def test_a_wave_before_two_numbered_ids_is_no_respondent(header, tmp_path):
    rows = [[1 + at % 3, *link, 1 + at * 7 % 90][: header.count(",") + 1] for at, link in enumerate(LINKS)]
    assert read_or_first_offer(tmp_path, table(header, rows)) == expected(LINKS)


def test_columns_that_were_put_in_another_order_than_counted_rows_are_asked_about():
    ties = pd.DataFrame([[int(b in NAMED_BY[a]) for b in IDS] for a in IDS])
    group_of = dict(enumerate(GROUP_OF.values()))
    reordered = ties[[node - 1 for node in SHUFFLED]]
    with pytest.raises(dpah.InputError, match=r"frame\.sort_index\(axis=1\)"):
        dpah.read_network(reordered, group_of)
    advised = dpah.read_network(reordered.sort_index(axis=1), group_of)
    assert content(advised) == content(dpah.read_network(ties, group_of))


@pytest.mark.parametrize("title", [":ID", "_id", "node"])
def test_two_columns_called_id_that_disagree_are_asked_about(title, tmp_path):
    rows = [[other, node, GROUP_OF[node]] for node, other in zip(IDS, SHUFFLED, strict=True)]
    nodes = table(f"id,{title},gender", rows)
    assert {"id_column": title} in offers_in(asked(tmp_path, EDGES, nodes))
    assert content(read_files(tmp_path, EDGES, nodes, id_column=title)) == expected(LINKS)


def test_rows_counted_from_1_whose_last_has_no_link_are_warned_of(tmp_path):
    nodes = table('"",gender', enumerate(["m", *GROUP_OF.values()], 1))
    assert "--id row." in " ".join(read_files(tmp_path, EDGES, nodes).origin.warnings)
    assert content(read_files(tmp_path, EDGES, nodes, id_column="row")) == expected(LINKS)
    assert not read_files(tmp_path, EDGES, table('"",gender', GROUP_OF.items())).origin.warnings[1:]


def test_a_list_with_a_value_for_each_link_does_not_hide_the_groups(tmp_path):
    loaded = {"edges": LINKS, "gender": GROUP_OF, "times": list(range(len(LINKS)))}
    assert content(read_files(tmp_path, json.dumps(loaded), None)) == expected(LINKS)


@pytest.mark.parametrize("repeated", [[], LINKS[:40]], ids=len)
def test_numbers_of_repeated_links_are_no_ties(repeated, tmp_path):
    keyed = [[*link, 0] for link in LINKS] + [[*link, 1] for link in repeated]
    assert content(read_files(tmp_path, json.dumps(keyed), NODES)) == expected(LINKS)


@pytest.mark.parametrize("title", ["Total", "All"])
def test_a_matrixs_totals_are_no_node(title, tmp_path):
    links = pd.DataFrame(LINKS)
    ties = pd.crosstab(links[0], links[1], margins=True, margins_name=title)
    ties = ties.reindex(columns=ties.index, fill_value=0).rename_axis(None)
    network = read_files(tmp_path, ties.to_csv(), NODES)
    assert content(network) == expected(LINKS)
    assert "totals" in " ".join(network.notes)


@pytest.mark.parametrize(
    "header", ["V1,V2,weight", "Var1,Var2,Freq", "person1,person2,weight", "t,p1,p2,w", "t,V1,V2,V3", "V1,V2,edge"]
)
@pytest.mark.parametrize("links", [LINKS, LINKS[::3]], ids=len)
def test_a_count_or_a_time_beside_numbered_titles_is_no_respondent(header, links, tmp_path):
    rng = np.random.default_rng(3)
    counts = rng.permutation(len(links)) + 1 if "edge" in header else rng.integers(1, 90, len(links))
    times = [[time] * header.startswith("t") for time in rng.integers(1, 101, len(links))]
    edges = table(header, [[*time, *link, count] for time, link, count in zip(times, links, counts, strict=True)])
    try:
        assert content(read_files(tmp_path, edges, NODES)) == expected(links)
    except dpah.InputError as question:
        assert "person" not in header
        assert any("source" in offer for offer in offers_in(question))


BOSSES = [(node, int(RNG.integers(1, 2 + (node - 2) // 4))) for node in IDS[1:]]


@pytest.mark.parametrize("first", [IDS[:-1], sorted(RNG.integers(1, 92, 99))], ids=["counter", "days"])
def test_what_stands_before_a_hierarchy_is_no_source(first, tmp_path):
    rows = [[before, *BOSSES[at]] for before, at in zip(first, np.random.default_rng(4).permutation(99), strict=True)]
    assert {"source": "2", "target": "3"} in offers_in(asked(tmp_path, table("", rows), NODES))
    assert content(read_files(tmp_path, table("id,source,target", rows), NODES)) == expected(BOSSES)


def test_days_0_and_1_of_the_same_pairs_are_no_ties(tmp_path):
    rng = np.random.default_rng(5)
    pairs = [(a, b) for a in range(1, 25) for b in range(a + 1, 25)]
    rows = [(day, *pair) for day in (0, 1) for pair in pairs if rng.random() < 0.75]
    network = read_files(tmp_path, table("", rows), NODES, source=2, target=3)
    assert content(network) == expected([row[1:] for row in rows])


@pytest.mark.parametrize("shift", [0, 1400])
def test_a_frames_index_is_pointed_to_before_its_row_numbers(shift):
    links = pd.DataFrame(LINKS, columns=["source", "target"]) + shift
    nodes = pd.DataFrame.from_dict({node + shift: ["x", GROUP_OF[node]] for node in SHUFFLED}, "index")
    nodes.columns = ["town", "gender"]
    with pytest.raises(dpah.InputError, match=r"^The index .* frame\.reset_index\(\)"):
        dpah.read_network(links, nodes, attribute="gender")
    shifted = [(a + shift, b + shift) for a, b in LINKS]
    group_of = {node + shift: group for node, group in GROUP_OF.items()}
    assert content(dpah.read_network(links, nodes.reset_index(), attribute="gender")) == expected(shifted, group_of)


def test_a_matrix_with_a_row_of_totals_is_told_from_an_edge_list(tmp_path):
    rows = [[a, *(int(b in NAMED_BY[a]) for b in IDS)] for a in IDS]
    assert "totals" in asked(tmp_path, table("", [*rows, ["Total", *np.sum(rows, axis=0)[1:]]]), NODES)


def test_json_may_have_objects_for_nodes_and_other_titles_for_the_ends(tmp_path):
    nodes = [{"id": node, "gender": group} for node, group in GROUP_OF.items()]
    loaded = {"nodes": nodes, "edges": [{"from": a, "to": b} for a, b in LINKS], "options": {"physics": True}}
    loaded["edges"].append({"from": 1, "to": 1, "attributes": {"weight": 0}})
    assert content(read_files(tmp_path, json.dumps(loaded), None)) == expected(LINKS)


@pytest.mark.parametrize("kind", ["one pair twice", "two waves", "one NA", "0 to 3"])
def test_a_tie_may_stand_before_all_pairs(kind, tmp_path):
    rng = np.random.default_rng(6)
    pairs = [(a, b) for a in IDS[:20] for b in IDS[:20] if a != b]
    pairs = {"two waves": pairs * 2, "one pair twice": [*pairs, pairs[0]]}.get(kind, pairs)
    ties = ((rng.random(len(pairs)) < 0.2) * rng.integers(1, 4 if kind == "0 to 3" else 2, len(pairs))).tolist()
    ties[0] = "NA" if kind == "one NA" else 0
    ties[-1] = 1
    edges = table("", [[tie, *pair] for tie, pair in zip(ties, pairs, strict=True)])
    linked = [pair for tie, pair in zip(ties, pairs, strict=True) if tie not in (0, "NA")]
    assert content(read_files(tmp_path, edges, NODES, source=2, target=3)) == expected(linked)


def test_a_frames_index_is_set_against_its_columns():
    links = pd.DataFrame(LINKS, columns=["source", "target"])
    nodes = pd.DataFrame({"gender": GROUP_OF, "age": {node: 18 + node * 7 % 60 for node in IDS}}).sort_values("age")
    for frame in (nodes, nodes.assign(rank=IDS)):
        with pytest.raises(dpah.InputError, match=r"frame\.reset_index\(\)"):
            dpah.read_network(links, frame, attribute="gender")
    plain = pd.DataFrame(GROUP_OF.items(), columns=["pupil", "gender"])
    assert content(dpah.read_network(links, plain.sort_values("gender"), attribute="gender")) == expected(LINKS)
    with pytest.raises(dpah.InputError, match=r"^Only 33 of 100"):
        dpah.read_network(links, plain[plain.pupil % 3 == 0].rename(columns={"pupil": "id"}), attribute="gender")


def test_a_hierarchys_head_may_be_their_own_boss(tmp_path):
    rows = [[day, *link] for day, link in zip(SHUFFLED, [(1, 1), *BOSSES], strict=True)]
    assert {"source": "2", "target": "3"} in offers_in(asked(tmp_path, table("", sorted(rows)), NODES))


@pytest.mark.parametrize("key", ["Id", "node_id", "number"])
@pytest.mark.parametrize("ends", [("source", "target"), ("from", "to"), ("src", "dst"), ("From", "To")], ids="-".join)
def test_jsons_nodes_and_ends_may_have_other_titles(key, ends, tmp_path):
    nodes = [{key: node, "gender": group} for node, group in GROUP_OF.items()]
    text = json.dumps({"nodes": nodes, "edges": [dict(zip(ends, link, strict=True)) for link in LINKS]})
    assert read_or_first_offer(tmp_path, text, None) == expected(LINKS)
    if key == "Id":
        turned = read_files(tmp_path, text, None, source=ends[1], target=ends[0])
        assert content(turned) == expected([link[::-1] for link in LINKS])


def test_an_index_that_filtering_left_is_no_rival_but_one_beside_ranks_is():
    links = pd.DataFrame(LINKS, columns=["source", "target"]) - 1
    nodes = pd.DataFrame({"student_id": np.array(SHUFFLED) - 1, "gender": [GROUP_OF[node] for node in SHUFFLED]})
    assert dpah.read_network(links, nodes.drop([3, 50]), attribute="gender").labelled.sum() == 98
    untitled = nodes.drop([3, 50]).set_axis(["student", "gender"], axis=1)
    assert dpah.read_network(links, untitled, attribute="gender").labelled.sum() == 98
    ranked = nodes.set_index("student_id").rename_axis(None).assign(rank=range(100))
    with pytest.raises(dpah.InputError, match="id_column='rank'"):
        dpah.read_network(links, ranked, attribute="gender")


def test_zeros_before_all_pairs_that_were_taken_for_waves_are_warned_of(tmp_path):
    rng = np.random.default_rng(6)
    pairs = [(a, b) for a in IDS[:20] for b in IDS[:20] if a != b]
    edges = table("", [[rng.integers(4), *pair] for pair in pairs])
    assert "--relation 1" in " ".join(read_files(tmp_path, edges, NODES, source=2, target=3).origin.warnings)


@pytest.mark.parametrize("shift", [0, 1])
def test_jsons_numbers_beside_its_places_are_asked_about(shift, tmp_path):
    links = [(a - shift, b - shift) for a, b in LINKS if 100 not in (a, b)]
    nodes = [{"rank": at, "number": node - shift, "gender": GROUP_OF[node]} for at, node in enumerate(SHUFFLED)]
    text = json.dumps({"nodes": nodes, "links": [{"source": a, "target": b} for a, b in links]})
    assert {"id_column": "number"} in offers_in(asked(tmp_path, text, None))
    group_of = {node - shift: group for node, group in GROUP_OF.items()}
    assert content(read_files(tmp_path, text, None, id_column="number")) == expected(links, group_of)


def test_an_index_is_asked_about_where_it_ties_with_a_column_that_is_not_called_id():
    links = pd.DataFrame(LINKS, columns=["source", "target"])
    with pytest.raises(dpah.InputError, match="reset_index"):
        dpah.read_network(links, pd.DataFrame({"rank": SHUFFLED, "gender": GROUP_OF.values()}, IDS), attribute="gender")
    nodes = pd.DataFrame({"student_id": np.array(SHUFFLED) - 1, "gender": [GROUP_OF[node] for node in SHUFFLED]})
    assert dpah.read_network(links - 1, nodes.sort_values("student_id"), attribute="gender").n == 100


def test_a_column_called_id_wins_over_the_ids_of_partners(tmp_path):
    nodes = table("id,partner_id,gender", zip(IDS, SHUFFLED, GROUP_OF.values(), strict=True))
    assert content(read_files(tmp_path, EDGES, nodes)) == expected(LINKS)


def test_d3s_places_stand_beside_names_whatever_else_fits(tmp_path):
    nodes = [
        {"name": f"n{node}", "number": SHUFFLED[node - 1] - 1, "gender": group} for node, group in GROUP_OF.items()
    ]
    text = json.dumps({"nodes": nodes, "links": [{"source": a - 1, "target": b - 1} for a, b in LINKS]})
    assert content(read_files(tmp_path, text, None))[0] == sorted((f"n{a}", f"n{b}") for a, b in LINKS)


def test_json_that_lists_only_some_nodes_does_not_go_by_places(tmp_path):
    group_of = {node: GROUP_OF[node] for node in SHUFFLED[:80]}
    nodes = [{"node_id": node, "gender": group} for node, group in group_of.items()]
    text = json.dumps({"nodes": nodes, "links": [{"source": a, "target": b} for a, b in LINKS]})
    assert content(read_files(tmp_path, text, None)) == expected(LINKS, group_of)


def test_a_rating_or_nothing_before_all_pairs_is_a_tie(tmp_path):
    pairs = [(a, b) for a in IDS[:20] for b in IDS[:20] if a != b]
    rows = [[1 + at % 5 if at % 6 else "NA", *pair] for at, pair in enumerate(pairs)]
    linked = [pair for at, pair in enumerate(pairs) if at % 6]
    assert content(read_files(tmp_path, table("", rows), NODES, source=2, target=3)) == expected(linked)


def test_json_whose_places_and_ids_both_fit_is_asked_about(tmp_path):
    nodes = [{"ID": node + 1, "gender": group} for node, group in ({0: "m"} | GROUP_OF).items()]
    text = json.dumps({"nodes": nodes, "links": [{"source": a, "target": b} for a, b in LINKS]})
    assert {"id_column": "key"} in offers_in(asked(tmp_path, text, None))
    assert content(read_files(tmp_path, text, None, id_column="key")) == expected(LINKS)


def test_json_goes_by_its_ids_though_one_is_unlisted_and_places_would_fit(tmp_path):
    group_of = {node: group for node, group in GROUP_OF.items() if node != 7} | dict.fromkeys([101, 102, 103], "m")
    nodes = [{"node_id": node, "gender": group} for node, group in group_of.items()]
    text = json.dumps({"nodes": nodes, "links": [{"source": a, "target": b} for a, b in LINKS]})
    assert {"id_column": "node_id"} in offers_in(asked(tmp_path, text, None))


def test_an_index_with_gaps_that_fits_better_is_asked_about():
    links = pd.DataFrame(LINKS, columns=["source", "target"]).map(lambda node: node + 8 * (node > 92))
    ids = [node + 8 * (node > 92) for node in IDS]
    with pytest.raises(dpah.InputError, match="reset_index"):
        dpah.read_network(links, pd.DataFrame({"rank": SHUFFLED, "gender": GROUP_OF.values()}, ids), attribute="gender")


def test_json_with_names_is_asked_about_where_its_ids_fit_as_its_places_do(tmp_path):
    links = [link for link in LINKS if 100 not in link]
    nodes = [{"node_id": node, "name": f"n{node}", "gender": group} for node, group in GROUP_OF.items()]
    text = json.dumps({"nodes": nodes, "links": [{"source": a, "target": b} for a, b in links]})
    assert {"id_column": "node_id"} in offers_in(asked(tmp_path, text, None))


def test_json_goes_by_the_key_that_is_named(tmp_path):
    nodes = [{"name": f"n{node}", "number": node - 1, "gender": GROUP_OF[node]} for node in SHUFFLED]
    links = [(a - 1, b - 1) for a, b in LINKS]
    text = json.dumps({"nodes": nodes, "links": [{"source": a, "target": b} for a, b in links]})
    group_of = {node - 1: group for node, group in GROUP_OF.items()}
    assert content(read_files(tmp_path, text, None, id_column="number")) == expected(links, group_of)


@pytest.mark.parametrize("key", ["rank", "node_id"])
def test_a_link_to_place_0_rules_out_numbers_from_1(key, tmp_path):
    nodes = [{key: SHUFFLED[node - 1], "gender": group} for node, group in GROUP_OF.items()]
    links = [(a - 1, b - 1) for a, b in LINKS]
    text = json.dumps({"nodes": nodes, "links": [{"source": a, "target": b} for a, b in links]})
    group_of = {node - 1: group for node, group in GROUP_OF.items()}
    assert content(read_files(tmp_path, text, None)) == expected(links, group_of)


def test_an_index_left_by_dropna_is_no_rival_for_one_chance_hit():
    linked = [node for node in range(1, 41) if node not in (10, 30)]
    links = pd.DataFrame({"source": linked, "target": np.roll(linked, 1)})
    nodes = pd.DataFrame({"student_id": range(1, 61), "gender": [GROUP_OF[node] for node in range(1, 61)]})
    network = dpah.read_network(links, nodes.drop([10, 30, 34]), attribute="gender")
    women = {node for node in linked if GROUP_OF[node] == "f"}
    assert set(np.array(network.ids, int)[network.minority]) == women - {35}


def node_link(nodes, links):
    return json.dumps({"nodes": nodes, "links": [{"source": a, "target": b} for a, b in links]})


@pytest.mark.parametrize(("key", "id_column"), [("user_id", None), ("label", "label")])
def test_d3s_places_stand_beside_a_node_table(key, id_column, tmp_path):
    links = [link for link in LINKS if 1 not in link]
    text = node_link([{"name": f"n{node}", key: node} for node in IDS], [(a - 1, b - 1) for a, b in links])
    nodes = table("name,label,gender", [[f"n{node}", node, GROUP_OF[node]] for node in SHUFFLED])
    network = read_files(tmp_path, text, nodes, id_column=id_column)
    assert sorted((a.lstrip("n"), b.lstrip("n")) for a, b in content(network)[0]) == expected(links)[0]


def test_d3s_places_are_warned_of_where_a_key_fits_too(tmp_path):
    nodes = [{"name": f"n{node}", "number": node, "gender": group} for node, group in GROUP_OF.items()]
    network = read_files(tmp_path, node_link(nodes, [link for link in LINKS if 100 not in link]), None)
    assert "'number'" in " ".join(network.origin.warnings)


def test_a_named_key_holds_beside_a_link_to_no_one(tmp_path):
    links = [link for link in LINKS if 100 not in link]
    text = node_link([{"node_id": node, "gender": group} for node, group in GROUP_OF.items()], [*links, (5, 0)])
    assert content(read_files(tmp_path, text, None, id_column="node_id", missing=["0"]))[0] == expected(links)[0]
    assert "'node_id'" in " ".join(read_files(tmp_path, text, None).origin.warnings)


def test_places_stand_beside_a_node_table_of_labels(tmp_path):
    links = [link for link in LINKS if 1 not in link]
    text = node_link([{"label": f"n{node}", "user_id": node} for node in IDS], [(a - 1, b - 1) for a, b in links])
    network = read_files(tmp_path, text, table("label,gender", [[f"n{node}", GROUP_OF[node]] for node in SHUFFLED]))
    assert content(network)[0] == sorted((f"n{a}", f"n{b}") for a, b in links)


def test_a_named_key_holds_though_names_fit_too(tmp_path):
    nodes = [{"name": at, "node_id": node, "gender": GROUP_OF[node]} for at, node in enumerate(SHUFFLED, 1)]
    assert content(read_files(tmp_path, node_link(nodes, LINKS), None, id_column="node_id")) == expected(LINKS)


def test_a_table_by_another_key_is_refused_with_the_way_out(tmp_path):
    nodes = [{"name": f"n{node}", "node_id": node} for node in IDS]
    text = node_link(nodes, [link for link in LINKS if 100 not in link])
    assert "rename it to 'id'" in str(asked(tmp_path, text, NODES))


def test_a_link_to_0_does_not_turn_ids_into_places_in_silence(tmp_path):
    links = [*(link for link in LINKS if 100 not in link), (5, 0)]
    text = node_link([{"id": node, "gender": group} for node, group in GROUP_OF.items()], links)
    assert "0 means no one" in " ".join(read_files(tmp_path, text, None).origin.warnings)


def test_places_written_as_text_are_warned_of_too(tmp_path):
    links = [(str(a), str(b)) for a, b in LINKS if 100 not in (a, b)]
    text = node_link([{"label": f"n{node}", "node_id": node} for node in IDS], links)
    network = read_files(tmp_path, text, table("label,gender", [[f"n{node}", GROUP_OF[node]] for node in IDS]))
    assert "'node_id'" in " ".join(network.origin.warnings)


def test_a_named_key_holds_beside_one_called_id(tmp_path):
    links = [link for link in LINKS if 100 not in link]
    text = node_link([{"id": f"n{node}", "node_id": node, "gender": GROUP_OF[node]} for node in IDS], links)
    assert content(read_files(tmp_path, text, None, id_column="node_id"))[0] == expected(links)[0]
    assert "'node_id'" in " ".join(read_files(tmp_path, text, None).origin.warnings)


def test_a_key_called_id_that_fits_every_link_stands_whatever_is_named(tmp_path):
    nodes = [{"id": node, "register": SHUFFLED[node - 1], "gender": GROUP_OF[node]} for node in IDS]
    network = read_files(tmp_path, node_link(nodes, LINKS), None, id_column="register")
    assert content(network) == expected(LINKS)
    assert "'register'" in " ".join(network.origin.warnings)
