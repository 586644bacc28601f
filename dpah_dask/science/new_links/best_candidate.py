"""The best link to a friend of a friend, without listing them all: hubs make them too many.

A new link u → v gains `pull[u] * (ahead[v] - now[u])`. With each node's followees in order of `ahead`, the first
two steps away bounds all of a source's candidates, and each search can stop early.
"""

import numpy as np
from scipy import sparse

from ..jit import kernel
from ..rankings.who_to_follow.ten_best import follows

Array = np.ndarray


def best_link(
    given: sparse.csr_array, present: sparse.csr_array, terms: tuple[Array, ...], directed: bool, least: float
) -> tuple[int, int]:
    """Its source and target, or -1 twice if none gains over `least`.

    Candidates are two steps away in the network as `given`, and not in the `present` one. An undirected link gains
    the sum of its two directions.
    """
    pull, ahead, now = terms
    best_first = np.argsort(-ahead).astype(np.int32)
    followees = given.T.tocsr()[best_first].T.tocsr()  # turning a matrix over sorts its rows
    rows = (followees.indptr, best_first[followees.indices])
    bound = pull * (_best_next(*rows, _best_next(*rows, ahead)) - now)
    hopeful = np.flatnonzero(bound > 0)
    order = hopeful[np.argsort(-bound[hopeful])]
    return _search(rows, (present.indptr, present.indices), terms, bound, order, directed, least)


@kernel
def _best_next(indptr: Array, indices: Array, values: Array) -> Array:
    best = np.full(len(values), -1.0)
    for node in range(len(values)):
        for link in range(indptr[node], indptr[node + 1]):
            best[node] = max(best[node], values[indices[link]])
    return best


@kernel
def _search(
    rows: tuple[Array, Array],
    present: tuple[Array, Array],
    terms: tuple[Array, ...],
    bound: Array,
    order: Array,
    directed: bool,
    least: float,
) -> tuple[int, int]:
    (indptr, indices), (pull, ahead, now) = rows, terms
    best, best_source, best_target = least, -1, -1
    part = 1.0 if directed else 0.5  # of a better undirected link, one direction gains at least half
    for source in order:
        if bound[source] <= part * best:
            break
        for friend in indices[indptr[source] : indptr[source + 1]]:
            for target in indices[indptr[friend] : indptr[friend + 1]]:
                gain = pull[source] * (ahead[target] - now[source])
                if gain <= part * best:
                    break
                if not directed:
                    gain += pull[target] * (ahead[source] - now[target])
                if gain > best and target != source and not follows(present[0], present[1], source, target):
                    best, best_source, best_target = gain, source, target
    return best_source, best_target
