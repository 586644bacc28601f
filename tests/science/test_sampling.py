"""The four ways of sampling, against plain versions, and transforms in a sweep."""

import random
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from plain import sampling_order
from support import CELL, config, network_of, networks

import dpah_dask as dpah
from dpah_dask.science.measures.registry import MEASURES
from dpah_dask.science.rankings.registry import RANKINGS
from dpah_dask.science.transforms.sampling import WAYS

# A hub, a mutual pair, a chain against the links' direction, a self-loop, a second part and a lone node.
ODD = [(1, 0), (2, 0), (0, 3), (3, 0), (4, 3), (5, 4), (5, 5), (6, 7)]


@pytest.mark.parametrize(
    ("share", "directed"),
    [(0.45, True), *(pytest.param(*case, marks=pytest.mark.slow) for case in [(0.2, True), (0.8, True), (0.2, False)])],
)
@pytest.mark.parametrize("way", WAYS)
def test_each_set_of_nodes_is_as_likely_as_in_the_plain_version(way, share, directed):
    links = ODD if directed else sorted({tuple(sorted(link)) for link in ODD})
    network = network_of(9, links, directed=directed)
    ours = Counter(frozenset(dpah.sample(network, way, share, seed).ids) for seed in range(1500))
    rng = random.Random(0)
    count = round(share * 9)
    theirs = Counter(frozenset(sampling_order(9, links, way, rng)[:count]) for _ in range(15_000))
    for nodes in ours | theirs:
        chance = (ours[nodes] + theirs[nodes]) / 16_500
        assert abs(ours[nodes] / 1500 - chance) < 4.5 * np.sqrt(chance / 1500) + 0.001, nodes


@given(networks(), st.sampled_from(list(WAYS)), st.integers(0, 99))
def test_a_larger_sample_holds_a_smaller_one_and_all_links_among_its_nodes(network, way, seed):
    held = set()
    for share in (0.3, 0.6, 0.9, 1):
        part = dpah.sample(network, way, share, seed)
        nodes = list(part.ids)
        assert nodes == sorted(nodes)
        assert len(nodes) == round(share * network.n)
        assert held <= set(nodes)
        assert (part.adjacency.toarray() == network.adjacency.toarray()[np.ix_(nodes, nodes)]).all()
        assert part.minority.tolist() == network.minority[nodes].tolist()
        held = set(nodes)


@pytest.mark.parametrize("way", WAYS)
def test_a_sample_keeps_ids_attributes_and_weights(way):
    graph = nx.relabel_nodes(nx.karate_club_graph(), lambda node: 100 - 3 * node)
    nx.set_node_attributes(graph, {node: f"age {node}" for node in graph}, "age")
    del graph.nodes[97]["club"]
    whole = dpah.read_network(graph, attribute="club", minority="Officer", weight="weight")
    part = dpah.sample(whole, way, 0.6, seed=1)
    assert not part.directed
    assert part.origin.attributes["age"].tolist() == [f"age {node}" for node in part.ids]
    assert part.group_of_each().tolist() == [graph.nodes[int(node)].get("club", "") for node in part.ids]
    strength = dict(graph.subgraph(map(int, part.ids)).degree(weight="weight"))
    assert dpah.rank(part, "indegree").tolist() == [strength[int(node)] for node in part.ids]
    assert dpah.rank(part, lambda network: strength).tolist() == dpah.rank(part, "indegree").tolist()
    plain_links = dpah.read_network(graph, attribute="club", minority="Officer")
    assert dpah.sample(plain_links, way, 0.6, seed=1).ids == part.ids
    assert "a sample of 20 of the 34 nodes" in part.notes[-1]
    assert dpah.audit(part, "indegree").to_dict()["n"] == 20


def test_ids_in_a_series_go_by_place():
    network = network_of(4, [(0, 1)], ids=pd.Series(list("abcd"), index=[3, 2, 1, 0]))
    assert dpah.sample(network, "links", 0.5).ids == ["a", "b"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(("node", 0.5), "Did you mean 'nodes'"), (("walk", 10), "share = 10"), (("walk", 0.01), "leaves none")],
)
def test_a_bad_sample_is_refused(arguments, message):
    with pytest.raises(dpah.InputError, match=message):
        dpah.sample(network_of(9, ODD), *arguments)


def sampled(share, ways=tuple(WAYS), **keys):
    return config(transform="sample", grid=CELL | {"sampling": ways, "sample_share": share}, **keys)


def test_samples_are_of_the_networks_that_a_sweep_without_them_has(client, tmp_path):
    keys = {"rankings": ["pagerank", "wtf"], "measures": ["minority_share"]}
    dpah.run_sweep(sampled(0.3, **keys), tmp_path / "cube.zarr", client)
    cube = dpah.run_sweep(sampled([0.3, 0.6, 1], **keys), tmp_path / "cube.zarr", client)
    xr.testing.assert_identical(cube, dpah.run_sweep(sampled([0.3, 0.6, 1], **keys), tmp_path / "fresh.zarr", client))
    assert (cube.me.sel(sample_share=1) == dpah.run_sweep(config(**keys), tmp_path / "whole.zarr", client).me).all()
    small, large = (dpah.cell_network(cube, sampling="walk", sample_share=share, run=1) for share in (0.3, 0.6))
    assert small.n == 60
    assert set(small.ids) < set(large.ids)
    cell = cube.sel(sampling="walk", sample_share=0.3, run=1, ranking="pagerank")
    assert cell.minority_share == small.f_m
    assert cell.me == dpah.disparity(dpah.rank(small), small.minority).me
    with pytest.raises(dpah.InputError, match="transform: 'sample' in the cube, None in"):
        dpah.run_sweep(config(**keys), tmp_path / "cube.zarr", client)


def test_where_a_sample_lacks_a_group_nothing_between_groups_has_a_value(client, tmp_path):
    measures = [name for name in MEASURES if name != "suggested_share"]
    loop = {"recommenders": ["fair", "wtf", "ppr", "two_hops"], "steps": 1}
    table = sampled([0.005, 0.015], "nodes", rankings=list(RANKINGS), measures=measures, runs=8, feedback=loop)
    cube = dpah.run_sweep(table | {"fair_share": 0.3}, tmp_path / "cube.zarr", client)
    lacks_one = cube.minority_share.isin([0, 1])
    assert 0 < lacks_one.mean() < 1
    assert (cube.me.isnull() == lacks_one).all()
    for name in ["me_k", "suggested_share", *(name for name in measures if MEASURES[name].of_ranking)]:
        assert cube[name].where(lacks_one).isnull().all(), name
    assert cube.gini.sel(ranking="pagerank").notnull().all()
    assert cube.edge_share.sel(sample_share=0.005).isnull().all()


def test_an_own_transform_gets_its_parameters_and_the_seed(client, tmp_path):
    def thinned(network, seed, keep):
        network.adjacency.data *= np.random.default_rng(seed).random(network.edges) < keep
        return network

    def links(network):
        return network.edges

    table = config(transform=thinned, rankings=["outdegree"], measures=[links], grid=CELL | {"keep": [0.5, 1]})
    cube = dpah.run_sweep(table, tmp_path / "cube.zarr", client)
    assert (cube.links.sel(keep=1) == 597).all()
    assert (abs(cube.links.sel(keep=0.5) - 300) < 60).all()
    assert dpah.cell_network(cube, keep=0.5, run=1, transform=thinned).edges == cube.links.sel(keep=0.5, run=1)
    with pytest.raises(dpah.InputError, match="transform <lambda> returned a NoneType"):
        dpah.run_sweep(config(transform=lambda network: None), tmp_path / "other.zarr", client)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (config(transform="sample"), "No value for sampling, which the transform sample needs"),
        (config(grid=CELL | {"sampling": "walk"}), "None of the transforms has a sampling. These do: sample"),
        (config(grid=CELL | {"transform": "sample"}), "transform belongs at the top"),
        (sampled([0.001, 0.5]), "leaves none"),
        (sampled([0.1, 0.5], measures=["top_share"], top_size=50), "top_size = 50 .* from 1 to 20"),
    ],
)
def test_a_sweep_of_samples_that_cannot_work_is_refused_at_once(table, message, tmp_path):
    with pytest.raises(dpah.InputError, match=message):
        dpah.run_sweep(table, tmp_path / "cube.zarr")
    assert not list(tmp_path.iterdir())


def test_an_own_transform_does_not_repeat_the_draws_of_an_own_model(client, tmp_path):
    def model(seed):
        return dpah.Network(np.eye(1000), np.random.default_rng(seed).random(1000) < 0.2)

    def fifth(network, seed):
        is_kept = np.random.default_rng(seed).random(1000) < 0.2
        return dpah.Network(np.eye(is_kept.sum()), network.minority[is_kept])

    table = {"model": model, "transform": fifth, "rankings": [], "measures": ["minority_share"], "grid": {}}
    assert dpah.run_sweep(table, tmp_path / "cube.zarr", client).minority_share.mean() == pytest.approx(0.2, abs=0.03)


def test_a_transform_that_breaks_its_network_is_named(client, tmp_path):
    def one_way(network):
        network.adjacency.data[0] = 0
        return network

    table = {"model": "pah", "transform": one_way, "grid": {"n": 50, "links": 2, "f_m": 0.2, "h": 0.5}}
    with pytest.raises(dpah.InputError, match="transform one_way returned a faulty network. An undirected"):
        dpah.run_sweep(table, tmp_path / "cube.zarr", client)
