"""Try four ways to mend the top of PageRank."""

from dataclasses import dataclass

import numpy as np

from ....errors import counted
from ....science.measures.top import share_of_top
from ....science.network import Network, has_weights
from ....science.new_links.suggesting import MAX_LINKS, Suggestion, suggest
from ....science.rankings.balanced_pagerank import balance, restart_advice
from ....science.rankings.fair_pagerank import fair_pagerank
from ....science.rankings.pagerank import PAGERANK
from ...context import AuditContext
from ...phrases import percent
from ..fair_list.reranking import best_first, fair_order, ties_by_group
from ..verdict.top_test import ratio_of

TITLES = {
    "fair_list": "Fair list",
    "fair_pagerank": "Fair PageRank",
    "balanced_pagerank": "Balanced PageRank",
    "new_links": "New links",
}
# Each new link costs about two PageRanks, so a large network gets fewer.
LINKS_TIMES_EDGES = 1e9
MIN_LINKS_TRIED = 20


@dataclass(frozen=True)
class Outcome:
    """What one remedy does to the top of PageRank, and what it costs.

    The target is `fair_share` if that was given, and else the quota or the minority's share of the nodes.

    Attributes
    ----------
    change
        What one would have to change, in words.
    ratio
        The minority's ratio after the change.
    top_replaced
        The share of the top that is replaced. Nodes that the remedy adds to a short top count as replaced. NaN if
        PageRank has no top.
    least_replaced
        The least that any method must replace to meet the target exactly, which is the gap itself.
    reached
        Whether the minority ends within half a node of the target.
    worse
        Whether it ends further from the target than it began, by more than a node.
    """

    change: str
    ratio: float
    top_replaced: float
    least_replaced: float
    reached: bool
    worse: bool


@dataclass(frozen=True)
class Remedies:
    """The four outcomes by name, and PageRank's top before them. `suggestion` has the new links."""

    ratio_before: float
    target_ratio: float
    outcomes: dict[str, Outcome]
    suggestion: Suggestion
    size_before: float
    size_asked: int

    @property
    def least_replaced(self) -> float:
        """The least that must be replaced, which is the same in every outcome."""
        return next(iter(self.outcomes.values())).least_replaced


def compare_remedies(context: AuditContext) -> Remedies:
    """Apply each remedy to PageRank, and compare the top after it with the top before."""
    network = context.network
    standard = context.standard
    target = standard.target
    damping = standard.options["damping"]

    def top_of(scores: np.ndarray) -> np.ndarray:
        return context.top_of(scores[None])

    pagerank = context.ranker.scores(PAGERANK)[0]
    before = top_of(pagerank)

    balanced = balance(network, target, standard.top, damping)
    max_links = int(np.clip(LINKS_TIMES_EDGES / network.edges, MIN_LINKS_TRIED, MAX_LINKS))
    suggestion = suggest(network, standard.top, target, max_links, damping)
    fair_scores = fair_pagerank(network, target, damping)

    changes = {
        "fair_list": "Re-order the list after ranking, keeping each group's own order.",
        "fair_pagerank": _change_for_fair_pagerank(network, target),
        "balanced_pagerank": restart_advice(balanced, network, standard.top, damping),
        "new_links": _change_for_new_links(suggestion),
    }
    tops_after = {
        "fair_list": _top_of_fair_list(context, pagerank),
        "fair_pagerank": top_of(fair_scores),
        "balanced_pagerank": top_of(balanced.scores),
        "new_links": top_of(suggestion.scores),
    }
    share_before = share_of_top(before, network.minority[network.labelled])
    return Remedies(
        ratio_before=ratio_of(share_before, standard.baseline),
        target_ratio=ratio_of(target, standard.baseline),
        outcomes={name: _outcome(context, changes[name], before, after) for name, after in tops_after.items()},
        suggestion=suggestion,
        size_before=float(before.sum()),
        size_asked=context.top_size,
    )


def _outcome(context: AuditContext, change: str, before: np.ndarray, after: np.ndarray) -> Outcome:
    """Compare two tops. `before` and `after` say how much each labelled node is in them."""
    standard = context.standard
    members = context.network.minority[context.network.labelled]
    share_after = share_of_top(after, members)
    gap_before = abs(share_of_top(before, members) - standard.target)
    gap_after = abs(share_after - standard.target)
    half_a_node = 0.5 / context.top_size + 1e-9

    replaced = np.nan
    if before.any():
        kept = np.minimum(before, after).sum()
        # Of the longer top, as a remedy may fill one that was short.
        replaced = 1 - kept / max(before.sum(), after.sum())
    return Outcome(
        change,
        ratio=ratio_of(share_after, standard.baseline),
        top_replaced=float(replaced),
        least_replaced=gap_before,
        reached=gap_after <= half_a_node,
        worse=gap_after > gap_before + 2 * half_a_node,
    )


def _change_for_fair_pagerank(network: Network, target: float) -> str:
    change = f"Make every node pass {percent(target)} of its score to the minority"
    return f"{change}, whatever its links weigh." if has_weights(network) else f"{change}."


def _change_for_new_links(suggestion: Suggestion) -> str:
    if suggestion.outcome != "reached" or suggestion.was_passed:
        return suggestion.sentence()
    return f"Get people to make {counted(len(suggestion.links), 'new link')} to friends of friends."


def _top_of_fair_list(context: AuditContext, scores: np.ndarray) -> np.ndarray:
    """Return how much each labelled node is in the fair list."""
    network = context.network
    ranked = best_first(network, scores)
    old_places = fair_order(network.minority[ranked], context.standard.target, context.top_size)
    is_listed = np.zeros(network.n)
    is_listed[ranked[old_places]] = 1
    # Nodes of one group that tie share their places, as they do in PageRank's own top.
    kinds = ties_by_group(network, scores)
    return np.bincount(kinds, is_listed[network.labelled])[kinds] / np.bincount(kinds)[kinds]
