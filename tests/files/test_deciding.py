"""What the reader accepts, what it asks, and whether its answers lead to the right network."""

import numpy as np
import pandas as pd
import pytest
from reading_support import asked, content, lines, offers_in, read_files, written
from scipy import sparse
from test_formats import case

import dpah_dask as dpah
from dpah_dask.files.tables.table import DRAWN_ROWS

N = 30
CASE = case(2, N, 0.15, named=False)
LINKS = [edge[:2] for edge in CASE.edges]
NAMES = [f"{'abcdef'[at % 6]}{'vwxyz'[at // 6]}" for at in range(N)]
MINORITY = {node for node, group in zip(CASE.ids, CASE.groups, strict=True) if group == "f"}
WHOLE = (sorted(LINKS), MINORITY, N)
EDGES = lines([["from", "to"], *LINKS], ",")
TIES = (CASE.weights > 0).astype(int)


def by_place(network):
    """Whatever the nodes are called."""
    return network.adjacency.toarray().tolist(), network.minority.tolist()


IN_ORDER = (TIES.tolist(), [group == "f" for group in CASE.groups])


def node_table(ids):
    return lines([["id", "gender"], *zip(ids, CASE.groups, strict=True)], ",")


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("form", ["from,to\n{}", "{}", "a time first"])
@pytest.mark.parametrize(
    "nodes",
    [lines([["name", "gender"], *zip(NAMES, CASE.groups, strict=True)], ","),
     lines([["age", "gender"], *zip([10 + at % 9 for at in range(N)], CASE.groups, strict=True)], ","),
     node_table([*range(2, 25), *range(40, 47)])],
    ids=["names", "ages", "other numbers"],
)  # fmt: skip
def test_links_that_give_row_numbers_are_offered_their_flag(first, form, nodes, tmp_path):
    rows = [[int(a) - 1 + first, int(b) - 1 + first] for a, b in LINKS]
    if form == "a time first":
        form = "{}"
        rows = [[1000 + at, *row] for at, row in enumerate(rows)]
    edges = form.format(lines(rows, ","))
    (right, wrong) = ("row", "row1")[:: 1 - 2 * first]
    offers = offers_in(asked(tmp_path, edges, nodes))
    assert offers[0] == {"id_column": right}
    assert {"id_column": wrong} not in offers
    assert by_place(read_files(tmp_path, edges, nodes, id_column=right)) == IN_ORDER
    assert f"with --id {right}" in asked(tmp_path, edges, nodes, id_column=wrong)


def test_row_numbers_with_no_0_and_no_last_row_are_in_doubt(tmp_path):
    nodes = lines([["name", "gender"], *zip([*NAMES, "last"], [*CASE.groups, "m"], strict=True)], ",")
    assert offers_in(asked(tmp_path, EDGES, nodes)) == [{"id_column": "row1"}, {"id_column": "row"}]
    assert "--id row1" in read_files(tmp_path, EDGES, nodes, id_column="row").origin.warnings[0]


def test_a_header_of_unknown_titles_is_no_first_row(tmp_path):
    nodes = lines([["who", "sex"], *zip(NAMES, CASE.groups, strict=True)], ",")
    assert by_place(read_files(tmp_path, EDGES, nodes, attribute=2, id_column="row1")) == IN_ORDER


def test_a_series_that_counts_from_1_does_not_shift_a_matrix():
    groups = pd.Series(CASE.groups, range(1, N + 1))
    with pytest.raises(dpah.InputError, match="with --id row "):
        dpah.read_network(sparse.csr_array(TIES), groups)
    assert by_place(dpah.read_network(sparse.csr_array(TIES), groups, id_column="row")) == IN_ORDER


BARE_MATRICES = {
    "text": lines(TIES, " "),
    "DL": f"DL N={N}\nDATA:\n" + lines(TIES, " "),
    "npz": written(sparse.save_npz, sparse.csr_array(TIES)),
    "R's names": lines([[f"V{at}" for at in CASE.ids], *TIES], ","),
    "names like a header": lines([[f"id{at}" for at in CASE.ids], *TIES], ","),
}


@pytest.mark.parametrize("way", BARE_MATRICES)
@pytest.mark.parametrize("spelling", ["{}", "{:02}", "{:04}", "{}.0"])
def test_numbers_that_we_make_up_take_the_tables_spelling(way, spelling, tmp_path):
    header, *rows = node_table(spelling.format(at) for at in range(1, N + 1)).splitlines(keepends=True)
    network = read_files(tmp_path, BARE_MATRICES[way], "".join([header, *rows[::-1]]))
    number = {node: str(int(float(node))) for node in network.ids}
    links, minority, n = content(network)
    assert (sorted((number[a], number[b]) for a, b in links), set(map(number.get, minority)), n) == WHOLE


@pytest.mark.parametrize("way", ["text", "DL", "npz"])
@pytest.mark.parametrize("ids", [range(101, 101 + N), range(3, 3 * N + 1, 3), [*range(1, 9), *range(12, N + 4)]])
def test_a_bare_matrix_is_not_matched_to_ids_that_only_overlap_its_numbers(way, ids, tmp_path):
    files = BARE_MATRICES[way], node_table(ids)
    try:
        network = read_files(tmp_path, *files)
        assert "in order" in network.origin.warnings[0]
        assert network.ids[0] == "0"
    except dpah.InputError as question:
        network = read_files(tmp_path, *files, **offers_in(question)[0])
    assert by_place(network) == IN_ORDER


@pytest.mark.parametrize("n", [3, 8, N])
@pytest.mark.parametrize("entries", [TIES, CASE.weights], ids=["ties", "weights"])
def test_a_name_that_is_spelt_in_two_ways_is_shown(n, entries, tmp_path):
    above = ["", NAMES[0], "Bo (Jr)", *NAMES[2:n]]
    matrix = lines([above, *([name, *row[:n]] for name, row in zip(NAMES[:n], entries, strict=False))], ",")
    assert f"{NAMES[1]!r} among its rows, but 'Bo (Jr)' among its columns" in asked(tmp_path, matrix, node_table(NAMES))


def named_matrix():
    return [["", *NAMES], *([name, *row] for name, row in zip(NAMES, TIES, strict=True))]


def test_a_name_is_shown_if_only_its_columns_spelling_has_a_row(tmp_path):
    matrix = named_matrix()
    matrix[1][0] = f"*{NAMES[0]}*"
    said = asked(tmp_path, lines(matrix, ","), node_table(NAMES))
    assert f"'*{NAMES[0]}*' among its rows, but {NAMES[0]!r} among its columns" in said


def test_text_in_a_matrix_is_named_and_no_pair_of_its_columns_is_offered(tmp_path):
    matrix = named_matrix()
    with_remarks = [[*row, "Remarks" if row is matrix[0] else "seen"] for row in matrix]
    assert "Remove any other text" in asked(tmp_path, lines(with_remarks, ","), node_table(NAMES))
    matrix[2][5] = "absent"
    assert "--missing=absent" in asked(tmp_path, lines(matrix, ","), node_table(NAMES))
    assert read_files(tmp_path, lines(matrix, ","), node_table(NAMES), missing="absent").n == N


def test_a_pair_of_columns_is_offered_once(tmp_path):
    rows = [[group, NAMES[at - 1], NAMES[at - 5]] for at, group in enumerate(CASE.groups)]
    edges = lines([["gender", "friend1", "friend2"], *rows], ",")
    assert offers_in(asked(tmp_path, edges, None)) == [{"source": "friend1", "target": "friend2"}]


@pytest.mark.parametrize(
    ("header", "row"),
    [("user_a,user_b", "{a},{b}"), ("when,Person 1,Person 2,score1,score2", "{at},{a},{b},{b},{a}"),
     ("gene_x,gene_y", "{a},{b}"), ("V1,V2,V3", "{a},{b},2"), ("i,j", "{a},{b}"), ("user_b,user_a", "{b},{a}"),
     (":START_ID,role,:END_ID,:TYPE", "{a},x,{b},KNOWS"), (":END_ID(Person),:START_ID(Person)", "{b},{a}"),
     ("_id,_start,_end,_type", "{at},{a},{b},KNOWS"), ("from,to,sender,receiver", "1999,2004,{a},{b}"),
     ("id,user1,user2", "{at},{a},{b}"), ("wave,pupil1,pupil2", "{wave},{a},{b}")],
)  # fmt: skip
def test_headers_that_name_the_ends(header, row, tmp_path):
    rows = [row.format(a=a, b=b, at=at, wave=at % 3 + 1) for at, (a, b) in enumerate(LINKS, 1)]
    nodes = CASE.nodes.replace("id,gender", "personId:ID(Person),gender:string")
    assert content(read_files(tmp_path, "\n".join([header, *rows]), nodes)) == WHOLE


def test_neo4js_two_kinds_of_node_are_refused(tmp_path):
    assert "two-mode" in asked(tmp_path, lines([[":START_ID(Person)", ":END_ID(Movie)"], *LINKS], ","), CASE.nodes)


@pytest.mark.parametrize("stem", ["user", "node", "id"])
def test_nodes_that_are_called_like_titles_make_no_header(stem, tmp_path):
    links = [(stem + a, stem + b) for a, b in sorted({("1", "2"), *LINKS}, key=lambda link: tuple(map(int, link)))]
    network = read_files(tmp_path, lines(links, ","), node_table(stem + node for node in CASE.ids))
    assert content(network)[0] == sorted(links)


def test_the_best_reading_is_offered_first_and_no_plainly_worse_one(tmp_path):
    rows = [[1000 + at, at % 4 + 1, a, b, at % 40 + 1] for at, (a, b) in enumerate(LINKS)]
    question = asked(tmp_path, lines([["at", "day", "who", "whom", "minutes"], *rows], ","), CASE.nodes)
    assert offers_in(question) == [{"source": "who", "target": "whom"}]


@pytest.mark.parametrize(
    "edges",
    [EDGES, lines(LINKS, " "), lines([[*link, at % 3 + 1, at % 5 + 1] for at, link in enumerate(LINKS)], " "),
     lines(CASE.followees(), " "),
     "graph [ directed 1 " + "".join(f"edge [ source {a} target {b} ]" for a, b in LINKS) + "]"],
    ids=["header", "bare", "small numbers after the ends", "adjacency list", "graph"],
)  # fmt: skip
def test_where_most_nodes_have_no_row_the_flag_that_goes_on_is_named(edges, tmp_path):
    labelled = CASE.ids[2::3]
    nodes = lines([["id", "gender"], *((node, "fmm"[at % 3]) for at, node in enumerate(labelled))], ",")
    question = asked(tmp_path, edges, nodes)
    assert "Only 10 of 30 nodes" in question
    network = read_files(tmp_path, edges, nodes, **offers_in(question)[0])
    assert content(network)[0] == WHOLE[0]
    assert network.labelled.sum() == 10


def test_a_dict_for_a_few_nodes_leaves_no_column_to_ask_about():
    network = dpah.read_network(pd.DataFrame(LINKS, columns=["source", "target"]), {"4": "f", "9": "m", "20": "m"})
    assert (network.n, network.labelled.sum()) == (N, 3)


def test_with_the_wrong_node_table_two_columns_of_small_numbers_are_not_taken_for_the_ends(tmp_path):
    rows = [[int(a) + 500, int(b) + 500, at % 7 + 1, at % 5 + 1] for at, (a, b) in enumerate(LINKS)]
    asked(tmp_path, lines(rows, " "), CASE.nodes)


@pytest.mark.parametrize("n", [40, 3 * DRAWN_ROWS])
def test_the_id_column_is_told_from_an_index_beside_it_at_any_size(n, tmp_path):
    edges = lines([["from", "to"], *((at, at % n + 1) for at in range(1, n + 1))], ",")
    order = np.random.default_rng(0).permutation(n) + 1
    rows = [[at, node, "fmm"[node % 3]] for at, node in enumerate(order)]
    minority = {str(node) for node in range(3, n + 1, 3)}
    assert content(read_files(tmp_path, edges, lines([["", "account", "gender"], *rows], ",")))[1] == minority
    for nodes, options in [([["id", "account", "gender"], *rows], {}), (rows, {"attribute": 3})]:
        options |= offers_in(asked(tmp_path, edges, lines(nodes, ","), **options))[0]
        assert content(read_files(tmp_path, edges, lines(nodes, ","), **options))[1] == minority


@pytest.mark.parametrize("n", [40, 400, 3 * DRAWN_ROWS])
@pytest.mark.parametrize("way", ["survey", "survey after a time", "adjacency list", "adjacency list, half labelled"])
def test_a_row_for_each_node_at_any_size(n, way, tmp_path):
    rng = np.random.default_rng(n)
    rows = [[node, *(node + rng.choice(n - 1, rng.integers(1, 5), replace=False)) % n + 1] for node in range(1, n + 1)]
    links = sorted((str(row[0]), str(other)) for row in rows for other in row[1:])
    labelled = range(1, n + 1, 1) if "half" not in way else [node for node in range(1, n + 1) if node % 5 < 3]
    nodes = lines([["id", "gender"], *([node, "fmm"[node % 3]] for node in labelled)], ",")
    if way.startswith("survey"):
        rows = [["pupil", "gender", "friend1", "friend2", "friend3", "friend4"]] + [
            [row[0], "fmm"[row[0] % 3], *row[1:]] for row in rows
        ]
        if "time" in way:
            rows = [[f"17{at:08}" if at else "sent", *row] for at, row in enumerate(rows)]
        assert content(read_files(tmp_path, lines(rows, ","), None))[0] == links
    assert content(read_files(tmp_path, lines(rows, ","), nodes))[0] == links
