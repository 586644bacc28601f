"""Closeness as networkx defines it: by the distances *to* a node, scaled by the share of nodes that reach it."""

from collections.abc import Iterator

import numpy as np

from ...console import progress
from ...errors import InputError
from .ranking import Ranker, Ranking

_SOURCES_PER_CALL = 1024
_MAX_WORK = 2e12


def check_work(name: str, nodes: int, edges: int, max_work: float) -> None:
    """Refuse a network that is too large for a ranking that searches all of it from every node."""
    if nodes * (nodes + edges) > max_work:
        raise InputError(
            f"{name} would take too long on {nodes:,} nodes and {edges:,} edges: the nodes, times the nodes and "
            f"edges together, may be at most {max_work:.0e}."
        )


def source_ranges(ranker: Ranker, label: str, size: int) -> Iterator[tuple[int, int]]:
    """Yield the start and stop of each range of `size` nodes, and show the progress."""
    n = ranker.network.n
    with progress(label, n, ranker.shown, only_if_slow=True) as advance:
        for first in range(0, n, size):
            last = min(first + size, n)
            yield first, last
            advance(last - first)


def _closeness(ranker: Ranker) -> np.ndarray:
    from .distances import add_distances

    n = ranker.network.n
    links = ranker.network.adjacency
    reached_by = np.zeros(n, np.int64)
    distance_sum = np.zeros(n, np.int64)
    for first, last in source_ranges(ranker, "Closeness", _SOURCES_PER_CALL):
        add_distances(links.indptr, links.indices, first, last, reached_by, distance_sum)
    inverse_mean_distance = reached_by / np.maximum(distance_sum, 1)
    return inverse_mean_distance * reached_by / max(n - 1, 1)


CLOSENESS = Ranking(
    "closeness",
    "Closeness",
    "ranks a node high when the others can reach it in few steps",
    _closeness,
    colour="#CC79A7",
    check=lambda nodes, edges, options: check_work("closeness", nodes, edges, _MAX_WORK),
)
