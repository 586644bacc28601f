import itertools
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import CELL, ROOT, command, network_of

import dpah_dask as dpah
from dpah_dask.auditing.analyses.fit.estimating import estimate_gamma, estimate_parameters
from dpah_dask.science.measures.top import TOP_RATIO

EXAMPLE = (
    ROOT / "notebooks/example/edges.csv",
    "--nodes",
    ROOT / "notebooks/example/nodes.csv",
    "--attribute",
    "group",
)


def test_every_expected_row_comes_out(reference):
    rows = pd.read_csv(
        reference / "networks/expected.csv", dtype={"attribute": str, "minority": str}, keep_default_na=False
    )
    assert len(rows) == 9
    for row in rows.itertuples():
        folder = reference / "networks" / row.folder
        nodes = ["--nodes", folder / row.nodes_file] if row.nodes_file else []
        result = command(
            "audit", folder / row.network, *nodes, "--attribute", row.attribute, "--minority", row.minority, "--json"
        )
        found = json.loads(result.stdout)
        assert (found["n"], found["edges"], found["unlabelled"]) == (row.n, row.edges, row.unlabelled)
        assert found["f_m"] == pytest.approx(row.f_m, abs=1e-5)
        pagerank = found["rankings"]["pagerank"]
        assert (pagerank["gini"], pagerank["me"]) == pytest.approx((row.pagerank_gini, row.pagerank_me), abs=0.003)
        assert found["rankings"]["wtf"]["circles"] == ("landmarks" if row.n > 5000 else "exact")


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
def test_homophily_is_recovered_with_honest_intervals():
    errors, covered = [], []
    for seed, (f_m, h_MM, h_mm) in enumerate(itertools.product((0.2, 0.3), *[(0.1, 0.3, 0.5, 0.7, 0.9)] * 2)):
        network = dpah.generate(n=2000, d=0.0015, f_m=f_m, h_MM=h_MM, h_mm=h_mm, gamma=3, seed=seed)
        estimates = estimate_parameters(network, seed)
        for name, truth in (("h_MM", h_MM), ("h_mm", h_mm)):
            errors.append(estimates[name].value - truth)
            covered.append(estimates[name].low <= truth <= estimates[name].high)
    rmse = np.sqrt(np.mean(np.square(errors)))
    print(f"RMSE {rmse:.4f}, coverage {np.mean(covered):.0%}")
    assert rmse < 0.04 and np.mean(covered) >= 0.85


@pytest.mark.slow
def test_a_silent_group_is_said_to_be_beyond_estimation(client):
    grown = dpah.generate(seed=0, **CELL)
    silent = dpah.Network(grown.adjacency.multiply(grown.majority[:, None]), grown.minority)
    result = dpah.audit(silent, "pagerank", fit=True, client=client)
    assert "h_mm cannot be estimated" in str(result) and "gamma_m cannot be estimated" in str(result)
    assert result.fit.estimates["h_MM"].value > 0.5
    json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.slow
def test_the_smallest_network_can_be_fitted_and_reported(client, tmp_path):
    result = dpah.audit(network_of(2, [(0, 1)]), fit=True, client=client)
    assert all(estimate.value is None for estimate in result.fit.estimates.values())
    assert "cannot be estimated" in dpah.audit_report(result, tmp_path).read_text()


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


def test_quota_beta_and_chance():
    network = dpah.generate(seed=0, **CELL | {"n": 1000, "d": 0.003})
    usual, quota = (
        dpah.audit(network, "pagerank", **options).rankings["pagerank"]
        for options in ({}, {"baseline": 0.5, "beta": 0.5})
    )
    assert quota.me == pytest.approx(usual.me - 0.3)
    assert (usual.region, quota.region) == ("I", "II")
    assert usual.me < usual.shuffled["low"] < 0 < usual.shuffled["high"] and usual.shuffled["p_value"] < 0.01


def test_the_share_of_filled_circles():
    chain = network_of(20, [(node, node + 1) for node in range(19)])
    assert dpah.audit(chain, "wtf").rankings["wtf"].filled_share == 0.5


@pytest.mark.slow
def test_the_command_with_an_own_ranking_scores_and_a_fit(tmp_path):
    (tmp_path / "mine.py").write_text("def followers(network):\n    return network.in_degree\n")
    rankings = ("--ranking", "mine:followers", "--ranking", "indegree", "--ranking", "fair_pagerank")
    result = command("audit", *EXAMPLE, *rankings, "--scores", "scores.csv", "--fit", "--workers", 2, cwd=tmp_path)
    assert "Against PageRank" in result.stdout and "Models under mine:followers" in result.stdout
    scores = pd.read_csv(tmp_path / "scores.csv")
    assert scores["mine:followers"].equals(scores["indegree"])
    assert scores.groupby("group")["fair_pagerank"].sum()["minority"] == pytest.approx(
        (scores["group"] == "minority").mean()
    )


@pytest.mark.parametrize("different", [1, 2, 3, 4, 5])
def test_few_different_out_degrees_give_an_estimate_or_a_reason(different):
    estimate = estimate_gamma(np.random.default_rng(0).integers(1, different + 1, 60), "minority")
    assert "fewer than 4" in estimate.note if different < 4 else estimate.low <= estimate.value <= estimate.high


@pytest.mark.slow
@pytest.mark.parametrize("gamma", [2.5, 3, 4])
def test_the_interval_of_gamma_is_honest(gamma):
    rng = np.random.default_rng(1)
    estimates = [estimate_gamma(rng.zipf(gamma, 1000), "majority") for _ in range(300)]
    covered = np.mean([estimate.low <= gamma <= estimate.high for estimate in estimates])
    print(f"gamma {gamma}: coverage {covered:.1%}")
    assert 0.92 <= covered < 0.99


def test_a_model_with_another_verdict_says_so_and_claims_no_remedy(client):
    """The minority gets its share of the links, but spread so evenly that none of it reaches the top."""
    rng, nodes = np.random.default_rng(0), np.arange(600)
    stars, minority = np.flatnonzero(nodes % 5 == 1)[:70], nodes % 5 == 0
    edges = [
        (node, target) for node in nodes for target in [*rng.choice(stars, 4), node // 5 * 5 - 5 + 600 * (node < 5)]
    ]
    result = dpah.audit(network_of(600, edges, minority), "indegree", fit=True, client=client)
    assert result.rankings["indegree"].top.verdict == "under" and not result.fit.verdicts["indegree"]["agrees"]
    text = " ".join(str(result).split())
    assert "not the network's verdict" in text and "needs no change" not in text and "(reciprocity)" in text
    assert result.fit.structure["clustering"]["observed"] == pytest.approx(
        nx.average_clustering(result.network.to_networkx())
    )


def test_an_undirected_network_is_fitted_by_the_undirected_models(client, tmp_path):
    network = dpah.generate("patch", n=600, links=3, f_m=0.25, h=0.8, closure=0.6, seed=0)
    result = dpah.audit(network, "indegree", fit=True, why=True, client=client)
    assert set(result.fit.models["model"]) == {"pah", "patch"} and list(result.fit.estimates) == [
        "h_MM",
        "h_mm",
        "closure",
    ]
    assert result.fit.estimates == estimate_parameters(network, 0)
    page = dpah.audit_report(result, tmp_path).read_text()
    assert "friend of a friend" in page and "as in the network" in page
    json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.slow
def test_the_interval_of_closure_holds_the_truth_in_small_networks():
    covered = []
    for seed in range(60):
        network = dpah.generate("patch", n=600, links=3, f_m=0.25, h=0.8, closure=0.6, seed=seed)
        closure = estimate_parameters(network, seed)["closure"]
        covered.append(closure.low < 0.6 < closure.high)
    assert np.mean(covered) >= 0.9


@pytest.mark.slow
def test_undirected_parameters_are_recovered_with_honest_intervals():
    errors, covered = [], []
    settings = itertools.product((0.2, 0.5, 0.8), (0.2, 0.5, 0.8), (0, 0.3, 0.6, 0.9))
    for seed, truth in enumerate(dict(zip(("h_MM", "h_mm", "closure"), each, strict=True)) for each in settings):
        estimates = estimate_parameters(dpah.generate("patch", n=2000, links=3, f_m=0.2, seed=seed, **truth), seed)
        errors.append([estimates[name].value - value for name, value in truth.items()])
        covered += [estimates[name].low <= value <= estimates[name].high for name, value in truth.items()]
    homophily, closure = (np.sqrt(np.mean(np.square(part))) for part in np.split(np.array(errors), [2], axis=1))
    print(f"RMSE {homophily:.4f} for homophily and {closure:.4f} for closure, coverage {np.mean(covered):.0%}")
    assert homophily < 0.04 and closure < 0.06 and np.mean(covered) >= 0.85


@pytest.mark.slow
def test_the_command_runs_a_feedback_loop_beside_the_control(tmp_path):
    flags = (*EXAMPLE, "--ranking", "pagerank", "--feedback", "two_hops", "--steps", 4, "--seeds", 3, "--workers", 2)
    assert "Loops: 6 of 4 steps" in command("audit", *flags, "--dry-run").stdout
    found = json.loads(command("audit", *flags, "--json", "--report", tmp_path).stdout)
    steps = pd.DataFrame(found["feedback"]).set_index(["recommender", "step"])
    assert steps["top_share"][:, 0].tolist() == pytest.approx([found["rankings"]["pagerank"]["top"]["share"]] * 2)
    assert steps["clustering"]["two_hops", 4] > steps["clustering"]["random", 4]
    assert "users accept what they are offered" in (tmp_path / "index.html").read_text()
