"""What an audit tells the user to do gives what it promises."""

import dataclasses
import re
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import CELL, code_on_the_page, words_of

import dpah_dask as dpah


@pytest.fixture
def network(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dpah.write_network(dpah.generate(seed=0, **CELL), ".")
    return dpah.read_network("edges.csv", "nodes.csv", attribute="group")


@pytest.mark.parametrize(
    "asked",
    [{"rankings": {"pagerank": "indegree", "mine": "pagerank"}},
     {"rankings": "indegree", "top": np.int64(7), "baseline": np.float64(0.3), "seed": np.int32(2)},
     {"rankings": ("pagerank",), "damping": 0, "beta": Fraction(0), "top": "5%"}],
    ids=["renamed", "numpy", "zeros"],
)  # fmt: skip
def test_the_pages_code_gives_the_same_result(asked, network):
    audit = dpah.audit(network, **asked)
    code = code_on_the_page(audit)
    assert code.run().to_dict() == audit.to_dict()
    assert "cannot" not in code.limits


def test_the_pages_code_keeps_an_empty_list_of_missing_values(network):
    nodes = Path("nodes.csv")
    nodes.write_bytes(nodes.read_bytes().replace(b"minority", b"NA"))
    audit = dpah.audit(dpah.read_network("edges.csv", "nodes.csv", attribute="group", missing=[]), "indegree")
    assert code_on_the_page(audit).run().to_dict() == audit.to_dict()


def pagerank(network):
    return network.out_degree


def swapped_in_place(network):
    network.minority[:20] = ~network.minority[:20]
    return network


CANNOT = {
    "evolved": lambda network: (dpah.evolve(network, "two_hops", 2), "indegree"),
    "replaced": lambda network: (dataclasses.replace(network, labelled=np.arange(network.n) > 9), "indegree"),
    "edited in place": lambda network: (swapped_in_place(network), "indegree"),
    "other attributes": lambda network: (
        dataclasses.replace(network, origin=dataclasses.replace(network.origin, attributes={})),
        "indegree",
    ),
    "generated": lambda network: (dpah.generate(seed=0, **CELL), "indegree"),
    "a frame": lambda network: (
        dpah.read_network("edges.csv", pd.read_csv("nodes.csv"), attribute="group"),
        "indegree",
    ),
    "a function with a built-in name": lambda network: (network, pagerank),
    "scores with a built-in name": lambda network: (network, {"indegree": network.out_degree}),
}


@pytest.mark.parametrize("make", CANNOT.values(), ids=CANNOT)
def test_the_pages_code_says_what_it_cannot_repeat_and_needs_it(make, network):
    audited, rankings = make(network)
    audit = dpah.audit(audited, rankings)
    code = code_on_the_page(audit)
    (variable,) = re.findall(r"It cannot repeat .*?: set (\w+) first", code.limits)
    with pytest.raises(NameError, match=variable):
        code.run()
    values = {"network": audited, "your_nodes": pd.read_csv("nodes.csv"), "your_pagerank": pagerank}
    again = code.run(**{variable: values.get(variable, network.out_degree)})
    assert again.to_dict() == audit.to_dict()


def test_the_page_says_that_two_files_had_one_name(network):
    for name in ("edges", "nodes"):
        Path(name).mkdir()
        Path(f"{name}.csv").rename(f"{name}/data.csv")
    audit = dpah.audit(dpah.read_network("edges/data.csv", "nodes/data.csv", attribute="group"), "indegree")
    assert "cannot repeat the folders" in code_on_the_page(audit).limits


@pytest.mark.parametrize(("h_mm", "unlabelled"), [(0.8, 0.35), (0.8, 0), (0.4, 0.35), (0.95, 0.2)])
def test_the_recipe_for_balanced_pagerank_gives_its_ratio(h_mm, unlabelled):
    grown = dpah.generate(n=600, mean_degree=5, f_m=0.3, h_MM=0.8, h_mm=h_mm, gamma=3, seed=2)
    network = dataclasses.replace(grown, labelled=np.random.default_rng(0).random(grown.n) >= unlabelled)
    audit = dpah.audit(network, "balanced_pagerank", damping=0.8)
    recipe = re.search(r"personalisation vector, (.*?)\. [A-Z]", words_of(audit))[1]
    weights = [float(each) for each in re.findall(r"\d+\.?\d*", recipe)]
    if "times a majority node" in recipe:
        weights.insert(1, 1.0)
    vector = np.where(network.minority, weights[0], np.where(network.labelled, weights[1], weights[-1]))
    scores = nx.pagerank(network.to_networkx(), 0.8, dict(enumerate(vector)), tol=1e-14, max_iter=500)
    followed = dpah.audit(network, {"mine": scores}).rankings["mine"].top
    assert len(weights) == 2 + bool(unlabelled)
    assert followed.ratio == pytest.approx(audit.rankings["balanced_pagerank"].top.ratio)


@pytest.mark.parametrize("seed", range(3))
def test_the_search_for_links_goes_on_past_a_poor_candidate(seed):
    grown = dpah.generate(n=400, mean_degree=5, f_m=0.2, h_MM=0.65, h_mm=0.5, gamma=3, seed=1)
    one_way = grown.adjacency.copy()
    one_way.data = np.ceil(np.random.default_rng(seed).lognormal(0, 1.5, one_way.nnz))
    weights = one_way + one_way.T
    links = dpah.suggest_links(dpah.Network(weights, grown.minority, directed=False, weights=weights))
    assert links.attrs["outcome"] == "reached"
    assert (links.gain > 0).all()
