"""The undirected models, against exact distributions, netin and the theory."""

from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import command

import dpah_dask as dpah
from dpah_dask.science.measures.top import top_share
from dpah_dask.science.models.undirected import PAH, RULES, degree_share
from dpah_dask.science.models.undirected_kernel import draw_links


@given(st.integers(10, 80), st.integers(1, 9), *[st.sampled_from([0, 0.5, 1])] * 3, *[st.sampled_from(RULES)] * 2)
def test_every_link_is_new_even_at_the_extremes(n, links, h_MM, h_mm, closure, global_rule, local_rule):
    values = {"closure": closure, "global_rule": global_rule, "local_rule": local_rule}
    network = dpah.generate("patch", n=n, links=links, f_m=0.2, h_MM=h_MM, h_mm=h_mm, seed=n, **values)
    assert network.edges == links * (links - 1) + 2 * links * (n - links)
    assert not network.directed
    assert not network.adjacency.diagonal().any()


@pytest.mark.parametrize(
    ("links", "closure", "rules"),
    [(1, 0, ("pah", "uniform")), (2, 0, ("pah", "uniform")), (2, 0.6, ("pah", "uniform")),
     (2, 1, ("homophily", "pah")), (3, 0.7, ("uniform", "homophily"))],
)  # fmt: skip
def test_link_sets_follow_the_exact_distribution(links, closure, rules):
    group = np.array([0, 1, 0, 1, 1, 0], np.uint8)
    mixing = np.array([[0.8, 0.2], [0.65, 0.35]])
    by_rule = np.array([np.ones((2, 2)) if rule == "uniform" else mixing for rule in rules])
    rng = np.random.default_rng(0)
    by_degree = np.array(rules) == "pah"
    draws = (draw_links(group, links, float(closure), by_rule, by_degree, rng) for _ in range(20_000))
    seen = Counter(frozenset(map(tuple, ends.tolist())) for ends in draws)
    plain.check_frequencies(seen, plain.undirected_distribution(group, links, mixing, closure, *rules))


def statistics(network):
    degree = network.in_degree * 1.0
    counts = network.edge_counts()
    minority = network.minority
    within = counts.trace() / 2
    across = counts[0, 1]
    return {
        "edges": network.edges / 2,
        "degree_gini": float(dpah.disparity(degree, minority).gini),
        "max_degree": degree.max(),
        "clustering": nx.average_clustering(nx.from_scipy_sparse_array(network.adjacency)),
        "edges_MM": counts[0, 0] / 2,
        "edges_Mm": across,
        "edges_mm": counts[1, 1] / 2,
        "minority_mean_degree": degree[minority].mean(),
        "top10_minority_share": top_share(network, degree),
        "ei_index": (across - within) / (across + within),
        "mann_whitney": stats.mannwhitneyu(degree[minority], degree[~minority])[0] / minority.sum() / (~minority).sum(),
    }


def test_statistics_match_netin(reference):
    usual = {"f_m": 0.2, "h_MM": 0.5, "h_mm": 0.5, "tau": 0, "lfm_global": "PAH", "lfm_tc": "UNIFORM"}
    for row in pd.read_csv(reference / "reference/undirected_statistics.csv").fillna(usual).to_dict("records"):
        values = {name: row[name] for name in ("n", "f_m", "h_MM", "h_mm")} | {"links": row["k"]}
        model = "patch" if row["model"] in ("PATCH", "Homophily") else "pah"
        if model == "patch":
            rule = "homophily" if row["model"] == "Homophily" else row["lfm_global"].lower()
            values |= {"closure": row["tau"], "global_rule": rule, "local_rule": row["lfm_tc"].lower()}
        ours = pd.DataFrame(statistics(dpah.generate(model, seed=seed, **values)) for seed in range(40))
        for name in [name for name in ours if not np.isnan(row[f"{name}_mean"])]:
            error = np.hypot(row[f"{name}_se"], ours[name].sem())
            assert abs(ours[name].mean() - row[f"{name}_mean"]) <= 4 * error, (row["setting"], name)


def test_large_networks_match_the_theory(reference):
    compared = 0
    for row in pd.read_csv(reference / "reference/pah_theory.csv").itertuples():
        values = {"f_m": row.f_m, "h_MM": row.h_MM, "h_mm": row.h_mm}
        assert degree_share(values) == pytest.approx(row.s, abs=1e-3)
        if min(row.h_MM, row.h_mm) >= 0.3 and max(row.h_MM, row.h_mm) <= 0.9:
            network = dpah.generate("pah", n=200_000, links=2, seed=0, **values)
            shares = network.edge_shares()
            assert top_share(network, network.in_degree) == pytest.approx(PAH.theory(values | {"links": 2}), abs=0.02)
            assert [shares[1].sum(), *shares.diagonal()] == pytest.approx([row.s, row.p_MM, row.p_mm], abs=0.02)
            compared += 1
    assert compared > 20


def test_a_generated_network_reads_back_undirected(tmp_path):
    flags = ("--n", 50, "--links", 2, "--h", 0.9, "--closure", 0.7, "--local-rule", "pah", "--out", tmp_path)
    assert "97 undirected edges" in command("generate", "patch", *flags).stdout
    for files in (["edges.csv", "nodes.csv"], ["network.graphml"]):
        network = dpah.read_network(*(tmp_path / name for name in files), attribute="group")
        assert (network.edges, network.directed) == (194, False)
