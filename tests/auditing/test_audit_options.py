"""Every analysis follows an option, or says that it does not."""

import dataclasses
import pickle

import numpy as np
import pytest
from support import CELL, code_on_the_page, page_blocks, words_of

import dpah_dask as dpah


@pytest.fixture(scope="module")
def network():
    grown = dpah.generate(seed=0, **CELL | {"d": 0.03})
    attributes = {"site": np.array(["a", "b"] * 100, object)}
    return dataclasses.replace(grown, origin=dataclasses.replace(grown.origin, attributes=attributes))


@pytest.fixture(scope="module")
def weighted(network):
    weights = network.adjacency.copy()
    weights.data = np.where(network.minority[weights.indices], 1.0, 10.0)
    return dataclasses.replace(network, weights=weights)


@pytest.mark.parametrize(
    "asked",
    [{"control": "site"}, {"why": True}, {"each_group": True}, {"rankings": "balanced_pagerank"},
     {"rankings": "fair_pagerank"}, {"feedback": "fair", "steps": 1, "seeds": 1}],
    ids=lambda asked: str(next(iter(asked.items()))),
)  # fmt: skip
def test_what_leaves_a_quota_aside_says_so(asked, network, client):
    asked = {"rankings": "pagerank", "client": client if "feedback" in asked else None} | asked
    audit = dpah.audit(network, baseline=0.5, **asked)
    (note,) = [note for note in audit.to_dict()["notes"] if "quota" in note]
    assert note in words_of(audit)
    assert note in [getattr(block, "text", "") for blocks in page_blocks(audit).values() for block in blocks]
    assert "quota" not in words_of(dpah.audit(network, **asked))


def test_the_fair_list_has_the_target_of_the_other_remedies(network):
    audit = dpah.audit(network, "pagerank", fair_share=0.5, remedies=True)
    assert audit.rankings["pagerank"].fair_list.minority_share == 0.5
    assert audit.remedies["fair_list"].ratio == pytest.approx(0.5 / network.f_m)


@pytest.mark.parametrize("directed", [True, False])
def test_weights_are_called_weights(directed, weighted):
    if not directed:
        both_ways = weighted.weights + weighted.weights.T
        weighted = dataclasses.replace(weighted, adjacency=both_ways, weights=both_ways, directed=False)
    by_weight, by_count = (words_of(dpah.audit(weighted, name, why=True, seeds=1)) for name in ("pagerank", "wtf"))
    assert "adding up the weights" in by_weight
    assert "counting each node's links" not in by_weight
    assert "the weight of " in by_weight
    assert "the weight of " not in by_count
    assert "weights" in dpah.audit(weighted, "indegree").rankings["indegree"].about


def test_a_loop_says_that_it_drops_the_weights_and_keeps_the_groups(weighted, client):
    def boosted(network):
        return (network.in_degree + 1) * np.where(network.groups == "b", 5, 1) * (1 + network.minority)

    named = dataclasses.replace(weighted, groups=np.where(weighted.minority, "b", "a"))
    audit = dpah.audit(named, boosted, feedback=lambda network: network.groups == "b", steps=1, seeds=1, client=client)
    assert np.allclose(audit.feedback.top_share.sel(step=0), audit.rankings["boosted"].top.share)
    assert "The loops ignore the weights" in words_of(audit)
    assert pickle.loads(pickle.dumps(audit)).to_dict() == audit.to_dict()


def test_the_page_recommends_no_flag_that_was_given(network):
    def page_words(**asked):
        blocks = [block for each in page_blocks(dpah.audit(network, "pagerank", **asked)).values() for block in each]
        return " ".join(getattr(block, "caption", getattr(block, "text", "")) for block in blocks)

    for name in ("why", "remedies"):
        assert f"--{name}" in page_words()
        assert f"--{name}" not in page_words(**{name: True})


def test_output_follows_a_replaced_audit(network, client):
    rankings = {"pagerank": "pagerank", "internal": "indegree"}
    asked = {"why": True, "control": "site", "each_group": True, "feedback": "two_hops", "steps": 1, "seeds": 1}
    whole, alone = (dpah.audit(network, each, client=client, **asked) for each in (rankings, "pagerank"))
    part = dataclasses.replace(whole, rankings={"pagerank": whole.rankings["pagerank"]})
    assert part.to_dict() == alone.to_dict()
    assert str(part) == str(alone)
    assert "changes that were made" in code_on_the_page(part).limits
    assert "changes that were made" not in code_on_the_page(whole).limits

    retitled = dataclasses.replace(whole.rankings["internal"], title="Ours", why=None, gini=0.123)
    joined = dataclasses.replace(alone, rankings=alone.rankings | {"ours": retitled}, feedback=None, notes=("Draft.",))
    found = joined.to_dict()
    assert found["rankings"]["ours"] == retitled.to_dict()
    assert retitled.to_dict()["gini"] == 0.123
    assert "why" not in found["rankings"]["ours"]
    assert "feedback" not in found
    assert found["notes"] == ["Draft."]
    assert "Ours" in str(joined)
    assert "two_hops" not in str(joined)
    renamed = dataclasses.replace(alone, rankings={"theirs": alone.rankings["pagerank"]})
    assert {row["ranking"] for row in renamed.to_dict()["feedback"]} == {"theirs"}
    with pytest.raises(dpah.InputError, match="another top"):
        str(dataclasses.replace(alone, rankings=dpah.audit(network, "indegree", top=7).rankings))
    with pytest.raises(dpah.InputError, match="network"):
        evolved = dpah.audit(dpah.evolve(network, "two_hops", 1), "indegree", control="site")
        str(dataclasses.replace(alone, rankings=evolved.rankings))
    built = type(alone)(alone.network, alone.standard, alone.rankings, None, alone.feedback, alone.notes)
    assert built.to_dict() == alone.to_dict()


def test_scores_of_rankings_from_two_audits_do_not_depend_on_their_tops(network):
    one = dpah.audit(network, "pagerank")
    other = dpah.audit(network, "indegree", top=50)
    assert {"pagerank", "indegree"} < set(dataclasses.replace(one, rankings=one.rankings | other.rankings).scores)
    foreign = dpah.audit(dpah.generate(seed=1, **CELL), "indegree")
    for either in (one.network, foreign.network):
        with pytest.raises(dpah.InputError, match="network"):
            _ = dataclasses.replace(one, network=either, rankings=one.rankings | foreign.rankings).scores
    assert dataclasses.replace(one, network=foreign.network, rankings=foreign.rankings).scores.equals(foreign.scores)


def test_a_dict_names_several_by_its_keys(network):
    scores = {"a": network.in_degree, "b": network.out_degree}
    by_dict, by_list = (dpah.audit(network, scores, lower_is_better=each) for each in (scores, ["a", "b"]))
    assert by_dict.to_dict() == by_list.to_dict()
    by_flags, by_name = (dpah.audit(network, scores, lower_is_better=each) for each in ({"a": True, "b": 0}, "a"))
    assert by_flags.to_dict() == by_name.to_dict()
    with pytest.raises(dpah.InputError, match="not a dict"):
        dpah.audit(network, feedback={"fair": len})
