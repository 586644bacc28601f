"""A set of edges for compiled code: an open hash table whose length is a power of two."""

import numpy as np

from ..jit import inline

Array = np.ndarray


def empty_edge_set(edges: int) -> Array:
    slots = 4
    while slots < 2 * edges:
        slots *= 2
    return np.full(slots, -1, np.int64)


@inline
def slot_of(table: Array, source: int, target: int) -> int:
    """Where the edge is, or the empty slot (holding -1) where it would go."""
    key = (np.int64(source) << 32) | target
    last = len(table) - 1
    slot = np.int64((np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(33)) & last
    while table[slot] != key and table[slot] != -1:
        slot = (slot + 1) & last
    return int(slot)
