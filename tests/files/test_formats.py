"""Random labelled networks, written in every layout and format, come back exactly."""

import bz2
import io
import json
import lzma
import re
import tarfile
import zipfile
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reading_support import JUNK, WHAT_TO_TRY, content, lines, read_files, written
from scipy import io as scipy_files
from scipy import sparse
from support import ROOT

import dpah_dask as dpah
from dpah_dask.files.formats import delimited
from dpah_dask.files.raw import decoding


@dataclass
class Example:
    ids: list
    weights: np.ndarray
    groups: list

    @property
    def edges(self):
        return [
            (self.ids[a], self.ids[b], int(self.weights[a, b])) for a, b in zip(*self.weights.nonzero(), strict=True)
        ]

    @property
    def graph(self):
        graph = nx.DiGraph()
        graph.add_nodes_from((node, {"gender": group}) for node, group in zip(self.ids, self.groups, strict=True))
        graph.add_weighted_edges_from(self.edges)
        return graph

    @property
    def nodes(self):
        return lines([["id", "gender"], *zip(self.ids, self.groups, strict=True)], ",")

    def followees(self):
        return [
            [node, *(self.ids[b] for b in row.nonzero()[0])] for node, row in zip(self.ids, self.weights, strict=True)
        ]


def case(seed, n, density, named):
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, 4, (n, n)) * (rng.random((n, n)) < density) * (1 - np.eye(n, dtype=int))
    for node in np.flatnonzero(~(weights + weights.T).any(axis=1)):
        weights[node, node - 1] = 1
    ids = [f"{'abcdefgh'[node % 8]}{'xyzé'[node // 8]}" if named else str(node + 1) for node in range(n)]
    return Example(ids, weights, ["f" if place < n / 3 else "m" for place in rng.permutation(n)])


def zipped(**files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, held in files.items():
            archive.writestr(f"network/{name}.csv", held)
    return data.getvalue()


def tarred(**files):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:bz2") as archive:
        for name, held in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(held.encode())
            archive.addfile(entry, io.BytesIO(held.encode()))
    return data.getvalue()


def edge_list(c, mark=","):
    return lines([["source", "target", "weight"], *c.edges], mark)


def pajek(c, section, rows):
    vertices = lines(([at, f'"{node}"'] for at, node in enumerate(c.ids, 1)), " ")
    return f"*Vertices {len(c.ids)}\n{vertices}{section}\n{lines(rows, ' ')}"


def numbered(c):
    return Example([str(at + 1) for at in range(len(c.ids))], c.weights, c.groups)


def nominations(c, mark):
    width = max(3, *map(len, c.followees()))
    rows = [row + [""] * (width - len(row)) for row in c.followees()]
    return lines([["pupil", *(f"friend{at}" for at in range(1, width))], *rows], mark)


def dyads(c, mark):
    pairs = [(a, b, int(c.weights[i, j] > 0)) for i, a in enumerate(c.ids) for j, b in enumerate(c.ids) if i != j]
    return lines([["ego", "alter", "wave", "likes"], *((a, b, 0, ["FALSE", "TRUE"][tie]) for a, b, tie in pairs)], mark)


def named_rows(c):
    return [[node, *row] for node, row in zip(c.ids, c.weights, strict=True)]


# Each gives the file from a case and a delimiter, and says which flag answers a question about it.
WITH_WEIGHTS = {
    "edge list": (edge_list, "edges"),
    "bare edge list": (lambda c, mark: lines(c.edges, mark), "edges"),
    "count line": (lambda c, mark: f"{len(c.ids)}\n" + lines(c.edges, mark), "edges"),
    "networkx edge list": (lambda c, mark: "\n".join(nx.generate_edgelist(c.graph)), "edges"),
    "named matrix": (lambda c, mark: lines([[""] + c.ids, *named_rows(c)], mark), "matrix"),
    "matrix with a corner": (lambda c, mark: lines([["who"] + c.ids, *named_rows(c)], mark), "matrix"),
    "matrix with its columns reversed": (
        lambda c, mark: lines([[row[0], *row[:0:-1]] for row in [["who"] + c.ids, *named_rows(c)]], mark), "matrix"
    ),
    "matrix with named columns": (lambda c, mark: lines([c.ids, *c.weights], mark), "matrix"),
    "matrix with named rows": (lambda c, mark: lines(named_rows(c), mark), "matrix"),
    "GraphML": (lambda c, mark: "\n".join(nx.generate_graphml(c.graph)), None),
    "GEXF": (lambda c, mark: "\n".join(nx.generate_gexf(c.graph)), None),
    "GML": (lambda c, mark: "\n".join(nx.generate_gml(c.graph)), None),
    "JSON": (lambda c, mark: json.dumps(nx.node_link_data(c.graph, edges="links")), None),
    "Pajek arcs": (lambda c, mark: pajek(c, "*Arcs", numbered(c).edges), None),
    "Pajek matrix": (lambda c, mark: pajek(c, "*Matrix", c.weights), None),
    "Parquet": (lambda c, mark: written(pd.DataFrame(c.edges, columns=["from", "to", "weight"]).to_parquet), None),
    "workbook": (lambda c, mark: written(pd.DataFrame(c.weights, c.ids, c.ids).to_excel), "matrix"),
    "bzip2": (lambda c, mark: bz2.compress(edge_list(c, mark).encode()), None),
    "xz": (lambda c, mark: lzma.compress(edge_list(c, mark).encode()), None),
    "Zstandard": (lambda c, mark: pa.compress(edge_list(c, mark).encode(), "zstd", asbytes=True), None),
    "zip": (lambda c, mark: zipped(edges=edge_list(c, mark), nodes=c.nodes, readme="hello"), None),
    "tar": (lambda c, mark: tarred(**{"out.toy": edge_list(c, mark), "ent.toy": c.nodes}), None),
}  # fmt: skip
BY_NUMBER = {
    "bare matrix": (lambda c, mark: lines(c.weights, mark), "matrix"),
    "size line": (lambda c, mark: lines([[len(c.ids), len(c.ids), len(c.edges)], *c.edges], mark), "edges"),
    "floats": (lambda c, mark: lines(([f"{float(x):.3e}" for x in row] for row in c.edges), mark), "edges"),
    "Matrix Market": (
        lambda c, mark: written(scipy_files.mmwrite, sparse.coo_array(c.weights), symmetry="general"),
        None,
    ),
}
WITHOUT_WEIGHTS = {
    "adjacency list": (lambda c, mark: lines(c.followees(), mark), "adjacency"),
    "nominations": (nominations, "adjacency"),
    "all pairs": (dyads, None),
    "Pajek lists": (lambda c, mark: pajek(c, "*Arcslist", numbered(c).followees()), None),
}


def dl(c, layout, rows):
    return f"DL N={len(c.ids)}\nFORMAT = {layout}\nLABELS:\n{','.join(c.ids)}\nDATA:\n" + lines(rows, " ")


def cytoscape(c, mark):
    edges = [{"data": {"source": a, "target": b, "weight": int(weight)}} for a, b, weight in c.edges]
    return json.dumps({"elements": {"nodes": [{"data": {"id": node}} for node in c.ids], "edges": edges}})


def gdf(c, mark):
    edges = lines([(*edge, "true") for edge in c.edges], ",")
    return lines([["nodedef>name VARCHAR"], *zip(c.ids)], ",") + "edgedef>node1,node2,weight DOUBLE,directed\n" + edges


WITH_WEIGHTS |= {
    "Stata": (lambda c, mark: written(pd.DataFrame(c.edges, columns=["source", "target", "weight"]).to_stata), None),
    "DL matrix": (lambda c, mark: dl(c, "FULLMATRIX", c.weights), None),
    "DL edges": (lambda c, mark: dl(c, "EDGELIST1", numbered(c).edges), None),
    "GDF": (gdf, None),
    "Cytoscape": (cytoscape, None),
}
BY_NUMBER["npz"] = (lambda c, mark: written(sparse.save_npz, sparse.csr_array(c.weights)), None)
WITHOUT_WEIGHTS["DL lists"] = (lambda c, mark: dl(c, "NL1", numbered(c).followees()), None)
WRITERS = WITH_WEIGHTS | BY_NUMBER | WITHOUT_WEIGHTS


@pytest.mark.parametrize("way", WRITERS)
def test_a_network_comes_back_exactly_or_after_one_question(way, tmp_path):
    # Not by Hypothesis, whose examples change with the modules that a test process happens to have loaded.
    rng = np.random.default_rng(list(way.encode()))
    for _ in range(30):
        seed = rng.integers(10**6)
        n = rng.integers(5, 31)
        density = rng.choice([0.05, 0.2, 0.6])
        is_named = rng.random() < 0.5
        mark = ",;\t "[rng.integers(4)]
        check_round_trip(way, case(seed, n, density, is_named), mark, tmp_path)


def check_round_trip(way, c, mark, folder):
    (write, layout) = WRITERS[way]
    c = numbered(c) if way in BY_NUMBER else c
    files = {"edges": write(c, mark), "nodes": None if way in ("zip", "tar") else c.nodes}
    options = {} if way in WITHOUT_WEIGHTS else {"weight": "weight"}
    try:
        network = read_files(folder, **files, **options)
    except dpah.InputError as question:
        assert layout
        assert "--layout" in str(question)
        network = read_files(folder, **files, **options, layout=layout)
    minority = {node for node, group in zip(c.ids, c.groups, strict=True) if group == "f"}
    assert content(network) == (sorted(edge[:2] for edge in c.edges), minority, len(c.ids))
    if options:
        assert sorted(network.to_networkx().edges(data="weight")) == sorted(c.edges)


def test_numbers_with_exponents_are_no_headings_of_nominations(tmp_path):
    c = numbered(case(0, 5, 0.2, False))
    network = read_files(tmp_path, WRITERS["floats"][0](c, ","), c.nodes)
    assert content(network)[0] == sorted(edge[:2] for edge in c.edges)


def test_a_matlab_file_comes_back(tmp_path):
    c = case(0, 12, 0.3, False)
    info = np.array([[5, 1 + (group == "f"), 0, 0, 0, 2006, 0] for group in c.groups])
    data = written(scipy_files.savemat, {"A": sparse.csc_array(c.weights), "local_info": info}, do_compression=True)
    assert content(read_files(tmp_path, data, None))[0] == sorted(edge[:2] for edge in c.edges)
    for damaged in (data[:200], data[:140] + bytes(40) + data[180:]):
        with pytest.raises(dpah.InputError, match="damaged"):
            read_files(tmp_path, damaged, None)


CELL_TEXTS = st.sampled_from(
    ["a", " b ", "", '"c"', '"d{0}e"', '"f""g"', 'h"i', '"j\nk"', "#", "# x", "%y", "''=z", "é", "{}"]
)


@settings(max_examples=400)
@given(st.lists(st.lists(CELL_TEXTS, max_size=4), min_size=1, max_size=6), st.sampled_from([",", "\t", "|", None]))
def test_splitting_by_columns_gives_the_rows_that_splitting_by_lines_does(rows, mark):
    data = lines(rows, mark or " ").replace("{0}", mark or " ").encode()
    splitter = delimited._Splitter("file", mark)
    try:
        plain = [(row.line, row.cells) for row in splitter.rows(data) if not row.comment]
    except dpah.InputError:
        with pytest.raises(dpah.InputError):
            splitter.body(data)
        return
    body = splitter.body(data)
    columns = [body.column(at).to_pylist() for at in range(12)]
    found = [
        (line, [column[at] for column in columns[:width]])
        for at, (line, width) in enumerate(zip(body.lines, body.widths, strict=True))
    ]
    assert found == plain


def test_a_file_of_several_parts_keeps_its_lines(tmp_path, monkeypatch):
    c = case(1, 20, 0.3, True)
    rows = [["source", "target", "remark"], *([a, b, '"two\nlines"'] for a, b, _ in c.edges)]
    monkeypatch.setattr(delimited, "LINES_PER_PART", 7)
    assert content(read_files(tmp_path, lines(rows, ","), c.nodes))[0] == sorted(edge[:2] for edge in c.edges)
    with pytest.raises(dpah.InputError, match=f"line {2 * len(c.edges) + 2} has no node id"):
        read_files(tmp_path, lines([*rows, ["ax"]], ","), c.nodes)


SMALL = case(3, 6, 0.3, False)
SAMPLES = [write(SMALL, ",") for write, _ in WRITERS.values()] + [
    path.read_bytes()
    for path in sorted((ROOT / "tests/inputs").glob("*/[!n]*")) + sorted((ROOT / "tests/inputs").glob("*/net.[!m]*"))
]
EDITS = st.lists(st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 2, 5, 30, 9999]), JUNK), min_size=1, max_size=3)
FLAGS = [
    {},
    {},
    {"weight": "weight"},
    {"layout": "matrix"},
    {"layout": "adjacency"},
    {"id_column": "row"},
    {"relation": "1"},
]


@pytest.mark.slow
@settings(max_examples=1500)
@given(st.sampled_from(SAMPLES), EDITS, st.sampled_from(FLAGS), st.integers(0, 9))
def test_damage_to_any_format_gives_a_network_or_a_message(tmp_path_factory, sample, edits, flags, role):
    data = sample.encode() if isinstance(sample, str) else sample
    for where, cut, junk in edits:
        data = data[: int(where * len(data))] + junk + data[int(where * len(data)) + cut :]
    files = {0: (data, None), 1: (edge_list(SMALL), data)}.get(role, (data, SMALL.nodes))
    try:
        assert read_files(tmp_path_factory.getbasetemp(), *files, **flags, attribute=2 if role == 1 else "gender").edges
    except dpah.InputError as error:
        assert re.search(WHAT_TO_TRY, str(error)), error


def test_the_size_limit_holds_in_every_container(tmp_path, monkeypatch):
    large = "source,target\n" + "1,2\n" * 100_000
    frame = pd.DataFrame({"source": ["x" * 1000] * 1000, "target": "y"})
    containers = [
        bz2.compress(large.encode()), pa.compress(large.encode(), "zstd", asbytes=True), zipped(edges=large),
        tarred(edges=large), written(frame.to_parquet),
        written(scipy_files.savemat, {"A": np.zeros((300, 300))}, do_compression=True),
    ]  # fmt: skip
    monkeypatch.setattr(decoding, "MAX_BYTES", 50_000)
    for data in containers:
        assert len(data) < 50_000
        with pytest.raises(dpah.InputError, match="too large"):
            read_files(tmp_path, data)
