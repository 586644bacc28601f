"""Balanced PageRank, suggested links, and the comparison of remedies."""

import json

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CELL, config, network_of, networks, real, words_of

import dpah_dask as dpah
from dpah_dask.science.measures.top import top_share
from dpah_dask.science.new_links.best_candidate import best_link
from dpah_dask.science.new_links.suggesting import gain_terms
from dpah_dask.science.rankings.balanced_pagerank import balance
from dpah_dask.science.rankings.walks import Walk


def weighted(seed, **changes):
    grown = dpah.generate(seed=seed, **CELL | {"n": 400, "d": 0.01, "h_MM": 0.62} | changes)
    weights = grown.adjacency.multiply(np.random.default_rng(seed).integers(1, 9, (400, 400)))
    ids = [f"n{node}" for node in range(400)]
    labelled = np.arange(400) % 11 > 0
    return dpah.Network(weights, grown.minority, labelled, ids, weights=weights)


def by_networkx(graph, **options):
    return np.array(list(nx.pagerank(graph, tol=1e-15, max_iter=999, **options).values()))


@pytest.mark.parametrize(("top", "target", "damping"), [(0.1, 0.2, 0.85), (60, 0.3, 0.6), ("25%", 0.1, 0.85)])
def test_balanced_pagerank_is_pagerank_with_the_restarts_that_it_names(top, target, damping):
    network = weighted(0, target_pool="all")
    found = balance(network, target, top, damping)
    each = np.where(network.minority, found.restart_share / network.f_m, (1 - found.restart_share) / (1 - network.f_m))
    restarts = dict(zip(network.ids, np.where(network.labelled, each, 1), strict=True))
    theirs = by_networkx(network.to_networkx(), alpha=damping, personalization=restarts)
    ours = dpah.rank(network, "balanced_pagerank", top=top, fair_share=target, damping=damping)
    np.testing.assert_allclose(ours, theirs, rtol=1e-8)
    assert found.reached
    assert top_share(network, theirs, top) == pytest.approx(target, abs=0.014)


def test_balanced_pagerank_says_how_far_it_moved_and_when_that_is_not_enough():
    audit = dpah.audit(dpah.generate(seed=0, **CELL | {"n": 1000, "d": 0.003}), "balanced_pagerank", top=50)
    text = words_of(audit)
    found = audit.to_dict()["rankings"]["balanced_pagerank"]
    assert "Send 100.0% of the walker's restarts" in text
    assert "cannot give the minority its share" in text
    assert (found["restart_share"], found["target_reached"]) == (1, False)


def test_a_sweep_stores_where_the_target_is_reached_at_its_own_top(client, tmp_path):
    sweep = config(rankings=["balanced_pagerank"], top=0.25, h_MM=[0.5, 1.0], h_mm=0.0, n=400, target_pool="all")
    cube = dpah.run_sweep(sweep, tmp_path / "cube.zarr", client)
    assert cube.target_reached.sel(h_MM=0.5).all()
    assert cube.restart_share[0, 0] == balance(dpah.cell_network(cube, h_MM=0.5), 0.2, 0.25, 0.85).restart_share
    with pytest.raises(dpah.InputError, match="top: 0.25 in the cube"):
        dpah.run_sweep(sweep | {"top": 0.1}, tmp_path / "cube.zarr", client)


@pytest.mark.parametrize(
    ("name", "plain", "balanced", "fair", "least"),
    [("wikipedia_us", 0.606, (0.996, 0.083), (0.877, 0.172), 0.060),
     ("wikipedia_world_2010", 0.567, (0.999, 0.082), (0.479, 0.198), 0.051),
     ("github", 0.561, (1.000, 0.132), (0.979, 0.228), 0.114),
     ("aps", 1.022, (1.000, 0.008), (0.878, 0.103), 0.008)],
)  # fmt: skip
def test_the_trials_table(name, plain, balanced, fair, least, reference, monkeypatch):
    monkeypatch.setattr("dpah_dask.auditing.analyses.remedies.comparing.MAX_LINKS", 20)
    audit = dpah.audit(real(reference, name), "pagerank", remedies=True)
    found = audit.to_dict()["remedies"]
    assert audit.rankings["pagerank"].top.ratio == pytest.approx(plain, abs=1e-3)
    for remedy, figures in (("balanced_pagerank", balanced), ("fair_pagerank", fair)):
        # The definition stops anywhere within half a node of the target, and the trial's tops hold parts of nodes.
        slack = 0.5 / audit.rankings["pagerank"].top.size * (remedy == "balanced_pagerank")
        assert found[remedy]["ratio"] == pytest.approx(figures[0], abs=1e-3 + slack / audit.network.f_m)
        assert found[remedy]["top_replaced"] == pytest.approx(figures[1], abs=1e-3 + slack)
        assert found[remedy]["least_replaced"] == pytest.approx(least, abs=1e-3)
        print(name, remedy, found[remedy])
    is_worse = abs(fair[0] - 1) > abs(plain - 1)
    assert found["fair_pagerank"]["worse"] == is_worse == ("makes things worse" in words_of(audit))


def test_the_gain_formula_matches_the_reference(reference):
    case = json.loads((reference / "reference/link_gains.json").read_text(encoding="utf-8"))
    network = network_of(20, case["edges"], np.isin(range(20), case["minority"]))
    walk = Walk(network.adjacency, 0.85)
    group = network.minority * 1.0
    degree = network.out_degree
    pull, ahead, now = gain_terms(walk, group, dpah.rank(network), walk.visits(group, group, 1e-15))
    steps = np.where(degree[:, None] > 0, network.adjacency.toarray() / np.maximum(degree, 1)[:, None], 1 / 20)
    visits = np.linalg.inv(np.eye(20) - 0.85 * steps)
    gains = {(u, v): gain for u, v, gain in case["gains"]}
    for (u, v), gain in gains.items():
        exactly = (degree[u] + 1) / (degree[u] + visits[u, u] - 0.85 * visits[v, u])
        assert pull[u] * (ahead[v] - now[u]) * exactly == pytest.approx(gain, abs=1e-10)
    first = dpah.suggest_links(network, 5, share=0.6).iloc[0]
    assert first["gain"] == pytest.approx(gains[first["source"], first["target"]], abs=1e-10)


@given(networks(25), st.booleans(), st.integers(0, 99))
def test_the_search_finds_the_best_of_all_friends_of_friends(network, directed, seed):
    given = network.adjacency if directed else network.adjacency + network.adjacency.T
    pull, ahead, now = np.random.default_rng(seed).random((3, network.n))
    gains = pull[:, None] * (ahead - now[:, None])
    gains = gains if directed else gains + gains.T
    gains *= ((given @ given).toarray() > 0) & (given.toarray() == 0) & ~np.eye(network.n, dtype=bool)
    source, target = best_link(given, given, (pull, ahead, now), directed, 0.0)
    assert (gains[source, target] if source >= 0 else 0) == pytest.approx(max(gains.max(), 0))


def check_by_networkx(network, links):
    graph = network.to_networkx()
    before = graph.copy()
    for link in links.to_dict("records"):
        source = link["source"]
        target = link["target"]
        weight = link.get("weight", 1)
        assert nx.shortest_path_length(before, source, target) == 2
        assert not graph.has_edge(source, target)
        graph.add_edges_from([(source, target), (target, source)][: 2 - network.directed], weight=weight)
    scores = by_networkx(graph)
    assert top_share(network, scores) == pytest.approx(links["top_share"].iloc[-1])
    assert abs((scores - by_networkx(before))[network.minority].sum()) == pytest.approx(links["gain"].sum(), rel=0.2)
    return top_share(network, scores)


@pytest.mark.parametrize("kind", ["weighted", "undirected", "over-represented"])
def test_suggested_links_mend_the_top(kind):
    network = {
        "weighted": weighted(1),
        "undirected": dpah.generate("pah", n=400, links=3, f_m=0.2, h=0.75, seed=0),
        "over-represented": weighted(1, h_MM=0.4),
    }[kind]
    links = dpah.suggest_links(network)
    assert links.attrs["outcome"] == "reached"
    assert check_by_networkx(network, links) == pytest.approx(network.f_m, abs=0.03)


def test_few_links_bring_women_on_wikipedia_to_their_share(reference):
    network = real(reference, "wikipedia_us")
    links = dpah.suggest_links(network)
    print(len(links), "links")
    assert len(links) <= 90
    assert round(314 * check_by_networkx(network, links)) == 48


def test_suggesting_says_why_it_stops(capsys):
    network = weighted(1)
    stars = network_of(40, [(node, node % 2 + 1) for node in range(3, 40)])
    cases = {
        "is not enough": dpah.suggest_links(network, most=1),
        "No link is needed": dpah.suggest_links(network, share=top_share(network, dpah.rank(network))),
        "no further link": dpah.suggest_links(stars),
    }
    said = capsys.readouterr().err
    assert all(words in said for words in cases)
    assert [len(links) for links in cases.values()] == [1, 0, 0]
