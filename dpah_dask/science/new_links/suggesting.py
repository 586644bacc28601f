"""Suggests links one by one: add the best, solve PageRank again, and stop when the top is mended."""

from dataclasses import dataclass
from typing import Any, NamedTuple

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
# The visits only choose a link, but the scores decide on ties in the top.
_VISITS_TOLERANCE = 1e-6
_SCORES_TOLERANCE = 1e-11
_MIN_GAIN = 1e-13


@dataclass(frozen=True)
class Suggestion:
    """The links that a search found, and why it stopped.

    `outcome` is reached, nothing_short, no_top, no_candidate, gave_up or ran_out: `sentence` spells each out.
    `scores` are PageRank with the `links`. The target `was_passed` if the last link moved a whole tie.
    """

    links: pd.DataFrame
    outcome: str
    scores: np.ndarray
    top_share: float
    target: float
    was_passed: bool = False

    def sentence(self) -> str:
        """Say the outcome in words."""
        links = counted(len(self.links), "new link")
        share = f"{self.top_share:.1%} of the top"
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
    """Compute the three terms from which `best_candidate` estimates a link's gain.

    It is an estimate because the exact denominator would need a solve for each source.
    """
    out_degree = np.diff(walk.links.indptr)
    pull = scores / (out_degree + 1)  # the source's score for each of its links, with the new one
    ahead = walk.damping * visits  # the visits to the group that a link to this target leads to
    now = visits - group  # those that the source's present links lead to
    return pull, ahead, now


def suggest(network: Network, top: Any, target: float, most: int, damping: float) -> Suggestion:
    """Add up to `most` links, until the minority's share of PageRank's top reaches or passes the `target`."""
    search = _Search(network, damping)
    share = top_share(network, search.scores, top)
    minority_is_short = share < target
    short_group = (network.minority if minority_is_short else network.majority).astype(np.float64)

    outcome = None
    if np.isnan(share):
        outcome = "no_top"
    elif is_within_half_a_node(network, top, share, target):
        outcome = "nothing_short"

    rows: list[tuple[Any, ...]] = []
    was_passed = False
    with progress("New links", most, only_if_slow=True) as advance:
        while outcome is None and len(rows) < most:
            link = search.add_best(short_group)
            if link is None:
                outcome = "gave_up" if search.misses >= MAX_MISSES else "no_candidate"
                break
            share = top_share(network, search.scores, top)
            rows.append((network.ids[link.source], network.ids[link.target], link.gain, share, link.weight))
            if is_within_half_a_node(network, top, share, target):
                outcome = "reached"
            elif (share < target) != minority_is_short:
                outcome = "reached"
                was_passed = True
            advance(1)

    links = pd.DataFrame(rows, columns=["source", "target", "gain", "top_share", "weight"])
    if network.weights is None:
        links = links.drop(columns="weight")
    return Suggestion(links, outcome or "ran_out", search.scores, share, target, was_passed)


class _Link(NamedTuple):
    source: int
    target: int
    gain: float
    weight: float


class _Search:
    """The network as it grows by one link after another, with its PageRank.

    A gain is only estimated, so a candidate may turn out not to help: a *miss*. `barred` holds the links that are no
    candidates, which are the present ones and the misses.
    """

    def __init__(self, network: Network, damping: float) -> None:
        self.network = network
        self.walk = Walk(network.weighted, damping)
        self.scores = pagerank(network, damping)
        self.visits: np.ndarray | None = None
        self.misses = 0
        self.barred = network.adjacency
        self.has_old_misses = False

    def add_best(self, group: np.ndarray) -> _Link | None:
        """Add the link that helps the group most. Returns None if none helps, or after too many misses in a row."""
        from .best_candidate import best_link

        walk = self.walk
        directed = self.network.directed
        guess = group if self.visits is None else self.visits
        self.visits = walk.visits(group, guess, _VISITS_TOLERANCE)
        terms = gain_terms(walk, group, self.scores, self.visits)
        self.misses = 0
        while self.misses < MAX_MISSES:
            source, target = best_link(self.network.adjacency, self.barred, terms, directed, _MIN_GAIN)
            if source < 0:
                if not self.has_old_misses:
                    return None
                # The network has changed since those misses, so they may help by now.
                self.barred = walk.links
                self.has_old_misses = False
                continue
            self.barred = _with_link(self.barred, source, target, 1.0, directed)

            # Try the link, with the mean weight of its source's links.
            out_degree = walk.links.indptr[source + 1] - walk.links.indptr[source]
            weight = walk.out_weights[source] / out_degree
            new_walk = Walk(_with_link(walk.links, source, target, weight, directed), walk.damping)
            new_scores = new_walk.pagerank(self.scores, _SCORES_TOLERANCE)
            gain = float((new_scores - self.scores) @ group)
            if gain > 0:
                self.walk = new_walk
                self.scores = new_scores
                self.has_old_misses |= self.misses > 0
                return _Link(source, target, gain, weight)
            self.misses += 1
        return None


def _with_link(links: sparse.csr_array, source: int, target: int, weight: float, directed: bool) -> sparse.csr_array:
    """Return a new matrix that also has this link, in both directions unless it is `directed`."""
    rows = np.array([source] if directed else [source, target], np.int32)
    columns = np.array([target] if directed else [target, source], np.int32)
    weights = np.full(len(rows), weight)
    return links + sparse.csr_array((weights, (rows, columns)), links.shape)


def suggest_links(
    network: Network,
    top: Any = USUAL_TOP,
    *,
    share: float | None = None,
    most: int = MAX_LINKS,
    damping: float = DAMPING,
) -> pd.DataFrame:
    """Find the few links to friends of friends that would give each group its share of PageRank's top.

    It adds the link that most raises the share of all PageRank that goes to the group that is short, solves PageRank
    again, and stops within half a node of the target. A new link gets its source's mean weight, and goes both ways in
    an undirected network. The given network is not changed.

    Parameters
    ----------
    network
        A network from `read_network` or `generate`, with a minority and a majority.
    top
        The top of the ranking: a share such as 0.1 or "10%", or a count.
    share
        The minority's target share of that top. By default it is the minority's share of the labelled nodes.
    most
        Stop after this many links.
    damping
        PageRank's chance of following a link rather than restarting, from 0 to 0.999.

    Returns
    -------
    pandas.DataFrame
        A row for each new link, best first. `source` and `target` are node ids, `gain` is the rise in the short
        group's share of all PageRank, and `top_share` is the minority's share of the top once the link is added. A
        network with weights also gives the column `weight`. `attrs["note"]` says whether the links suffice.

    Raises
    ------
    InputError
        If an argument is not allowed, or the network lacks a minority or a majority.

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
    most = check_whole("most", most, 1)
    damping = ranking_options(damping=damping)["damping"]
    found = suggest(network, top, target, most, damping)
    notice(found.sentence())
    found.links.attrs = {"outcome": found.outcome, "note": found.sentence()}
    return found.links
