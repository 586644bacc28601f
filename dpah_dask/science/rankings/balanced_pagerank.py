"""PageRank with its restarts moved between the groups, by the least that gives the minority its share of the top."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..measures.top import USUAL_TOP, check_top, is_within_half_a_node, top_count, top_share
from ..network import Network
from ..pieces import Parameter
from .fair_pagerank import FAIR_SHARE
from .pagerank import PAGERANK, pagerank
from .ranking import Options, Ranker, Ranking

MAX_HALVINGS = 25
# The search may stop once it knows the restart share to within this part of the minority's share of the nodes.
PRECISION = 0.002
CANNOT_REACH = "Balanced PageRank cannot give the minority its share of the top, and stops as near as it gets."


@dataclass(frozen=True)
class Balance:
    """PageRank under one choice of restarts, and whether that choice `reached` the target.

    The minority gets `restart_share` of the restarts at labelled nodes, and `top_share` of the top.
    """

    scores: np.ndarray
    restart_share: float
    top_share: float
    reached: bool


def balance(network: Network, target: float, top: Any, damping: float) -> Balance:
    """Find the least shift of restarts that gives the minority the share `target` of the top, or comes nearest.

    Every choice of restarts gives a mix of two PageRanks: with all at the minority, and with all at the majority.
    So only those two are computed.
    """
    if not network.has_both_groups:
        return Balance(pagerank(network, damping), network.f_m, network.f_m, reached=False)
    from_majority = _pagerank_restarting_at(network, network.majority, damping)
    from_minority = _pagerank_restarting_at(network, network.minority, damping)
    # A walker restarts more often where it meets more dead ends, so a mix of scores is not that of the restarts.
    is_sink = network.out_degree == 0
    restart_rates = [1 - damping + damping * scores[is_sink].sum() for scores in (from_majority, from_minority)]

    def balance_at(restart_share: float) -> Balance:
        weights = np.array([1 - restart_share, restart_share]) / restart_rates
        scores = (weights[0] * from_majority + weights[1] * from_minority) / weights.sum()
        share = top_share(network, scores, top)
        return Balance(scores, restart_share, share, is_within_half_a_node(network, top, share, target))

    return _bisect(balance_at, network.f_m, target)


def _bisect(balance_at: Callable[[float], Balance], even_share: float, target: float) -> Balance:
    """Search the restart shares from `even_share` to the one that gives all restarts to the group that is short."""
    near = balance_at(even_share)
    if near.reached or np.isnan(near.top_share):
        return near
    minority_is_short = near.top_share < target

    def falls_short(trial: Balance) -> bool:
        is_on_starting_side = (trial.top_share < target) == minority_is_short
        return is_on_starting_side and not trial.reached

    def distance_to_target(trial: Balance) -> float:
        return np.inf if np.isnan(trial.top_share) else abs(trial.top_share - target)

    far = balance_at(1.0 if minority_is_short else 0.0)
    if falls_short(far):
        return far
    # From here on, `near` falls short, and `far` reaches the target or passes it.
    for _ in range(MAX_HALVINGS):
        if far.reached and abs(far.restart_share - near.restart_share) < PRECISION * even_share:
            return far
        middle = balance_at((near.restart_share + far.restart_share) / 2)
        if falls_short(middle):
            near = middle
        else:
            far = middle
    return min(near, far, key=distance_to_target)  # a tie of many nodes jumps over the target


def _pagerank_restarting_at(network: Network, group: np.ndarray, damping: float) -> np.ndarray:
    """Compute PageRank with all the labelled nodes' restarts moved to one group. Unlabelled nodes keep theirs."""
    weight_of_member = network.labelled.sum() / group.sum()
    restarts = np.where(network.labelled, group * weight_of_member, 1.0)
    return pagerank(network, damping, restarts)


def restart_advice(found: Balance, network: Network, top: Any, damping: float) -> str:
    """Say in a sentence how to set the restarts of one's own PageRank to get this balance."""
    if np.isnan(found.top_share):
        return "Leave the restarts even: there is no top to balance."
    if found.restart_share == network.f_m:
        reason = "the minority has its share of the top already" if found.reached else "moving them does not help"
        return f"Leave the restarts even: {reason}."
    of_minority, of_majority, of_others = _weights_as_text(found, network, top, damping)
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


def _weights_as_text(found: Balance, network: Network, top: Any, damping: float) -> list[str]:
    """Write the restart weights of a minority node, a majority node and an unlabelled one.

    They get as many digits as it takes for a PageRank with the written weights to give the same share of the top.
    """
    share = found.restart_share
    f_m = network.f_m
    weights = np.array([share / f_m, (1 - share) / (1 - f_m), 1.0])
    of_majority = weights[1]
    if of_majority:
        weights /= of_majority
    for digits, is_nudged in itertools.product((3, 4, 6, 9, 15), (True, False)):
        # The weight found is barely enough, so it is first rounded away from the even one.
        nudge = np.sign(share - f_m) * is_nudged * 10.0**-digits * 2
        nudged = weights * [1 + nudge, 1, 1]
        texts = [np.format_float_positional(weight, digits, fractional=False, trim="-") for weight in nudged]
        restarts = np.select([network.minority, network.majority, True], list(map(float, texts)))
        share_as_written = top_share(network, pagerank(network, damping, restarts), top)
        if abs(share_as_written - found.top_share) < 1e-9:
            break
    return texts


def _top_of(options: Options) -> Any:
    return options["top"] or USUAL_TOP


def _cached_balance(ranker: Ranker) -> Balance:
    def compute() -> Balance:
        options = ranker.options
        target = options["fair_share"] or ranker.network.f_m
        found = balance(ranker.network, target, _top_of(options), options["damping"])
        if not found.reached:
            ranker.warnings.append(CANNOT_REACH)
        return found

    return ranker.shared("balance", compute)


def _advice(ranker: Ranker) -> list[str]:
    found = _cached_balance(ranker)
    return [restart_advice(found, ranker.network, _top_of(ranker.options), ranker.options["damping"])]


def _variables(ranker: Ranker) -> dict[str, float]:
    found = _cached_balance(ranker)
    return {"restart_share": found.restart_share, "target_reached": found.reached}


BALANCED_PAGERANK = Ranking(
    "balanced_pagerank",
    "Balanced PageRank",
    "is PageRank with its restarts moved between the groups until each has its share of the top",
    lambda ranker: _cached_balance(ranker).scores,
    colour="#117733",
    uses_weights=True,
    needs_both_groups=True,
    parameters=(
        *PAGERANK.parameters,
        FAIR_SHARE,
        Parameter("top", "top that balanced_pagerank balances", check_top, usual=USUAL_TOP),
    ),
    check=lambda nodes, edges, options: top_count(_top_of(options), nodes),
    says=_advice,
    variables={
        "restart_share": "share of the restarts that balanced_pagerank sends to the minority",
        "target_reached": "1 if balanced_pagerank gives the minority its share of the top, and else 0",
    },
    measure=_variables,
    amends=PAGERANK,
)
