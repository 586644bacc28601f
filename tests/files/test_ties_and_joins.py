"""Which rows are edges, which way they go, and whose row in the node table is whose."""

import gzip
import json
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from reading_support import content, read_files

import dpah_dask as dpah

NODES = "id,gender\n1,f\n2,m\n3,m\n4,m\n"
NETWORKX_WRITERS = (nx.generate_graphml, nx.generate_gexf, nx.generate_gml, nx.generate_edgelist)
RING = [("1", "2"), ("2", "3"), ("3", "4")]


def links(folder, edges, **options):
    return content(read_files(folder, edges, NODES, **options))[0]


def with_zero():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([(1, 2, 2), (4, 2, 0), (2, 3, 1), (3, 4, 3)])
    return graph


@pytest.mark.parametrize(
    "edges",
    ["from,to,weight\n1,2,2\n4,2,0\n2,3,1\n3,4,3\n", "from;to;Strength\n1;2;0,5\n4;2;0,0\n2;3;1\n3;4;3\n",
     "from,to,is_friend\n1,2,TRUE\n4,2,FALSE\n2,3,TRUE\n3,4,TRUE\n", "1 2 2\n4 2 0\n2 3 1\n3 4 3\n",
     "*Vertices 4\n*Arcs\n1 2 2\n4 2 0\n2 3 1\n3 4 3\n", json.dumps(nx.node_link_data(with_zero(), edges="edges")),
     "%%MatrixMarket matrix coordinate real general\n4 4 4\n1 2 2\n4 2 0.0\n2 3 1\n3 4 3\n",
     *("\n".join(write(with_zero())) for write in NETWORKX_WRITERS)],
    ids=range(11),
)  # fmt: skip
def test_a_tie_of_0_is_no_edge_in_any_format(edges, tmp_path):
    assert links(tmp_path, edges) == RING
    assert len(links(tmp_path, edges, relation="all")) == 4


@pytest.mark.parametrize(
    "edges",
    ["from,to,time\n1,2,5\n2,3,0\n3,4,9\n", "Id,Source,Target\n0,1,2\n1,2,3\n2,3,4\n", "1 2 0\n2 3 20\n3 4 40\n",
     "from,to,same_class\n1,2,1\n2,3,0\n3,4,1\n", "1 2 1 5\n2 3 1 0\n3 4 1 2\n", "from,to,weight\n1,2,\n2,3,2\n3,4,\n"],
)  # fmt: skip
def test_a_time_an_id_or_a_fact_of_0_is_no_tie(edges, tmp_path):
    assert links(tmp_path, edges) == RING


def test_weights_are_summed_and_negative_ones_are_told(tmp_path):
    edges = "from,to,rating\n1,2,2\n1,2,0.5\n2,3,1\n3,4,4\n4,1,-1\n"
    plain, weighted = (read_files(tmp_path, edges, NODES, weight=weight) for weight in (None, "rating"))
    assert plain.weights is None
    assert plain.edges == 4
    assert "--weight rating" in " ".join(plain.notes)
    assert weighted.weights.data.tolist() == [2.5, 1, 4]
    assert weighted.adjacency.data.tolist() == [1, 1, 1]
    assert all("1 negative tie" in " ".join(network.origin.warnings) for network in (plain, weighted))
    assert dpah.rank(weighted, lambda network: network.weights.sum(axis=0)).tolist() == [0, 2.5, 1, 4]
    with pytest.raises(dpah.InputError, match="'1,200' .* not a plain number"):
        read_files(tmp_path, 'from,to,n\n1,2,"1,200"\n2,3,1\n3,4,1\n', NODES, weight="n")


def test_layers_are_merged_with_a_notice_or_picked(tmp_path):
    edges = "from,to,type\n1,2,friend\n2,3,friend\n3,4,friend\n4,1,kin\n"
    assert "--relation" in " ".join(read_files(tmp_path, edges, NODES).origin.warnings)
    assert links(tmp_path, edges, relation="friend") == RING
    with pytest.raises(dpah.InputError, match="no relation 'foe'. It has: friend, kin"):
        links(tmp_path, edges, relation="foe")


def test_the_layers_of_a_real_file(reference):
    path = reference / "networks/lazega/LazegaLawyers.gexf"
    assert dpah.read_network(path, attribute="gender", relation="advice").edges == 892
    assert "--relation" in " ".join(dpah.read_network(path, attribute="gender").notes)


def test_direction_is_known_and_doubt_is_told(tmp_path):
    def read(edges, **options):
        network = read_files(tmp_path, edges, NODES, **options)
        return network.directed, network.edges, any("--undirected" in note for note in network.origin.warnings)

    once = "1 2\n2 3\n3 4\n"
    assert read(once) == (True, 3, True)
    assert read(once + "2 1\n") == (True, 4, False)
    assert read(once, directed=True) == read("% asym\n" + once) == (True, 3, False)
    assert read(once, undirected=True) == read("% sym\n" + once) == read(once + "2 1\n3 2\n4 3\n") == (False, 6, False)
    typed = "Source,Target,Type\n1,2,{0}\n2,3,{0}\n3,4,{0}\n"
    assert read(typed.format("Ungerichtet")) == read(typed.format("Suuntaamaton")) == (False, 6, False)
    gexf = '<gexf><graph><edges><edge source="1" target="2" type="sideways"/></edges></graph></gexf>'
    with pytest.raises(dpah.InputError, match="not understood.*--undirected"):
        read(gexf)


def gexf(labels):
    nodes = "".join(f'<node id="{at}" label="{label}"/>' for at, label in enumerate(labels, 1))
    edges = "".join(f'<edge source="{a}" target="{b}"/>' for a, b in RING)
    return f'<gexf><graph defaultedgetype="directed"><nodes>{nodes}</nodes><edges>{edges}</edges></graph></gexf>'


def test_a_join_is_asked_about_where_the_choice_changes_the_groups_or_the_match_is_poor(tmp_path):
    with pytest.raises(dpah.InputError, match="different groups.*--match: id, label"):
        links(tmp_path, gexf("4321"))
    assert links(tmp_path, gexf("4321"), match="id") == RING == links(tmp_path, gexf("1234"))
    assert links(tmp_path, gexf("4321"), match="label") == [("2", "1"), ("3", "2"), ("4", "3")]
    with pytest.raises(dpah.InputError, match="Only 1 of 4 nodes"):
        read_files(tmp_path, gexf("abcd"), "id,gender\n4,f\n5,m\n6,m\n7,m\n")


def test_a_table_of_nominations_can_be_its_own_node_table(tmp_path):
    survey = "pupil,gender,friend1,friend2\n1,f,2,0\n2,m,3,NA\n3,m,4,\n4,m,,\n"
    assert content(read_files(tmp_path, survey, None)) == (RING, {"1"}, 4)


@pytest.mark.parametrize(
    ("edges", "words"),
    [("*Vertices 4 2\n*Edges\n1 3\n2 4\n", "two-mode"), (",e1,e2,e3\n1,1,0,0\n2,0,1,1\n3,1,1,0\n4,0,0,1\n", "two-mode"),
     ("%%MatrixMarket matrix coordinate pattern general\n4 2 1\n1 2\n", "two-mode"),
     ("digraph G {\n 1 -> 2;\n}", "DOT.*GraphML"), (gzip.compress(b"X\n\0\0\0\3\0\4"), r"\.rds.*write_graph"),
     (b"\xe2\x9b\xbe gt\x01\x00", r"\.gt.*graphml"), ('{"elements": []}', "node-link JSON")],
    ids=range(7),
)  # fmt: skip
def test_what_is_not_read_is_named(edges, words, tmp_path):
    with pytest.raises(dpah.InputError, match=words):
        links(tmp_path, edges)


@pytest.mark.parametrize("header", ["pupil,friend1,friend2", "pupil,best friend,other"])
def test_titles_above_nominations_are_no_nodes(header, tmp_path):
    survey = f"Class survey\nSpring,Wave A,Wave A\n{header}\n1,2,\n2,3,\n3,4,\n4,,\n"
    assert links(tmp_path, survey, layout=None if "1" in header else "adjacency") == RING


@pytest.mark.parametrize(("egos", "alters"), [(20, 9), (1, 30), (30, 2)])
def test_ego_networks_are_no_table_of_all_pairs(egos, alters):
    rows = [(f"e{ego}", f"a{ego}_{at}", at % 2, at % 3) for ego in range(egos) for at in range(alters)]
    assert dpah.inspect_network(pd.DataFrame(rows, columns=["ego", "alter", "same_sex", "kin"])).edges == len(rows)


def test_a_roster_that_few_answered_is_still_a_table_of_all_pairs():
    rows = [(a, b, (a + b) % 2) for a in range(3) for b in range(12) if a != b]
    assert dpah.inspect_network(pd.DataFrame(rows, columns=["ego", "alter", "likes"])).edges == 18


@pytest.mark.parametrize("odd", ["# 1", "#", "% of all", "// x", "#tag"])
@pytest.mark.parametrize("is_target", [True, False])
def test_a_node_named_like_a_comment_keeps_its_links(odd, is_target, tmp_path):
    links = [(0, 1 if is_target else 2), (1, 2), (1, 3), (2, 3), (3, 4), (4, 0)]
    network = dpah.Network.from_edges(*zip(*links, strict=True), np.arange(5) < 2, ids=["a", odd, "b", "c", "d"])
    edges, nodes, _ = dpah.write_network(network, tmp_path)
    back = dpah.read_network(edges, nodes, attribute="group", directed=True)
    assert (back.edges, back.f_m) == (6, 0.4)
    assert odd in back.ids
    assert not back.notes
    for path in (edges, nodes):  # as pandas writes them, with no quotes
        path.write_bytes(path.read_bytes().replace(b'"', b""))
    back = dpah.read_network(edges, nodes, attribute="group", directed=True)
    # A line that nothing links to may have been commented out.
    assert (back.edges, back.f_m) == (6, 0.4) or (not is_target and odd in back.origin.warnings[0])


@pytest.mark.parametrize(
    "names", [("licensed/edges.csv", "licensed/nodes.csv"), ("licence_edges.csv", "readme_nodes.csv")]
)
def test_only_a_real_readme_or_licence_is_passed_over_in_an_archive(names, tmp_path):
    with zipfile.ZipFile(tmp_path / "data.zip", "w") as archive:
        for name, text in zip(names, ("source,target\n1,2\n2,3\n", "id,g\n1,a\n2,a\n3,b\n"), strict=True):
            archive.writestr(name, text)
        archive.writestr("README.edges_and_nodes", "About the data")
    assert dpah.read_network(tmp_path / "data.zip", attribute="g").edges == 2


@pytest.mark.parametrize(
    ("words", "edges"),
    [(["follows"], 4), (["friend", "best friend"], 4), (["direct message", "director"], 4), (["Nachricht"], 4),
     (["mutual", "follows"], 6), (["Ungerichtet"], 8), (["Неориентированное"], 8), (["Neorientovaný"], 8),
     (["Directed", "Undirected"], 6), (["Dirigida", "No dirigida"], 6), (["Yönsüz"], 8), (["무방향"], 8)],
)  # fmt: skip
def test_a_type_is_a_direction_only_in_gephis_words(words, edges):
    table = pd.DataFrame({"Source": [1, 2, 3, 4], "Target": [2, 3, 4, 1], "Type": (words * 4)[:4]})
    assert dpah.inspect_network(table).edges == edges
