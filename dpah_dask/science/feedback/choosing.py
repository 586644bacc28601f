"""The kernels of a step. They go user by user, so their memory grows with n and never with its square.

A *stranger* is any other node that the user does not follow.
"""

import numpy as np

from ..jit import kernel
from ..rankings.who_to_follow.ten_best import follows, mix

Array = np.ndarray
# A count of paths so far below 0 that the node is never chosen.
_BARRED = -(2**30)


@kernel
def most_paths(
    indptr: Array, indices: Array, second_indptr: Array, second_indices: Array, group: Array, wanted: Array, salt: int
) -> Array:
    """Choose for each user the stranger of its wanted group with the most two-step paths from it, or -1.

    Ties are broken by a hash with the `salt`. `paths` is all 0 between users.
    """
    n = len(group)
    chosen = np.full(n, -1, np.int32)
    paths = np.zeros(n, np.int32)
    reached = np.empty(n + 1, np.int32)
    for user in range(n):
        # Bar the user and its followees, and see how many paths there are to count.
        followees = indices[indptr[user] : indptr[user + 1]]
        work = 0
        paths[user] = _BARRED
        for middle in followees:
            paths[middle] = _BARRED
            work += second_indptr[middle + 1] - second_indptr[middle]

        # Count the paths to each node, and list in `reached` the nodes that may have the most.
        most = count = 0
        scans_all = 4 * work > n  # most nodes are reached, so looking at all is cheaper than listing them
        if scans_all:
            for middle in followees:
                for link in range(np.uint32(second_indptr[middle]), np.uint32(second_indptr[middle + 1])):
                    paths[np.uint32(second_indices[link])] += 1
            wanted_group = wanted[user]
            for node in range(n):
                paths[node] *= group[node] == wanted_group
                most = max(most, int(paths[node]))
            if most:
                for node in range(n):
                    if paths[node] == most:
                        reached[count] = node
                        count += 1
        else:
            for middle in followees:
                for end in second_indices[second_indptr[middle] : second_indptr[middle + 1]]:
                    if group[end] == wanted[user]:
                        reached[count] = end
                        count += paths[end] == 0
                        paths[end] += 1
                        most = max(most, int(paths[end]))

        # Choose among those with the most, and clear the counts.
        best_hash = -1
        for node in reached[:count]:
            if paths[node] == most and mix(salt, user, node) > best_hash:
                chosen[user] = node
                best_hash = mix(salt, user, node)
            paths[node] = 0
        if scans_all:
            for node in range(n):
                paths[node] = 0
        paths[user] = 0
        for middle in followees:
            paths[middle] = 0
    return chosen


@kernel
def any_stranger(
    indptr: Array, indices: Array, group: Array, members: Array, starts: Array, wanted: Array, salt: int
) -> Array:
    """Choose for each user a uniformly random stranger of its wanted group, or -1.

    `members` holds the nodes sorted by group, and `starts` where each group begins in it.
    """
    chosen = np.full(len(group), -1, np.int32)
    for user in range(len(group)):
        # Count the group's strangers: with none, the draws below would never end.
        first = starts[wanted[user]]
        size = starts[wanted[user] + 1] - first
        strangers = size - (group[user] == wanted[user])
        for node in indices[indptr[user] : indptr[user + 1]]:
            strangers -= node != user and group[node] == wanted[user]

        # Draw members until one is a stranger.
        attempt = 0
        while strangers and chosen[user] < 0:
            node = members[first + mix(salt + 1, user, attempt) % size]
            if node != user and not follows(indptr, indices, user, node):
                chosen[user] = node
            attempt += 1
    return chosen


@kernel
def act_on(indptr: Array, indices: Array, chosen: Array, dropping: Array, rewire: bool) -> tuple[Array, Array]:
    """Return the links, as indptr and indices, after each user has followed its chosen node.

    With `rewire` the user also drops a link, which its uniform number in `dropping` picks. A user with no link to drop
    then does nothing.
    """
    new_indptr = np.zeros_like(indptr)
    new_indices = np.empty(len(indices) + len(chosen), np.int32)
    count = 0
    for user in range(len(chosen)):
        # Decide the node to follow and the link to drop. Either is -1 for none.
        start, end = indptr[user], indptr[user + 1]
        new = chosen[user] if end > start or not rewire else -1
        dropped = start + int(dropping[user] * (end - start)) if rewire and new >= 0 else -1

        # Copy the row, with the new node where it keeps the row sorted. That may be after the last link.
        for link in range(start, end + 1):
            if new >= 0 and (link == end or indices[link] > new):
                new_indices[count] = new
                new = -1
                count += 1
            if link < end and link != dropped:
                new_indices[count] = indices[link]
                count += 1
        new_indptr[user + 1] = count
    return new_indptr, new_indices[:count]
