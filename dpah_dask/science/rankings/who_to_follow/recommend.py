"""Makes ten recommendations for each user from its circle of trust.

The circle's members are the *hubs*, and all whom they follow the *authorities*. `followers` holds, for each
authority, the bit mask of its hubs, and is all 0 between users. Seeds under which a user has the same circle
share the gathering and the scoring, and differ only in how they break ties.
"""

import numpy as np

from ...intrinsics import LANES, prefetch
from ...jit import aligned_rows, kernel, lean_kernel
from . import TOP
from .hub_weights import weigh_hubs
from .ten_best import MAX_SAMPLED, follows, key_of, mix, offer, sampled, score_to_beat, without_hash

Array = np.ndarray
# A mask above that of any set of hubs. It marks the nodes that must not be recommended to the user.
_BARRED = 1 << TOP
_LOWEST_BIT = np.array([(mask & -mask).bit_length() - 1 for mask in range(_BARRED)], np.int8)
_BIT_COUNT = np.array([mask.bit_count() for mask in range(_BARRED)], np.int8)
# A binary search costs about as much as reading this many links in a row.
_LINKS_PER_SEARCH = 20
_MAX_ROWS_OF_BITS = 256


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


def largest_hubs(indptr: Array, indices: Array, whole_up_to: int) -> tuple[Array, Array]:
    """Return the largest of the hubs that are sampled, in ascending order, and for each a bit set of its followees."""
    degrees = np.diff(indptr)
    sampled_hubs = np.flatnonzero(degrees > whole_up_to)
    largest_first = sampled_hubs[np.argsort(-degrees[sampled_hubs])]
    hubs = np.sort(largest_first[:_MAX_ROWS_OF_BITS])
    bits = np.zeros((len(hubs), len(degrees) // 8 + 1), np.uint8)
    for row, hub in zip(bits, hubs, strict=True):
        followees = indices[indptr[hub] : indptr[hub + 1]]
        np.bitwise_or.at(row, followees >> 3, (1 << (followees & 7)).astype(np.uint8))
    return hubs, bits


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
    largest: tuple[Array, Array],
) -> Array:
    """Return the recommendations for users `first` onward under each salt, padded with -1.

    A hub that follows more than `whole_up_to` nodes offers each user a fresh sample of them. `largest` is from
    `largest_hubs`.
    """
    n = len(indptr) - 1
    chosen = np.empty(circles.shape, np.int32)

    # A lean kernel can make no array, so its working space is made here. The comments give the kernel's names.
    room = TOP * min(n, whole_up_to) + 1
    by_authority = (
        np.empty(room, np.int32),  # found: the authorities, each once
        np.empty(room, np.int16),  # masks: the hubs of each of those
        np.empty(room, np.int32),  # links: the followees of one hub after another
        np.empty(room, np.int32),  # shortlist: the authorities that could be among the best ten
        np.empty(room, np.int64),  # shortlist_keys: their keys, without a hash
    )
    by_hub = (
        np.zeros(TOP + 1, np.int32),  # circle: its node
        np.zeros(TOP + 1, np.int64),  # degree
        np.zeros(TOP + 1, np.int64),  # ends: the bounds of its part of `links`
        np.zeros(TOP + 1, np.int64),  # members: room for `weigh_hubs`
        np.zeros(TOP + 1, np.float64),  # authorities: its part of them, for SALSA
        np.zeros(TOP + 1, np.float64),  # weights
        np.zeros(TOP + 1, np.float64),  # scored_with: the weights behind the shortlist
    )
    tables = (
        np.zeros(n, np.int16),  # followers
        np.empty((TOP, TOP)),  # shared: the number of followees that two hubs have in common
        aligned_rows(3 * TOP, LANES).reshape(3, TOP, LANES),  # scratch: room for `weigh_hubs`
    )
    ten_best = (np.empty((1, TOP), np.int64), np.empty((1, TOP), np.int32))
    rules = (salsa, only_positive, whole_up_to, salts, sample_salts)
    _recommend(indptr, indices, circles, first, rules, by_authority, by_hub, tables, ten_best, largest, chosen)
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
    largest: tuple[Array, Array],
    chosen: Array,
) -> None:
    """Fill `chosen`, as `recommend` describes. `a` and `b` are hubs, by their place in the circle."""
    salsa, only_positive, whole_up_to, salts, sample_salts = rules
    found, masks, links, shortlist, shortlist_keys = by_authority
    circle, degree, ends, members, authorities, weights, scored_with = by_hub
    followers, shared, scratch = tables
    keys, best = ten_best
    large_hubs, their_followees = largest

    def gather_authorities(user: int, hubs: int, salt: int) -> int:
        """List the authorities in `found`, and mark their hubs in `followers`. Returns their number."""
        count = 0
        for a in range(hubs):
            # Copy the hub's links, or a sample of them.
            start = indptr[circle[a]]
            degree[a] = indptr[circle[a] + 1] - start
            whole = degree[a]
            before = ends[a]
            ends[a + 1] = before + (whole if whole <= whole_up_to else MAX_SAMPLED)
            if whole <= whole_up_to:
                for index in range(whole):
                    links[np.uint32(before + index)] = indices[np.uint32(start + index)]
            else:
                shift = mix(salt + 1, user, circle[a])
                for index in range(MAX_SAMPLED):
                    link = np.uint32(start + sampled(index, whole, MAX_SAMPLED, shift))
                    links[np.uint32(before + index)] = indices[link]

            for index in range(before, ends[a + 1]):  # a loop of its own, so that many fetches are under way at once
                prefetch(followers, links[np.uint32(index)])

            # Mark each target. It is always written to `found`, but stays there only if it is new.
            for index in range(before, ends[a + 1]):
                node = found[np.uint32(count)] = np.uint32(links[np.uint32(index)])
                mask = followers[node]
                count += mask == 0
                followers[node] = mask | 1 << a
        return count

    def complete_sampled_hub(a: int, count: int) -> None:
        """Mark a sampled hub on all the found authorities that it follows, also on those outside its sample."""
        row = np.searchsorted(large_hubs, circle[a])
        if row < len(large_hubs) and large_hubs[row] == circle[a]:  # look each one up in the hub's bit set
            for index in range(count):
                node = np.uint32(found[index])
                followers[node] |= (their_followees[row, node >> 3] >> (node & 7) & 1) << a
        elif degree[a] < _LINKS_PER_SEARCH * count:  # read all of the hub's links
            for link in range(indptr[circle[a]], indptr[circle[a] + 1]):
                followers[indices[link]] |= (followers[indices[link]] != 0) << a
        else:  # search its links for each one
            for index in range(count):
                followers[found[index]] |= follows(indptr, indices, circle[a], found[index]) << a

    def count_shared(a: int) -> None:
        """Count the followees that a hub shares with each hub, and its part of the authorities."""
        authorities[a] = 0.0
        for b in range(TOP):
            shared[a, b] = 0.0
        stands_for = degree[a] / MAX_SAMPLED if degree[a] > whole_up_to else 1.0
        own_followees = 0.0
        for index in range(ends[a], ends[a + 1]):
            mask = np.int64(followers[np.uint32(links[np.uint32(index)])])
            if salsa:
                authorities[a] += stands_for / _BIT_COUNT[mask]
            own_followees += stands_for
            mask ^= 1 << a
            while mask:
                shared[a, _LOWEST_BIT[mask]] += stands_for
                mask &= mask - 1
        shared[a, a] = own_followees
        for b in range(a):  # the smaller hub's count is exact, or rests on the fuller sample
            shared[a, b] = shared[b, a] = shared[a, b] if degree[a] < degree[b] else shared[b, a]

    def mark_barred(user: int, hubs: int, mark: int) -> None:
        """Set the mask of those who must not be recommended: the user, its circle and its followees."""
        followers[user] = mark
        for a in range(hubs):
            followers[circle[a]] = mark
        for link in range(indptr[user], indptr[user + 1]):
            followers[indices[link]] = mark

    def score_authorities(user: int, count: int) -> int:
        """List the authorities that could be among the best ten under any salt. Returns their number."""
        listed = 0
        to_beat = 0.0 if only_positive else -1.0
        last_mask = 0
        score = 0.0
        for place in range(TOP):
            keys[0, place] = -1

        # List each one that could be among the best ten so far.
        for index in range(count):
            if masks[index] >= _BARRED:
                continue
            if masks[index] != last_mask:  # a hub's own authorities come in long runs
                mask = masks[index]
                last_mask = masks[index]
                score = 0.0
                while mask:
                    score += weights[_LOWEST_BIT[mask]]
                    mask &= mask - 1
            if score > to_beat:
                key = without_hash(key_of(score, 0, user, 0))
                shortlist[np.uint32(listed)] = found[index]
                shortlist_keys[np.uint32(listed)] = key
                listed += 1
                if key > keys[0, TOP - 1]:
                    offer(keys, best, 0, key, 0)
                    if score_to_beat(keys[0, TOP - 1]) > 1e-300:  # nodes that score 0 tie, and all stay listed
                        to_beat = score_to_beat(keys[0, TOP - 1])

        # Keep those that at least tie with the tenth.
        kept = 0
        least = keys[0, TOP - 1]
        for index in range(listed):
            shortlist[np.uint32(kept)], shortlist_keys[np.uint32(kept)] = shortlist[index], shortlist_keys[index]
            kept += shortlist_keys[index] >= least
        return kept

    def choose_ten(user: int, listed: int, salt: int) -> None:
        """Put the shortlist's best ten in `best`, with ties broken by this salt."""
        for place in range(TOP):
            keys[0, place] = best[0, place] = -1
        least = -1
        for index in range(listed):
            key = shortlist_keys[index] | key_of(0.0, salt, user, shortlist[index])
            if key > least:
                offer(keys, best, 0, key, shortlist[index])
                least = keys[0, TOP - 1]

    for row in range(len(circles)):
        user = first + row
        hubs = 0
        count = 0
        listed = 0
        is_tied = False
        for seed in range(len(salts)):
            # Load the circle. `is_same` holds for as long as the previous seed's work can be used again.
            is_same = seed > 0 and sample_salts[seed] == sample_salts[seed - 1]
            for a in range(TOP):
                is_same &= circle[a] == circles[row, seed, a]
                circle[a] = circles[row, seed, a]

            if not is_same:
                # Find the authorities, and what the hubs share.
                hubs = 0
                while hubs < TOP and circle[hubs] >= 0:
                    hubs += 1
                count = gather_authorities(user, hubs, sample_salts[seed])
                for a in range(hubs):
                    if degree[a] > whole_up_to:
                        complete_sampled_hub(a, count)
                for a in range(hubs):
                    count_shared(a)

                # Move their masks to `masks`, with the barred ones marked, and leave `followers` all 0.
                mark_barred(user, hubs, _BARRED)
                for index in range(count):
                    node = np.uint32(found[index])
                    masks[index] = followers[node]
                    followers[node] = 0
                mark_barred(user, hubs, 0)

            # Weigh the hubs. After a tie between components, the weights depend on the seed.
            if is_tied or not is_same:
                is_tied = weigh_hubs(
                    shared, authorities, circle, hubs, salsa, salts[seed] + 2, user, members, scratch, weights
                )
            for a in range(TOP):
                is_same &= weights[a] == scored_with[a]
                scored_with[a] = weights[a]

            # Score the authorities, and choose among them.
            if not is_same:
                listed = score_authorities(user, count)
            choose_ten(user, listed, salts[seed])
            for place in range(TOP):
                chosen[row, seed, place] = best[0, place]
