"""Verdicts among nodes that are alike in other attributes."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import ROOT, command, real, words_of

import dpah_dask as dpah
from dpah_dask.auditing.analyses.control.strata import compare

VERDICTS = ROOT / "tests/verdicts"


def ring_of(**columns):
    nodes = pd.DataFrame(columns)
    edges = pd.DataFrame({"source": nodes.index, "target": np.roll(nodes.index, 1)})
    return dpah.read_network(edges, nodes.rename_axis("id"), attribute="group", minority="f", directed=True)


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
    assert result["top"]["ratio"] == pytest.approx(plain, abs=0.005)
    assert "explains the gap away" in words_of(audit)


def test_wikipedia_by_party(reference):
    found = dpah.audit(real(reference, "wikipedia_us"), "pagerank", control=["party"]).rankings["pagerank"].controlled
    figures = [found.expected, found.ratio, *found.interval, found.comparable]
    assert figures == pytest.approx([38.507, 0.753, 0.573, 0.983, 0.787], abs=6e-4)
    assert found.p_value == pytest.approx(0.09, abs=0.01)
    assert found.verdict == "unclear"


def test_the_controlled_test_is_that_of_shuffles_within_strata():
    rng = np.random.default_rng(0)
    strata = np.sort(rng.integers(5, size=600))
    weights = rng.choice([0, 0, 0, 0.5, 1], 600)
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
    assert "only 10% of the top has a like" in words_of(audit)


@pytest.mark.slow
@pytest.mark.parametrize(("n", "networks"), [(2000, 100), (20_000, 20)])
def test_pure_confounding_seldom_raises_an_alarm(n, networks):
    rng = np.random.default_rng(0)
    alarms = []
    for _ in range(networks):
        is_woman = rng.random(n) < 0.3
        age = rng.normal(45, 10, n) - 8 * is_woman
        network = ring_of(group=np.where(is_woman, "f", "m"), age=age)
        result = dpah.audit(network, {"x": age + rng.normal(0, 5, n)}, control="age").rankings["x"]
        alarms.append([each.verdict in ("under", "over") for each in (result.top, result.controlled)])
    plain, controlled = np.mean(alarms, axis=0)
    print(f"n = {n}: false alarms {plain:.1%} without control, and {controlled:.1%} with it")
    assert plain > 0.9
    assert controlled <= 0.06


@pytest.mark.slow
def test_the_command_takes_several_controls():
    files = (VERDICTS / "ring_edges.csv", "--nodes", VERDICTS / "simpson_hidden_nodes.csv", "--attribute", "group")
    result = command("audit", *files, "--score-column", "score", "--control", "level", "--control", "LEVEL")
    assert "same level the group is under-represented, at 0.54" in " ".join(result.stdout.split())
