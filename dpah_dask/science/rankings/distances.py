"""The kernels of closeness and betweenness, which search breadth first from every node.

rustworkx and NetworKit are slower here, and cannot show progress.
"""

import numpy as np

from ..jit import inline, kernel

Array = np.ndarray
_UNREACHED = 2**31 - 1


@inline
def bit_count(bits: np.uint64) -> int:
    """Count the bits that are set."""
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
    # For each node, the bits of the sources that reached it in the last round, and that reach it in this one.
    fresh = np.zeros(n, np.uint64)
    arriving = np.zeros(n, np.uint64)
    frontier = np.empty(n, np.int32)
    next_frontier = np.empty(n, np.int32)
    for start in range(first, last, 64):
        # Each source has reached itself.
        seen = np.zeros(n, np.uint64)
        size = min(64, last - start)
        distance = 0
        for bit in range(size):
            frontier[bit] = start + bit
            seen[start + bit] = fresh[start + bit] = np.uint64(1) << np.uint64(bit)

        while size:
            # Pass the fresh sources one link on.
            next_size = 0
            distance += 1
            for node in frontier[:size]:
                for other in indices[indptr[node] : indptr[node + 1]]:
                    new = fresh[node] & ~seen[other]
                    if new:
                        if not arriving[other]:
                            next_frontier[next_size] = other
                            next_size += 1
                        arriving[other] |= new
                        seen[other] |= new

            # Count those that arrived.
            for node in next_frontier[:next_size]:
                fresh[node] = arriving[node]
                arriving[node] = 0
                reached_by[node] += bit_count(fresh[node])
                distance_sum[node] += bit_count(fresh[node]) * distance
            frontier, next_frontier = next_frontier, frontier
            size = next_size


@kernel
def add_dependencies(indptr: Array, indices: Array, first: int, last: int, totals: Array) -> None:
    """Add to `totals` the betweenness that comes from the sources `first` to `last - 1`, by Brandes' algorithm."""
    n = len(totals)
    distance = np.full(n, _UNREACHED, np.int32)
    paths = np.zeros(n)  # the number of shortest paths from the source
    onward = np.zeros(n)  # what a node hands back along each of those paths
    order = np.empty(n + 1, np.uint32)  # the nodes as they are reached
    # The links that lie on shortest paths. Those of the node `order[at]` run from `ends[at]` to `ends[at + 1]`.
    successors = np.empty(len(indices) + 1, np.uint32)
    ends = np.zeros(n + 1, np.uint32)
    for source in range(first, last):
        order[0] = source
        distance[source] = 0
        paths[source] = 1.0
        reached = 1
        done = 0
        kept = 0

        # Go outward, counting shortest paths. A branch would be mispredicted half the time, so each target is
        # written to both lists, and stays in a list only if that list's counter moves on.
        while done < reached:
            node = order[done]
            next_distance = distance[node] + 1
            paths_to_node = paths[node]
            for link in range(np.uint32(indptr[node]), np.uint32(indptr[node + 1])):
                other = order[reached] = successors[kept] = np.uint32(indices[link])
                reached += distance[other] == _UNREACHED
                is_shortest = distance[other] >= next_distance
                distance[other] = min(distance[other], next_distance)
                paths[other] += paths_to_node * is_shortest
                kept += is_shortest
            done += 1
            ends[done] = kept

        # Go back, handing each node its part of the paths to those beyond it, and reset it for the next source.
        for at in range(reached - 1, -1, -1):
            node = order[at]
            beyond = 0.0
            for link in range(ends[at], ends[at + 1]):
                beyond += onward[successors[link]]
            totals[node] += paths[node] * beyond * (at > 0)  # the source itself gets nothing
            onward[node] = 1 / paths[node] + beyond
            distance[node] = _UNREACHED
            paths[node] = 0.0
