"""Circles of trust by forward push (Andersen, Chung and Lang, FOCS 2006), with bounded work a user.

Nodes push in rounds, all at once, so that nodes which tie exactly still tie here. The threshold for a push
falls until it is small beside the score at the circle's edge, or the user's budget is spent. Walkers who are
then still waiting in the largest strongly connected component are taken to go on as its typical walker does.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse.csgraph import connected_components

from ...jit import kernel
from ...network import Network
from ..pagerank import DAMPING
from .ties import TOP, key_of, mix, offer, sampled, score_to_beat

MOST_LINKS_A_PUSH = 1_000
MOST_LINKS_A_USER = 20_000
PRECISION = 0.005
Array = np.ndarray
# `typical` is negated outside the largest strong component.
_NODE = np.dtype([("number", "i4"), ("start", "i4"), ("degree", "i4"), ("typical", "f4")], align=True)


def local_circle_finder(network: Network, salt: int) -> Callable[[int, int], Array]:
    """A function for the circles of users `first` to `last - 1`, best first, padded with -1."""
    in_largest, typical = _typical_visits(network)
    # On large networks the time goes to cache misses. So all that a push needs to know of a node sits in one
    # record, and the nodes that walkers visit most come first.
    order = np.argsort(-typical, kind="stable").astype(np.int32)
    place = np.argsort(order).astype(np.int32)
    links = network.adjacency[order]
    nodes = np.empty(network.n, _NODE)
    nodes["number"], nodes["start"], nodes["degree"] = -1, links.indptr[:-1], np.diff(links.indptr)
    nodes["typical"] = np.where(in_largest, typical, -typical)[order]
    return partial(_push, nodes, place[links.indices], order, place, salt)


def _typical_visits(network: Network) -> tuple[Array, Array]:
    """Which nodes are in the largest strong component, and the later visits of one walker who has roamed it."""
    component = connected_components(network.adjacency, connection="strong")[1]
    in_largest = component == np.bincount(component).argmax()
    backward, out_degree = network.adjacency.T, np.maximum(network.out_degree, 1)
    walkers, visits = in_largest / in_largest.sum(), np.zeros(network.n)
    for _ in range(3):
        walkers = backward @ (walkers / out_degree) * in_largest
    walkers /= walkers.sum() or 1
    for _ in range(20):
        walkers = backward @ (DAMPING * walkers / out_degree)
        visits += walkers
    return in_largest, visits


@kernel
def _push(nodes: Array, indices: Array, order: Array, place_of: Array, salt: int, first: int, last: int) -> Array:
    nodes = nodes.copy()  # each thread numbers them for itself
    keys, circles = np.empty((1, TOP), np.int64), np.full((last - first, TOP), -1, np.int32)
    best = np.empty((1, TOP), np.int32)
    # A user's nodes get small numbers of their own, which keeps its work in the processor's cache.
    room = MOST_LINKS_A_USER + MOST_LINKS_A_PUSH + 1
    node_of = np.empty(room, np.int32)
    visits, waiting, amounts = np.empty(room), np.empty(room), np.empty(room)
    degree, pushing = np.empty(room, np.int32), np.empty(room, np.int32)
    cost, queued = np.empty(room), np.empty(room, np.bool_)
    upcoming, roams, later = np.empty(room, np.int32), np.empty(room, np.bool_), np.empty(room)

    for user in range(first, last):
        own = nodes[place_of[user]]
        if own.degree == 0:
            continue
        own.number, node_of[0], degree[0], visits[0], waiting[0] = 0, place_of[user], own.degree, 1.0, 1.0
        cost[0] = min(degree[0], MOST_LINKS_A_PUSH)
        roams[0] = own.typical > 0
        seen, work, threshold = 1, 0, 0.01
        while True:
            count = 0
            for local in range(seen):
                queued[local] = waiting[local] >= threshold * cost[local]
                if queued[local]:
                    upcoming[count] = local
                    count += 1
            while count and work < MOST_LINKS_A_USER:
                for turn in range(count):
                    local = pushing[turn] = upcoming[turn]
                    amounts[turn], waiting[local], queued[local] = waiting[local], 0.0, False
                turns, count = count, 0
                for turn in range(turns):
                    if work >= MOST_LINKS_A_USER:
                        break
                    node, links = node_of[pushing[turn]], degree[pushing[turn]]
                    share, taken = DAMPING * amounts[turn] / links, min(links, MOST_LINKS_A_PUSH)
                    shift = mix(salt + 1, user, node) if taken < links else 0
                    work, start = work + taken, nodes[node].start
                    for index in range(taken):
                        target = indices[start + sampled(index, links, taken, shift)]
                        record = nodes[target]
                        local = record.number
                        if local < 0:
                            local = record.number = seen
                            seen += 1
                            node_of[local], visits[local], waiting[local] = target, 0.0, 0.0
                            degree[local], queued[local] = record.degree, False
                            cost[local] = min(degree[local], MOST_LINKS_A_PUSH) if degree[local] else np.inf
                            roams[local], later[local] = record.typical > 0, abs(record.typical)
                        visits[local] += share
                        waiting[local] += share
                        if not queued[local] and waiting[local] >= threshold * cost[local]:
                            queued[local], upcoming[count] = True, local
                            count += 1

            for place in range(TOP):
                keys[0, place] = best[0, place] = -1
            to_beat, unpushed, roaming = 0.0, False, 0.0
            for local in range(seen):
                roaming += waiting[local] * roams[local]
            for local in range(1, seen):
                unpushed |= degree[local] > 0 and waiting[local] == visits[local]
                score = visits[local] + roaming * later[local]
                if score > to_beat:
                    node = order[node_of[local]]
                    offer(keys, best, 0, key_of(score, salt, user, node), node)
                    to_beat = score_to_beat(keys[0, TOP - 1])
            all_reached = 1 < seen <= TOP and not unpushed
            if work >= MOST_LINKS_A_USER or all_reached or threshold <= max(PRECISION * to_beat, 1e-30):
                break
            threshold = max(threshold / 8, PRECISION * to_beat)
        for place in range(TOP):
            circles[user - first, place] = best[0, place]
        for local in range(seen):
            nodes[node_of[local]].number = -1
    return circles
