"""Reach a verdict on each group, corrected for the number of groups."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....console import progress
from ....errors import InputError, listing
from ....files.records import pick_attribute
from ....science.measures.chance import LEVEL, SHUFFLES, Chance
from ....science.measures.top import share_of_top, top_count, top_weights
from ....science.network import Network
from ....science.rankings.degrees import INDEGREE
from ...context import AuditContext
from ..control.strata import Controlled, compare, strata_of, with_p_value
from ..verdict.top_test import NO_INTERVAL, Interval, Top, TopTest, ratio_of, verdict_of

MAX_GROUPS = 500
MIN_NODES = 10
# Enough shuffles for a corrected p-value to reach the level.
_SHUFFLES_PER_GROUP = 100


@dataclass(frozen=True)
class GroupResult:
    """The verdict on one of many groups, set against all the others.

    Attributes
    ----------
    nodes
        The number of nodes in the group.
    baseline
        Its share of the nodes that have a group, which is its fair share. A quota plays no part.
    size
        The number of nodes in the top.
    share
        The group's share of the top.
    ratio
        That share over `baseline`.
    low
        The lowest share of the top that chance could give, not corrected for the number of groups.
    high
        The highest such share.
    p_value
        How often chance gives a gap as large, corrected for the number of groups by Holm's method.
    p_value_alone
        The same without that correction.
    verdict
        "under", "over", "proportional" or "unclear", by the same rule as for `Top`, at the corrected p-value.
    too_small
        Whether the group is too small to judge: it has under 10 nodes, or less than one is expected in the top, and
        its gap is not beyond chance. Its verdict is then unclear.
    interval
        The ratio's 90% interval.
    indegree_ratio
        The group's ratio if the nodes were ranked by their number of links alone, or by the sum of their weights.
    controlled
        Its verdict among nodes that are alike, with `control`.
    """

    nodes: int
    baseline: float
    size: float
    share: float
    ratio: float
    low: float
    high: float
    p_value: float
    p_value_alone: float
    verdict: str
    too_small: bool
    interval: Interval = NO_INTERVAL
    indegree_ratio: float = np.nan
    controlled: Controlled | None = None


def group_values(network: Network, cross: str | None) -> np.ndarray:
    """Return each node's group as text, or "" for none. With `cross`, it is the combination with that attribute."""
    values = _uncrossed_values(network)
    if cross is not None:
        attributes = network.origin.attributes
        second = attributes[pick_attribute(cross, attributes, "The network")]
        values = np.where((values != "") & (second != ""), values + " × " + second, "")
    distinct = sorted(set(values) - {""})
    if not 2 <= len(distinct) <= MAX_GROUPS:
        raise InputError(
            f"There are {len(distinct):,} groups ({listing(distinct, 4)}), and from 2 to {MAX_GROUPS} can be "
            "compared. Choose another attribute, or merge its values."
        )
    return values


def _uncrossed_values(network: Network) -> np.ndarray:
    values = network.group_of_each()
    if network.groups is not None:
        return values
    values = np.where(network.labelled, values, "")
    if _agree_with_minority(values, network):
        return values
    # The minority was changed after reading, so only the two sides are known.
    sides = np.array(network.group_names, object)[network.minority.astype(int)]
    return np.where(network.labelled, sides, "")


def _agree_with_minority(values: np.ndarray, network: Network) -> bool:
    """Tell whether just the labelled nodes have a value, and no value is in both the minority and the majority."""
    are_same_nodes = np.array_equal(values != "", network.labelled)
    return are_same_nodes and set(values[network.minority]).isdisjoint(values[network.majority])


def holm(p_values: np.ndarray) -> np.ndarray:
    """Correct p-values by Holm's method, so that the chance of any false finding among them stays at the level."""
    if len(p_values) == 2:  # one group's excess is the other's lack, which is a single test
        return p_values
    order = np.argsort(p_values)
    tests_left = np.arange(len(p_values), 0, -1)
    corrected = np.empty(len(p_values))
    corrected[order] = np.maximum.accumulate(p_values[order] * tests_left)
    return np.minimum(corrected, 1.0)


def judge_groups(context: AuditContext, name: str, values: np.ndarray) -> dict[str, GroupResult]:
    """Judge each group under one ranking, and return them with the largest first.

    A quota is one group's, so each is judged by its share of the nodes.
    """
    band = context.standard.band
    has_group = values != ""
    codes, group_names = pd.factorize(values[has_group], sort=True)
    sizes = np.bincount(codes).tolist()
    top_size = top_count(context.standard.top, len(codes))

    test = TopTest(context.top_rows(name, has_group)[:, has_group], top_size, context.standard.seed)
    tops = _judge_each_alone(test, codes, sizes, band)
    p_values = holm(np.array([top.p_value for top in tops])).tolist()
    in_degree_top = top_weights(context.ranker.scores(INDEGREE)[:, has_group], top_size)
    controlled = _controlled(context, test.weights, codes, has_group)

    results = {}
    for code in sorted(range(len(sizes)), key=lambda code: -sizes[code]):
        top = tops[code]
        baseline = sizes[code] / len(codes)
        is_beyond_chance = p_values[code] < LEVEL
        is_small = sizes[code] < MIN_NODES or baseline * top.size < 1
        too_small = is_small and not is_beyond_chance
        results[group_names[code]] = GroupResult(
            nodes=sizes[code],
            baseline=baseline,
            size=top.size,
            share=top.share,
            ratio=top.ratio,
            low=top.low,
            high=top.high,
            p_value=p_values[code],
            p_value_alone=top.p_value,
            verdict="unclear" if too_small else verdict_of(top.ratio, top.interval, is_beyond_chance, band),
            too_small=too_small,
            interval=top.interval,
            indegree_ratio=ratio_of(share_of_top(in_degree_top, codes == code), baseline),
            controlled=controlled.get(code),
        )
    return results


def _judge_each_alone(test: TopTest, codes: np.ndarray, sizes: list[int], band: float) -> list[Top]:
    draws = max(SHUFFLES, _SHUFFLES_PER_GROUP * len(sizes))
    tops = []
    with progress("Groups", len(sizes), only_if_slow=True) as advance:
        for code, size in enumerate(sizes):
            tops.append(test.judge(codes == code, Chance(len(codes), size), band, draws))
            advance(1)
    return tops


def _controlled(
    context: AuditContext, weights: np.ndarray, codes: np.ndarray, has_group: np.ndarray
) -> dict[int, Controlled]:
    """Judge each group among nodes that are alike, if that was asked for."""
    if not context.request.control:
        return {}
    strata = strata_of(context, has_group)
    band = context.standard.band
    alone = [compare(weights, codes == code, strata, band) for code in range(codes.max() + 1)]
    p_values = holm(np.array([each.p_value for each in alone])).tolist()
    return {code: with_p_value(each, p_values[code], band) for code, each in enumerate(alone)}
