"""A verdict for each group, corrected for their number."""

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
from ..verdict.top_test import NO_INTERVAL, Interval, TopTest, ratio_of, verdict_of

MAX_GROUPS = 500
MIN_NODES = 10


@dataclass(frozen=True)
class GroupResult:
    """As `Top`, for a group of `nodes`. `p_value` is corrected for the number of groups, and `low` and `high` not.

    A group is `too_small` if it has few nodes, or not even one would be expected in the top.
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
    """Each node's group as text, or "" for none. With `cross`, its combination with that attribute."""
    attributes, values = network.origin.attributes, network.group_of_each()
    values = np.where(network.labelled, values, "") if network.groups is None else values
    if network.groups is None and not _give_the_sides(values, network):  # the minority was changed after reading
        values = np.where(network.labelled, np.array(network.group_names, object)[network.minority * 1], "")
    if cross is not None:
        second = attributes[pick_attribute(cross, attributes, "The network")]
        values = np.where((values != "") & (second != ""), values + " × " + second, "")
    distinct = sorted(set(values) - {""})
    if not 2 <= len(distinct) <= MAX_GROUPS:
        raise InputError(
            f"There are {len(distinct):,} groups ({listing(distinct, 4)}), and from 2 to {MAX_GROUPS} can be "
            "compared. Choose another attribute, or merge its values."
        )
    return values


def _give_the_sides(values: np.ndarray, network: Network) -> bool:
    are_same_nodes = np.array_equal(values != "", network.labelled)
    return are_same_nodes and set(values[network.minority]).isdisjoint(values[network.majority])


def holm(p_values: np.ndarray) -> np.ndarray:
    """Corrected so that the chance of any false finding among them stays at the level."""
    if len(p_values) == 2:  # one group's excess is the other's lack, which is a single test
        return p_values
    order, corrected = np.argsort(p_values), np.empty(len(p_values))
    corrected[order] = np.maximum.accumulate(p_values[order] * np.arange(len(p_values), 0, -1))
    return np.minimum(corrected, 1.0)


def judge_groups(context: AuditContext, name: str, values: np.ndarray) -> dict[str, GroupResult]:
    """The largest group first. A quota is one group's, so each is judged by its share of the nodes."""
    known, band = values != "", context.standard.band
    codes, names = pd.factorize(values[known], sort=True)
    count, sizes = top_count(context.standard.top, len(codes)), np.bincount(codes).tolist()
    test = TopTest(context.top_rows(name, known)[:, known], count, context.standard.seed)
    draws, tops = max(SHUFFLES, 100 * len(names)), []  # enough for a corrected p-value to reach the level
    with progress("Groups", len(names), only_if_slow=True) as advance:
        for code, size in enumerate(sizes):
            tops.append(test.judge(codes == code, Chance(len(codes), size), band, draws))
            advance(1)
    p_values = holm(np.array([top.p_value for top in tops])).tolist()
    by_links = top_weights(context.ranker.scores(INDEGREE)[:, known], count)
    controlled, results = _controlled(context, test.weights, codes, known), {}
    for code in sorted(range(len(names)), key=lambda code: -sizes[code]):
        top, baseline, is_beyond = tops[code], sizes[code] / len(codes), p_values[code] < LEVEL
        too_small = (sizes[code] < MIN_NODES or baseline * top.size < 1) and not is_beyond
        results[names[code]] = GroupResult(
            **{field: getattr(top, field) for field in ("size", "share", "ratio", "low", "high", "interval")},
            nodes=sizes[code],
            baseline=baseline,
            p_value=p_values[code],
            p_value_alone=top.p_value,
            verdict="unclear" if too_small else verdict_of(top.ratio, top.interval, is_beyond, band),
            too_small=too_small,
            indegree_ratio=ratio_of(share_of_top(by_links, codes == code), baseline),
            controlled=controlled.get(code),
        )
    return results


def _controlled(
    context: AuditContext, weights: np.ndarray, codes: np.ndarray, known: np.ndarray
) -> dict[int, Controlled]:
    if not context.request.control:
        return {}
    strata, band = strata_of(context, known), context.standard.band
    alone = [compare(weights, codes == code, strata, band) for code in range(codes.max() + 1)]
    p_values = holm(np.array([each.p_value for each in alone])).tolist()
    return {code: with_p_value(each, p_values[code], band) for code, each in enumerate(alone)}
