"""Betweenness as networkx defines it: the share of the shortest paths between other nodes that pass through one."""

import numpy as np

from .closeness import SOURCES_A_CALL, check_work, source_ranges
from .ranking import Ranker, Ranking


def _betweenness(ranker: Ranker) -> np.ndarray:
    from .distances import add_dependencies

    n, links, totals = ranker.network.n, ranker.network.adjacency, np.zeros(ranker.network.n)
    for first, last in source_ranges(ranker, "Betweenness", SOURCES_A_CALL // 8):
        add_dependencies(links.indptr, links.indices, first, last, totals)
    return totals / max((n - 1) * (n - 2), 1)


BETWEENNESS = Ranking(
    "betweenness",
    "Betweenness",
    "ranks a node high when many shortest paths pass through it",
    _betweenness,
    colour="#009E73",
    check=lambda nodes, edges, options: check_work("betweenness", nodes, edges, 5e10),
)
