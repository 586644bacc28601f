"""Betweenness as networkx defines it: the share of the shortest paths between other nodes that pass through one."""

import numpy as np

from ...console import progress
from .closeness import SOURCES_A_CALL, check_work
from .ranking import Ranker, Ranking


def _betweenness(ranker: Ranker) -> np.ndarray:
    from .distances import add_dependencies

    n, links, totals = ranker.network.n, ranker.network.adjacency, np.zeros(ranker.network.n)
    with progress("Betweenness", n, ranker.shown, only_if_slow=True) as advance:
        for first in range(0, n, SOURCES_A_CALL // 8):
            last = min(first + SOURCES_A_CALL // 8, n)
            add_dependencies(links.indptr, links.indices, first, last, totals)
            advance(last - first)
    return totals / max((n - 1) * (n - 2), 1)


BETWEENNESS = Ranking(
    "betweenness",
    "Betweenness",
    "ranks a node high when many shortest paths pass through it",
    _betweenness,
    colour="#009E73",
    check=lambda nodes, edges, options: check_work("betweenness", nodes, edges, 5e10),
)
