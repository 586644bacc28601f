"""PageRank."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from ...errors import InputError, is_number
from ..network import Network
from ..pieces import Parameter
from .ranking import Ranking

DAMPING = 0.85
MOST_DAMPING = 0.999


def _check_damping(name: str, value: Any) -> float:
    if not is_number(value) or not 0 <= value <= MOST_DAMPING:
        raise InputError(f"{name} = {value!r} is not allowed: it must be a number from 0 to {MOST_DAMPING}.")
    return float(value)


def most_steps(damping: float) -> int:
    """Each step shrinks the error by the damping, so this many reach rounding error on any network."""
    return 250 if damping <= DAMPING else math.ceil(250 * math.log(DAMPING) / math.log(damping))


def pagerank(network: Network, damping: float = DAMPING) -> np.ndarray:
    """The power method, to the last digit as fast-pagerank computes it, whose set-up costs more than these steps."""
    n, links = network.n, network.weighted
    totals = links.sum(axis=1)
    with np.errstate(divide="ignore"):
        steps = np.repeat(1 / totals, network.out_degree)
    steps *= damping * links.data
    along_links = sparse.csc_array((steps, links.indices, links.indptr), (n, n))
    jumping = np.where(totals > 0, 1 - damping, 1.0) / n
    # Scores are of order 1 / n, and equal ones must come out equal to well within the measures' tolerance.
    tolerance, unit = max(1e-11 / n, 1e-16), 1 / n * n
    scores = np.full(n, unit / n)
    for _ in range(most_steps(damping)):
        previous, scores = scores, along_links @ scores + unit * (jumping @ scores)
        if np.linalg.norm(scores - previous) <= tolerance:
            break
    return scores / scores.cumsum()[-1]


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
