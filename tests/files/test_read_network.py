"""`read_network` on tables as people save them, on objects in memory, and on damaged files."""

import gzip
import io
import re
import zipfile

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reading_support import BIG, EDGES, GROUPS, JUNK, LINKS, NODES, WHAT_TO_TRY, content, read_files
from support import network_of

import dpah_dask as dpah
from dpah_dask.files.raw import decoding

BARE_EDGES, BARE_NODES = (table.partition("\n")[2] for table in (EDGES, NODES))


def graph():
    made = nx.DiGraph(LINKS)
    nx.set_node_attributes(made, GROUPS, "gender")
    return made


EXPECTED = (sorted(LINKS), {"007", "José"}, 5)


def workbook(**sheets):
    file = io.BytesIO()
    with pd.ExcelWriter(file) as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, index=False)
    return file.getvalue()


EDGE_FRAME = pd.DataFrame(LINKS, columns=["Source", "Target"])
NODE_FRAME = pd.DataFrame(GROUPS.items(), columns=["Id", "gender"])
GRAPHML, GEXF, GML = ("\n".join(write(graph())) for write in (nx.generate_graphml, nx.generate_gexf, nx.generate_gml))
SAVED = {
    "tabs": lambda table: table.replace(",", "\t"),
    "spaces": lambda table: table.replace(",", "  "),
    "semicolons": lambda table: "sep=;\n" + table.replace(",", "; "),
    "quoted": lambda table: "".join('"' + line.replace(",", '","') + '"\n' for line in table.splitlines()),
    "Windows": lambda table: table.replace("\n", ",\r\n").encode("utf-8-sig"),
    "UTF-16": lambda table: table.encode("utf-16"),
    "cp1252": lambda table: table.encode("cp1252"),
    "gzip": lambda table: gzip.compress(table.encode()),
    "comments": lambda table: '# a "note, here\n%more\n' + table + "\n# end\n",
    "title": lambda table: "My export\n\n" + table,
    "commented header": lambda table: "# " + table,
    "reversed columns": lambda table: "".join(",".join(line.split(",")[::-1]) + "\n" for line in table.splitlines()),
    "R": lambda table: "".join(
        f'"{at}" ' * bool(at) + line.replace(",", " ") + "\n" for at, line in enumerate(table.splitlines())
    ),
    "combining accents": lambda table: table.replace("é", "e\u0301"),
}


@pytest.mark.parametrize("way", SAVED)
def test_tables_as_people_save_them(way, tmp_path):
    assert content(read_files(tmp_path, edges=SAVED[way](EDGES))) == EXPECTED
    assert content(read_files(tmp_path, nodes=SAVED[way](NODES))) == EXPECTED


@pytest.mark.parametrize(
    "files",
    [
        {"edges": BARE_EDGES, "nodes": BARE_NODES, "attribute": 2},
        {"edges": EDGES.replace("source,target", "fan,idol"), "source": "fan", "target": "idol"},
        {"edges": "".join(f"9 {b} {a}\n" for a, b in LINKS), "source": 3, "target": 2},
        {"edges": "".join(f"{a} {b} {{'weight': 1, 'x': 2}}\n" for a, b in LINKS)},
        {"nodes": "row,account,gender\n" + "".join(f"r{at},{line}\n" for at, line in enumerate(BARE_NODES.split()))},
        {"edges": workbook(Edges=EDGE_FRAME, Nodes=NODE_FRAME), "nodes": None},
        {"edges": workbook(a=EDGE_FRAME), "nodes": workbook(b=NODE_FRAME)},
        {"edges": GRAPHML, "nodes": None},
        {"edges": GEXF, "nodes": None},
        {"edges": GML},
        {"edges": GRAPHML},
    ],
    ids=range(11),
)
def test_layouts_and_formats(files, tmp_path):
    assert content(read_files(tmp_path, **files)) == EXPECTED


def test_objects_in_memory():
    assert content(dpah.read_network(graph(), attribute="gender")) == EXPECTED
    for nodes in (NODE_FRAME, NODE_FRAME.set_index("Id"), pd.Series(GROUPS), GROUPS):
        assert content(dpah.read_network(EDGE_FRAME, nodes, attribute="gender")) == EXPECTED
    matrix = network_of(3, [(0, 1), (1, 2)]).adjacency
    assert content(dpah.read_network(matrix, [True, False, False])) == ([("0", "1"), ("1", "2")], {"0"}, 3)


@pytest.mark.parametrize(
    "edges",
    ["% asym\n1 2 5\n2 3 1\n", "*Vertices 3\n*Arcs\n1 2\n2 3\n",
     "%%MatrixMarket matrix coordinate integer general\n3 3 2\n1 2 1\n2 3 1\n"],
)  # fmt: skip
def test_one_column_lists_nodes_from_one(edges, tmp_path):
    network = read_files(tmp_path, edges, "New York\nRome\nRome\n", attribute=1)
    assert content(network) == ([("1", "2"), ("2", "3")], {"1"}, 3)
    assert network.group_names == ("Rome", "New York")


def test_gml_labels_that_look_like_its_numbers_are_the_ids(tmp_path):
    gml = "\n".join(nx.generate_gml(nx.DiGraph([(2, 0), (0, 1)])))
    network = read_files(tmp_path, gml, "id,gender\n0,m\n1,m\n2,f\n")
    assert content(network) == ([("0", "1"), ("2", "0")], {"2"}, 3)


def test_hashtags_are_ids_not_comments(tmp_path):
    network = read_files(tmp_path, "from,to\n#a,#b\n#b,c\n#c,d\n", "id,gender\n#a,f\n#b,m\nc,m\n")
    assert content(network) == ([("#a", "#b"), ("#b", "c")], {"#a"}, 3)


def test_each_default_is_applied_and_counted(tmp_path):
    edges = "Source,Target,Type,Weight\n1,2,Directed,1\n1,2,Directed,3\n2,2,Directed,1\n3,4,Undirected,1\n"
    nodes = "Id,gender\n1,f\n2,m\n3,m\n4,NA\n5,f\n6,f\n"
    network = read_files(tmp_path, edges, nodes)
    assert content(network) == ([("1", "2"), ("2", "2"), ("3", "4"), ("4", "3")], {"1"}, 4)
    assert network.f_m == 1 / 3
    notes = " ".join(network.notes)
    for part in (
        "1 repeated edge",
        "1 self-loop",
        "of 4 edges",
        "1 undirected",
        "Dropped 2",
        "1 node with no value",
        "swap",
    ):
        assert part in notes
    assert read_files(tmp_path, edges, nodes, keep_isolates=True).group_names == ("f", "m")
    assert read_files(tmp_path, edges, nodes, minority=["f", "NA"]).minority.sum() == 2


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"edges": EDGES.replace("source,target", "fan,idol")}, "--source and --target"),
        ({"edges": EDGES + "7\n"}, "line 7 has no node id"),
        ({"edges": EDGES + "Total,5\n"}, "does not look like an edge"),
        ({"edges": EDGES + 'a,"b\n'}, "quotation mark"),
        ({"edges": EDGES.replace("José", "josé")}, "written alike"),
        ({"edges": "source,target\nx,y\n"}, "No id in the edges"),
        ({"edges": EDGES.encode() + b"\xe9,7\n"}, "line 7: this is not UTF-8"),
        ({"edges": ""}, "is empty"),
        ({"edges": "0,1,0\n0,0,1\n1,0,0\n"}, "No id in the edges or the matrix"),
        ({"edges": b"\x80\x04K\x01."}, "pickle"),
        ({"edges": workbook(a=pd.DataFrame({"source": [float(BIG)], "target": [7]}))}, "lost digits"),
        ({"nodes": None}, "--nodes"),
        ({"nodes": NODES + "7,f\n"}, "listed twice"),
        ({"nodes": NODES + "Smith, J,f\n"}, "3 fields"),
        ({"nodes": NODES.replace("NA,m", "NA,x")}, r"'f' \(2\), 'm' \(2\), 'x' \(1\)"),
        ({"nodes": NODES.replace("007,f", "007,F"), "minority": "f"}, "both 'f' and 'F'"),
        ({"attribute": "sex"}, "no column 'sex'.*id, gender"),
        ({"minority": "women"}, "No node has"),
        ({"edges": "0 1\n1 2\n", "nodes": "f\nm\nm\n", "attribute": 1}, "also have 0"),
        ({"edges": "1 2\n2 3\n", "nodes": "sex\nf\nm\nm\n", "attribute": 1, "minority": "f"}, "If it is a header"),
        ({"edges": '<!DOCTYPE g [<!ENTITY a "b">]>' + GRAPHML, "nodes": None}, "entities"),
        ({"edges": GML + "\ngraph [ ]"}, "holds 2 graphs"),
        ({"edges": GRAPHML.replace("</graphml>", "<graph/></graphml>")}, "holds 2 graphs"),
    ],
    ids=range(23),
)
def test_doubt_is_a_message(files, message, tmp_path):
    with pytest.raises(dpah.InputError, match=message):
        read_files(tmp_path, **files)


def test_the_size_limit_holds_after_decompression(tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "MAX_BYTES", 50_000)
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("xl/workbook.xml", "a" * 60_000)
    for data in (EDGES * 1000, gzip.compress(EDGES.encode() * 1000), archive.getvalue()):
        with pytest.raises(dpah.InputError, match="too large"):
            read_files(tmp_path, data)


@given(st.permutations(LINKS), st.permutations(list(GROUPS.items())))
def test_the_order_of_rows_does_not_matter(links, groups):
    shuffled = dpah.read_network(pd.DataFrame(links), dict(groups))
    assert shuffled.ids == ["7", "007", BIG, "José", "NA"]
    assert content(shuffled) == EXPECTED


SAMPLES = [
    *({"edges": sample.encode(), "nodes": None} for sample in (GRAPHML, GEXF, GML)),
    {"edges": workbook(Edges=EDGE_FRAME, Nodes=NODE_FRAME), "nodes": None},
    *(
        {"edges": sample}
        for sample in (EDGES.encode(), BARE_EDGES.replace(",", " ").encode(), gzip.compress(EDGES.encode(), mtime=0))
    ),
    {"nodes": NODES.encode()},
    {"nodes": BARE_NODES.encode(), "attribute": 2},
    {"nodes": b"f\nm\nm\n", "edges": "1 2\n2 3\n", "attribute": 1},
    {"edges": b'*Vertices 3\n1 "a"\n*Arcs\n1 2\n2 3\n', "nodes": "f\nm\nm\n", "attribute": 1},
    {
        "edges": b"%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n2 3\n",
        "nodes": "f\nm\nm\n",
        "attribute": 1,
    },
]


@pytest.mark.slow
@settings(max_examples=1500)
@given(
    st.sampled_from(SAMPLES),
    st.lists(st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 5, 30, 9999]), JUNK), min_size=1, max_size=3),
)
def test_damaged_files_give_a_network_or_a_message(tmp_path_factory, sample, edits):
    damaged, data = next(iter(sample.items()))
    for where, cut, junk in edits:
        at = int(where * len(data))
        data = data[:at] + junk + data[at + cut :]
    try:
        network = read_files(tmp_path_factory.getbasetemp(), **sample | {damaged: data})
    except dpah.InputError as error:
        assert re.search(WHAT_TO_TRY, str(error)), error
    else:
        assert network.edges
        assert network.minority.any()
        assert network.majority.any()


def test_written_networks_read_back_and_formulas_stay_text(tmp_path):
    network = network_of(4, [(0, 1), (1, 2), (2, 3)], [1, 0, 0, 0], ids=["=1+1", "@me", "-5", "'=x"])
    edges, nodes, graphml = dpah.write_network(network, tmp_path)
    assert pd.read_csv(nodes)["id"].tolist() == ["'=1+1", "'@me", "-5", "''=x"]
    for files in ((edges, nodes), (graphml,)):
        assert content(dpah.read_network(*files, attribute="group")) == content(network)
    with pytest.raises(dpah.InputError, match="exists"):
        dpah.write_network(network, tmp_path)
