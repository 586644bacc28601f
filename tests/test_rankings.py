import networkx as nx
import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CELL, network_of, networks

import dpah_dask as dpah
from dpah_dask.science.rankings.registry import BUILT_IN

TINY = {
    "no edges": network_of(3, []),
    "one edge": network_of(2, [(0, 1)]),
    "self-loop": network_of(2, [(0, 0)]),
    "cycle": network_of(15, [(i, (i + 1) % 15) for i in range(15)]),
    "star": network_of(30, [(0, i) for i in range(1, 30)]),
    "complete": network_of(14, [(i, j) for i in range(14) for j in range(14) if i != j]),
}


@pytest.mark.parametrize("circles", ["exact", "local"])
@pytest.mark.parametrize("name", TINY)
@pytest.mark.parametrize("ranking", BUILT_IN)
def test_every_ranking_gives_a_repeatable_score_a_node(ranking, name, circles):
    scores = dpah.rank(TINY[name], ranking, seed=3, circles=circles)
    assert scores.shape == (TINY[name].n,) and np.isfinite(scores).all() and (scores >= 0).all()
    assert scores.tolist() == dpah.rank(TINY[name], ranking, seed=3, circles=circles).tolist()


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
    known, minority = network.labelled.mean(), network.f_m if share is None else share
    shares = [known * (1 - minority), known * minority, 1 - known]
    scores = dpah.rank(network, "fair_pagerank", fair_share=share)
    totals = [scores[members].sum() for members in (network.majority, network.minority, ~network.labelled)]
    np.testing.assert_allclose(totals, shares, rtol=0, atol=1e-9)
    np.testing.assert_allclose(scores, plain.fair_pagerank(network, shares), rtol=1e-9)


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
        dpah.rank(TINY["star"], ranking)
