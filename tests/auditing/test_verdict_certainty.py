"""A verdict claims no more than the data show."""

import itertools

import numpy as np
import pytest
from scipy import stats
from support import network_of, real, words_of

import dpah_dask as dpah
from dpah_dask.auditing.analyses.verdict.top_test import PrefixTest, TopTest, typical
from dpah_dask.auditing.phrases import percents, ratios
from dpah_dask.science.measures.chance import Chance
from dpah_dask.science.measures.top import top_count
from dpah_dask.science.rankings.ranking import Ranker
from dpah_dask.science.rankings.registry import RANKINGS, ranking_options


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
    assert percents(0.2, 0.2004) == ["20.00%", "20.04%"]
    assert percents(0.2, 0.2) == ["20%", "20%"]
    assert ratios(0.8, 0.7996, 0.7, 0.9) == ["0.7996", "0.7000", "0.9000"]


@pytest.mark.slow
def test_a_ratio_outside_the_band_is_seldom_called_proportional():
    rng = np.random.default_rng(0)
    worst = 0
    for n, share, ratio in itertools.product((50, 100, 500, 2000, 10_000), (0.1, 0.2, 0.4), (0.5, 0.78, 1.28, 1.6)):
        test = TopTest(-np.arange(n)[None], n // 10, 0)
        outside = share * (1 - ratio / 10) / 0.9
        called = []
        for _ in range(400):
            members = rng.random(n) < np.where(np.arange(n) < n // 10, ratio * share, outside)
            if 0 < members.sum() < n:
                called.append(test.judge(members, Chance(n, int(members.sum())), 0.8).verdict == "proportional")
        worst = max(worst, np.mean(called))
    print(f"called proportional at most {worst:.1%} of the time")
    assert 0 < worst <= 0.05


def test_missing_values_that_could_tip_the_verdict_are_in_its_paragraph(reference):
    folder = reference / "networks/wikipedia_us"
    masked = dpah.read_network(folder / "paperlike_edges.csv", folder / "masked_nodes.csv", attribute="gender")
    expected = [(0.041, 0.360, None, 0.149), (0.043, 0.083, 0.711, None)]
    for network, figures in zip((masked, real(reference, "wikipedia_world_2010")), expected, strict=True):
        audit = dpah.audit(network, "pagerank")
        found = audit.to_dict()["rankings"]["pagerank"]["unlabelled"]
        keys = ("in_top", "outside", "tips_in_top", "tips_outside")
        assert [found[key] for key in keys] == pytest.approx(figures, abs=1e-3)
        assert ("could tip the verdict" in words_of(audit)) == (network is masked)


def test_filling_in_the_tipping_share_gives_the_bands_edge():
    places = np.arange(10_000)
    minority = places % 5 == 0
    labelled = (places < 5000) | (places % 1000 < 200)
    network = network_of(10_000, [(0, 1)], minority & (places != 0), labelled=labelled)
    tip = dpah.audit(network, {"x": -places}).rankings["x"].unlabelled.tips_outside
    filled = network.minority.copy()
    filled[np.flatnonzero(~labelled)[: round(tip * (~labelled).sum())]] = True
    assert filled[:1000].mean() / filled.mean() == pytest.approx(0.8, abs=1e-3)


@pytest.mark.parametrize("name", ["polblogs", "wikipedia_us", "email_eu_core"])
@pytest.mark.parametrize(("ranking", "seeds"), [("pagerank", 1), ("wtf", 1), ("wtf", 10)])
def test_shuffled_labels_are_seldom_called_unfair(name, ranking, seeds, reference):
    network = real(reference, name)
    rng = np.random.default_rng(1)
    rows = Ranker(network, ranking_options(), range(seeds)).scores(RANKINGS[ranking])
    count = top_count(0.1, network.n)
    chance = Chance(network.n, int(network.minority.sum()))
    top = TopTest(rows, count, 0)
    prefixes = [PrefixTest(scores, count, chance, 0) for scores in rows]
    shuffles = [rng.permutation(network.minority) for _ in range(1000)]
    unfair = np.mean([top.judge(members, chance, 0.8).verdict in ("under", "over") for members in shuffles])
    rejected = np.mean([typical([test.judge(members) for test in prefixes]).rejects for members in shuffles])
    print(f"{name}, {ranking}, {seeds} seeds: verdict {unfair:.1%}, prefix {rejected:.1%}")
    assert unfair <= 0.065
    assert 0 < rejected <= 0.065
