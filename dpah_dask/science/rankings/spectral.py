"""Eigenvector centrality and HITS' authority score, on networkx's scales.

Both iterate from equal scores, which gives one answer even where the leading eigenvector is not unique.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse.csgraph import connected_components

from .ranking import Ranker, Ranking

MAX_STEPS = 5_000
SETTLED = 1e-14
# As many steps again could move a score by at most this part of the highest.
HARMLESS_DRIFT = 1e-6
# Scores that tend to 0 never get there, and would each count as a rank of its own.
NEGLIGIBLE = 1e-11


def _leading(step: Callable[[np.ndarray], np.ndarray], ranker: Ranker, title: str) -> np.ndarray:
    scores = np.ones(ranker.network.n)
    for _ in range(MAX_STEPS):
        previous, scores = scores, step(scores)
        scores /= scores.max()
        if (change := np.abs(scores - previous).max()) < SETTLED:
            break
    if change * MAX_STEPS > HARMLESS_DRIFT:
        ranker.warnings.append(
            f"{title} did not converge in {MAX_STEPS:,} steps, as happens on long chains and on parts of equal "
            "strength. Its scores, and all that rests on them, may be far off."
        )
    return np.where(scores < NEGLIGIBLE, 0.0, scores)


def _eigenvector(ranker: Ranker) -> np.ndarray:
    n, backward = ranker.network.n, ranker.network.adjacency.T
    if connected_components(backward, connection="strong")[0] == n and not backward.diagonal().any():
        return np.zeros(n)  # with no cycle, every eigenvalue is 0
    # The sum keeps cycles from oscillating.
    scores = _leading(lambda scores: scores + backward @ scores, ranker, "Eigenvector centrality")
    return scores / np.linalg.norm(scores)


def _authority(ranker: Ranker) -> np.ndarray:
    n, forward, backward = ranker.network.n, ranker.network.adjacency, ranker.network.adjacency.T
    if not forward.nnz:
        return np.zeros(n)
    scores = _leading(lambda scores: backward @ (forward @ scores), ranker, "HITS")
    return scores / scores.sum()


EIGENVECTOR = Ranking(
    "eigenvector",
    "Eigenvector centrality",
    "scores a node by the sum of the scores of those who link to it",
    _eigenvector,
    colour="#7B3294",
)
HITS = Ranking(
    "hits", "HITS", "ranks a node high when nodes that link to many high nodes link to it", _authority, "#8C510A"
)
