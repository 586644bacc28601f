"""The reader checks the links against the node table, distrusts strange results, and suggests only what works."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from reading_support import content, read_files, written

import dpah_dask as dpah

RING = [(str(node), str(node % 12 + 1)) for node in range(1, 13)] + [("1", "5"), ("2", "1"), ("2", "7")]
NODES = "id,gender\n" + "".join(f"{node},{'fmm'[node % 3]}\n" for node in range(1, 13))
WHOLE = (sorted(RING), {"3", "6", "9", "12"}, 12)


def rows(form, header=""):
    return header + "".join(form.format(a=a, b=b, at=at) + "\n" for at, (a, b) in enumerate(RING))


@pytest.mark.parametrize("form", ["17000{at} {a} {b}", "{a} {b} (x;{at})", "e{at}|t{at}|{a}|{b}"])
def test_the_reading_that_matches_the_node_table_wins_and_is_named(form, tmp_path):
    network = read_files(tmp_path, rows(form), NODES)
    assert content(network) == WHOLE
    assert "only this one matches" in " ".join(network.notes)


@pytest.mark.parametrize(
    ("edges", "nodes"),
    [(rows("t{at},{a},{b}", "when,fan,idol\n"), NODES), (rows("{a},{b}", "fan,idol\n"), NODES),
     ("from,to\n0,1\n1,2\n", "name,age,gender\nx,30,f\ny,40,m\nz,50,m\n"), ("from,to\na,b\nb,c\n", NODES)],
)  # fmt: skip
def test_each_flag_that_a_message_names_works(edges, nodes, tmp_path):
    with pytest.raises(dpah.InputError) as refusal:
        read_files(tmp_path, edges, nodes)
    offers = re.findall(r"with (--.*?)(?: \(|\.$)", str(refusal.value))
    assert bool(offers) == ("--" in str(refusal.value)) != ("'a', 'b', 'c'" in str(refusal.value))
    for offer in offers:
        words = shlex.split(offer.replace("--id", "--id_column"))
        network = read_files(tmp_path, edges, nodes, **{k[2:]: v for k, v in zip(words[::2], words[1::2], strict=True)})
        assert network.labelled.all()


def test_the_id_column_of_a_table_without_a_header_goes_by_the_match(tmp_path):
    nodes = "".join(f"p{node} {node} {'fmm'[node % 3]}\n" for node in range(1, 13))
    assert content(read_files(tmp_path, rows("{a} {b}"), nodes, attribute=3)) == WHOLE


@pytest.mark.parametrize(
    ("code", "options"), [("NA", {}), ("null", {"missing": ["?", "NA"]}), ("-9", {"missing": [-9, "NA"]})]
)
def test_a_code_for_no_value_is_no_node(code, options, tmp_path):
    edges = rows("{a},{b}", "from,to\n") + f"3,{code}\n{code},4\n"
    nodes = NODES + "13,NA\n"
    network = read_files(tmp_path, edges, nodes, keep_isolates=True, **options)
    assert (network.n, network.edges) == (13, 15)
    assert "Left out 2 links" in " ".join(network.notes)


@pytest.mark.parametrize(
    ("edges", "words"),
    [(rows("{a},{b}") + "3,-9\n", "--missing=-9"), (rows("{a},{b}") + "3,None\n", "--missing=None"),
     (rows("{a},4", "from,to\n"), "Every link"), (rows("{a},{b}") + "Source,Target\n" + rows("{a},{b}"), "header"),
     (rows("{a},{b}") + "3,1.21142E+18\n", "lost digits"),
     (rows("9876543210{a:0>5}000,9876543210{b:0>5}000") + "1,3\n1,2\n", "rounded"),
     ("graph [" + rows("edge [ source {a} target {b} ]") + "]", "--directed")],
)  # fmt: skip
def test_a_strange_result_never_passes_in_silence(edges, words, tmp_path):
    try:
        said = " ".join(read_files(tmp_path, edges, NODES).origin.warnings)
    except dpah.InputError as refusal:
        said = str(refusal)
    assert words in said


@pytest.mark.parametrize("code", ["9", "99", "-1", "?"])
@pytest.mark.parametrize("as_pairs", [False, True])
def test_an_absent_pupils_row_is_asked_about_and_then_left_out(code, as_pairs, tmp_path):
    ties = {(a, b): str(int((str(a), str(b)) in RING)) for a in range(1, 13) for b in range(1, 13)}
    ties |= {(3, b): code for b in range(1, 13) if b != 3}
    edges = "".join(ties[a, b] + " \n"[b == 12] for a, b in ties)
    edges = "ego,alter,tie\n" + "".join(f"{a},{b},{tie}\n" for (a, b), tie in ties.items()) if as_pairs else edges
    if code != "?":
        with pytest.raises(dpah.InputError, match=f"--missing={code}"):
            read_files(tmp_path, edges, NODES)
    assert content(read_files(tmp_path, edges, NODES, missing=code))[0] == sorted(set(RING) - {("3", "4")})


@pytest.fixture
def school():
    rng = np.random.default_rng(0)
    pupils = np.tile(np.arange(1, 21), 3)
    survey = pd.DataFrame({"class": np.repeat([7, 8, 9], 20), "pupil": pupils, "sex": rng.choice(list("fmm"), 60)})
    waves = {f"smoke{wave}": rng.integers(1, 4, 60) for wave in (1, 2, 3)}
    return survey.assign(**waves, friend1=pupils % 20 + 1, friend2=np.where(pupils < 9, pupils + 5, np.nan))


def test_a_survey_with_waves_and_classes(school):
    with pytest.raises(dpah.InputError, match="--within class"):
        dpah.read_network(school, attribute="sex")
    for nodes in (None, school):
        network = dpah.read_network(school, nodes, attribute="sex", within="class")
        assert (network.n, network.edges, network.f_m) == (60, 84, (school["sex"] == "f").mean())
        assert dpah.audit(network, "indegree", control=["class", "smoke1"]).rankings["indegree"].controlled.expected


def test_an_edge_list_and_a_node_table_with_classes(school):
    edges = school[["class", "pupil", "friend1"]].set_axis(["class", "from", "to"], axis=1)
    nodes = school.iloc[:, :3]
    with pytest.raises(dpah.InputError, match="--within class"):
        dpah.read_network(edges, nodes, attribute="sex")
    with pytest.raises(dpah.InputError, match="has no 'klass'"):
        dpah.read_network(edges, nodes, attribute="sex", within="klass")
    network = dpah.read_network(edges, nodes, attribute="sex", within="class")
    assert (network.n, network.edges) == (60, 60)
    assert network.labelled.all()
    assert "8/20" in network.ids


@pytest.mark.parametrize("version", [114, 118])
def test_statas_value_labels_name_the_groups(version, tmp_path):
    table = pd.DataFrame({"id": np.arange(1.0, 13), "gender": np.arange(1, 13) % 3 == 0}).astype({"gender": "int8"})
    nodes = written(table.to_stata, version=version, value_labels={"gender": {0: "m", 1: "f"}})
    network = read_files(tmp_path, rows("{a},{b}"), nodes)
    assert content(network) == WHOLE
    assert network.group_names == ("m", "f")


class Loud:
    def __reduce__(self):
        return pytest.fail, ("it was unpickled",)


def test_an_npz_is_never_unpickled(tmp_path):
    arrays = {"edge_index": np.array(RING, int).T - 1, "gender": list("mmf" * 4), "extra": np.array([Loud()])}
    network = read_files(tmp_path, written(np.savez, **arrays), None)
    assert (network.edges, network.f_m) == (15, 1 / 3)
    assert "Left out extra" in " ".join(network.notes)


@pytest.mark.parametrize(
    ("text", "options", "links"),
    [("dl n=3 nm=2 labels:\na,b,c\nmatrix labels:\nkin work\ndata:\n0 1 0 0 0 0 0 0 0\n0 0 1 0 0 1 0 0 0",
      {"relation": "work"}, "ac bc"),
     ("DL N=3 FORMAT=EDGELIST1\nLABELS EMBEDDED\nDATA:\na b\nc a 2\nb c 0", {}, "ab ca"),
     ("dl n 3, format = nodelist1\nlabels embedded:\ndata:\na b c\nb c", {}, "ab ac bc"),
     ('DL\nN=3\nFORMAT = FULLMATRIX DIAGONAL ABSENT\nROW LABELS:\n"a"\n"b"\n"c"\nDATA:\n1 0\n0 1\n1 0',
      {}, "ab bc ca"),
     ("dl n=3 labels embedded data:\nb a c\na 1 0 0\nb 0 0 1\nc 0 0 0", {}, "ab bc"),
     ("dl n=3 format=lowerhalf labels: a b c data:\n0\n1 0\n0 1 0", {}, "ab ba bc cb"),
     ("nodedef>name,label VARCHAR\na,'x, y'\nb,O'Neil\nc,\nedgedef>node1,node2,directed BOOLEAN\na,b,true\nb,c,false",
      {}, "ab bc cb"),
     (json.dumps([{"data": {"id": x}} for x in "abc"] + [{"data": {"source": "a", "target": x}} for x in "bc"]),
      {}, "ab ac")],
)  # fmt: skip
def test_the_shapes_of_dl_gdf_and_cytoscape(text, options, links, tmp_path):
    attributes = "DL NR=3, NC=2\nROW LABELS:\na\nb\nc\nCOLUMN LABELS:\nage\ngender\nDATA:\n30 1\n40 2\n50 2\n"
    found = content(read_files(tmp_path, text, attributes, **options))
    assert found[:2] == ([tuple(link) for link in links.split()], {"a"})


def test_a_wide_node_table_is_read_and_a_wider_one_refused(tmp_path, monkeypatch):
    header = "".join(f"x{at}," for at in range(30_000)) + "id,gender\n"
    nodes = header + "".join("0," * 30_000 + line + "\n" for line in NODES.splitlines()[1:])
    assert content(read_files(tmp_path, rows("{a},{b}"), nodes)) == WHOLE
    monkeypatch.setattr("dpah_dask.files.tables.table.MAX_COLUMNS", 20_000)
    with pytest.raises(dpah.InputError, match="30,002 columns: the limit is 20,000"):
        read_files(tmp_path, rows("{a},{b}"), nodes)


def test_many_numeric_ids_keep_their_spelling(monkeypatch):
    monkeypatch.setattr("dpah_dask.files.values.arrow_columns._MIN_ROWS_AS_INTEGERS", 2)
    for odd in ("8", "07", "1" * 20):
        edges = pd.DataFrame({"from": ["7", odd, "9"], "to": ["9", "7", odd]})
        assert set(dpah.read_network(edges, {"7": "f", odd: "m", "9": "m"}).ids) == {"7", odd, "9"}


def test_too_many_seeds_are_refused(tmp_path):
    with pytest.raises(dpah.InputError, match="the limit is 1,000"):
        dpah.audit(read_files(tmp_path, rows("{a},{b}"), NODES), seeds=10**9)


@pytest.mark.parametrize("change", ["columns turned round", "a row of totals"])
def test_a_survey_reads_the_same_with(change, tmp_path):
    rows = [["id", "gender", "friend1", "friend2", "friend3"]]
    rows += [[101 + at, "fmm"[at % 3], *(101 + (at + step) % 12 for step in (1, 3, 4))] for at in range(12)]
    changed = [*rows, ["Total", "", 1278, 1278, 1278]] if "totals" in change else [row[::-1] for row in rows]
    networks = []
    for table in (rows, changed):
        (tmp_path / "survey.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in table))
        networks.append(dpah.read_network(tmp_path / "survey.csv", attribute="gender").to_networkx())
    assert len(networks[0].edges) == 36
    assert set(networks[0].edges) == set(networks[1].edges)
