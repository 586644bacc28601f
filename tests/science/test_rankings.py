"""The built-in rankings against networkx and dense solves, and the user's own."""

import networkx as nx
import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CELL, network_of, networks

import dpah_dask as dpah


@given(networks())
def test_pagerank_and_indegree_agree_with_networkx(network):
    graph = network.to_networkx()
    np.testing.assert_allclose(
        dpah.rank(network), list(nx.pagerank(graph, tol=1e-14, max_iter=999).values()), rtol=1e-8
    )
    assert dpah.rank(network, "indegree").tolist() == [degree for _, degree in graph.in_degree]


@given(networks(), st.sampled_from([None, 0.1, 0.5, 0.9]), st.booleans())
def test_fair_pagerank_gives_each_group_its_share_and_matches_a_dense_solve(network, share, some_unlabelled):
    if some_unlabelled:
        network = dpah.Network(network.adjacency, network.minority, np.arange(network.n) % 5 != 4)
    known = network.labelled.mean()
    minority = network.f_m if share is None else share
    shares = [known * (1 - minority), known * minority, 1 - known]
    scores = dpah.rank(network, "fair_pagerank", fair_share=share)
    totals = [scores[members].sum() for members in (network.majority, network.minority, ~network.labelled)]
    np.testing.assert_allclose(totals, shares, rtol=0, atol=1e-9)
    np.testing.assert_allclose(scores, plain.fair_pagerank(network, shares), rtol=1e-9)


@given(networks(), st.sampled_from([0, 0.5, 0.99]), st.integers(0, 9))
def test_weights_and_damping_agree_with_networkx(network, damping, seed):
    weights = network.adjacency.copy()
    weights.data = np.random.default_rng(seed).lognormal(0, 2, network.edges)
    network = dpah.Network(weights, network.minority, weights=weights)
    graph = network.to_networkx()
    theirs = nx.pagerank(graph, damping, tol=1e-15, max_iter=9999)
    np.testing.assert_allclose(dpah.rank(network, damping=damping), list(theirs.values()), rtol=0, atol=1e-9)
    np.testing.assert_allclose(dpah.rank(network, "indegree"), [total for _, total in graph.in_degree(weight="weight")])


@given(networks(150))
def test_rankings_by_paths_agree_with_networkx(network):
    graph = network.to_networkx()
    assert dpah.rank(network, "outdegree").tolist() == [degree for _, degree in graph.out_degree]
    for name, theirs in (("betweenness", nx.betweenness_centrality), ("closeness", nx.closeness_centrality)):
        np.testing.assert_allclose(dpah.rank(network, name), list(theirs(graph).values()), atol=1e-12)


@pytest.mark.parametrize("seed", range(5))
def test_spectral_rankings_agree_with_networkx(seed):
    network = dpah.generate(seed=seed, **CELL)
    graph = network.to_networkx()
    eigenvector = nx.eigenvector_centrality(graph, 9999, 1e-14)
    authority = nx.hits(graph, tol=1e-13)[1]
    for name, theirs in (("eigenvector", eigenvector), ("hits", authority)):
        np.testing.assert_allclose(dpah.rank(network, name), list(theirs.values()), atol=1e-9)


def test_a_spectral_ranking_that_is_undefined_scores_all_nodes_0():
    assert not dpah.rank(network_of(3, [(0, 1), (1, 2)]), "eigenvector").any()
    assert not dpah.rank(network_of(3, []), "hits").any()


def test_own_rankings_get_the_seed_and_may_return_a_dict():
    network = dpah.generate(seed=1, **CELL)
    assert set(dpah.rank(network, lambda net, seed: np.full(net.n, seed), seed=7)) == {7}
    assert dpah.rank(network, lambda net: dict(net.to_networkx().in_degree)).tolist() == network.in_degree.tolist()


def test_an_own_ranking_cannot_change_the_network():
    def vandal(network):
        network.adjacency.data[:] = 0
        return np.ones(network.n)

    network = dpah.generate(seed=1, **CELL)
    dpah.rank(network, vandal)
    assert network.adjacency.sum() == network.edges


@pytest.mark.parametrize(
    ("ranking", "message"),
    [
        (lambda net: np.ones(net.n - 1), "wrong length"),
        (lambda net: np.full(net.n, np.nan), "NaN"),
        (lambda net: -np.ones(net.n), "negative"),
        (lambda net: None, "not real numbers"),
        (lambda net: 1 / 0, "raised ZeroDivisionError"),
        ("no_such_module:f", "Cannot load"),
        ("pagrank", "Did you mean 'pagerank'"),
    ],
)
def test_bad_rankings_are_explained(ranking, message):
    with pytest.raises(dpah.InputError, match=message):
        dpah.rank(network_of(30, [(0, i) for i in range(1, 30)]), ranking)


@pytest.mark.parametrize("ranking", ["eigenvector", "hits"])
def test_a_spectral_ranking_says_when_it_stops_before_converging(ranking, capsys):
    path = network_of(1000, [(at + way, at + 1 - way) for at in range(999) for way in (0, 1)])
    dpah.rank(dpah.generate(seed=0, **CELL), ranking)
    assert "converg" not in capsys.readouterr().err
    dpah.rank(path, ranking)
    assert "did not converge" in capsys.readouterr().err
    assert any("did not converge" in note for note in dpah.audit(path, ranking).to_dict()["notes"])


def test_a_sweep_says_when_a_ranking_did_not_converge(client, tmp_path, capsys):
    def path(n, seed):
        return dpah.Network(nx.to_scipy_sparse_array(nx.path_graph(n)), np.arange(n) % 3 == 0)

    table = {"model": path, "rankings": ["eigenvector"], "runs": 2, "grid": {"n": [5, 1000]}}
    dpah.run_sweep(table, tmp_path / "cube.zarr", client, quiet=True)
    assert "In 2 cells, such as n=1000" in capsys.readouterr().err
    assert "did not converge" in str(dpah.cube_status(tmp_path / "cube.zarr"))
