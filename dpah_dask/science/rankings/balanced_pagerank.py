"""PageRank with its restarts moved between the groups, by the least that gives the minority its share of the top."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..measures.top import USUAL_TOP, check_top, is_within_half_a_node, top_count, top_share
from ..network import Network
from ..pieces import Parameter
from .fair_pagerank import FAIR_SHARE
from .pagerank import PAGERANK, pagerank
from .ranking import Ranker, Ranking

MAX_HALVINGS = 25
PRECISION = 0.002
CANNOT_REACH = "Balanced PageRank cannot give the minority its share of the top, and stops as near as it gets."


@dataclass(frozen=True)
class Balance:
    """The minority gets `restart_share` of the restarts at labelled nodes, and `top_share` of the top."""

    scores: np.ndarray
    restart_share: float
    top_share: float
    reached: bool


def balance(network: Network, target: float, top: Any, damping: float) -> Balance:
    """Every choice of restarts gives a mix of two PageRanks: with all at the minority, and with all at the majority."""
    if not network.has_both_groups:
        return Balance(pagerank(network, damping), network.f_m, network.f_m, False)
    ends = [_restarting_at(network, group, damping) for group in (network.majority, network.minority)]
    # A walker restarts more often where it meets more dead ends, so a mix of scores is not that of the restarts.
    rates = [1 - damping + damping * scores[network.out_degree == 0].sum() for scores in ends]

    def mixed(restart_share: float) -> Balance:
        weights = np.array([1 - restart_share, restart_share]) / rates
        scores = (weights[0] * ends[0] + weights[1] * ends[1]) / weights.sum()
        share = top_share(network, scores, top)
        return Balance(scores, restart_share, share, is_within_half_a_node(network, top, share, target))

    def distance(each: Balance) -> float:
        return abs(each.top_share - target) if each.top_share == each.top_share else np.inf

    near = mixed(network.f_m)
    if near.reached or np.isnan(near.top_share):
        return near
    is_short = near.top_share < target
    far = mixed(float(is_short))
    if (far.top_share < target) == is_short and not far.reached:
        return far
    for _ in range(MAX_HALVINGS):  # `near` falls short, and `far` reaches the target or passes it
        if far.reached and abs(far.restart_share - near.restart_share) < PRECISION * network.f_m:
            return far
        middle = mixed((near.restart_share + far.restart_share) / 2)
        falls_short = (middle.top_share < target) == is_short and not middle.reached
        near, far = (middle, far) if falls_short else (near, middle)
    return min(near, far, key=distance)  # a tie of many nodes jumps over the target


def _restarting_at(network: Network, group: np.ndarray, damping: float) -> np.ndarray:
    restarts = np.where(network.labelled, group * (network.labelled.sum() / group.sum()), 1.0)
    return pagerank(network, damping, restarts)


def how_far(found: Balance, network: Network, top: Any, damping: float) -> str:
    """What to do to a PageRank of one's own."""
    if np.isnan(found.top_share):
        return "Leave the restarts even: there is no top to balance."
    if found.restart_share == network.f_m:
        reason = "the minority has its share of the top already" if found.reached else "moving them does not help"
        return f"Leave the restarts even: {reason}."
    of_minority, of_majority, of_others = _weights_as_written(found, network, top, damping)
    if of_majority == "1":
        weights = f"weigh each of its nodes {of_minority} times a majority node"
        others = f", and each node with no value {of_others} times"
    else:
        weights = f"give each of its nodes the weight {of_minority}, and each majority node 0"
        others = f", and each node with no value {of_others}"
    if not network.labelled.all():
        weights += others
    return (
        f"Send {found.restart_share:.1%} of the walker's restarts to the minority, and not {network.f_m:.1%}: in the "
        f"personalisation vector, {weights}."
    )


def _weights_as_written(found: Balance, network: Network, top: Any, damping: float) -> list[str]:
    """Of a node of the minority, of the majority and of neither, with as many digits as it takes to give that top."""
    share, f_m = found.restart_share, network.f_m
    weights = np.array([share / f_m, (1 - share) / (1 - f_m), 1.0])
    weights /= weights[1] or 1.0
    for digits, is_nudged in itertools.product((3, 4, 6, 9, 15), (True, False)):
        # The weight found is barely enough, so it is first rounded away from the even one.
        nudge = np.sign(share - f_m) * is_nudged * 10.0**-digits * 2
        tried = weights * [1 + nudge, 1, 1]
        written = [np.format_float_positional(each, digits, fractional=False, trim="-") for each in tried]
        restarts = np.select([network.minority, network.majority, True], list(map(float, written)))
        if abs(top_share(network, pagerank(network, damping, restarts), top) - found.top_share) < 1e-9:
            break
    return written


def _balance(ranker: Ranker) -> Balance:
    def compute() -> Balance:
        network, options = ranker.network, ranker.options
        found = balance(network, options["fair_share"] or network.f_m, options["top"] or USUAL_TOP, options["damping"])
        if not found.reached:
            ranker.warnings.append(CANNOT_REACH)
        return found

    return ranker.shared("balance", compute)


def _says(ranker: Ranker) -> list[str]:
    return [how_far(_balance(ranker), ranker.network, ranker.options["top"] or USUAL_TOP, ranker.options["damping"])]


def _figures(ranker: Ranker) -> dict[str, float]:
    return {"restart_share": _balance(ranker).restart_share, "target_reached": _balance(ranker).reached}


BALANCED_PAGERANK = Ranking(
    "balanced_pagerank",
    "Balanced PageRank",
    "is PageRank with its restarts moved between the groups until each has its share of the top",
    lambda ranker: _balance(ranker).scores,
    colour="#117733",
    uses_weights=True,
    needs_both_groups=True,
    parameters=(
        *PAGERANK.parameters,
        FAIR_SHARE,
        Parameter("top", "top that balanced_pagerank balances", check_top, usual=USUAL_TOP),
    ),
    check=lambda nodes, edges, options: top_count(options["top"] or USUAL_TOP, nodes),
    says=_says,
    variables={
        "restart_share": "share of the restarts that balanced_pagerank sends to the minority",
        "target_reached": "1 if balanced_pagerank gives the minority its share of the top, and else 0",
    },
    measure=_figures,
    amends=PAGERANK,
)
