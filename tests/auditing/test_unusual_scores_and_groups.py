"""Audits with blank scores, plain Series, tops that are short or unlabelled, and tiny groups."""

import dataclasses
import json

import numpy as np
import pandas as pd
import pytest
from support import CELL, network_of, page_blocks, words_of

import dpah_dask as dpah


@pytest.fixture(scope="module")
def ring():
    ring = network_of(1000, [(node, (node + 1) % 1000) for node in range(1000)], np.arange(1000) % 10 >= 7)
    attributes = {"site": np.array(["a"] * 500 + ["b"] * 500, object)}
    return dataclasses.replace(ring, origin=dataclasses.replace(ring.origin, attributes=attributes))


@pytest.mark.parametrize("lower_is_better", [False, True])
@pytest.mark.parametrize("lowest", [0, 3, -2])
def test_a_blank_score_lets_no_tie_into_the_top(lowest, lower_is_better, ring):
    scores = np.full(ring.n, float(lowest))
    scores[0:400:10] += np.arange(1, 41) * (-1 if lower_is_better else 1)
    with_blank = np.where(np.arange(ring.n) == 1, np.nan, scores)
    given = {"whole": scores, "blank": with_blank}
    audit = dpah.audit(ring, given, lower_is_better=lower_is_better, control="site", each_group=True)
    whole, blank = audit.rankings.values()
    assert (blank.top.size, blank.top.verdict) == (40, "under")
    for key in ("top", "prefix", "controlled", "groups"):
        assert blank.to_dict()[key] == whole.to_dict()[key]


def test_an_award_stands_above_the_many_without_one(ring):
    awards = np.where(np.arange(ring.n) % 25 == 0, 1.0, np.nan)
    audit = dpah.audit(ring, {"awards": awards, "men": np.where(ring.majority, 1.0, np.nan)})
    assert audit.rankings["awards"].top.size == 40
    assert audit.rankings["men"].top.verdict == "under"
    assert "tied at the lowest score fill 100% of the top" in words_of(audit)


def test_a_series_with_a_plain_index_is_not_matched_to_ids_in_another_order():
    grown = dpah.generate(seed=0, **CELL)
    network = dataclasses.replace(grown, ids=np.random.default_rng(0).permutation(grown.n).tolist())
    for use in (dpah.rank, lambda *both: dpah.evolve(*both, 1)):
        with pytest.raises(dpah.InputError, match="to_numpy"):
            use(network, lambda network: pd.Series(network.in_degree))
    by_id = dpah.rank(network, lambda network: pd.Series(network.in_degree, network.ids).sort_index())
    assert by_id.tolist() == network.in_degree.tolist()
    assert "plain index" in words_of(dpah.audit(network, {"mine": pd.Series(network.in_degree)}))
    sorted_by_score = dpah.audit(network, lambda network: pd.Series(network.in_degree).sort_values())
    assert "plain index" in words_of(sorted_by_score)
    nodes = pd.DataFrame({"id": network.ids, "group": grown.minority, "score": grown.in_degree})
    links = pd.DataFrame(network.to_networkx().edges, columns=["source", "target"])
    read = dpah.read_network(links, nodes, attribute="group")
    assert "plain index" in words_of(dpah.audit(read, {"mine": nodes["score"]}))
    assert "plain index" in words_of(dpah.audit(read, {"mine": nodes["score"].sort_values()}))
    assert "plain index" not in words_of(dpah.audit(read, {"mine": nodes.set_index("id")["score"]}))
    assert "plain index" not in words_of(dpah.audit(grown, {"mine": pd.Series(grown.in_degree)}))


@pytest.mark.parametrize(("hidden", "top"), [(19, 20), (20, 20), (5, 5)])
def test_a_top_that_has_few_values_is_told_of(hidden, top):
    grown = dpah.generate(seed=1, **CELL | {"n": 1000, "d": 0.003})
    labelled = ~np.isin(np.arange(grown.n), np.argsort(-dpah.rank(grown))[:hidden])
    audit = dpah.audit(dataclasses.replace(grown, labelled=labelled), "pagerank", top=top)
    assert audit.rankings["pagerank"].unlabelled.in_top == hidden / top
    assert "cannot tell who is really at the top" in words_of(audit)


def test_a_blank_on_a_node_with_no_group_changes_no_top(ring):
    network = dataclasses.replace(ring, labelled=np.arange(ring.n) >= 31)
    scores = np.where(np.arange(ring.n) < 35, 1.0, 0.0)
    scores[0] = np.nan
    assert dpah.audit(network, {"mine": scores}).rankings["mine"].unlabelled.in_top == pytest.approx(30 / 34)


def test_crossing_says_who_is_left_out(ring):
    site = np.where(np.arange(ring.n) < 100, "", ring.origin.attributes["site"])
    network = dataclasses.replace(ring, origin=dataclasses.replace(ring.origin, attributes={"site": site}))
    audit = dpah.audit(network, {"mine": -np.arange(ring.n)}, cross="site")
    assert "without the 100 nodes with no site: 100% of the top" in words_of(audit)


def test_each_group_follows_a_minority_that_was_replaced(ring):
    labels = {"sex": np.where(ring.minority, "minority", "majority")}
    origin = dataclasses.replace(ring.origin, attributes=labels, attribute="sex")
    network = dataclasses.replace(ring, minority=np.arange(ring.n) >= 800, origin=origin)
    result = dpah.audit(network, {"mine": np.arange(ring.n)}, each_group=True).rankings["mine"]
    assert result.groups["minority"].ratio == result.top.ratio


@pytest.fixture(scope="module")
def stars():
    """Everyone follows three of 40 accounts, so PageRank's top is short."""
    rng = np.random.default_rng(0)
    links = [(node, star) for node in range(1000) for star in rng.choice(40, 3, replace=False) if star != node]
    return network_of(1000, links, (np.arange(1000) < 2) | (np.arange(1000) >= 702))


def test_what_a_remedy_adds_to_a_short_top_is_a_cost(stars):
    audit = dpah.audit(stars, "pagerank", remedies=True)
    assert audit.remedies["fair_list"].top_replaced == pytest.approx(0.6)
    for each in audit.remedies.values():
        assert not each.reached or each.top_replaced >= each.least_replaced - 0.005
    assert "count as replaced" in words_of(audit)


def test_a_remedy_that_replaces_less_than_the_gap_says_why():
    audit = dpah.audit(dpah.generate(seed=0, **CELL), "pagerank", top=24, remedies=True)
    fair = audit.remedies["fair_list"]
    assert fair.top_replaced < fair.least_replaced
    assert "stops short of the target" in words_of(audit)
    assert "at least" not in words_of(audit)


def test_an_interval_without_1_beside_chance_is_explained(ring):
    scores = np.zeros(ring.n)
    scores[np.flatnonzero(ring.minority)[:22]] = scores[np.flatnonzero(ring.majority)[:78]] = 1
    audit = dpah.audit(ring, {"mine": scores})
    top = audit.rankings["mine"].top
    assert top.unclear_because == "chance"
    assert top.interval[1] < 1
    assert "interval leaves out 1" in words_of(audit)


def test_a_tie_favours_no_group_in_a_fair_list(ring):
    first, last = (dataclasses.replace(ring, minority=np.sort(ring.minority)[::step]) for step in (1, -1))
    lists = [dpah.fair_list(each, np.ones(ring.n)) for each in (first, last)]
    assert lists[0].to_dict() == lists[1].to_dict()
    assert lists[0].minority_share == 0.3


EDGE_CASES = {
    "all tied": lambda ring, stars: (ring, {}),
    "only the unlabelled get links": lambda ring, stars: (
        dataclasses.replace(stars, labelled=np.arange(1000) >= 40),
        {},
    ),
    "undirected, and every link has an unlabelled end": lambda ring, stars: (
        dataclasses.replace(
            stars, adjacency=stars.adjacency + stars.adjacency.T, labelled=np.arange(1000) >= 40, directed=False
        ),
        {},
    ),
    "a top of one": lambda ring, stars: (stars, {"top": 1}),
    "a top of all": lambda ring, stars: (stars, {"top": 1.0}),
    "a quota of none": lambda ring, stars: (stars, {"baseline": 0}),
    "a quota of all": lambda ring, stars: (stars, {"baseline": 1, "top": 10}),
    "a minority of one": lambda ring, stars: (dataclasses.replace(stars, minority=np.arange(1000) == 500), {}),
}


@pytest.mark.parametrize("make", EDGE_CASES.values(), ids=EDGE_CASES)
def test_no_edge_case_prints_a_number_that_is_none(make, ring, stars, monkeypatch):
    monkeypatch.setattr("dpah_dask.auditing.analyses.remedies.comparing.MAX_LINKS", 20)
    network, options = make(ring, stars)
    network = dataclasses.replace(network, origin=ring.origin)
    asked = {"why": True, "remedies": True, "control": "site", "each_group": True}
    audit = dpah.audit(network, ["pagerank", "balanced_pagerank"], **asked, **options)
    json.dumps(audit.to_dict(), allow_nan=False)
    blocks = [block for each in page_blocks(audit).values() for block in each]
    said = [words_of(audit), *(getattr(block, "text", " ".join(getattr(block, "sentences", ()))) for block in blocks)]
    assert not {"nan", "inf"} & {word.strip("%.,:()+-").lower() for text in said for word in text.split()}


def test_each_group_keeps_its_groups_when_some_nodes_lose_their_label(ring):
    sites = np.where(ring.minority, "a", np.where(np.arange(ring.n) % 2, "b", "c")).astype(object)
    origin = dataclasses.replace(ring.origin, attributes={"site": sites}, attribute="site")
    network = dataclasses.replace(ring, labelled=np.arange(ring.n) != np.argmin(ring.minority), origin=origin)
    groups = dpah.audit(network, {"mine": np.arange(ring.n)}, each_group=True).rankings["mine"].groups
    assert set(groups) == set("abc")
    assert sum(each.nodes for each in groups.values()) == ring.n - 1
