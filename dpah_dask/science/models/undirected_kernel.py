"""The compiled loop of PAH and PATCH.

A newcomer's links enter the network only when it has made them all. That changes nothing, as they raise only
the degrees of nodes that it may no longer pick.
"""

import numpy as np

from ..jit import lean_kernel

Array = np.ndarray
GLOBAL, LOCAL = range(2)


def draw_links(
    group: Array, links: int, closure: float, mixing: Array, by_degree: Array, rng: np.random.Generator
) -> Array:
    """A row for each link. `mixing` and `by_degree` say how the global and the local rule weigh a candidate."""
    n = len(group)
    total = links * (links - 1) // 2 + (n - links) * links
    # Link k has the ends 2k and 2k + 1, and the ends at one node are chained from its newest.
    ends, older_end = np.empty((2, 2 * total), np.int32)
    newest_end, picked_by, listed_for = np.full((3, n), -1, np.int32)
    network = (ends, older_end, newest_end, np.zeros(n, np.int32))
    # A group's urn holds each of its nodes once for each unit of weight under the global rule.
    urns = (np.empty((2, 2 * total if by_degree[GLOBAL] else n), np.int32), *np.zeros((3, 2), np.int64))
    newcomers = (np.empty(links, np.int32), picked_by, listed_for, np.empty(n, np.int32), np.empty(n))
    _draw(group, closure, mixing, by_degree, rng, network, urns, newcomers)
    return ends.reshape(total, 2)


@lean_kernel
def _draw(
    group: Array,
    closure: float,
    mixing: Array,
    by_degree: Array,
    rng: np.random.Generator,
    network: tuple[Array, ...],
    urns: tuple[Array, ...],
    newcomers: tuple[Array, ...],
) -> None:
    ends, older_end, newest_end, degree = network
    urn, urn_size, free, counts = urns  # `counts` are of the ends, and of the newcomer's local candidates
    picked, picked_by, listed_for, candidates, cumulative = newcomers
    n, links = len(group), len(picked)
    is_uniform = not by_degree[LOCAL] and mixing[LOCAL, 0, 0] == mixing[LOCAL, 0, 1] == mixing[LOCAL, 1, 1]

    def add_to_urn(node: int) -> None:
        urn[group[node], urn_size[group[node]]] = node
        urn_size[group[node]] += 1

    def add_end(node: int) -> None:
        ends[counts[0]], older_end[counts[0]], newest_end[node] = node, newest_end[node], counts[0]
        counts[0] += 1
        degree[node] += 1
        if by_degree[GLOBAL]:
            add_to_urn(node)

    def global_target(newcomer: int) -> int:
        majority = mixing[GLOBAL, group[newcomer], 0] * free[0]
        minority = mixing[GLOBAL, group[newcomer], 1] * free[1]
        side = 0 if rng.random() * (majority + minority) < majority else 1
        node = urn[side, int(rng.random() * urn_size[side])]
        while picked_by[node] == newcomer:
            node = urn[side, int(rng.random() * urn_size[side])]
        return node

    def list_neighbours(newcomer: int, node: int) -> None:
        end, count = newest_end[node], counts[1]
        while end >= 0:
            neighbour = candidates[count] = ends[end ^ 1]
            count += listed_for[neighbour] != newcomer
            listed_for[neighbour], end = newcomer, older_end[end]
        counts[1] = count

    def local_target(newcomer: int) -> int:
        """There is always one: the network is connected, and holds a node that is not picked yet."""
        while is_uniform:
            node = candidates[int(rng.random() * counts[1])]
            if picked_by[node] != newcomer:
                return node
        weight = 0.0
        for at in range(counts[1]):
            node = candidates[at]
            if picked_by[node] != newcomer:
                weight += mixing[LOCAL, group[newcomer], group[node]] * (degree[node] if by_degree[LOCAL] else 1)
            cumulative[at] = weight
        position, at = rng.random() * weight, 0
        while cumulative[at] <= position:
            at += 1
        return candidates[at]

    for newcomer in range(n):
        if newcomer <= links:  # the clique, which the first newcomer cannot but join whole
            for earlier in range(newcomer):
                picked[earlier] = earlier
        else:
            free[0], free[1], counts[1], listed = urn_size[0], urn_size[1], 0, 0
            for turn in range(links):
                if turn and closure and rng.random() < closure:
                    while listed < turn:
                        list_neighbours(newcomer, picked[listed])
                        listed += 1
                    target = local_target(newcomer)
                else:
                    target = global_target(newcomer)
                picked[turn], picked_by[target] = target, newcomer
                free[group[target]] -= degree[target] if by_degree[GLOBAL] else 1
        for turn in range(min(newcomer, links)):
            add_end(newcomer)
            add_end(picked[turn])
        if not by_degree[GLOBAL]:
            add_to_urn(newcomer)
