"""Finds an order of elimination that keeps the LU factors of a directed graph's matrix sparse.

Markowitz's rule: next comes the node with the fewest in-links times out-links. SuperLU's own orders ignore
the direction of links, and give about twice the fill on our networks.
"""

import numpy as np

from ...jit import inline, kernel
from ..distances import bit_count

Array = np.ndarray


@inline
def _bit(node: int) -> np.uint64:
    """Return the node's bit within its word of a bit set. That word is number `node >> 6`."""
    return np.uint64(1) << np.uint64(node & 63)


@kernel
def elimination_order(indptr: Array, indices: Array) -> Array:
    """Return all nodes, in the order in which to eliminate them."""
    n = len(indptr) - 1
    words = (n + 63) // 64

    # Make bit sets of each node's out-neighbours [0] and in-neighbours [1], and count them.
    neighbours = np.zeros((2, n, words), np.uint64)
    degree = np.zeros((2, n), np.int64)
    for node in range(n):
        for other in indices[indptr[node] : indptr[node + 1]]:
            if other != node:
                neighbours[0, node, other >> 6] |= _bit(other)
                neighbours[1, other, node >> 6] |= _bit(node)
                degree[0, node] += 1
                degree[1, other] += 1
    cost = np.empty(n, np.int64)
    order = np.empty(n, np.int32)
    done = 0
    for node in range(n):
        cost[node] = degree[0, node] * degree[1, node]

    eliminated = n * n  # a cost above any real one
    while done < n:
        # A pass takes the cheapest nodes or, once the rest of the matrix is about full, all that are left.
        cheapest = eliminated
        for node in range(n):
            cheapest = min(cheapest, cost[node])
        rest_is_full = 2 * cheapest > (n - done) ** 2
        for node in range(n):
            if cost[node] == eliminated or (cost[node] > cheapest and not rest_is_full):
                continue
            order[done] = node
            cost[node] = eliminated
            done += 1

            # Its in-neighbours inherit its out-neighbours, and the other way round. Their costs change with that.
            for way in range(0 if rest_is_full else 2):
                for word in range(words):
                    bits = neighbours[1 - way, node, word]
                    while bits:
                        other = 64 * word + bit_count(~bits & (bits - np.uint64(1)))  # the lowest bit that is set
                        bits &= bits - np.uint64(1)
                        for at in range(words):
                            neighbours[way, other, at] |= neighbours[way, node, at]
                        neighbours[way, other, node >> 6] &= ~_bit(node)
                        neighbours[way, other, other >> 6] &= ~_bit(other)
                        count = 0
                        for at in range(words):
                            count += bit_count(neighbours[way, other, at])
                        degree[way, other] = count
                        cost[other] = degree[0, other] * degree[1, other]
    return order
