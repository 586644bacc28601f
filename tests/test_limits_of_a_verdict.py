"""A verdict claims no more than the data show."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import ROOT, command, network_of, real

import dpah_dask as dpah
from dpah_dask.auditing.analyses.control.strata import compare
from dpah_dask.auditing.analyses.fit.estimating import estimate_parameters, estimate_social
from dpah_dask.auditing.analyses.verdict.top_test import TopTest
from dpah_dask.auditing.analyses.why.splitting import links_to_minority
from dpah_dask.auditing.phrases import percents, ratios
from dpah_dask.science.measures.chance import Chance

VERDICTS = ROOT / "tests/verdicts"


def words(audit):
    return " ".join(str(audit).split())


def ring_of(**columns):
    nodes = pd.DataFrame(columns)
    edges = pd.DataFrame({"source": nodes.index, "target": np.roll(nodes.index, 1)})
    return dpah.read_network(edges, nodes.rename_axis("id"), attribute="group", minority="f", directed=True)


@pytest.mark.parametrize(
    ("name", "figures", "verdict"),
    [("polblogs", (1.058, 0.912, 1.203, 1.083), "proportional"),
     ("wikipedia_us", (0.606, 0.458, 0.794, 0.734), "under"),
     ("email_eu_core", (0.922, 0.574, 1.446, 1.106), "unclear")],
)  # fmt: skip
def test_intervals_and_in_degree_match_the_trial(name, figures, verdict, reference):
    found = dpah.audit(real(reference, name), "pagerank").to_dict()
    top = found["rankings"]["pagerank"]["top"]
    assert [top["ratio"], *top["interval"], found["indegree_ratio"]] == pytest.approx(figures, abs=6e-4)
    assert top["verdict"] == verdict


def test_the_interval_against_a_quota_is_scipys_wilson():
    top = dpah.audit(network_of(500, [(0, 1)]), {"x": np.arange(500)}, baseline=0.4, top=60).rankings["x"].top
    assert top.interval == pytest.approx(np.array(stats.binomtest(20, 60).proportion_ci(0.9, "wilson")) / 0.4)


@pytest.mark.parametrize(
    ("nodes", "in_top", "because"), [(100, 1, "chance"), (100, 2, "few_nodes"), (10_000, 165, "band_edge")]
)
def test_an_unclear_verdict_says_which_kind_it_is(nodes, in_top, because):
    places = np.arange(nodes)
    network = network_of(nodes, [(0, 1)], (places < in_top) | (places >= 0.8 * nodes + in_top))
    top = dpah.audit(network, {"x": -places}).rankings["x"].top
    assert (top.verdict, top.unclear_because) == ("unclear", because)


def test_different_numbers_never_read_alike():
    assert percents(0.2, 0.2004) == ["20.00%", "20.04%"] and percents(0.2, 0.2) == ["20%", "20%"]
    assert ratios(0.8, 0.7996, 0.7, 0.9) == ["0.7996", "0.7000", "0.9000"]


@pytest.mark.slow
def test_a_ratio_outside_the_band_is_seldom_called_proportional():
    rng, worst = np.random.default_rng(0), 0
    for n, share, ratio in itertools.product((50, 100, 500, 2000, 10_000), (0.1, 0.2, 0.4), (0.5, 0.78, 1.28, 1.6)):
        test, outside = TopTest(-np.arange(n)[None], n // 10, 0), share * (1 - ratio / 10) / 0.9
        called = []
        for _ in range(400):
            members = rng.random(n) < np.where(np.arange(n) < n // 10, ratio * share, outside)
            if 0 < members.sum() < n:
                called.append(test.judge(members, Chance(n, int(members.sum())), 0.8).verdict == "proportional")
        worst = max(worst, np.mean(called))
    print(f"called proportional at most {worst:.1%} of the time")
    assert 0 < worst <= 0.05


@pytest.mark.parametrize(
    ("name", "plain", "figures", "verdict"),
    [("false_alarm", 0.57, (16, 1, 0.712, 1.375), "unclear"), ("hidden", 1, (36.875, 0.542, 0.415, 0.697), "under")],
)
def test_simpsons_tables(name, plain, figures, verdict):
    network = dpah.read_network(VERDICTS / "ring_edges.csv", VERDICTS / f"simpson_{name}_nodes.csv", attribute="group")
    audit = dpah.audit(network, score_columns="score", control="level", each_group=True)
    result = audit.to_dict()["rankings"]["score"]
    for found in (result["controlled"], result["groups"]["woman"]["controlled"]):
        assert [found["expected"], found["ratio"], *found["interval"]] == pytest.approx(figures, abs=6e-4)
        assert found["verdict"] == verdict
    assert result["top"]["ratio"] == pytest.approx(plain, abs=0.005) and "explains the gap away" in words(audit)


def test_wikipedia_by_party(reference):
    found = dpah.audit(real(reference, "wikipedia_us"), "pagerank", control=["party"]).rankings["pagerank"].controlled
    figures = [found.expected, found.ratio, *found.interval, found.comparable]
    assert figures == pytest.approx([38.507, 0.753, 0.573, 0.983, 0.787], abs=6e-4)
    assert found.p_value == pytest.approx(0.09, abs=0.01) and found.verdict == "unclear"


def test_the_controlled_test_is_that_of_shuffles_within_strata():
    rng = np.random.default_rng(0)
    strata, weights = np.sort(rng.integers(5, size=600)), rng.choice([0, 0, 0, 0.5, 1], 600)
    members = rng.random(600) < 0.1 + strata / 10
    shuffled = np.array([weights @ members[np.argsort(strata + rng.random(600))] for _ in range(5000)])
    found = compare(weights, members, strata, 0.8)
    distance = max(abs(weights @ members - shuffled.mean()) - 0.5, 0) / shuffled.std()
    assert found.expected == pytest.approx(shuffled.mean(), abs=0.2)
    assert found.p_value == pytest.approx(2 * stats.norm.sf(distance), abs=0.03)


@pytest.mark.parametrize(
    ("control", "message"),
    [("agee", "no node attribute 'agee'"), ("Group", "what makes the groups"), (["age", "pay"], "age and pay each")],
)
def test_a_control_that_cannot_be_is_refused(control, message):
    network = ring_of(group=list("fmmm") * 25, age=range(100), pay=np.arange(100) / 7)
    with pytest.raises(dpah.InputError, match=message):
        dpah.audit(network, "indegree", control=control)


def test_a_top_without_likes_in_the_other_group_is_unclear():
    network = ring_of(group=list("m" * 50 + "fm" * 25), level=["head"] * 9 + [None] * 91, score=range(100, 0, -1))
    audit = dpah.audit(network, score_columns="score", control="level")
    assert audit.rankings["score"].controlled.unclear_because == "not_comparable"
    assert "only 10% of the top has a like" in words(audit)


@pytest.mark.slow
@pytest.mark.parametrize(("n", "networks"), [(2000, 100), (20_000, 20)])
def test_pure_confounding_seldom_raises_an_alarm(n, networks):
    rng, alarms = np.random.default_rng(0), []
    for _ in range(networks):
        is_woman = rng.random(n) < 0.3
        age = rng.normal(45, 10, n) - 8 * is_woman
        network = ring_of(group=np.where(is_woman, "f", "m"), age=age)
        result = dpah.audit(network, {"x": age + rng.normal(0, 5, n)}, control="age").rankings["x"]
        alarms.append([each.verdict in ("under", "over") for each in (result.top, result.controlled)])
    plain, controlled = np.mean(alarms, axis=0)
    print(f"n = {n}: false alarms {plain:.1%} without control, and {controlled:.1%} with it")
    assert plain > 0.9 and controlled <= 0.06


def test_missing_values_that_could_tip_the_verdict_are_in_its_paragraph(reference):
    folder = reference / "networks/wikipedia_us"
    masked = dpah.read_network(folder / "paperlike_edges.csv", folder / "masked_nodes.csv", attribute="gender")
    expected = [(0.041, 0.360, None, 0.149), (0.043, 0.083, 0.711, None)]
    for network, figures in zip((masked, real(reference, "wikipedia_world_2010")), expected, strict=True):
        audit = dpah.audit(network, "pagerank")
        found = audit.to_dict()["rankings"]["pagerank"]["unlabelled"]
        keys = ("in_top", "outside", "tips_in_top", "tips_outside")
        assert [found[key] for key in keys] == pytest.approx(figures, abs=1e-3)
        assert ("could tip the verdict" in words(audit)) == (network is masked)


def test_filling_in_the_tipping_share_gives_the_bands_edge():
    places = np.arange(10_000)
    minority, labelled = places % 5 == 0, (places < 5000) | (places % 1000 < 200)
    network = network_of(10_000, [(0, 1)], minority & (places != 0), labelled=labelled)
    tip = dpah.audit(network, {"x": -places}).rankings["x"].unlabelled.tips_outside
    filled = network.minority.copy()
    filled[np.flatnonzero(~labelled)[: round(tip * (~labelled).sum())]] = True
    assert filled[:1000].mean() / filled.mean() == pytest.approx(0.8, abs=1e-3)


def test_why_on_the_top_matches_the_trial(reference):
    audit = dpah.audit(real(reference, "wikipedia_us"), why=True)
    for name, parts in {"pagerank": (-6.0, -11.9, 1.8, 4.1), "wtf": (-4.9, -3.9, 0.6, -1.6)}.items():
        why = audit.to_dict()["rankings"][name]["why"]
        ours = [100 * why["top"][part] for part in ("gap", "majority", "minority", "other")]
        print(name, np.round(ours, 2))
        assert ours == pytest.approx(parts, abs=0.8) and why["top"].keys() == why.keys()
        assert why["groups_differ_p"] < 0.001


def test_a_less_active_minority_is_not_blamed_on_the_majority():
    network = dpah.generate("dpa", n=900, mean_degree=4, f_m=0.3, gamma_M=2.2, gamma_m=6, seed=1)
    text = words(dpah.audit(network, "pagerank", why=True))
    assert "pass 'minority' over alike" in text and "cannot tell preference from activity" in text
    assert "The group 'majority' sends" not in text and "split is rough" in text


@pytest.mark.slow
@pytest.mark.parametrize(("h", "lowest", "highest"), [(0.5, 0.02, 0.08), (0.6, 0.97, 1)])
def test_how_often_the_groups_are_said_to_link_differently(h, lowest, highest):
    values = {"n": 2000, "mean_degree": 3, "f_m": 0.3, "h": h, "gamma_M": 2.5, "gamma_m": 4}
    p_values = [links_to_minority(dpah.generate(seed=seed, **values), False)[1] for seed in range(600)]
    print(f"h = {h}: {np.mean(np.less(p_values, 0.05)):.1%}")
    assert lowest <= np.mean(np.less(p_values, 0.05)) <= highest


@pytest.mark.slow
def test_the_social_fit_has_honest_intervals():
    truth, covered, values = {"h_MM": 0.7, "h_mm": 0.7, "reciprocity": 0.3, "closure": 0.3}, [], []
    for seed in range(40):
        network = dpah.generate(n=2000, mean_degree=3, f_m=0.2, gamma=3, seed=seed, **truth)
        social = estimate_social(network, estimate_parameters(network, seed), seed)
        covered.append([social[name].low <= value <= social[name].high for name, value in truth.items()])
        values.append([social[name].value for name in truth])
    print(f"means {np.mean(values, axis=0).round(3)}, coverage {np.mean(covered, axis=0).round(2)}")
    assert np.mean(covered, axis=0).min() >= 0.85
    assert np.mean(values, axis=0)[:2] == pytest.approx([0.7, 0.7], abs=0.02)


def test_wikipedia_gets_advice_from_the_social_fit(reference, client):
    fit = dpah.audit(real(reference, "wikipedia_us"), "pagerank", fit=True, client=client).to_dict()["fit"]
    social = [each["value"] for each in fit["social"].values()]
    advice = next(each for each in fit["remedies"] if each["parameter"] == "h_MM")
    print(np.round(social, 3), advice, fit["verdicts"], fit["structure"])
    assert social == pytest.approx([0.65, 0.69, 0.63, 0.34], abs=0.05)
    assert advice["ratio"] >= 0.8 and advice["fitted"] - advice["value"] == pytest.approx(0.07, abs=0.04)


@pytest.mark.slow
def test_the_command_takes_several_controls():
    files = (VERDICTS / "ring_edges.csv", "--nodes", VERDICTS / "simpson_hidden_nodes.csv", "--attribute", "group")
    result = command("audit", *files, "--score-column", "score", "--control", "level", "--control", "LEVEL")
    assert "same level the group is under-represented, at 0.54" in " ".join(result.stdout.split())
