"""Scores mean the same from a function, a dict, a Series or a column."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import CELL

import dpah_dask as dpah


@pytest.fixture(scope="module")
def network():
    grown = dpah.generate(seed=0, **CELL)
    return dpah.Network(grown.adjacency, grown.minority, ids=[f"n{node}" for node in range(grown.n)])


def followers(network):
    return pd.Series(network.in_degree, network.ids).sort_values()


def test_a_series_goes_by_id_wherever_it_is_given(network):
    assert dpah.rank(network, followers).tolist() == network.in_degree.tolist()
    by_id, by_place = (dpah.evolve(network, each, 1) for each in (followers, lambda network: network.in_degree))
    assert (by_id.adjacency != by_place.adjacency).nnz == 0
    measured = dpah.disparity(followers(network), pd.Series(network.minority, network.ids))
    assert measured.equals(dpah.disparity(network.in_degree, network.minority))


def test_a_series_without_ids_goes_by_position_only_where_it_was_made_from_the_network(network):
    assert dpah.rank(network, lambda network: pd.Series(network.in_degree)).tolist() == network.in_degree.tolist()
    with pytest.raises(dpah.InputError, match="no score for"):
        dpah.rank(network, lambda network: pd.Series(network.in_degree).sort_values())
    with pytest.raises(dpah.InputError, match="no score for"):
        dpah.audit(network, {"mine": pd.Series(network.in_degree)})


@pytest.mark.parametrize("best", [0.0, -1e-30, -5.0])
def test_tiny_scores_keep_their_order_where_lower_is_better(best, network):
    order = np.argsort(network.minority, kind="stable")
    costs = np.empty(network.n)
    costs[order] = np.r_[best, np.logspace(-25, 0, network.n - 1)]
    result = dpah.audit(network, {"p": costs}, lower_is_better=True).rankings["p"]
    assert (result.top.share, result.pair_share) == (0, 0)
    assert np.isnan(result.gini)


@pytest.mark.parametrize("lower_is_better", [False, True])
@pytest.mark.parametrize("lowest", [0, -3, 2])
def test_blank_scores_come_last_by_every_door(lowest, lower_is_better):
    graph = nx.cycle_graph(100)
    sales = {node: lowest + max(node - 89, 0) for node in range(20, 100)}
    nx.set_node_attributes(graph, {node: "f" if node < 20 else "m" for node in graph}, "g")
    nx.set_node_attributes(graph, sales, "sales")
    given = {"dict": dict.fromkeys(graph) | sales, "series": pd.Series(sales, dtype="Int64").reindex(range(100))}
    audit = dpah.audit(graph, given, attribute="g", score_columns="sales", lower_is_better=lower_is_better)
    assert [result.pair_share for result in audit.rankings.values()] == [0, 0, 0]
    assert sum("20 nodes with no value" in note for note in audit.notes) == 3
    assert np.isnan(audit.rankings["sales"].gini) == (lower_is_better or lowest < 0)
    assert audit.scores["sales"].isna().sum() == 20


def test_own_scores_may_be_arrays_series_or_dicts_and_negative():
    grown = dpah.generate(seed=0, **CELL)
    network = dpah.Network(grown.adjacency, grown.minority, ids=[f"n{node}" for node in range(200)])
    scores = dpah.rank(network)
    series = pd.Series(scores, network.ids)[::-1]
    given = {"array": scores, "series": series, "dict": dict(series), "log": np.log(scores), "cost": 1 / scores}
    audit = dpah.audit(network, given | {"built in": "pagerank"}, lower_is_better=["cost"], why=True)
    first = audit.rankings["built in"]
    assert all((each.top, each.pair_share) == (first.top, first.pair_share) for each in audit.rankings.values())
    assert [np.isnan(each.gini) for each in audit.rankings.values()] == [False] * 3 + [True] * 2 + [False]
    assert audit.rankings["log"].me == first.me
    assert "left out for 'log'" in str(audit)
    assert "--why leaves out array" in str(audit)
    with pytest.raises(dpah.InputError, match="no score for 1 of the nodes: 'n0'"):
        dpah.audit(network, {"short": series[:-1]})


def test_a_networkx_graph_is_audited_by_its_own_ids_and_order():
    graph = nx.relabel_nodes(nx.karate_club_graph(), lambda node: (33 - node, "x"))
    by_node = nx.pagerank(graph, weight=None, tol=1e-14, max_iter=999)
    rankings = {"ours": "pagerank", "theirs": lambda network: by_node, "dict": by_node, "array": list(by_node.values())}
    audit = dpah.audit(graph, rankings, attribute="club", minority="Officer")
    assert not audit.network.directed
    for result in audit.rankings.values():
        np.testing.assert_allclose(result.scores, audit.rankings["ours"].scores, rtol=1e-8)
