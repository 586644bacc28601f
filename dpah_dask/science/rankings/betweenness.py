"""Betweenness as networkx defines it: the share of the shortest paths between other nodes that pass through one."""

import numpy as np

from .closeness import check_work, source_ranges
from .ranking import Ranker, Ranking

_SOURCES_PER_CALL = 128
_MAX_WORK = 5e10


def _betweenness(ranker: Ranker) -> np.ndarray:
    from .distances import add_dependencies

    n = ranker.network.n
    links = ranker.network.adjacency
    totals = np.zeros(n)
    for first, last in source_ranges(ranker, "Betweenness", _SOURCES_PER_CALL):
        add_dependencies(links.indptr, links.indices, first, last, totals)
    pairs_of_others = (n - 1) * (n - 2)
    return totals / max(pairs_of_others, 1)


BETWEENNESS = Ranking(
    "betweenness",
    "Betweenness",
    "ranks a node high when many shortest paths pass through it",
    _betweenness,
    colour="#009E73",
    check=lambda nodes, edges, options: check_work("betweenness", nodes, edges, _MAX_WORK),
)
