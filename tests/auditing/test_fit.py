"""Models fitted to a network, and the advice that follows from them."""

import json

import networkx as nx
import numpy as np
import pytest
from support import CELL, network_of, real, words_of

import dpah_dask as dpah
from dpah_dask.auditing.analyses.fit.estimating import estimate_parameters
from dpah_dask.science.measures.top import TOP_RATIO


def test_blogs_matches_table_3(reference, client):
    network = dpah.read_network(reference / "networks/polblogs/polblogs.gml", attribute="value")
    result = dpah.audit(network, fit=True, client=client)
    fitted = {name: estimate.value for name, estimate in result.fit.estimates.items()}
    assert network.edge_shares().ravel() == pytest.approx([0.47070, 0.04741, 0.04105, 0.44084], abs=1e-5)
    assert (fitted["gamma_M"], fitted["gamma_m"]) == pytest.approx((4.887, 3.225), abs=0.01)
    assert (fitted["h_MM"], fitted["h_mm"]) == pytest.approx((0.92, 0.90), abs=0.04)
    assert result.rankings["wtf"].gini == pytest.approx(0.93, abs=0.01)
    assert result.fit.nearest("pagerank") == "dpah"
    assert any("swap" in note for note in network.notes)


@pytest.mark.parametrize(
    ("edges", "nodes", "attribute", "model"),
    [("aps/derived_edges_newer_to_older.csv", "aps/derived_nodes.csv", "pacs", "dpa"),
     ("wikipedia_us/paperlike_edges.csv", "wikipedia_us/paperlike_nodes.csv", "gender", "dpah")],
)  # fmt: skip
def test_the_best_of_the_papers_three_models(edges, nodes, attribute, model, reference, client):
    network = dpah.read_network(reference / "networks" / edges, reference / "networks" / nodes, attribute=attribute)
    models = dpah.audit(network, "pagerank", fit=True, client=client).fit.models
    # The paper does not fit Random, which is a little nearer than DPA on this APS (see docs/reproduction.md).
    compared = models.query("pools == 'published' and model != 'random'")
    assert compared.set_index("model")["distance"].idxmin() == model


@pytest.mark.slow
def test_a_silent_group_is_said_to_be_beyond_estimation(client):
    grown = dpah.generate(seed=0, **CELL)
    silent = dpah.Network(grown.adjacency.multiply(grown.majority[:, None]), grown.minority)
    result = dpah.audit(silent, "pagerank", fit=True, client=client)
    assert "h_mm cannot be estimated" in str(result)
    assert "gamma_m cannot be estimated" in str(result)
    assert result.fit.estimates["h_MM"].value > 0.5
    json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.slow
def test_the_smallest_network_can_be_fitted_and_reported(client, tmp_path):
    result = dpah.audit(network_of(2, [(0, 1)]), fit=True, client=client)
    assert all(estimate.value is None for estimate in result.fit.estimates.values())
    assert "cannot be estimated" in dpah.audit_report(result, tmp_path).read_text(encoding="utf-8")


@pytest.mark.slow
def test_remedies_are_fair_and_half_of_one_is_not(client):
    network = dpah.generate(seed=0, **CELL | {"n": 1000, "d": 0.003})
    fit = dpah.audit(network, "pagerank", fit=True, client=client).fit
    assert [remedy.parameter for remedy in fit.remedies if remedy.value is not None] == ["h_mm", "gamma_m", "h_MM"]

    def mean_ratio(**changes):
        values = fit.values | {name: each.value for name, each in fit.social.items()} | changes
        networks = (dpah.generate(seed=seed, **values) for seed in range(100))
        return np.mean([TOP_RATIO.of(net, dpah.rank(net), 0) for net in networks])

    for remedy in fit.remedies:
        assert 0.8 <= remedy.ratio <= 1.25
        assert mean_ratio(**{remedy.parameter: remedy.value}) > 0.8 - 3 * remedy.ratio_standard_error
        assert mean_ratio(**{remedy.parameter: (remedy.value + remedy.fitted) / 2}) < 0.8


@pytest.mark.slow
def test_a_bad_fit_is_flagged(client):
    ring = network_of(200, [(node, (node + step) % 200) for node in range(200) for step in (1, 2, 3)])
    assert "fits the network badly" in str(dpah.audit(ring, "pagerank", fit=True, client=client))


@pytest.mark.slow
def test_a_model_with_another_verdict_says_so_and_claims_no_remedy(client):
    """The minority gets its share of the links, but spread so evenly that none of it reaches the top."""
    rng = np.random.default_rng(0)
    nodes = np.arange(600)
    stars = np.flatnonzero(nodes % 5 == 1)[:70]
    minority = nodes % 5 == 0
    edges = [
        (node, target) for node in nodes for target in [*rng.choice(stars, 4), node // 5 * 5 - 5 + 600 * (node < 5)]
    ]
    result = dpah.audit(network_of(600, edges, minority), "indegree", fit=True, client=client)
    assert result.rankings["indegree"].top.verdict == "under"
    assert not result.fit.verdicts["indegree"]["agrees"]
    text = words_of(result)
    assert "not the network's verdict" in text
    assert "needs no change" not in text
    assert "(reciprocity)" in text
    by_networkx = nx.average_clustering(result.network.to_networkx())
    assert result.fit.structure["clustering"]["observed"] == pytest.approx(by_networkx)


def test_an_undirected_network_is_fitted_by_the_undirected_models(client, tmp_path):
    network = dpah.generate("patch", n=600, links=3, f_m=0.25, h=0.8, closure=0.6, seed=0)
    result = dpah.audit(network, "indegree", fit=True, why=True, client=client)
    assert set(result.fit.models["model"]) == {"pah", "patch"}
    assert list(result.fit.estimates) == ["h_MM", "h_mm", "closure"]
    assert result.fit.estimates == estimate_parameters(network, 0)
    page = dpah.audit_report(result, tmp_path).read_text(encoding="utf-8")
    assert "friend of a friend" in page
    assert "as in the network" in page
    json.dumps(result.to_dict(), allow_nan=False)


def test_wikipedia_gets_advice_from_the_social_fit(reference, client):
    fit = dpah.audit(real(reference, "wikipedia_us"), "pagerank", fit=True, client=client).to_dict()["fit"]
    social = [each["value"] for each in fit["social"].values()]
    advice = next(each for each in fit["remedies"] if each["parameter"] == "h_MM")
    print(np.round(social, 3), advice, fit["verdicts"], fit["structure"])
    assert social == pytest.approx([0.65, 0.69, 0.63, 0.34], abs=0.05)
    assert advice["ratio"] >= 0.8
    assert advice["fitted"] - advice["value"] == pytest.approx(0.07, abs=0.04)
