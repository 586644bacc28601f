"""The compiled loop of PAH and PATCH.

A newcomer's links enter the network only when it has made them all. That changes nothing, as they raise only
the degrees of nodes that it may no longer pick.
"""

import numpy as np

from ..jit import lean_kernel

Array = np.ndarray
# The two rules: for a link to any node, and for one to a friend of a friend.
GLOBAL, LOCAL = range(2)
# The two places in the kernel's array `counts`.
_ENDS, _CANDIDATES = range(2)


def draw_links(
    group: Array, links: int, closure: float, mixing: Array, by_degree: Array, rng: np.random.Generator
) -> Array:
    """Draw a network's links, and return a row for each: the newcomer, and the earlier node that it picked.

    `mixing` and `by_degree` say how the global and the local rule weigh a candidate.
    """
    n = len(group)
    total = links * (links - 1) // 2 + (n - links) * links

    # The network so far. Link k has the ends 2k and 2k + 1, and the ends at one node are chained from its newest.
    ends, older_end = np.empty((2, 2 * total), np.int32)
    newest_end = np.full(n, -1, np.int32)
    degree = np.zeros(n, np.int32)
    network = (ends, older_end, newest_end, degree)

    # A group's urn holds each of its nodes once for each unit of weight under the global rule.
    urn = np.empty((2, 2 * total if by_degree[GLOBAL] else n), np.int32)
    urn_size = np.zeros(2, np.int64)
    free = np.zeros(2, np.int64)  # the weight in each urn that the newcomer has not picked
    counts = np.zeros(2, np.int64)  # of the ends so far, and of the newcomer's local candidates
    urns = (urn, urn_size, free, counts)

    # The newcomer's choices. Each node remembers the last newcomer that picked it, and that had it as a candidate.
    picked = np.empty(links, np.int32)
    picked_by, listed_for = np.full((2, n), -1, np.int32)
    candidates = np.empty(n, np.int32)
    cumulative = np.empty(n)  # the running total of the candidates' weights
    newcomers = (picked, picked_by, listed_for, candidates, cumulative)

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
    """Let the nodes arrive one by one, and fill `ends` with their links. `draw_links` describes the arrays."""
    ends, older_end, newest_end, degree = network
    urn, urn_size, free, counts = urns
    picked, picked_by, listed_for, candidates, cumulative = newcomers
    n = len(group)
    links = len(picked)
    is_uniform = not by_degree[LOCAL] and mixing[LOCAL, 0, 0] == mixing[LOCAL, 0, 1] == mixing[LOCAL, 1, 1]

    def add_to_urn(node: int) -> None:
        urn[group[node], urn_size[group[node]]] = node
        urn_size[group[node]] += 1

    def add_end(node: int) -> None:
        end = counts[_ENDS]
        ends[end] = node
        older_end[end] = newest_end[node]
        newest_end[node] = end
        counts[_ENDS] += 1
        degree[node] += 1
        if by_degree[GLOBAL]:
            add_to_urn(node)

    def global_target(newcomer: int) -> int:
        """Draw a group, and then a node from its urn that the newcomer has not picked."""
        majority = mixing[GLOBAL, group[newcomer], 0] * free[0]
        minority = mixing[GLOBAL, group[newcomer], 1] * free[1]
        side = 0 if rng.random() * (majority + minority) < majority else 1
        node = urn[side, int(rng.random() * urn_size[side])]
        while picked_by[node] == newcomer:
            node = urn[side, int(rng.random() * urn_size[side])]
        return node

    def list_neighbours(newcomer: int, node: int) -> None:
        """Add a picked node's neighbours to the newcomer's candidates, each only once."""
        end = newest_end[node]
        count = counts[_CANDIDATES]
        while end >= 0:
            neighbour = ends[end ^ 1]  # at the link's other end
            # It is written in any case, but counted only if it is new.
            candidates[count] = neighbour
            count += listed_for[neighbour] != newcomer
            listed_for[neighbour] = newcomer
            end = older_end[end]
        counts[_CANDIDATES] = count

    def local_target(newcomer: int) -> int:
        """Draw a candidate that the newcomer has not picked.

        There is always one: the network is connected, and holds a node that is not picked yet.
        """
        # Where all weigh the same, draw until one is free.
        while is_uniform:
            node = candidates[int(rng.random() * counts[_CANDIDATES])]
            if picked_by[node] != newcomer:
                return node

        # Otherwise, draw along the running total of their weights.
        weight = 0.0
        for at in range(counts[_CANDIDATES]):
            node = candidates[at]
            if picked_by[node] != newcomer:
                weight += mixing[LOCAL, group[newcomer], group[node]] * (degree[node] if by_degree[LOCAL] else 1)
            cumulative[at] = weight
        position = rng.random() * weight
        at = 0
        while cumulative[at] <= position:
            at += 1
        return candidates[at]

    for newcomer in range(n):
        # Pick its targets. The first `links` nodes are a clique, and the next has no choice but to link to them all.
        if newcomer <= links:
            for earlier in range(newcomer):
                picked[earlier] = earlier
        else:
            free[0], free[1] = urn_size[0], urn_size[1]
            counts[_CANDIDATES] = 0
            listed = 0  # how many of the picked nodes have had their neighbours listed
            for turn in range(links):
                if turn and closure and rng.random() < closure:
                    while listed < turn:
                        list_neighbours(newcomer, picked[listed])
                        listed += 1
                    target = local_target(newcomer)
                else:
                    target = global_target(newcomer)
                picked[turn] = target
                picked_by[target] = newcomer
                free[group[target]] -= degree[target] if by_degree[GLOBAL] else 1

        # Add its links to the network.
        for turn in range(min(newcomer, links)):
            add_end(newcomer)
            add_end(picked[turn])
        if not by_degree[GLOBAL]:
            add_to_urn(newcomer)
