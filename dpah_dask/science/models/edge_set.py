"""A set of edges for compiled code: an open hash table whose length is a power of two.

A slot holds an edge's key, `(source << 32) | target`, or -1 if it is empty. So `table[slot_of(table, a, b)] == -1`
says that there is no edge from a to b, and writing the key to that slot adds it.
"""

import numpy as np

from ..jit import inline

Array = np.ndarray


def empty_edge_set(edges: int) -> Array:
    """Make a table that is at most half full once it holds this many edges."""
    slots = 4
    while slots < 2 * edges:
        slots *= 2
    return np.full(slots, -1, np.int64)


@inline
def slot_of(table: Array, source: int, target: int) -> int:
    """Return the slot that holds the edge, or the empty slot where it would go."""
    key = (np.int64(source) << 32) | target
    last = len(table) - 1
    # Fibonacci hashing: the factor is 2**64 over the golden ratio, and the product's high bits are well mixed.
    slot = np.int64((np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(33)) & last
    while table[slot] != key and table[slot] != -1:
        slot = (slot + 1) & last
    return int(slot)
