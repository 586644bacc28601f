"""Circles of trust by forward push (Andersen, Chung and Lang, FOCS 2006), with bounded work a user.

Nodes push in rounds, all at once, so that nodes which tie exactly still tie here. The threshold for a push
falls until it is small beside the score at the circle's edge, or the user's budget is spent. Walkers who are
then still waiting in the largest strongly connected component are taken to go on as its typical walker does.
"""

from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from ...intrinsics import prefetch
from ...jit import kernel
from ...measures.structure import returned_links
from ...network import Network
from ..pagerank import DAMPING
from ..ranking import Ranker
from ..workers import Advance, Job
from . import TOP
from .landmarks import LANDMARKS, NARROW, WIDE, Candidates, candidates_among
from .spans import user_spans
from .ten_best import MAX_SAMPLED, follows, key_of, mix, offer, sampled, score_to_beat, without_hash

Array = np.ndarray
# `typical` is negated outside the largest strong component.
_NODE = np.dtype([("number", "i4"), ("start", "i4"), ("degree", "i4"), ("typical", "f4")], align=True)


_AHEAD = 24


class Effort(NamedTuple):
    links_a_user: int
    links_a_push: int
    precision: float


LOCAL = Effort(20_000, MAX_SAMPLED, 0.005)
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


def approximate_circles(ranker: Ranker, salts: Array, method: str, strangers_only: bool = False) -> Array:
    """Each user's circle under each salt, best first, padded with -1.

    `local` is the push alone, anew for each salt. `landmarks` has exact scores for the most visited nodes, and one
    push for all salts.
    """
    n = ranker.network.n
    candidates = _landmark_candidates(ranker, strangers_only) if method == "landmarks" else Candidates.none(n)
    spans = user_spans(ranker)
    work = partial(_circles_of, salts, method, strangers_only)
    items = [(first, candidates.of_users(first, last)) for first, last in spans]
    circles = np.empty((n, len(salts), TOP), np.int32)
    for (first, last), part in zip(spans, ranker.run(Job("Circles of trust", work, items, n)), strict=True):
        circles[first:last] = part
    return circles


def _packed_of(ranker: Ranker) -> _Packed:
    return ranker.shared("packed network", lambda: _packed(ranker.network))


def _landmark_candidates(ranker: Ranker, strangers_only: bool) -> Candidates:
    n, count = ranker.network.n, min(LANDMARKS, ranker.network.n)
    width = WIDE if ranker.workers.count * WIDE <= LANDMARKS and n < 2_000_000 else NARROW
    blocks = [range(first, min(first + width, count)) for first in range(0, count, width)]
    job = Job("Landmarks", partial(_candidates_of, strangers_only), blocks, count, max_threads=8)
    return reduce(Candidates.joined, ranker.run(job))


def _candidates_of(strangers_only: bool, ranker: Ranker, places: range, advance: Advance) -> Candidates:
    return candidates_among(ranker.network, _packed_of(ranker).order[places], places.start, strangers_only, advance)


def _circles_of(
    salts: Array, method: str, strangers_only: bool, ranker: Ranker, item: tuple[int, Candidates], advance: Advance
) -> Array:
    (first, candidates), network = item, ranker.network
    # Each thread numbers the nodes for itself.
    packed = _packed_of(ranker)._replace(nodes=_packed_of(ranker).nodes.copy())
    users = (first, candidates, strangers_only)
    if method == "local":
        circles = np.concatenate(
            [_push(packed, LOCAL, 0, *users, salt, np.array([salt])) for salt in salts.tolist()], axis=1
        )
    else:
        is_mostly_mutual = ranker.shared("mostly mutual", lambda: 2 * returned_links(network.adjacency) > network.edges)
        effort = AMONG_MUTUAL_LINKS if is_mostly_mutual else WITH_LANDMARKS
        circles = _push(packed, effort, LANDMARKS, *users, 0, salts)
    advance(len(circles))
    return circles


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
    first: int,
    candidates: Candidates,
    strangers_only: bool,
    push_salt: int,
    salts: Array,
) -> Array:
    """For the users of `candidates`, from `first` on. The push scores none of the first `landmarks` places."""
    nodes, targets, last = packed.nodes, packed.targets, first + len(candidates.starts) - 1
    circles = np.full((last - first, len(salts), TOP), -1, np.int32)
    keys, best = np.empty((1, TOP), np.int64), np.empty((1, TOP), np.int32)
    # A user's nodes get small numbers of their own, which keeps its work in the processor's cache.
    room = effort.links_a_user + effort.links_a_push + TOP + 1
    node_of, degree, start_of = np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room, np.int32)
    visits, waiting, cost, later = np.empty(room), np.empty(room), np.empty(room), np.empty(room)
    queued, roams = np.empty(room, np.bool_), np.empty(room, np.bool_)
    pushing, upcoming, amounts = np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room)
    shortlist, its_scores = np.empty(room, np.int32), np.empty(room)

    def admit(place: Any, local: int) -> None:
        record = nodes[place]
        record.number, node_of[local], degree[local] = local, place, record.degree
        start_of[local], visits[local], waiting[local], queued[local] = record.start, 0.0, 0.0, False
        cost[local] = min(record.degree, effort.links_a_push) if record.degree else np.inf
        roams[local], later[local] = record.typical > 0, abs(record.typical)

    def fetch_ahead(turn: int, turns: int) -> None:
        """The links of a node whose turn comes soon, and the records that the next one's lead to."""
        if turn + 3 < turns:
            prefetch(targets, start_of[pushing[turn + 3]])
        if turn + 1 < turns:
            start = start_of[pushing[turn + 1]]
            for link in range(start, start + min(degree[pushing[turn + 1]], _AHEAD)):
                prefetch(nodes, targets[np.uint32(link)])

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
                work, start = work + taken, start_of[pushing[turn]]
                fetch_ahead(turn, turns)
                for index in range(taken):
                    if index + _AHEAD < taken == links:
                        prefetch(nodes, targets[np.uint32(start + index + _AHEAD)])
                    target = np.uint32(targets[np.uint32(start + sampled(index, links, taken, shift))])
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

    def start_with_landmarks(user: int, salt: int) -> None:
        for place in range(TOP):
            keys[0, place] = best[0, place] = -1
        for at in range(candidates.starts[user - first], candidates.starts[user - first + 1]):
            node = packed.order[candidates.places[at]]
            offer(keys, best, 0, key_of(candidates.scores[at], salt, user, node), node)

    def list_best(user: int, seen: int) -> tuple[int, float]:
        """List the nodes that could be in the circle under any salt. Returns their number and the score to beat."""
        listed, roaming = 0, 0.0
        start_with_landmarks(user, 0)
        for place in range(TOP):
            keys[0, place] = without_hash(keys[0, place]) if landmarks else -1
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
            start_with_landmarks(user, salts[at])
            for index in range(listed):
                offer(keys, best, 0, key_of(its_scores[index], salts[at], user, shortlist[index]), shortlist[index])
            for place in range(TOP):
                circles[user - first, at, place] = best[0, place]
        for local in range(seen):
            nodes[node_of[local]].number = -1
    return circles
