"""Keep a user's ten best nodes, with ties broken at random for each user.

A node's key is its score, rounded to about nine digits, followed by a hash of the seed, the user and the
node. So the result depends on neither the order in which nodes are offered nor the thread that offers them.
"""

import numpy as np

from ...jit import inline
from . import TOP

# A hub too large to take whole is represented by this many of its links.
MAX_SAMPLED = 1_000
_HASH_BITS = 22
Array = np.ndarray


@inline
def mix(salt: int, user: int, node: int) -> int:
    """Hash the three numbers to 63 bits, by the finaliser of SplitMix64."""
    state = np.uint64(salt) + np.uint64((np.int64(user) << 32) | node) * np.uint64(0x9E3779B97F4A7C15)
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((state ^ (state >> np.uint64(31))) >> np.uint64(1)))


@inline
def key_of(score: float, salt: int, user: int, node: int) -> int:
    """Return an integer that sorts nodes by rounded score, and tied ones by hash."""
    # The bits of a float of 0 or more, read as an integer, sort as the float does.
    rounded = (np.float64(score).view(np.int64) + (1 << (_HASH_BITS - 1))) >> _HASH_BITS
    return int((rounded << _HASH_BITS) | (mix(salt, user, node) >> (63 - _HASH_BITS)))


@inline
def without_hash(key: int) -> int:
    """Clear the hash from a key, so that tied nodes have equal keys."""
    return key >> _HASH_BITS << _HASH_BITS


@inline
def score_to_beat(key: int) -> float:
    """Return a score at or below which a node cannot displace this key."""
    return 0.0 if key < 0 else float(np.int64(key).view(np.float64)) * (1 - 1e-8)


@inline
def offer(keys: Array, nodes: Array, row: int, key: int, node: int) -> None:
    """Insert a node into a row that is sorted best first, if it beats the last. Empty places hold -1."""
    place = TOP - 1
    if key > keys[row, place]:
        while place > 0 and key > keys[row, place - 1]:
            keys[row, place] = keys[row, place - 1]
            nodes[row, place] = nodes[row, place - 1]
            place -= 1
        keys[row, place] = key
        nodes[row, place] = node


@inline
def sampled(index: int, degree: int, count: int, shift: int) -> int:
    """Locate the `index`th of `count` evenly spaced links, which a random `shift` makes a fair sample."""
    return index if count == degree else (index * degree + shift % degree) // count


@inline
def follows(indptr: Array, indices: Array, node: int, target: int) -> bool:
    """Tell whether `node` links to `target`, by a binary search in its sorted row."""
    low, high = indptr[node], indptr[node + 1]
    while low < high:
        middle = (low + high) >> 1
        if indices[middle] < target:
            low = middle + 1
        else:
            high = middle
    return bool(low < indptr[node + 1] and indices[low] == target)
