"""The kernels of sampling. The draws do not depend on `count`, so a larger sample holds a smaller one."""

import numpy as np

from ..jit import kernel

Array = np.ndarray
JUMP_CHANCE = 0.15


@kernel
def walk(indptr: Array, neighbours: Array, count: int, rng: np.random.Generator) -> Array:
    """Return the first `count` nodes that a random walker meets."""
    n = len(indptr) - 1
    is_met = np.zeros(n, np.bool_)
    node = int(rng.random() * n)
    is_met[node] = True
    met = 1
    while met < count:
        degree = indptr[node + 1] - indptr[node]
        if degree == 0 or rng.random() < JUMP_CHANCE:
            node = int(rng.random() * n)
        else:
            node = neighbours[indptr[node] + int(rng.random() * degree)]
        if not is_met[node]:
            is_met[node] = True
            met += 1
    return np.flatnonzero(is_met)


@kernel
def snowball(indptr: Array, neighbours: Array, starts: Array, count: int, rng: np.random.Generator) -> Array:
    """Return the first `count` nodes of a breadth-first search, which takes neighbours in random order."""
    is_met = np.zeros(len(starts), np.bool_)
    queue = np.empty(len(starts), np.int64)
    met = visited = next_start = 0
    while met < count:
        # Whenever the queue is empty, go on from the next new node of `starts`.
        if visited == met:
            while is_met[starts[next_start]]:
                next_start += 1
            queue[met] = starts[next_start]
            is_met[queue[met]] = True
            met += 1

        # Queue the next node's new neighbours.
        node = queue[visited]
        visited += 1
        first_new = met
        for other in neighbours[indptr[node] : indptr[node + 1]]:
            if not is_met[other]:
                is_met[other] = True
                # Each new neighbour takes a random place among the new ones, which shuffles them.
                place = first_new + int(rng.random() * (met - first_new + 1))
                queue[met] = queue[place]
                queue[place] = other
                met += 1
    return queue[:count]
