"""From each user's circle of trust to ten recommendations.

The circle's members are the *hubs*, and all whom they follow the *authorities*. `followers` holds, for each
authority, the bit mask of its hubs, and is all 0 between users. Seeds under which a user has the same circle
share the gathering and the scoring, and differ only in how they break ties.
"""

import numpy as np

from ...jit import kernel, lean_kernel
from . import TOP
from .hub_weights import weigh_hubs
from .ten_best import MOST_SAMPLED, follows, key_of, mix, offer, sampled, score_to_beat

Array = np.ndarray
_BARRED = 1 << TOP
_LOWEST_BIT = np.array([(mask & -mask).bit_length() - 1 for mask in range(_BARRED)], np.int8)
_BIT_COUNT = np.array([mask.bit_count() for mask in range(_BARRED)], np.int8)
# A binary search costs about as much as reading this many links in a row.
_LINKS_A_SEARCH = 20


@kernel
def fill_circles(circles: Array, first: int, orders: Array) -> None:
    """Fill the short circles of users `first` onward from each seed's order."""
    for row in range(len(circles)):
        for seed in range(len(orders)):
            size = 0
            while size < TOP and circles[row, seed, size] >= 0:
                size += 1
            for node in orders[seed]:
                if size == TOP:
                    break
                is_new = node != first + row
                for place in range(size):
                    is_new &= circles[row, seed, place] != node
                if is_new:
                    circles[row, seed, size] = node
                    size += 1


def recommend(
    indptr: Array,
    indices: Array,
    circles: Array,
    first: int,
    salsa: bool,
    only_positive: bool,
    whole_up_to: int,
    salts: Array,
    sample_salts: Array,
) -> Array:
    """The recommendations for users `first` onward under each salt, padded with -1.

    A hub that follows more than `whole_up_to` nodes offers each user a fresh sample of them.
    """
    n, chosen = len(indptr) - 1, np.empty(circles.shape, np.int32)
    room = TOP * min(n, whole_up_to) + 1
    by_authority = tuple(np.empty(room, kind) for kind in (np.int32, np.int16, np.int32, np.int32, np.float64))
    by_hub = tuple(np.zeros(TOP + 1, kind) for kind in (np.int32, *[np.int64] * 3, *[np.float64] * 3))
    tables = (np.zeros(n, np.int16), np.empty((TOP, TOP)), np.zeros((3, TOP, TOP)))
    ten_best = (np.empty((1, TOP), np.int64), np.empty((1, TOP), np.int32))
    rules = (salsa, only_positive, whole_up_to, salts, sample_salts)
    _recommend(indptr, indices, circles, first, rules, by_authority, by_hub, tables, ten_best, chosen)
    return chosen


@lean_kernel
def _recommend(
    indptr: Array,
    indices: Array,
    circles: Array,
    first: int,
    rules: tuple[bool, bool, int, Array, Array],
    by_authority: tuple[Array, ...],
    by_hub: tuple[Array, ...],
    tables: tuple[Array, ...],
    ten_best: tuple[Array, Array],
    chosen: Array,
) -> None:
    salsa, only_positive, whole_up_to, salts, sample_salts = rules
    found, masks, links, shortlist, its_scores = by_authority
    circle, degree, ends, members, authorities, weights, scored_with = by_hub
    followers, shared, scratch = tables
    keys, best = ten_best

    def gather_authorities(user: int, hubs: int, salt: int) -> int:
        count = 0
        for a in range(hubs):
            start = indptr[circle[a]]
            degree[a] = indptr[circle[a] + 1] - start
            taken = degree[a] if degree[a] <= whole_up_to else MOST_SAMPLED
            shift = mix(salt + 1, user, circle[a]) if taken < degree[a] else 0
            for index in range(taken):
                node = indices[start + sampled(index, degree[a], taken, shift)]
                links[ends[a] + index] = found[count] = node
                count += followers[node] == 0
                followers[node] |= 1 << a
            ends[a + 1] = ends[a] + taken
        return count

    def complete_sampled_hub(a: int, count: int) -> None:
        """It follows some of the other hubs' authorities too."""
        if degree[a] < _LINKS_A_SEARCH * count:
            for link in range(indptr[circle[a]], indptr[circle[a] + 1]):
                followers[indices[link]] |= (followers[indices[link]] != 0) << a
        else:
            for index in range(count):
                followers[found[index]] |= follows(indptr, indices, circle[a], found[index]) << a

    def count_shared(a: int) -> None:
        """The followees that a hub shares with each hub, and its part of the authorities."""
        authorities[a] = 0.0
        for b in range(TOP):
            shared[a, b] = 0.0
        stands_for = degree[a] / MOST_SAMPLED if degree[a] > whole_up_to else 1.0
        for index in range(ends[a], ends[a + 1]):
            mask = followers[links[index]]
            if salsa:
                authorities[a] += stands_for / _BIT_COUNT[mask]
            while mask:
                shared[a, _LOWEST_BIT[mask]] += stands_for
                mask &= mask - 1
        for b in range(a):  # the smaller hub's count is exact, or rests on the fuller sample
            shared[a, b] = shared[b, a] = shared[a, b] if degree[a] < degree[b] else shared[b, a]

    def mark_barred(user: int, hubs: int, mark: int) -> None:
        followers[user] = mark
        for a in range(hubs):
            followers[circle[a]] = mark
        for link in range(indptr[user], indptr[user + 1]):
            followers[indices[link]] = mark

    def score_authorities(user: int, count: int) -> int:
        """List those that could be among the best ten under any salt."""
        listed, to_beat = 0, 0.0 if only_positive else -1.0
        for place in range(TOP):
            keys[0, place] = -1
        for index in range(count):
            mask, score = masks[index], 0.0
            if mask < _BARRED:
                while mask:
                    score += weights[_LOWEST_BIT[mask]]
                    mask &= mask - 1
                if score > to_beat:
                    shortlist[listed], its_scores[listed] = found[index], score
                    listed += 1
                    offer(keys, best, 0, key_of(score, 0, user, 0), 0)
                    if score_to_beat(keys[0, TOP - 1]) > 1e-300:  # nodes that score 0 tie, and all stay listed
                        to_beat = score_to_beat(keys[0, TOP - 1])
        return listed

    for row in range(len(circles)):
        user, hubs, count, listed = first + row, 0, 0, 0
        for seed in range(len(salts)):
            is_same = seed > 0 and sample_salts[seed] == sample_salts[seed - 1]
            for a in range(TOP):
                is_same &= circle[a] == circles[row, seed, a]
                circle[a] = circles[row, seed, a]
            if not is_same:
                hubs = 0
                while hubs < TOP and circle[hubs] >= 0:
                    hubs += 1
                count = gather_authorities(user, hubs, sample_salts[seed])
                for a in range(hubs):
                    if degree[a] > whole_up_to:
                        complete_sampled_hub(a, count)
                for a in range(hubs):
                    count_shared(a)
                mark_barred(user, hubs, _BARRED)
                for index in range(count):
                    masks[index], followers[found[index]] = followers[found[index]], 0
                mark_barred(user, hubs, 0)

            weigh_hubs(shared, authorities, circle, hubs, salsa, salts[seed] + 2, user, members, scratch, weights)
            for a in range(TOP):
                is_same &= weights[a] == scored_with[a]
                scored_with[a] = weights[a]
            if not is_same:
                listed = score_authorities(user, count)

            for place in range(TOP):
                keys[0, place] = best[0, place] = -1
            for index in range(listed):
                offer(keys, best, 0, key_of(its_scores[index], salts[seed], user, shortlist[index]), shortlist[index])
            for place in range(TOP):
                chosen[row, seed, place] = best[0, place]
