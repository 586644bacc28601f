"""Breadth-first search from 64 sources at once, each a bit of a word."""

import numpy as np

from ..jit import inline, kernel

Array = np.ndarray


@inline
def bit_count(bits: np.uint64) -> int:
    bits -= (bits >> np.uint64(1)) & np.uint64(0x5555555555555555)
    bits = (bits & np.uint64(0x3333333333333333)) + ((bits >> np.uint64(2)) & np.uint64(0x3333333333333333))
    bits = (bits + (bits >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int(np.int64((bits * np.uint64(0x0101010101010101)) >> np.uint64(56)))


@kernel
def add_distances(indptr: Array, indices: Array, first: int, last: int, reached_by: Array, distance_sum: Array) -> None:
    """For each node, count those of the sources `first` to `last - 1` that reach it, and sum their distances."""
    n = len(indptr) - 1
    fresh, arriving = np.zeros(n, np.uint64), np.zeros(n, np.uint64)
    frontier, upcoming = np.empty(n, np.int32), np.empty(n, np.int32)
    for start in range(first, last, 64):
        seen, size, distance = np.zeros(n, np.uint64), min(64, last - start), 0
        for bit in range(size):
            frontier[bit] = start + bit
            seen[start + bit] = fresh[start + bit] = np.uint64(1) << np.uint64(bit)
        while size:
            count, distance = 0, distance + 1
            for node in frontier[:size]:
                for other in indices[indptr[node] : indptr[node + 1]]:
                    new = fresh[node] & ~seen[other]
                    if new:
                        if not arriving[other]:
                            upcoming[count] = other
                            count += 1
                        arriving[other] |= new
                        seen[other] |= new
            for node in upcoming[:count]:
                fresh[node], arriving[node] = arriving[node], 0
                reached_by[node] += bit_count(fresh[node])
                distance_sum[node] += bit_count(fresh[node]) * distance
            frontier, upcoming, size = upcoming, frontier, count
