"""The compiled parts of a step. They go user by user, so their memory grows with n and never with its square."""

import numpy as np

from ..jit import kernel
from ..rankings.who_to_follow.ten_best import follows, mix

Array = np.ndarray
_BARRED = -(2**30)


@kernel
def most_paths(
    indptr: Array, indices: Array, second_indptr: Array, second_indices: Array, group: Array, wanted: Array, salt: int
) -> Array:
    """For each user, the stranger of its wanted group with the most two-step paths from it, or -1."""
    n = len(group)
    chosen, paths, reached = np.full(n, -1, np.int32), np.zeros(n, np.int32), np.empty(n + 1, np.int32)
    for user in range(n):
        followees, work = indices[indptr[user] : indptr[user + 1]], 0
        paths[user] = _BARRED
        for middle in followees:
            paths[middle] = _BARRED
            work += second_indptr[middle + 1] - second_indptr[middle]

        most = count = 0
        if 4 * work > n:  # most nodes are reached, so looking at all is cheaper than listing them
            for middle in followees:
                for link in range(np.uint32(second_indptr[middle]), np.uint32(second_indptr[middle + 1])):
                    paths[np.uint32(second_indices[link])] += 1
            its_group = wanted[user]
            for node in range(n):
                paths[node] *= group[node] == its_group
                most = max(most, int(paths[node]))
            for node in range(n if most else 0):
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

        best_hash = -1
        for node in reached[:count]:
            if paths[node] == most and mix(salt, user, node) > best_hash:
                chosen[user], best_hash = node, mix(salt, user, node)
            paths[node] = 0
        for node in range(n if 4 * work > n else 0):
            paths[node] = 0
        paths[user] = 0
        for middle in followees:
            paths[middle] = 0
    return chosen


@kernel
def any_stranger(
    indptr: Array, indices: Array, group: Array, members: Array, starts: Array, wanted: Array, salt: int
) -> Array:
    """For each user, a uniform node of its wanted group that it does not follow, or -1."""
    chosen = np.full(len(group), -1, np.int32)
    for user in range(len(group)):
        first, size = starts[wanted[user]], starts[wanted[user] + 1] - starts[wanted[user]]
        strangers = size - (group[user] == wanted[user])
        for node in indices[indptr[user] : indptr[user + 1]]:
            strangers -= node != user and group[node] == wanted[user]
        attempt = 0
        while strangers and chosen[user] < 0:
            node = members[first + mix(salt + 1, user, attempt) % size]
            if node != user and not follows(indptr, indices, user, node):
                chosen[user] = node
            attempt += 1
    return chosen


@kernel
def act_on(indptr: Array, indices: Array, chosen: Array, dropping: Array, rewire: bool) -> tuple[Array, Array]:
    """The links after each user has followed its chosen node. `dropping` is uniform, and picks the link that goes."""
    new_indptr, new_indices, count = np.zeros_like(indptr), np.empty(len(indices) + len(chosen), np.int32), 0
    for user in range(len(chosen)):
        start, end = indptr[user], indptr[user + 1]
        new = chosen[user] if end > start or not rewire else -1
        dropped = start + int(dropping[user] * (end - start)) if rewire and new >= 0 else -1
        for link in range(start, end + 1):
            if new >= 0 and (link == end or indices[link] > new):  # each row stays sorted
                new_indices[count], new = new, -1
                count += 1
            if link < end and link != dropped:
                new_indices[count] = indices[link]
                count += 1
        new_indptr[user + 1] = count
    return new_indptr, new_indices[:count]
