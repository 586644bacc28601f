"""Add the best link, solve again, and stop when the top is mended."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ...console import notice, progress
from ...errors import InputError, check_share, check_whole, counted
from ..measures.top import USUAL_TOP, is_within_half_a_node, top_share
from ..network import Network
from ..rankings.pagerank import DAMPING, pagerank
from ..rankings.registry import ranking_options
from ..rankings.walks import Walk

MAX_LINKS = 1_000
MAX_MISSES = 200
# The visits only choose a link. The scores decide on ties in the top.
_OF_VISITS, _OF_SCORES = 1e-6, 1e-11
_MIN_GAIN = 1e-13


@dataclass(frozen=True)
class Suggestion:
    """`outcome` is reached, nothing_short, no_top, no_candidate, gave_up or ran_out.

    `scores` are PageRank with the `links`. The target `was_passed` if the last link moved a whole tie.
    """

    links: pd.DataFrame
    outcome: str
    scores: np.ndarray
    top_share: float
    target: float
    was_passed: bool = False

    def sentence(self) -> str:
        links, share = counted(len(self.links), "new link"), f"{self.top_share:.1%} of the top"
        short = f"the minority has {share}, for a target of {self.target:.1%}"
        if self.was_passed:
            return f"With {links}, the minority has {share}, which passes its target of {self.target:.1%}."
        return {
            "reached": f"With {links}, the minority has {share}, which is its target.",
            "nothing_short": f"No link is needed: the minority has {share}, which is its target.",
            "no_top": "No link is suggested: PageRank gives all nodes of the groups the same score, so it has no top.",
            "no_candidate": f"After {links}, no further link to a friend of a friend helps, and {short}.",
            "gave_up": f"After {links}, the search stopped, as the next {MAX_MISSES} did not help: {short}.",
            "ran_out": f"The limit of {links} is not enough: {short}.",
        }[self.outcome]


def gain_terms(walk: Walk, group: np.ndarray, scores: np.ndarray, visits: np.ndarray) -> tuple[np.ndarray, ...]:
    """The three terms of `best_candidate`. The exact denominator would need a solve for each source."""
    return scores / (np.diff(walk.links.indptr) + 1), walk.damping * visits, visits - group


def suggest(network: Network, top: Any, target: float, most: int, damping: float) -> Suggestion:
    search = _Search(network, damping)
    share = top_share(network, search.scores, top)
    rows: list[tuple[Any, ...]] = []
    is_short = share < target
    group = (network.minority if is_short else network.majority) * 1.0

    def standing() -> str:
        if is_within_half_a_node(network, top, share, target):
            return "reached" if rows else "nothing_short"
        return "passed" if (share < target) != is_short else ""

    outcome = "no_top" if np.isnan(share) else standing()
    with progress("New links", most, only_if_slow=True) as advance:
        while not outcome and len(rows) < most:
            if (link := search.add_best(group)) is None:
                outcome = "gave_up" if search.misses >= MAX_MISSES else "no_candidate"
                break
            source, end, gain, weight = link
            share = top_share(network, search.scores, top)
            rows.append((network.ids[source], network.ids[end], gain, share, weight))
            outcome = standing()
            advance(1)
    links = pd.DataFrame(rows, columns=["source", "target", "gain", "top_share", "weight"])
    links = links.drop(columns="weight") if network.weights is None else links
    if outcome == "passed":
        return Suggestion(links, "reached", search.scores, share, target, was_passed=True)
    return Suggestion(links, outcome or "ran_out", search.scores, share, target)


class _Search:
    """The network as it grows. A gain is only estimated, so a candidate may turn out not to help: a miss."""

    def __init__(self, network: Network, damping: float) -> None:
        self.network, self.walk = network, Walk(network.weighted, damping)
        self.scores = pagerank(network, damping)
        self.visits: np.ndarray | None = None
        self.misses = 0
        self.barred = network.adjacency
        self.has_old_misses = False

    def add_best(self, group: np.ndarray) -> tuple[int, int, float, float] | None:
        """Its source, target, gain and weight. None if no candidate helps, or after too many misses in a row."""
        from .best_candidate import best_link

        walk, directed = self.walk, self.network.directed
        self.visits = walk.visits(group, group if self.visits is None else self.visits, _OF_VISITS)
        terms = gain_terms(walk, group, self.scores, self.visits)
        self.misses = 0
        while self.misses < MAX_MISSES:
            source, target = best_link(self.network.adjacency, self.barred, terms, directed, _MIN_GAIN)
            if source < 0 and self.has_old_misses:  # which may help by now
                self.barred, self.has_old_misses = walk.links, False
                continue
            if source < 0:
                return None
            self.barred = _with_link(self.barred, source, target, 1.0, directed)
            weight = walk.totals[source] / (walk.links.indptr[source + 1] - walk.links.indptr[source])
            grown = Walk(_with_link(walk.links, source, target, weight, directed), walk.damping)
            after = grown.pagerank(self.scores, _OF_SCORES)
            if (gain := float((after - self.scores) @ group)) > 0:
                self.walk, self.scores = grown, after
                self.has_old_misses |= self.misses > 0
                return source, target, gain, weight
            self.misses += 1
        return None


def _with_link(links: sparse.csr_array, source: int, target: int, weight: float, directed: bool) -> sparse.csr_array:
    ends = np.array([[source], [target]] if directed else [[source, target], [target, source]], np.int32)
    return links + sparse.csr_array((np.full(ends.shape[1], weight), tuple(ends)), links.shape)


def suggest_links(
    network: Network,
    top: Any = USUAL_TOP,
    *,
    share: float | None = None,
    most: int = MAX_LINKS,
    damping: float = DAMPING,
) -> pd.DataFrame:
    """Find the few links to friends of friends that would give each group its share of PageRank's top.

    Parameters
    ----------
    network : Network
        From `read_network` or `generate`.
    top : float, int or str
        The top of the ranking: a share such as 0.1 or "10%", or a count.
    share : float, optional
        The minority's target; by default its share of the nodes.
    most : int
        Stop after this many.
    damping : float
        PageRank's chance of following a link rather than restarting.

    Returns
    -------
    DataFrame
        Best first: `source` and `target` (node ids), the `gain` in the group's share of all PageRank, and the
        minority's `top_share` after each. `attrs["note"]` says whether they suffice.

    Examples
    --------
    >>> import dpah_dask as dpah
    >>> network = dpah.generate("dpah", n=1000, mean_degree=3, f_m=0.2, h_MM=0.9, h_mm=0.5, gamma=3, seed=1)
    >>> list(dpah.suggest_links(network, most=5).columns)
    ['source', 'target', 'gain', 'top_share']
    """
    if not isinstance(network, Network):
        raise InputError(f"suggest_links needs a Network, not a {type(network).__name__}. See read_network.")
    if not (network.origin.has_minority and network.has_both_groups):
        raise InputError("suggest_links needs a network with a minority and a majority.")
    target = network.f_m if share is None else check_share("share", share)
    found = suggest(network, top, target, check_whole("most", most, 1), ranking_options(damping=damping)["damping"])
    notice(found.sentence())
    found.links.attrs = {"outcome": found.outcome, "note": found.sentence()}
    return found.links
