"""A verdict for each group, corrected for their number."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....console import progress
from ....errors import InputError, listing
from ....files.records import pick_attribute
from ....science.measures.chance import LEVEL, SHUFFLES, Chance
from ....science.measures.top import top_count
from ....science.network import Network
from ...standard import Standard
from ..verdict.top_test import TopTest, verdict_of

MOST_GROUPS = 500
FEWEST_NODES = 10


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


def group_values(network: Network, cross: str | None) -> np.ndarray:
    """Each node's group as text, or "" for none. With `cross`, its combination with that attribute."""
    attributes = network.origin.attributes
    if network.origin.attribute in attributes:
        values = attributes[network.origin.attribute]
    else:
        values = np.where(network.labelled, np.array(network.group_names, object)[network.minority * 1], "")
    if cross is not None:
        second = attributes[pick_attribute(cross, attributes, "The network")]
        values = np.where((values != "") & (second != ""), values + " × " + second, "")
    distinct = sorted(set(values) - {""})
    if not 2 <= len(distinct) <= MOST_GROUPS:
        raise InputError(
            f"There are {len(distinct):,} groups ({listing(distinct, 4)}), and from 2 to {MOST_GROUPS} can be "
            "compared. Choose another attribute, or merge its values."
        )
    return values


def holm(p_values: np.ndarray) -> np.ndarray:
    """Corrected so that the chance of any false finding among them stays at the level."""
    order, corrected = np.argsort(p_values), np.empty(len(p_values))
    corrected[order] = np.maximum.accumulate(p_values[order] * np.arange(len(p_values), 0, -1))
    return np.minimum(corrected, 1.0)


def judge_groups(rows: np.ndarray, values: np.ndarray, standard: Standard) -> dict[str, GroupResult]:
    """The largest group first. A quota is one group's, so each is judged by its share of the nodes."""
    known = values != ""
    codes, names = pd.factorize(values[known], sort=True)
    sizes, test = np.bincount(codes), TopTest(rows[:, known], top_count(standard.top, len(codes)), standard.seed)
    draws, tops = max(SHUFFLES, 100 * len(names)), []  # enough for a corrected p-value to reach the level
    with progress("Groups", len(names), only_if_slow=True) as advance:
        for code, size in enumerate(sizes.tolist()):
            tops.append(test.judge(codes == code, Chance(len(codes), size), standard.band, draws))
            advance(1)
    # Of two groups, one's excess is the other's lack: that is a single test.
    alone = np.array([top.p_value for top in tops])
    corrected, results = holm(alone) if len(names) > 2 else alone, {}
    for code in np.argsort(-sizes, kind="stable"):
        top, nodes, p_value = tops[code], int(sizes[code]), float(corrected[code])
        baseline, is_beyond = nodes / len(codes), p_value < LEVEL
        too_small = (nodes < FEWEST_NODES or baseline * top.size < 1) and not is_beyond
        verdict = "unclear" if too_small else verdict_of(top.ratio, is_beyond, standard.band)
        results[names[code]] = GroupResult(
            nodes, baseline, top.size, top.share, top.ratio, top.low, top.high, p_value, top.p_value, verdict, too_small
        )
    return results
