"""Circles of trust by forward push (Andersen, Chung and Lang, FOCS 2006), with bounded work a user.

Nodes push in rounds, all at once, so that nodes which tie exactly still tie here. The threshold for a push
falls until it is small beside the score at the circle's edge, or the user's budget is spent. Walkers who are
then still waiting in the largest strongly connected component are taken to go on as its typical walker does.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from ...jit import kernel
from ...measures.structure import returned_links
from ...network import Network
from ..pagerank import DAMPING
from . import TOP
from .landmarks import LANDMARKS, best_landmarks
from .ten_best import MOST_SAMPLED, follows, key_of, mix, offer, sampled, score_to_beat, without_hash

Array = np.ndarray
# The circles of users `first` to `last - 1` under each salt, padded with -1.
Finder = Callable[[int, int], Array]
# `typical` is negated outside the largest strong component.
_NODE = np.dtype([("number", "i4"), ("start", "i4"), ("degree", "i4"), ("typical", "f4")], align=True)


class Effort(NamedTuple):
    links_a_user: int
    links_a_push: int
    precision: float


LOCAL = Effort(20_000, MOST_SAMPLED, 0.005)
WITH_LANDMARKS = Effort(20_000, 10_000, 0.005)
# Five times the work. GitHub's mutual links need it for 97% of the members; networks of one-way links gain little.
AMONG_MUTUAL_LINKS = Effort(20_000, 10_000, 0.001)


class _Packed(NamedTuple):
    """The network with the nodes that walkers visit most first, and all that a push needs of one in a record.

    On large networks the time goes to cache misses. `order` gives a place's node, and `place_of` the reverse.
    """

    nodes: Array
    targets: Array
    order: Array
    place_of: Array
    indptr: Array
    indices: Array


def _packed(network: Network) -> _Packed:
    in_largest, typical = _typical_visits(network)
    order = np.argsort(-typical, kind="stable").astype(np.int32)
    place = np.argsort(order).astype(np.int32)
    links = network.adjacency[order]
    nodes = np.empty(network.n, _NODE)
    nodes["number"], nodes["start"], nodes["degree"] = -1, links.indptr[:-1], np.diff(links.indptr)
    nodes["typical"] = np.where(in_largest, typical, -typical)[order]
    return _Packed(nodes, place[links.indices], order, place, network.adjacency.indptr, network.adjacency.indices)


def local_finder(network: Network, salts: Array, strangers_only: bool = False) -> Finder:
    """The method `local`: the push alone, anew for each salt. Circles are best first."""
    no_landmarks = (0, np.empty((0, TOP), np.int64), np.empty((0, TOP), np.int32))
    push = partial(_push, _packed(network), LOCAL, *no_landmarks, strangers_only)

    def find(first: int, last: int) -> Array:
        return np.concatenate([push(salt, np.array([salt]), first, last) for salt in salts.tolist()], axis=1)

    return find


def landmark_finder(
    network: Network, salts: Array, strangers_only: bool = False, threads: int = 1, shown: bool = False
) -> Finder:
    """The method `landmarks`: exact scores for the most visited nodes, and one push for all salts."""
    packed = _packed(network)
    keys, best = best_landmarks(network, packed.order[:LANDMARKS], salts, strangers_only, threads, shown)
    is_mostly_mutual = 2 * returned_links(network.adjacency) > network.edges
    effort = AMONG_MUTUAL_LINKS if is_mostly_mutual else WITH_LANDMARKS
    return partial(_push, packed, effort, LANDMARKS, keys, best, strangers_only, 0, salts)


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
def _push(
    packed: _Packed,
    effort: Effort,
    landmarks: int,
    landmark_keys: Array,
    landmark_nodes: Array,
    strangers_only: bool,
    push_salt: int,
    salts: Array,
    first: int,
    last: int,
) -> Array:
    """The first `landmarks` places are not scored by the push: each user and salt starts with its best of them."""
    nodes, targets = packed.nodes.copy(), packed.targets  # each thread numbers the nodes for itself
    circles = np.full((last - first, len(salts), TOP), -1, np.int32)
    keys, best = np.empty((1, TOP), np.int64), np.empty((1, TOP), np.int32)
    # A user's nodes get small numbers of their own, which keeps its work in the processor's cache.
    room = effort.links_a_user + effort.links_a_push + TOP + 1
    node_of, degree = np.empty(room, np.int32), np.empty(room, np.int32)
    visits, waiting, cost, later = np.empty(room), np.empty(room), np.empty(room), np.empty(room)
    queued, roams = np.empty(room, np.bool_), np.empty(room, np.bool_)
    pushing, upcoming, amounts = np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room)
    shortlist, its_scores = np.empty(room, np.int32), np.empty(room)

    def admit(place: int, local: int) -> None:
        record = nodes[place]
        record.number, node_of[local], degree[local] = local, place, record.degree
        visits[local], waiting[local], queued[local] = 0.0, 0.0, False
        cost[local] = min(record.degree, effort.links_a_push) if record.degree else np.inf
        roams[local], later[local] = record.typical > 0, abs(record.typical)

    def push_down_to(threshold: float, user: int, seen: int, work: int) -> tuple[int, int]:
        """Push in rounds until little waits anywhere. Returns the nodes seen and the links used so far."""
        count = 0
        for local in range(seen):
            queued[local] = waiting[local] >= threshold * cost[local]
            if queued[local]:
                upcoming[count] = local
                count += 1
        while count and work < effort.links_a_user:
            for turn in range(count):
                local = pushing[turn] = upcoming[turn]
                amounts[turn], waiting[local], queued[local] = waiting[local], 0.0, False
            turns, count = count, 0
            for turn in range(turns):
                if work >= effort.links_a_user:
                    if landmarks:  # walkers whose turn did not come still count as waiting
                        waiting[pushing[turn]] += amounts[turn]
                    continue
                node, links = node_of[pushing[turn]], degree[pushing[turn]]
                share, taken = DAMPING * amounts[turn] / links, min(links, effort.links_a_push)
                shift = mix(push_salt + 1, user, node) if taken < links else 0
                work, start = work + taken, nodes[node].start
                for index in range(taken):
                    target = targets[start + sampled(index, links, taken, shift)]
                    local = nodes[target].number
                    if local < 0:
                        local = seen
                        seen += 1
                        admit(target, local)
                    visits[local] += share
                    waiting[local] += share
                    if not queued[local] and waiting[local] >= threshold * cost[local]:
                        queued[local], upcoming[count] = True, local
                        count += 1
        return seen, work

    def list_best(user: int, seen: int) -> tuple[int, float]:
        """List the nodes that could be in the circle under any salt. Returns their number and the score to beat."""
        listed, roaming = 0, 0.0
        for place in range(TOP):
            keys[0, place] = without_hash(landmark_keys[user * len(salts), place]) if landmarks else -1
        to_beat = score_to_beat(keys[0, TOP - 1])
        for local in range(seen):
            roaming += waiting[local] * roams[local]
        for local in range(1, seen):
            score = visits[local] + roaming * later[local]
            if score > to_beat and node_of[local] >= landmarks:
                node = packed.order[node_of[local]]
                if not (strangers_only and follows(packed.indptr, packed.indices, user, node)):
                    shortlist[listed], its_scores[listed] = node, score
                    listed += 1
                    offer(keys, best, 0, key_of(score, push_salt, user, node), node)
                    to_beat = score_to_beat(keys[0, TOP - 1])
        return listed, to_beat

    def has_reached_all(seen: int) -> bool:
        """Whether the user reaches too few nodes for their order to matter."""
        unpushed = seen > TOP
        for local in range(1, min(seen, TOP)):
            unpushed |= degree[local] > 0 and waiting[local] == visits[local]
        return seen > 1 and not unpushed

    for user in range(first, last):
        if nodes[packed.place_of[user]].degree == 0:
            continue
        admit(packed.place_of[user], 0)
        visits[0] = waiting[0] = 1.0
        seen, work, threshold = 1, 0, 0.01
        while True:
            seen, work = push_down_to(threshold, user, seen, work)
            listed, to_beat = list_best(user, seen)
            is_settled = has_reached_all(seen) and not strangers_only
            if is_settled or work >= effort.links_a_user or threshold <= max(effort.precision * to_beat, 1e-30):
                break
            threshold = max(threshold / 8, effort.precision * to_beat)
        for at in range(len(salts)):
            for place in range(TOP):
                keys[0, place] = landmark_keys[user * len(salts) + at, place] if landmarks else -1
                best[0, place] = landmark_nodes[user * len(salts) + at, place] if landmarks else -1
            for index in range(listed):
                offer(keys, best, 0, key_of(its_scores[index], salts[at], user, shortlist[index]), shortlist[index])
            for place in range(TOP):
                circles[user - first, at, place] = best[0, place]
        for local in range(seen):
            nodes[node_of[local]].number = -1
    return circles
