"""PageRank."""

import numpy as np
from fast_pagerank import pagerank_power

from ..network import Network

DAMPING = 0.85
# Each step shrinks the error by the damping, so this many reach rounding error on any network.
MOST_STEPS = 250


def pagerank(network: Network) -> np.ndarray:
    # Scores are of order 1 / n, and equal ones must come out equal to well within the measures' tolerance.
    tolerance = max(1e-11 / network.n, 1e-16)
    return pagerank_power(network.adjacency, p=DAMPING, max_iter=MOST_STEPS, tol=tolerance)
