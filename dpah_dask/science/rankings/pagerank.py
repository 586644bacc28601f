"""The ranking `pagerank`, and its parameter `damping`."""

import math
from typing import Any

import numpy as np

from ...errors import InputError, is_number
from ..network import Network
from ..pieces import Parameter
from .ranking import Ranking

DAMPING = 0.85
MAX_DAMPING = 0.999
_STEPS_AT_USUAL_DAMPING = 250
# From this size on, our own kernel saves more time than loading it takes.
LINKS_OF_A_LARGE_NETWORK = 2_000_000


def _check_damping(name: str, value: Any) -> float:
    if not is_number(value) or not 0 <= value <= MAX_DAMPING:
        raise InputError(f"{name} = {value!r} is not allowed: it must be a number from 0 to {MAX_DAMPING}.")
    return float(value)


def max_steps(damping: float) -> int:
    """Return how many steps reach rounding error on any network. Each step shrinks the error by the damping."""
    if damping <= DAMPING:
        return _STEPS_AT_USUAL_DAMPING
    return math.ceil(_STEPS_AT_USUAL_DAMPING * math.log(DAMPING) / math.log(damping))


def pagerank(network: Network, damping: float = DAMPING, restarts: np.ndarray | None = None) -> np.ndarray:
    """Compute PageRank. The walker restarts at each node in proportion to `restarts`, by default evenly."""
    # Scores are of order 1 / n, and equal ones must come out equal to well within the measures' tolerance.
    tolerance = max(1e-11 / network.n, 1e-16)
    if network.adjacency.nnz >= LINKS_OF_A_LARGE_NETWORK:
        from .large_pagerank import power_iteration
    else:
        from fast_pagerank import pagerank_power as power_iteration  # type: ignore[no-redef]
    return power_iteration(network.weighted, damping, max_steps(damping), tolerance, restarts)


PAGERANK = Ranking(
    "pagerank",
    "PageRank",
    "ranks a node high when highly ranked nodes link to it",
    lambda ranker: pagerank(ranker.network, ranker.options["damping"]),
    colour="#0072B2",
    uses_weights=True,
    parameters=(
        Parameter(
            "damping", "chance that PageRank's walker follows a link", _check_damping, "damping", default=DAMPING
        ),
    ),
)
