"""From each user's circle of trust to ten recommendations."""

import numpy as np

from ...jit import inline, kernel
from .hub_weights import weigh_hubs
from .ties import TOP, key_of, mix, offer, sampled

Array = np.ndarray
_BARRED = 1 << TOP
_LOWEST_BIT = np.array([(mask & -mask).bit_length() - 1 for mask in range(_BARRED)], np.int8)
_BIT_COUNT = np.array([mask.bit_count() for mask in range(_BARRED)], np.int8)


@inline
def _follows(indptr: Array, indices: Array, node: int, target: int) -> bool:
    low, high = indptr[node], indptr[node + 1]
    while low < high:
        middle = (low + high) >> 1
        if indices[middle] < target:
            low = middle + 1
        else:
            high = middle
    return bool(low < indptr[node + 1] and indices[low] == target)


@kernel
def fill_circles(circles: Array, first: int, order: Array) -> None:
    """Fill the short circles of users `first` onward from `order`."""
    for row in range(len(circles)):
        size = 0
        while size < TOP and circles[row, size] >= 0:
            size += 1
        for node in order:
            if size == TOP:
                break
            is_new = node != first + row
            for place in range(size):
                is_new &= circles[row, place] != node
            if is_new:
                circles[row, size] = node
                size += 1


@kernel
def recommend(
    indptr: Array, indices: Array, circles: Array, first: int, salsa: bool, most_links: int, salt: int
) -> Array:
    """The recommendations for users `first` onward, padded with -1.

    A hub that follows more than `most_links` nodes offers each user a fresh sample of that many.
    """
    n = len(indptr) - 1
    chosen, keys = np.full(circles.shape, -1, np.int32), np.empty((1, TOP), np.int64)
    best = np.empty((1, TOP), np.int32)
    followers = np.zeros(n, np.int16)  # for each authority, the mask of its hubs
    room = TOP * min(n, most_links)
    found, links, ends = np.empty(room, np.int32), np.empty(room, np.int32), np.zeros(TOP + 1, np.int64)
    shared, degree, authorities = np.empty((TOP, TOP)), np.empty(TOP, np.int64), np.empty(TOP)
    circle, members = np.empty(TOP, np.int32), np.empty(TOP, np.int64)
    scratch, weights = np.empty((3, TOP, TOP)), np.empty(TOP)

    for row in range(len(circles)):
        user = first + row
        hubs = count = 0
        while hubs < TOP and circles[row, hubs] >= 0:
            hub = circle[hubs] = circles[row, hubs]
            degree[hubs] = indptr[hub + 1] - indptr[hub]
            taken = min(degree[hubs], most_links)
            shift = mix(salt + 1, user, hub) if taken < degree[hubs] else 0
            for index in range(taken):
                node = indices[indptr[hub] + sampled(index, degree[hubs], taken, shift)]
                links[ends[hubs] + index] = node
                if followers[node] == 0:
                    found[count] = node
                    count += 1
                followers[node] |= 1 << hubs
            ends[hubs + 1] = ends[hubs] + taken
            hubs += 1
        for a in range(hubs):
            if degree[a] > most_links:
                for index in range(count):
                    node = found[index]
                    if not followers[node] >> a & 1 and _follows(indptr, indices, circle[a], node):
                        followers[node] |= 1 << a

        for a in range(hubs):
            authorities[a] = 0.0
            for b in range(hubs):
                shared[a, b] = 0.0
            stands_for = max(degree[a] / most_links, 1.0)
            for index in range(ends[a], ends[a + 1]):
                mask = followers[links[index]]
                authorities[a] += stands_for / _BIT_COUNT[mask]
                while mask:
                    shared[a, _LOWEST_BIT[mask]] += stands_for
                    mask &= mask - 1
            for b in range(a):  # the smaller hub's count is exact, or rests on the fuller sample
                shared[a, b] = shared[b, a] = shared[a, b] if degree[a] < degree[b] else shared[b, a]
        weigh_hubs(shared, authorities, circle, hubs, salsa, salt + 2, user, members, scratch, weights)

        followers[user] |= _BARRED
        for a in range(hubs):
            followers[circle[a]] |= _BARRED
        for link in range(indptr[user], indptr[user + 1]):
            followers[indices[link]] |= _BARRED
        for place in range(TOP):
            keys[0, place] = best[0, place] = -1
        for index in range(count):
            node = found[index]
            mask, score = followers[node], 0.0
            followers[node] = 0
            if mask < _BARRED:
                while mask:
                    score += weights[_LOWEST_BIT[mask]]
                    mask &= mask - 1
                offer(keys, best, 0, key_of(score, salt, user, node), node)
        for place in range(TOP):
            chosen[row, place] = best[0, place]

        followers[user] = 0
        for a in range(hubs):
            followers[circle[a]] = 0
        for link in range(indptr[user], indptr[user + 1]):
            followers[indices[link]] = 0
    return chosen
