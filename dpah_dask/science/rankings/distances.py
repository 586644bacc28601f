"""Breadth-first searches from every node. rustworkx and NetworKit are slower here, and cannot show progress."""

import numpy as np

from ..jit import inline, kernel

Array = np.ndarray
_FAR = 2**31 - 1


@inline
def bit_count(bits: np.uint64) -> int:
    bits -= (bits >> np.uint64(1)) & np.uint64(0x5555555555555555)
    bits = (bits & np.uint64(0x3333333333333333)) + ((bits >> np.uint64(2)) & np.uint64(0x3333333333333333))
    bits = (bits + (bits >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int(np.int64((bits * np.uint64(0x0101010101010101)) >> np.uint64(56)))


@kernel
def add_distances(indptr: Array, indices: Array, first: int, last: int, reached_by: Array, distance_sum: Array) -> None:
    """For each node, count those of the sources `first` to `last - 1` that reach it, and sum their distances.

    It searches from 64 sources at once, each a bit of a word.
    """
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


@kernel
def add_dependencies(indptr: Array, indices: Array, first: int, last: int, totals: Array) -> None:
    """Brandes' algorithm, for the sources `first` to `last - 1`."""
    n = len(totals)
    distance, paths, onward, order = np.full(n, _FAR, np.int32), np.zeros(n), np.zeros(n), np.empty(n + 1, np.uint32)
    # The links that lie on shortest paths, those of the node `order[at]` from `ends[at]` on.
    successors, ends = np.empty(len(indices) + 1, np.uint32), np.zeros(n + 1, np.uint32)
    for source in range(first, last):
        order[0], distance[source], paths[source], reached, done, kept = source, 0, 1.0, 1, 0, 0
        while done < reached:  # outward, counting shortest paths. Branches would be mispredicted half the time
            node = order[done]
            further, through = distance[node] + 1, paths[node]
            for link in range(np.uint32(indptr[node]), np.uint32(indptr[node + 1])):
                other = order[reached] = successors[kept] = np.uint32(indices[link])
                reached += distance[other] == _FAR
                is_shortest = distance[other] >= further
                distance[other] = min(distance[other], further)
                paths[other] += through * is_shortest
                kept += is_shortest
            done += 1
            ends[done] = kept
        for at in range(reached - 1, -1, -1):  # and back, handing each node its part of those beyond it
            node, beyond = order[at], 0.0
            for link in range(ends[at], ends[at + 1]):
                beyond += onward[successors[link]]
            totals[node] += paths[node] * beyond * (at > 0)
            onward[node], distance[node], paths[node] = 1 / paths[node] + beyond, _FAR, 0.0
