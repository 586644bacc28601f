"""Try four ways to mend the top of PageRank."""

from dataclasses import dataclass

import numpy as np

from ....errors import counted
from ....science.measures.top import share_of_top
from ....science.network import has_weights
from ....science.new_links.suggesting import MAX_LINKS, Suggestion, suggest
from ....science.rankings.balanced_pagerank import balance, how_far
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


@dataclass(frozen=True)
class Outcome:
    """What one would have to `change`, the `ratio` after it, and the share of the top that it replaces.

    No method that meets the target exactly can replace less than `least_replaced`. `worse` says that the minority's
    share ends further from the target than it began.
    """

    change: str
    ratio: float
    top_replaced: float
    least_replaced: float
    reached: bool
    worse: bool


@dataclass(frozen=True)
class Remedies:
    ratio_before: float
    target_ratio: float
    outcomes: dict[str, Outcome]
    suggestion: Suggestion
    size_before: float
    size_asked: int


def compare_remedies(context: AuditContext) -> Remedies:
    network, standard, count = context.network, context.standard, context.top_size
    target, damping = standard.target, standard.options["damping"]
    members, scores = network.minority[network.labelled], context.ranker.scores(PAGERANK)[0]

    def top_of(scores: np.ndarray) -> np.ndarray:
        return context.top_of(scores[None])

    before = top_of(scores)
    share_before = share_of_top(before, members)
    gap, half_a_node = abs(share_before - target), 0.5 / count + 1e-9

    def outcome(change: str, after: np.ndarray) -> Outcome:
        share = share_of_top(after, members)
        # Of the longer top, as a remedy may fill one that was short.
        replaced = 1 - np.minimum(before, after).sum() / max(before.sum(), after.sum()) if before.any() else np.nan
        distance, ratio = abs(share - target), ratio_of(share, standard.baseline)
        return Outcome(change, ratio, float(replaced), gap, distance <= half_a_node, distance > gap + 2 * half_a_node)

    balanced = balance(network, target, standard.top, damping)
    most = int(np.clip(LINKS_TIMES_EDGES / network.edges, 20, MAX_LINKS))
    suggestion = suggest(network, standard.top, target, most, damping)
    of_links = f"Get people to make {counted(len(suggestion.links), 'new link')} to friends of friends."
    if suggestion.outcome != "reached" or suggestion.was_passed:
        of_links = suggestion.sentence()
    fair = fair_pagerank(network, target, damping)
    of_fair = f"Make every node pass {percent(target)} of its score to the minority"
    of_fair += ", whatever its links weigh." if has_weights(network) else "."
    outcomes = {
        "fair_list": outcome(
            "Re-order the list after ranking, keeping each group's own order.", _top_of_fair_list(context, scores)
        ),
        "fair_pagerank": outcome(of_fair, top_of(fair)),
        "balanced_pagerank": outcome(how_far(balanced, network, standard.top, damping), top_of(balanced.scores)),
        "new_links": outcome(of_links, top_of(suggestion.scores)),
    }
    ratio_before, target_ratio = (ratio_of(share, standard.baseline) for share in (share_before, target))
    return Remedies(ratio_before, target_ratio, outcomes, suggestion, float(before.sum()), count)


def _top_of_fair_list(context: AuditContext, scores: np.ndarray) -> np.ndarray:
    """Nodes of one group that tie share their places, as they do in PageRank's own top."""
    network = context.network
    ranked, listed = best_first(network, scores), np.zeros(network.n)
    listed[ranked[fair_order(network.minority[ranked], context.standard.target, context.top_size)]] = 1
    kinds = ties_by_group(network, scores)
    return np.bincount(kinds, listed[network.labelled])[kinds] / np.bincount(kinds)[kinds]
