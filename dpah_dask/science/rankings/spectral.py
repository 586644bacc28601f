"""Eigenvector centrality and HITS' authority score, on networkx's scales.

Both iterate from equal scores, which gives one answer even where the leading eigenvector is not unique.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse.csgraph import connected_components

from .ranking import Ranker, Ranking

MAX_STEPS = 5_000
TOLERANCE = 1e-14
# There is no warning if as many steps again could move a score by at most this part of the highest.
HARMLESS_DRIFT = 1e-6
# Scores that tend to 0 never get there, and would each count as a rank of its own.
NEGLIGIBLE = 1e-11


def _leading_eigenvector(step: Callable[[np.ndarray], np.ndarray], ranker: Ranker, title: str) -> np.ndarray:
    """Repeat `step` until the scores, scaled to a maximum of 1, converge. Warn if they do not."""
    scores = np.ones(ranker.network.n)
    for _ in range(MAX_STEPS):
        previous = scores
        scores = step(previous)
        scores /= scores.max()
        change = np.abs(scores - previous).max()
        if change < TOLERANCE:
            break
    if change * MAX_STEPS > HARMLESS_DRIFT:
        ranker.warnings.append(
            f"{title} did not converge in {MAX_STEPS:,} steps, as happens on long chains and on parts of equal "
            "strength. Its scores, and all that rests on them, may be far off."
        )
    return np.where(scores < NEGLIGIBLE, 0.0, scores)


def _eigenvector(ranker: Ranker) -> np.ndarray:
    n = ranker.network.n
    backward = ranker.network.adjacency.T
    component_count, _ = connected_components(backward, connection="strong")
    has_cycle = component_count < n or backward.diagonal().any()
    if not has_cycle:
        return np.zeros(n)  # every eigenvalue is 0
    # Adding the old scores keeps cycles from oscillating.
    scores = _leading_eigenvector(lambda scores: scores + backward @ scores, ranker, "Eigenvector centrality")
    return scores / np.linalg.norm(scores)


def _authority(ranker: Ranker) -> np.ndarray:
    forward = ranker.network.adjacency
    backward = forward.T
    if not forward.nnz:
        return np.zeros(ranker.network.n)
    scores = _leading_eigenvector(lambda scores: backward @ (forward @ scores), ranker, "HITS")
    return scores / scores.sum()


EIGENVECTOR = Ranking(
    "eigenvector",
    "Eigenvector centrality",
    "scores a node by the sum of the scores of those who link to it",
    _eigenvector,
    colour="#7B3294",
)
HITS = Ranking(
    "hits",
    "HITS",
    "ranks a node high when nodes that link to many high nodes link to it",
    _authority,
    colour="#8C510A",
)
