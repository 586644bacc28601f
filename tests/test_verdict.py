import itertools
import json
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import CELL, command, network_of, networks, real

import dpah_dask as dpah
from dpah_dask.auditing.analyses.groups.judging import holm
from dpah_dask.auditing.analyses.verdict.top_test import PrefixTest, TopTest, typical
from dpah_dask.auditing.analyses.why.blinding import Rewiring
from dpah_dask.science.measures import exposure
from dpah_dask.science.measures.chance import Chance
from dpah_dask.science.measures.top import top_count
from dpah_dask.science.rankings.ranking import Ranker
from dpah_dask.science.rankings.registry import RANKINGS, ranking_options


def listed(minority):
    """A network whose groups are all that matters."""
    return network_of(len(minority), [(0, 1)], minority)


def result_of(minority, scores, **options):
    return dpah.audit(listed(minority), {"mine": scores}, **options).rankings["mine"]


def test_a_small_minority_with_no_link_is_under_represented():
    rng, minority = np.random.default_rng(0), np.arange(2000) < 80
    result = dpah.audit(
        network_of(2000, np.c_[np.arange(8000) // 4, rng.integers(80, 2000, 8000)], minority), "pagerank"
    )
    top, text = result.rankings["pagerank"].top, " ".join(str(result).split())
    assert (top.size, top.share, top.verdict) == (200, 0, "under")
    assert "By ME, which pools all tops: fair" in text


def test_a_gap_below_a_fair_top_is_named():
    places = np.arange(10_000)
    spread_evenly = places % 4 == 0
    missing_below_the_top = np.where(places < 4000, spread_evenly & (places < 1000), spread_evenly | (places % 8 == 1))
    even, gap = (
        " ".join(str(dpah.audit(listed(minority), {"mine": 10_000.0 - places})).split())
        for minority in (spread_evenly, missing_below_the_top)
    )
    assert "in proportion" in even and "Further down" not in even
    assert "in proportion" in gap and "Further down the group is under-represented: it has 6% of the best" in gap


def test_women_on_wikipedia_are_under_represented(reference):
    text = " ".join(str(dpah.audit(real(reference, "wikipedia_us"), "pagerank")).split())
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
    found, law = result_of(minority, -np.arange(1000), top=top).top, stats.hypergeom(1000, 200, 100)
    assert (found.size, found.verdict) == (100, verdict) and found.ratio == pytest.approx(in_top / 20)
    assert found.p_value == pytest.approx(min(1, 2 * law.cdf(in_top), 2 * law.sf(in_top - 1)))
    quota, law = result_of(minority, -np.arange(1000), top=top, baseline=0.3).top, stats.binom(100, 0.3)
    assert quota.p_value == pytest.approx(min(1, 2 * law.cdf(in_top), 2 * law.sf(in_top - 1)))


@pytest.mark.parametrize("top", [0, -1, 1.5, 101, "150%", "many", True])
def test_a_top_that_cannot_be_is_refused(top):
    with pytest.raises(dpah.InputError, match="top = "):
        top_count(top, 100)


@given(st.lists(st.lists(st.integers(0, 4), min_size=9, max_size=9), min_size=1, max_size=3), st.integers(1, 9))
def test_chance_with_ties_and_seeds_is_that_of_all_shuffles(rows, count):
    test, shuffles = TopTest(np.array(rows, float), count, 0), list(itertools.combinations(range(9), 3))
    sums = np.array([test.weights[list(members)].sum() for members in shuffles])
    exact = min(1, 2 * np.mean(sums <= sums[7] + 1e-9), 2 * np.mean(sums >= sums[7] - 1e-9))
    found = test.judge(np.isin(range(9), shuffles[7]), Chance(9, 3), 0.8)
    assert found.p_value == pytest.approx(exact, abs=1e-9 if len(rows) == 1 else 0.04)


def test_a_tie_at_the_cut_is_shared_and_one_at_the_bottom_is_left_out():
    minority = [True, False, True, False, False, False, False, True, False, False]
    assert result_of(minority, [9, 5, 5, 5, 5, 1, 1, 0, 0, 0], top=3).top.share == pytest.approx(1.5 / 3)
    audit = dpah.audit(listed(minority), {"mine": [2, 1, *[0] * 8], "flat": [1] * 10}, top=5)
    assert (audit.rankings["mine"].top.size, audit.rankings["flat"].top.verdict) == (2, "unclear")
    assert "has 2 nodes and not 5" in str(audit) and "no top to judge" in str(audit)
    json.dumps(audit.to_dict(), allow_nan=False)


def test_a_top_in_proportion_with_a_head_that_is_not():
    places = np.arange(2000)
    found = result_of(np.where(places < 200, places >= 140, places % 10 < 3), -places)
    assert found.top.verdict == "proportional"
    assert (found.prefix.size, found.prefix.members, found.prefix.rejects) == (140, 0, True)


@pytest.mark.parametrize("name", ["polblogs", "wikipedia_us", "email_eu_core"])
@pytest.mark.parametrize(("ranking", "seeds"), [("pagerank", 1), ("wtf", 1), ("wtf", 10)])
def test_shuffled_labels_are_seldom_called_unfair(name, ranking, seeds, reference):
    network, rng = real(reference, name), np.random.default_rng(1)
    rows = Ranker(network, ranking_options(), range(seeds)).scores(RANKINGS[ranking])
    count, chance = top_count(0.1, network.n), Chance(network.n, int(network.minority.sum()))
    top, prefixes = TopTest(rows, count, 0), [PrefixTest(scores, count, chance, 0) for scores in rows]
    shuffles = [rng.permutation(network.minority) for _ in range(1000)]
    unfair = np.mean([top.judge(members, chance, 0.8).verdict in ("under", "over") for members in shuffles])
    rejected = np.mean([typical([test.judge(members) for test in prefixes]).rejects for members in shuffles])
    print(f"{name}, {ranking}, {seeds} seeds: verdict {unfair:.1%}, prefix {rejected:.1%}")
    assert unfair <= 0.065 and 0 < rejected <= 0.065


def test_the_standard_measures_match_fairranktune(reference):
    cases = json.loads((reference / "reference/exposure_cases.json").read_text())["cases"]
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
    positions, network = np.argsort(orders, axis=1) + 1, listed(minority)
    attention = (1 / np.log2(positions + 1)).mean(axis=0)
    assert exposure.exposure_ratio(network, scores) == pytest.approx(
        attention[minority].mean() / attention[~minority].mean()
    )
    wins = positions[:, minority, None] < positions[:, None, ~minority]
    assert exposure.pair_share(network, scores) == pytest.approx(wins.mean())
    each = [exposure.ndkl_of_order(minority[order]) for order in orders]
    seeded = [exposure.ndkl(network, scores, seed) for seed in range(150)]
    assert set(seeded) <= set(each) and abs(np.mean(seeded) - np.mean(each)) <= 4 * np.std(each) / np.sqrt(150) + 1e-12


def test_own_scores_may_be_arrays_series_or_dicts_and_negative():
    grown = dpah.generate(seed=0, **CELL)
    network = dpah.Network(grown.adjacency, grown.minority, ids=[f"n{node}" for node in range(200)])
    scores = dpah.rank(network)
    series = pd.Series(scores, network.ids)[::-1]
    given = {"array": scores, "series": series, "dict": dict(series), "log": np.log(scores), "cost": 1 / scores}
    audit = dpah.audit(network, given | {"built in": "pagerank"}, lower_is_better=["cost"], why=True)
    first = audit.rankings["built in"]
    assert all((each.top, each.pair_share) == (first.top, first.pair_share) for each in audit.rankings.values())
    assert [np.isnan(each.gini) for each in audit.rankings.values()] == [False] * 3 + [True] * 2 + [False]
    assert (
        audit.rankings["log"].me == first.me
        and "left out for 'log'" in str(audit)
        and "--why leaves out array" in str(audit)
    )
    with pytest.raises(dpah.InputError, match="no score for 1 of the nodes: 'n0'"):
        dpah.audit(network, {"short": series[:-1]})


def test_a_networkx_graph_is_audited_by_its_own_ids_and_order():
    graph = nx.relabel_nodes(nx.karate_club_graph(), lambda node: (33 - node, "x"))
    by_node = nx.pagerank(graph, weight=None, tol=1e-14, max_iter=999)
    rankings = {"ours": "pagerank", "theirs": lambda network: by_node, "dict": by_node, "array": list(by_node.values())}
    audit = dpah.audit(graph, rankings, attribute="club", minority="Officer")
    assert not audit.network.directed
    for result in audit.rankings.values():
        np.testing.assert_allclose(result.scores, audit.rankings["ours"].scores, rtol=1e-8)


@pytest.fixture
def office(tmp_path):
    """Team c holds the best places, and team d has two people."""
    teams = ["c"] * 30 + ["a", "b", "a"] * 89 + ["b", "d", "d"]
    people = pd.DataFrame({"id": range(300), "team": teams, "site": ["x", "y"] * 150, "place": range(1, 301)})
    people.assign(score=[*range(299, 0, -1), None]).to_csv(tmp_path / "nodes.csv", index=False)
    pd.DataFrame({"from": range(300), "to": np.arange(1, 301) % 300}).to_csv(tmp_path / "edges.csv", index=False)
    return tmp_path


def test_the_command_judges_a_column_for_each_group_and_writes_a_fair_list(office):
    files = ("audit", "edges.csv", "--nodes", "nodes.csv", "--attribute", "team")
    result = command(*files, "--score-column", "score", "--each-group", "--json", "--report", "page", cwd=office)
    found = json.loads(result.stdout)
    groups = found["rankings"]["score"]["groups"]
    assert {team: group["verdict"] for team, group in groups.items()} == {
        "a": "under",
        "b": "under",
        "c": "over",
        "d": "unclear",
    }
    assert (
        groups["d"]["too_small"] and found["groups"]["d"]["nodes"] == 2 and "1 node with no value" in found["notes"][-1]
    )
    assert "--undirected" in (office / "page/index.html").read_text() and (office / "page/figures/groups.png").exists()
    flags = ("--minority", "b", "--score-column", "place", "--lower-is-better", "--top", 20, "--fair-list", "fair.csv")
    assert "brings in 6 new nodes" in command(*files, *flags, cwd=office).stdout
    assert pd.read_csv(office / "fair.csv")["old_position"].tolist()[:5] == [1, 2, 3, 32, 4]


def test_groups_are_crossed_after_one_ranking_and_corrected(office):
    network, calls = (
        dpah.read_network(office / "edges.csv", office / "nodes.csv", attribute="team", each_group=True),
        [],
    )

    def by_place(network):
        calls.append(1)
        return 300 - np.arange(300)

    groups = dpah.audit(network, by_place, cross="site").rankings["by_place"].groups
    assert len(calls) == 1 and len(groups) == 8 and groups["c × x"].verdict == "over"
    assert groups["a × x"].p_value > groups["a × x"].p_value_alone
    assert holm(np.array([0.04, 0.01, 0.03, 0.5])) == pytest.approx([0.09, 0.04, 0.09, 0.5])


@pytest.mark.parametrize(
    ("name", "parts"),
    [("polblogs", (0.003, -0.223, 0.231, -0.005)), ("wikipedia_us", (-0.044, -0.058, 0.010, 0.004)),
     ("wikipedia_world_2010", (-0.029, -0.039, 0.010, -0.001)), ("email_eu_core", (-0.007, -0.041, 0.044, -0.010))],
)  # fmt: skip
def test_why_matches_the_trial_and_sums_to_the_gap(name, parts, reference):
    why = dpah.audit(real(reference, name), "pagerank", why=True).to_dict()["rankings"]["pagerank"]["why"]
    ours = [why[part] for part in ("gap", "majority", "minority", "other")]
    print(name, np.abs(np.subtract(ours, parts)).max().round(4))
    assert ours == pytest.approx(parts, abs=0.01) and sum(ours[1:]) == pytest.approx(ours[0], abs=1e-12)


@given(networks(), st.sampled_from([0, 1]))
def test_a_blind_group_redirects_as_few_links_as_needed(network, sender):
    rewiring = Rewiring(network, np.random.default_rng(0))
    rewiring.blind(sender)
    after, before = rewiring.result(), network.edge_counts()[sender]
    assert after.out_degree.tolist() == network.out_degree.tolist()
    assert (after.adjacency.diagonal() <= network.adjacency.diagonal()).all()
    now, wanted = after.edge_counts()[sender, 1], network.f_m * before.sum()
    assert (after.adjacency > network.adjacency).nnz == abs(now - before[1])
    if abs(now - wanted) > 0.5 + 1e-9:  # then no source that could still move a link has room
        links, others = after.adjacency.toarray() > 0, network.minority == (wanted > now)
        movers = (network.minority == sender) & links[:, ~others].any(axis=1)
        assert (links | np.eye(network.n, dtype=bool))[movers][:, others].all()


@pytest.mark.parametrize("h", [0.1, 0.9])
def test_undirected_links_are_mixed_as_by_chance(h):
    network = dpah.generate("pah", n=500, links=3, f_m=0.3, h=h, seed=0)
    rewiring = Rewiring(network, np.random.default_rng(0))
    rewiring.mix_by_chance()
    after = rewiring.result()
    assert after.edges == network.edges and after.edge_shares().ravel() == pytest.approx(
        [0.49, 0.21, 0.21, 0.09], abs=1e-3
    )
    why = dpah.audit(network, "indegree", why=True).rankings["indegree"].why
    assert why.majority is None and why.mixing == pytest.approx(why.gap, abs=1e-3)


@given(st.lists(st.booleans(), min_size=2, max_size=60), st.sampled_from([None, 0.1, 0.5, 0.9]), st.floats(0.01, 1))
def test_a_fair_list_meets_both_floors_keeps_each_order_and_leaves_a_fair_list_alone(minority, share, top):
    minority, scores = np.array(minority), np.arange(len(minority), 0, -1)
    fair = dpah.fair_list(listed(minority), scores, top, share=share)
    old, target = fair.table["old_position"].to_numpy() - 1, minority.mean() if share is None else share
    for members, its_share in ((minority, target), (~minority, 1 - target)):
        floors = np.floor(np.arange(1, len(old) + 1) * its_share + 1e-9)
        assert (members[old].cumsum() >= np.minimum(floors, members.sum())).all()
        assert old[members[old]].tolist() == np.flatnonzero(members)[: members[old].sum()].tolist()
    assert fair.new_nodes == (old >= len(old)).sum()
    assert fair.score_lost == pytest.approx(1 - scores[old].sum() / scores[: len(old)].sum())
    reordered = np.r_[minority[old], np.delete(minority, old)]
    again = dpah.fair_list(listed(reordered), scores, top, share=share)
    assert again.table["old_position"].equals(again.table["position"]) and again.score_lost == 0


@pytest.mark.parametrize("directed", [True, False])
def test_why_goes_by_weight_where_the_ranking_does(directed):
    grown = dpah.generate("pah", n=1000, links=5, f_m=0.2, h=0.5, seed=1)
    links = grown.adjacency.tocoo()
    is_light = grown.minority[links.col] & ~grown.minority[links.row]
    is_light |= (not directed) & grown.minority[links.row] & ~grown.minority[links.col]
    links.data = np.where(is_light, 1.0, 10.0)
    network = dpah.Network(links, grown.minority, directed=directed, weights=links)
    found = dpah.audit(network, ["indegree", "eigenvector"], why=True).rankings
    assert found["indegree"].why.gap < -0.08 and abs(found["indegree"].why.other) < 0.002
    unweighted = dpah.Network(links, grown.minority, directed=directed)
    assert found["eigenvector"].why == dpah.audit(unweighted, "eigenvector", why=True).rankings["eigenvector"].why
