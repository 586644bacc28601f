"""How a gap is split into the parts that each group's links explain."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import networks, real, words_of

import dpah_dask as dpah
from dpah_dask.auditing.analyses.why.blinding import Rewiring
from dpah_dask.auditing.analyses.why.splitting import links_to_minority


@pytest.mark.parametrize(
    ("name", "parts"),
    [("polblogs", (0.003, -0.223, 0.231, -0.005)), ("wikipedia_us", (-0.044, -0.058, 0.010, 0.004)),
     ("wikipedia_world_2010", (-0.029, -0.039, 0.010, -0.001)), ("email_eu_core", (-0.007, -0.041, 0.044, -0.010))],
)  # fmt: skip
def test_why_matches_the_trial_and_sums_to_the_gap(name, parts, reference):
    why = dpah.audit(real(reference, name), "pagerank", why=True).to_dict()["rankings"]["pagerank"]["why"]
    ours = [why[part] for part in ("gap", "majority", "minority", "other")]
    print(name, np.abs(np.subtract(ours, parts)).max().round(4))
    assert ours == pytest.approx(parts, abs=0.01)
    assert sum(ours[1:]) == pytest.approx(ours[0], abs=1e-12)


@given(networks(), st.sampled_from([0, 1]))
def test_a_blind_group_redirects_as_few_links_as_needed(network, sender):
    rewiring = Rewiring(network, np.random.default_rng(0))
    rewiring.blind(sender)
    after = rewiring.result()
    before = network.edge_counts()[sender]
    assert after.out_degree.tolist() == network.out_degree.tolist()
    assert (after.adjacency.diagonal() <= network.adjacency.diagonal()).all()
    now = after.edge_counts()[sender, 1]
    wanted = network.f_m * before.sum()
    assert (after.adjacency > network.adjacency).nnz == abs(now - before[1])
    if abs(now - wanted) > 0.5 + 1e-9:  # then no source that could still move a link has room
        links = after.adjacency.toarray() > 0
        others = network.minority == (wanted > now)
        movers = (network.minority == sender) & links[:, ~others].any(axis=1)
        assert (links | np.eye(network.n, dtype=bool))[movers][:, others].all()


@pytest.mark.parametrize("h", [0.1, 0.9])
def test_undirected_links_are_mixed_as_by_chance(h):
    network = dpah.generate("pah", n=500, links=3, f_m=0.3, h=h, seed=0)
    rewiring = Rewiring(network, np.random.default_rng(0))
    rewiring.mix_by_chance()
    after = rewiring.result()
    assert after.edges == network.edges
    assert after.edge_shares().ravel() == pytest.approx([0.49, 0.21, 0.21, 0.09], abs=1e-3)
    why = dpah.audit(network, "indegree", why=True).rankings["indegree"].why
    assert why.majority is None
    assert why.mixing == pytest.approx(why.gap, abs=1e-3)


@pytest.mark.parametrize("directed", [True, False])
def test_why_goes_by_weight_where_the_ranking_does(directed):
    grown = dpah.generate("pah", n=1000, links=5, f_m=0.2, h=0.5, seed=1)
    links = grown.adjacency.tocoo()
    is_light = grown.minority[links.col] & ~grown.minority[links.row]
    is_light |= (not directed) & grown.minority[links.row] & ~grown.minority[links.col]
    links.data = np.where(is_light, 1.0, 10.0)
    network = dpah.Network(links, grown.minority, directed=directed, weights=links)
    found = dpah.audit(network, ["indegree", "eigenvector"], why=True).rankings
    assert found["indegree"].why.gap < -0.08
    assert abs(found["indegree"].why.other) < 0.002
    unweighted = dpah.Network(links, grown.minority, directed=directed)
    assert found["eigenvector"].why == dpah.audit(unweighted, "eigenvector", why=True).rankings["eigenvector"].why


def test_why_on_the_top_matches_the_trial(reference):
    audit = dpah.audit(real(reference, "wikipedia_us"), why=True)
    for name, parts in {"pagerank": (-6.0, -11.9, 1.8, 4.1), "wtf": (-4.9, -3.9, 0.6, -1.6)}.items():
        why = audit.to_dict()["rankings"][name]["why"]
        ours = [100 * why["top"][part] for part in ("gap", "majority", "minority", "other")]
        print(name, np.round(ours, 2))
        assert ours == pytest.approx(parts, abs=0.8)
        assert why["top"].keys() == why.keys()
        assert why["groups_differ_p"] < 0.001


def test_a_less_active_minority_is_not_blamed_on_the_majority():
    network = dpah.generate("dpa", n=900, mean_degree=4, f_m=0.3, gamma_M=2.2, gamma_m=6, seed=1)
    text = words_of(dpah.audit(network, "pagerank", why=True))
    assert "pass 'minority' over alike" in text
    assert "cannot tell preference from activity" in text
    assert "The group 'majority' sends" not in text
    assert "split is rough" in text


@pytest.mark.slow
@pytest.mark.parametrize(("h", "lowest", "highest"), [(0.5, 0.02, 0.08), (0.6, 0.97, 1)])
def test_how_often_the_groups_are_said_to_link_differently(h, lowest, highest):
    values = {"n": 2000, "mean_degree": 3, "f_m": 0.3, "h": h, "gamma_M": 2.5, "gamma_m": 4}
    p_values = [links_to_minority(dpah.generate(seed=seed, **values), False)[1] for seed in range(600)]
    print(f"h = {h}: {np.mean(np.less(p_values, 0.05)):.1%}")
    assert lowest <= np.mean(np.less(p_values, 0.05)) <= highest


@pytest.mark.parametrize("by_weight", [False, True])
def test_a_tiny_minority_links_differently_only_as_often_as_chance(by_weight):
    p_values = []
    for seed in range(200):
        network = dpah.generate(n=1000, mean_degree=3, f_m=0.02, h=0.5, gamma=3, seed=seed)
        weights = network.adjacency.copy()
        weights.data = np.random.default_rng(seed).lognormal(size=weights.nnz)
        p_values.append(links_to_minority(dataclasses.replace(network, weights=weights), by_weight)[1] or 1.0)
    assert np.mean(np.array(p_values) < 0.05) < 0.08
