"""The directed models, against exact distributions and the authors' statistics."""

from collections import Counter

import numpy as np
import pandas as pd
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CELL

import dpah_dask as dpah
from dpah_dask.science.models.directed import draw_log_activity
from dpah_dask.science.models.directed_kernel import draw_edges
from dpah_dask.science.models.registry import MODELS
from dpah_dask.science.models.social_ties import new_ties

PAPERS = ("n", "d", "f_m", "h_MM", "h_mm", "gamma_M", "gamma_m")


@given(
    model=st.sampled_from(["dpah", "dpa", "dh", "random"]),
    social=st.sampled_from([(0, 0), (1, 0), (0, 1), (0.3, 0.4)]),
    pool=st.sampled_from(["joined", "all"]),
    n=st.integers(10, 120),
    d=st.sampled_from([0.02, 0.3, 1.0]),
    h=st.tuples(*[st.sampled_from([0, 0.4, 1])] * 2),
    gamma=st.tuples(*[st.sampled_from([1.001, 1.1, 1.5, 3])] * 2),
    seed=st.integers(0, 1000),
)
def test_exact_edge_count_without_loops(model, social, pool, n, d, h, gamma, seed):
    values = dict(zip((*PAPERS, "reciprocity", "closure"), (n, d, 0.2, *h, *gamma, *social), strict=True))
    network = dpah.generate(model, target_pool=pool, seed=seed, **MODELS[model].complete(values))
    assert network.edges == round(d * n * (n - 1))  # a repeated edge would have been merged
    assert not network.adjacency.diagonal().any()
    assert network.majority.sum() == round(n * 0.8)


@pytest.mark.parametrize(("preferential", "social"), [(0, (0, 0)), (1, (0, 0)), (1, (0.3, 0.5)), (0, (0, 1))])
@pytest.mark.parametrize(
    "open_edges",
    [1, pytest.param(2, marks=pytest.mark.slow), pytest.param(6, marks=pytest.mark.slow)],
    ids=["joined", "joined later", "all"],
)
@pytest.mark.parametrize(
    ("activity", "h"),
    [([1, 2, 1, 3], (0.8, 0.3)), ([1e12, 60, 1, 2], (0.7, 0.4)), ([40, 1, 30, 1], (0.99, 0.97))],
    ids=["ordinary", "saturated sources", "saturated groups"],
)
def test_edge_sets_follow_the_exact_distribution(activity, h, open_edges, preferential, social):
    group = np.array([0, 0, 1, 1], np.uint8)
    homophily = np.array([[h[0], 1 - h[0]], [1 - h[1], h[1]]])
    exact = plain.edge_set_distribution(group, activity, homophily, preferential, 6, open_edges, *social)
    rng = np.random.default_rng(0)
    draws = 20_000
    seen = Counter()
    for _ in range(draws):
        ties = new_ties(4, 6, *social) if any(social) else None
        sources, targets = draw_edges(group, np.log(activity), homophily, preferential, 6, open_edges, rng, ties)
        seen[frozenset(zip(sources.tolist(), targets.tolist(), strict=True))] += 1
    plain.check_frequencies(seen, exact)


def test_activity_follows_its_formula():
    gamma = np.repeat([1.2, 3.0], 500)
    u = np.random.default_rng(1).random(1000)
    drawn = np.exp(draw_log_activity(gamma, np.random.default_rng(1)))
    np.testing.assert_allclose(drawn, np.ceil(0.5 * (1 - u) ** (-1 / (gamma - 1))), rtol=1e-6)


def test_statistics_match_the_authors_code(reference):
    table = pd.read_csv(reference / "reference/generator_statistics.csv")
    for setting, rows in table.groupby(["model", *PAPERS], dropna=False):
        values = {name: value for name, value in zip(PAPERS, setting[1:], strict=True) if value == value}
        ours = pd.DataFrame(statistics(dpah.generate(setting[0], seed=seed, **values)) for seed in range(200))
        for row in rows.itertuples():
            error = np.sqrt(row.sd**2 / row.runs + ours[row.statistic].var() / len(ours))
            assert abs(ours[row.statistic].mean() - row.mean) < 4 * error, row


def statistics(network):
    measured = dpah.disparity(dpah.rank(network), network.minority)
    return dict(zip(("E_MM", "E_Mm", "E_mM", "E_mm"), network.edge_shares().ravel(), strict=True)) | {
        "no_in_links": (network.in_degree == 0).mean(),
        "no_out_links": (network.out_degree == 0).mean(),
        "pagerank_gini": float(measured.gini),
        "pagerank_me": float(measured.me),
    }


def test_the_seed_decides_the_network():
    first, again, other = (dpah.generate(seed=seed, **CELL) for seed in (1, 1, 2))
    assert (first.adjacency != again.adjacency).nnz == 0 < (first.adjacency != other.adjacency).nnz
    assert 0 < first.minority[:100].sum() < first.minority.sum()


def test_networkx_round_trip():
    network = dpah.generate(seed=1, **CELL)
    back = dpah.Network.from_networkx(network.to_networkx())
    assert (back.adjacency != network.adjacency).nnz == 0
    assert back.minority.tolist() == network.minority.tolist()
