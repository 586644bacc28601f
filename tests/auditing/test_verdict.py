"""The verdict on a ranking's top, the standard measures beside it, and the fair list."""

import itertools
import json
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import network_of, real, words_of

import dpah_dask as dpah
from dpah_dask.auditing.analyses.verdict.top_test import TopTest
from dpah_dask.science.measures import exposure
from dpah_dask.science.measures.chance import Chance
from dpah_dask.science.measures.top import top_count


def listed(minority):
    """A network whose groups are all that matters."""
    return network_of(len(minority), [(0, 1)], minority)


def result_of(minority, scores, **options):
    return dpah.audit(listed(minority), {"mine": scores}, **options).rankings["mine"]


def test_a_small_minority_with_no_link_is_under_represented():
    rng = np.random.default_rng(0)
    minority = np.arange(2000) < 80
    result = dpah.audit(
        network_of(2000, np.c_[np.arange(8000) // 4, rng.integers(80, 2000, 8000)], minority), "pagerank"
    )
    top = result.rankings["pagerank"].top
    text = words_of(result)
    assert (top.size, top.share, top.verdict) == (200, 0, "under")
    assert "By ME, which pools all tops: fair" in text


def test_a_gap_below_a_fair_top_is_named():
    places = np.arange(10_000)
    spread_evenly = places % 4 == 0
    missing_below_the_top = np.where(places < 4000, spread_evenly & (places < 1000), spread_evenly | (places % 8 == 1))
    even, gap = (
        words_of(dpah.audit(listed(minority), {"mine": 10_000.0 - places}))
        for minority in (spread_evenly, missing_below_the_top)
    )
    assert "in proportion" in even
    assert "Further down" not in even
    assert "in proportion" in gap
    assert "Further down the group is under-represented: it has 6% of the best" in gap


def test_women_on_wikipedia_are_under_represented(reference):
    text = words_of(dpah.audit(real(reference, "wikipedia_us"), "pagerank"))
    assert (
        "PageRank under-represents the group 'female': 15% of the nodes, but 9% of the best 314, or 0.61 of its share "
        "(90% interval 0.46 to 0.79)."
    ) in text


@pytest.mark.parametrize(
    ("in_top", "top", "verdict"),
    [(5, 100, "under"), (14, 100, "unclear"), (16, 100, "unclear"), (25, 100, "unclear"),
     (26, "10%", "unclear"), (40, 0.1, "over")],
)  # fmt: skip
def test_the_verdict_and_its_p_value_for_a_clean_cut(in_top, top, verdict):
    minority = (np.arange(1000) < in_top) | (np.arange(1000) >= 800 + in_top)
    found = result_of(minority, -np.arange(1000), top=top).top
    law = stats.hypergeom(1000, 200, 100)
    assert (found.size, found.verdict) == (100, verdict)
    assert found.ratio == pytest.approx(in_top / 20)
    assert found.p_value == pytest.approx(min(1, 2 * law.cdf(in_top), 2 * law.sf(in_top - 1)))
    quota = result_of(minority, -np.arange(1000), top=top, baseline=0.3).top
    law = stats.binom(100, 0.3)
    assert quota.p_value == pytest.approx(min(1, 2 * law.cdf(in_top), 2 * law.sf(in_top - 1)))


@pytest.mark.parametrize("top", [0, -1, 1.5, 101, "150%", "many", True])
def test_a_top_that_cannot_be_is_refused(top):
    with pytest.raises(dpah.InputError, match="top = "):
        top_count(top, 100)


@given(st.lists(st.lists(st.integers(0, 4), min_size=9, max_size=9), min_size=1, max_size=3), st.integers(1, 9))
def test_chance_with_ties_and_seeds_is_that_of_all_shuffles(rows, count):
    test = TopTest(np.array(rows, float), count, 0)
    shuffles = list(itertools.combinations(range(9), 3))
    sums = np.array([test.weights[list(members)].sum() for members in shuffles])
    exact = min(1, 2 * np.mean(sums <= sums[7] + 1e-9), 2 * np.mean(sums >= sums[7] - 1e-9))
    found = test.judge(np.isin(range(9), shuffles[7]), Chance(9, 3), 0.8)
    assert found.p_value == pytest.approx(exact, abs=1e-9 if len(rows) == 1 else 0.04)


def test_a_tie_at_the_cut_is_shared_and_one_at_the_bottom_is_left_out():
    minority = [True, False, True, False, False, False, False, True, False, False]
    assert result_of(minority, [9, 5, 5, 5, 5, 1, 1, 0, 0, 0], top=3).top.share == pytest.approx(1.5 / 3)
    audit = dpah.audit(listed(minority), {"mine": [2, 1, *[0] * 8], "flat": [1] * 10}, top=5)
    assert (audit.rankings["mine"].top.size, audit.rankings["flat"].top.verdict) == (2, "unclear")
    assert "has 2 nodes and not 5" in str(audit)
    assert "no top to judge" in str(audit)
    json.dumps(audit.to_dict(), allow_nan=False)


def test_a_top_in_proportion_with_a_head_that_is_not():
    places = np.arange(2000)
    found = result_of(np.where(places < 200, places >= 140, places % 10 < 3), -places)
    assert found.top.verdict == "proportional"
    assert (found.prefix.size, found.prefix.members, found.prefix.rejects) == (140, 0, True)


def test_the_standard_measures_match_fairranktune(reference):
    cases = json.loads((reference / "reference/exposure_cases.json").read_text(encoding="utf-8"))["cases"]
    for case in cases:
        groups = np.array(case["groups_best_first"])
        scores = -np.arange(len(groups), dtype=float)
        for group, sizes in ((group, Counter(groups[groups != group])) for group in case["EXP"]):
            rest = sum(case["EXP"][other] * size for other, size in sizes.items()) / sizes.total()
            assert exposure.exposure_ratio(listed(groups == group), scores) == pytest.approx(case["EXP"][group] / rest)
            assert exposure.pair_share(listed(groups == group), scores) == pytest.approx(case["ARP"][group])
        if len(case["EXP"]) == 2:
            assert exposure.ndkl(listed(groups == "m"), scores) == pytest.approx(case["ndkl_without_epsilon"])


@given(st.lists(st.integers(0, 3), min_size=3, max_size=6), st.integers(1, 2))
def test_with_ties_the_measures_are_means_over_all_tie_breaks(scores, minorities):
    scores, minority = np.array(scores, float), np.arange(len(scores)) < minorities
    orders = [
        list(order) for order in itertools.permutations(range(len(scores))) if (np.diff(scores[list(order)]) <= 0).all()
    ]
    positions = np.argsort(orders, axis=1) + 1
    network = listed(minority)
    attention = (1 / np.log2(positions + 1)).mean(axis=0)
    assert exposure.exposure_ratio(network, scores) == pytest.approx(
        attention[minority].mean() / attention[~minority].mean()
    )
    wins = positions[:, minority, None] < positions[:, None, ~minority]
    assert exposure.pair_share(network, scores) == pytest.approx(wins.mean())
    each = [exposure.ndkl_of_order(minority[order]) for order in orders]
    seeded = [exposure.ndkl(network, scores, seed) for seed in range(150)]
    assert set(seeded) <= set(each)
    assert abs(np.mean(seeded) - np.mean(each)) <= 4 * np.std(each) / np.sqrt(150) + 1e-12


@given(st.lists(st.booleans(), min_size=2, max_size=60), st.sampled_from([None, 0.1, 0.5, 0.9]), st.floats(0.01, 1))
def test_a_fair_list_meets_both_floors_keeps_each_order_and_leaves_a_fair_list_alone(minority, share, top):
    minority, scores = np.array(minority), np.arange(len(minority), 0, -1)
    fair = dpah.fair_list(listed(minority), scores, top, share=share)
    old = fair.table["old_position"].to_numpy() - 1
    target = minority.mean() if share is None else share
    for members, its_share in ((minority, target), (~minority, 1 - target)):
        floors = np.floor(np.arange(1, len(old) + 1) * its_share + 1e-9)
        assert (members[old].cumsum() >= np.minimum(floors, members.sum())).all()
        assert old[members[old]].tolist() == np.flatnonzero(members)[: members[old].sum()].tolist()
    assert fair.new_nodes == (old >= len(old)).sum()
    assert fair.score_lost == pytest.approx(1 - scores[old].sum() / scores[: len(old)].sum())
    reordered = np.r_[minority[old], np.delete(minority, old)]
    again = dpah.fair_list(listed(reordered), scores, top, share=share)
    assert again.table["old_position"].equals(again.table["position"])
    assert again.score_lost == 0
