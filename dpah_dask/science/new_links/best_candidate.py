"""Finds the best link to a friend of a friend, without listing them all: hubs make them too many.

A new link u → v gains `pull[u] * (ahead[v] - now[u])`. These three *terms* come from `suggesting.gain_terms`. The
highest `ahead` two steps from a source bounds the gain of all its candidates. So with the sources in order of that
bound, and each node's followees in order of `ahead`, each search can stop early.
"""

import numpy as np
from scipy import sparse

from ..jit import kernel
from ..rankings.who_to_follow.ten_best import follows

Array = np.ndarray


def best_link(
    given: sparse.csr_array, present: sparse.csr_array, terms: tuple[Array, ...], directed: bool, least: float
) -> tuple[int, int]:
    """Return the best link's source and target, or -1 twice if none gains more than `least`.

    Candidates are two steps away in the network as `given`, and not in the `present` one. An undirected link gains
    the sum of its two directions.
    """
    pull, ahead, now = terms

    # Put each node's followees in order of `ahead`. Transposing a matrix sorts its rows.
    best_first = np.argsort(-ahead).astype(np.int32)
    followees = given.T.tocsr()[best_first].T.tocsr()
    rows = (followees.indptr, best_first[followees.indices])

    best_at_one_step = _max_over_followees(*rows, ahead)
    best_at_two_steps = _max_over_followees(*rows, best_at_one_step)
    bound = pull * (best_at_two_steps - now)
    could_gain = np.flatnonzero(bound > 0)
    sources = could_gain[np.argsort(-bound[could_gain])]
    return _search(rows, (present.indptr, present.indices), terms, bound, sources, directed, least)


@kernel
def _max_over_followees(indptr: Array, indices: Array, values: Array) -> Array:
    """Return the highest value among each node's followees, or -1 if it has none."""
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
    sources: Array,
    directed: bool,
    least: float,
) -> tuple[int, int]:
    """Try the candidates of each of the `sources`, for as long as one could beat the best so far."""
    indptr, indices = rows
    pull, ahead, now = terms
    best_gain = least
    best_source = best_target = -1
    part = 1.0 if directed else 0.5  # of a better undirected link, one direction gains at least half
    for source in sources:
        if bound[source] <= part * best_gain:
            break
        for friend in indices[indptr[source] : indptr[source + 1]]:
            for target in indices[indptr[friend] : indptr[friend + 1]]:
                gain = pull[source] * (ahead[target] - now[source])
                if gain <= part * best_gain:
                    break
                if not directed:
                    gain += pull[target] * (ahead[source] - now[target])
                if gain > best_gain and target != source and not follows(present[0], present[1], source, target):
                    best_gain = gain
                    best_source, best_target = source, target
    return best_source, best_target
