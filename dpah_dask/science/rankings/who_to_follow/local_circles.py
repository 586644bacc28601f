"""Approximates circles of trust by forward push (Andersen, Chung and Lang, FOCS 2006), with bounded work per user.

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
# `number` is the node's local number in the present user's push, or -1. `start` and `degree` locate its links.
# `typical` is the typical walker's visits to it, negated outside the largest strong component.
_NODE = np.dtype([("number", "i4"), ("start", "i4"), ("degree", "i4"), ("typical", "f4")], align=True)
_LINKS_AHEAD = 24
_WIDE_BLOCKS_BELOW_NODES = 2_000_000
_MAX_LANDMARK_THREADS = 8
# The typical walker takes this many steps inside the largest component, and then this many whose visits count.
_ROAMING_STEPS = 3
_VISITING_STEPS = 20


class Effort(NamedTuple):
    """The limits of a push: the links that it may follow for one user, and from one node at a time.

    It stops early once its threshold is down to `precision` times the score at the circle's edge.
    """

    links_per_user: int
    links_per_push: int
    precision: float


LOCAL = Effort(20_000, MAX_SAMPLED, 0.005)
WITH_LANDMARKS = Effort(20_000, 10_000, 0.005)
# Five times the work. GitHub's mutual links need it for 97% of the members; networks of one-way links gain little.
AMONG_MUTUAL_LINKS = Effort(20_000, 10_000, 0.001)


class _Packed(NamedTuple):
    """The network, laid out to spare cache misses, which is where the time goes on large networks.

    The nodes that walkers visit most come first, and `nodes` has all that a push needs of one in a single record.
    `targets` are the links' ends as places in that order. `order` gives a place's node, and `place_of` the reverse.
    `indptr` and `indices` are those of the network as it was.
    """

    nodes: Array
    targets: Array
    order: Array
    place_of: Array
    indptr: Array
    indices: Array


def _pack(network: Network) -> _Packed:
    in_largest, typical = _typical_visits(network)
    order = np.argsort(-typical, kind="stable").astype(np.int32)
    place_of = np.argsort(order).astype(np.int32)
    links = network.adjacency[order]
    nodes = np.empty(network.n, _NODE)
    nodes["number"] = -1
    nodes["start"] = links.indptr[:-1]
    nodes["degree"] = np.diff(links.indptr)
    nodes["typical"] = np.where(in_largest, typical, -typical)[order]
    targets = place_of[links.indices]
    return _Packed(nodes, targets, order, place_of, network.adjacency.indptr, network.adjacency.indices)


def approximate_circles(ranker: Ranker, salts: Array, method: str, strangers_only: bool = False) -> Array:
    """Find each user's circle under each salt, best first, padded with -1.

    The method `local` is the push alone, anew for each salt. `landmarks` has exact scores for the most visited nodes,
    and one push for all salts.
    """
    n = ranker.network.n
    candidates = _landmark_candidates(ranker, strangers_only) if method == "landmarks" else Candidates.none(n)
    spans = user_spans(ranker)
    items = [(first, candidates.of_users(first, last)) for first, last in spans]
    job = Job("Circles of trust", partial(_circles_of_span, salts, method, strangers_only), items, total=n)
    circles = np.empty((n, len(salts), TOP), np.int32)
    for (first, last), part in zip(spans, ranker.run(job), strict=True):
        circles[first:last] = part
    return circles


def _cached_packed(ranker: Ranker) -> _Packed:
    return ranker.shared("packed network", lambda: _pack(ranker.network))


def _landmark_candidates(ranker: Ranker, strangers_only: bool) -> Candidates:
    n = ranker.network.n
    count = min(LANDMARKS, n)
    wide_blocks_keep_all_busy = ranker.workers.count * WIDE <= LANDMARKS
    width = WIDE if wide_blocks_keep_all_busy and n < _WIDE_BLOCKS_BELOW_NODES else NARROW
    blocks = [range(first, min(first + width, count)) for first in range(0, count, width)]
    work = partial(_candidates_of_block, strangers_only)
    job = Job("Landmarks", work, blocks, total=count, max_threads=_MAX_LANDMARK_THREADS)
    return reduce(Candidates.joined, ranker.run(job))


def _candidates_of_block(strangers_only: bool, ranker: Ranker, places: range, advance: Advance) -> Candidates:
    nodes = _cached_packed(ranker).order[places]
    return candidates_among(ranker.network, nodes, places.start, strangers_only, advance)


def _circles_of_span(
    salts: Array, method: str, strangers_only: bool, ranker: Ranker, item: tuple[int, Candidates], advance: Advance
) -> Array:
    first, candidates = item
    network = ranker.network
    packed = _cached_packed(ranker)
    # A push writes its local numbers into the records, so each thread needs its own.
    packed = packed._replace(nodes=packed.nodes.copy())
    if method == "local":
        by_salt = [
            _push(packed, LOCAL, 0, first, candidates, strangers_only, salt, np.array([salt]))
            for salt in salts.tolist()
        ]
        circles = np.concatenate(by_salt, axis=1)
    else:
        is_mostly_mutual = ranker.shared("mostly mutual", lambda: 2 * returned_links(network.adjacency) > network.edges)
        effort = AMONG_MUTUAL_LINKS if is_mostly_mutual else WITH_LANDMARKS
        circles = _push(packed, effort, LANDMARKS, first, candidates, strangers_only, 0, salts)
    advance(len(circles))
    return circles


def _typical_visits(network: Network) -> tuple[Array, Array]:
    """Return which nodes are in the largest strong component, and the later visits of a walker who has roamed it."""
    _, component = connected_components(network.adjacency, connection="strong")
    in_largest = component == np.bincount(component).argmax()
    backward = network.adjacency.T
    out_degree = np.maximum(network.out_degree, 1)

    walkers = in_largest / in_largest.sum()
    for _ in range(_ROAMING_STEPS):
        walkers = backward @ (walkers / out_degree) * in_largest
    walkers /= walkers.sum() or 1

    visits = np.zeros(network.n)
    for _ in range(_VISITING_STEPS):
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
    """Find the circles of the users of `candidates`, from `first` on, under each of the `salts`.

    The push scores none of the first `landmarks` places, whose exact scores are in `candidates`. `push_salt` picks
    the sample of a node that has too many links. Each record's `number` is -1 between users.
    """
    nodes = packed.nodes
    targets = packed.targets
    last = first + len(candidates.starts) - 1
    circles = np.full((last - first, len(salts), TOP), -1, np.int32)
    keys = np.empty((1, TOP), np.int64)
    best = np.empty((1, TOP), np.int32)

    # A user's nodes get small *local* numbers, which keeps its work in the processor's cache. The user itself is 0.
    room = effort.links_per_user + effort.links_per_push + TOP + 1
    node_of = np.empty(room, np.int32)  # its place in `packed`
    degree = np.empty(room, np.int32)
    start_of = np.empty(room, np.int32)
    visits = np.empty(room)  # all walkers who have arrived at it
    waiting = np.empty(room)  # those of them who have not been pushed on
    cost = np.empty(room)  # the links that a push from it follows
    later = np.empty(room)  # the typical walker's visits to it
    queued = np.empty(room, np.bool_)
    roams = np.empty(room, np.bool_)  # whether it is in the largest strong component

    # The nodes that push in this round and in the next, and how much each pushes in this one.
    pushing = np.empty(room, np.int32)
    upcoming = np.empty(room, np.int32)
    amounts = np.empty(room)

    shortlist = np.empty(room, np.int32)
    shortlist_scores = np.empty(room)

    def admit(place: Any, local: int) -> None:
        """Give a local number to a node that the user's walkers reach for the first time."""
        record = nodes[place]
        record.number = local
        node_of[local] = place
        degree[local] = record.degree
        start_of[local] = record.start
        visits[local] = 0.0
        waiting[local] = 0.0
        queued[local] = False
        cost[local] = min(record.degree, effort.links_per_push) if record.degree else np.inf  # a dead end never pushes
        roams[local] = record.typical > 0
        later[local] = abs(record.typical)

    def fetch_ahead(turn: int, turns: int) -> None:
        """Prefetch the links of a node whose turn comes soon, and the records that the next one's links lead to."""
        if turn + 3 < turns:
            prefetch(targets, start_of[pushing[turn + 3]])
        if turn + 1 < turns:
            start = start_of[pushing[turn + 1]]
            for link in range(start, start + min(degree[pushing[turn + 1]], _LINKS_AHEAD)):
                prefetch(nodes, targets[np.uint32(link)])

    def push_down_to(threshold: float, user: int, seen: int, work: int) -> tuple[int, int]:
        """Push in rounds until little waits anywhere. Returns the nodes seen and the links used so far."""
        # Queue the nodes at which enough walkers wait.
        count = 0
        for local in range(seen):
            queued[local] = waiting[local] >= threshold * cost[local]
            if queued[local]:
                upcoming[count] = local
                count += 1

        while count and work < effort.links_per_user:
            # Take up the walkers of all queued nodes before any moves, so that the order of turns does not matter.
            for turn in range(count):
                local = pushing[turn] = upcoming[turn]
                amounts[turn] = waiting[local]
                waiting[local] = 0.0
                queued[local] = False
            turns = count
            count = 0

            # Send them along each node's links, or along a sample of those, and queue the next round.
            for turn in range(turns):
                if work >= effort.links_per_user:
                    if landmarks:  # walkers whose turn did not come still count as waiting
                        waiting[pushing[turn]] += amounts[turn]
                    continue
                node = node_of[pushing[turn]]
                links = degree[pushing[turn]]
                share = DAMPING * amounts[turn] / links
                taken = min(links, effort.links_per_push)
                shift = mix(push_salt + 1, user, node) if taken < links else 0
                work += taken
                start = start_of[pushing[turn]]
                fetch_ahead(turn, turns)
                for index in range(taken):
                    if index + _LINKS_AHEAD < taken == links:
                        prefetch(nodes, targets[np.uint32(start + index + _LINKS_AHEAD)])
                    target = np.uint32(targets[np.uint32(start + sampled(index, links, taken, shift))])
                    local = nodes[target].number
                    if local < 0:
                        local = seen
                        seen += 1
                        admit(target, local)
                    visits[local] += share
                    waiting[local] += share
                    if not queued[local] and waiting[local] >= threshold * cost[local]:
                        queued[local] = True
                        upcoming[count] = local
                        count += 1
        return seen, work

    def start_with_landmarks(user: int, salt: int) -> None:
        """Reset the ten best to the user's best landmarks."""
        for place in range(TOP):
            keys[0, place] = best[0, place] = -1
        for at in range(candidates.starts[user - first], candidates.starts[user - first + 1]):
            node = packed.order[candidates.places[at]]
            offer(keys, best, 0, key_of(candidates.scores[at], salt, user, node), node)

    def list_best(user: int, seen: int) -> tuple[int, float]:
        """List the nodes that could be in the circle under any salt. Returns their number and the score to beat."""
        listed = 0
        roaming = 0.0
        start_with_landmarks(user, 0)
        for place in range(TOP):
            keys[0, place] = without_hash(keys[0, place]) if landmarks else -1
        to_beat = score_to_beat(keys[0, TOP - 1])

        # The walkers who still wait in the largest component add the typical walker's visits to each score.
        for local in range(seen):
            roaming += waiting[local] * roams[local]
        for local in range(1, seen):
            score = visits[local] + roaming * later[local]
            if score > to_beat and node_of[local] >= landmarks:
                node = packed.order[node_of[local]]
                if not (strangers_only and follows(packed.indptr, packed.indices, user, node)):
                    shortlist[listed] = node
                    shortlist_scores[listed] = score
                    listed += 1
                    offer(keys, best, 0, key_of(score, push_salt, user, node), node)
                    to_beat = score_to_beat(keys[0, TOP - 1])
        return listed, to_beat

    def has_reached_all(seen: int) -> bool:
        """Tell whether the user reaches too few nodes for their order to matter."""
        may_reach_more = seen > TOP
        for local in range(1, min(seen, TOP)):
            may_reach_more |= degree[local] > 0 and waiting[local] == visits[local]  # it has not pushed yet
        return seen > 1 and not may_reach_more

    for user in range(first, last):
        if nodes[packed.place_of[user]].degree == 0:
            continue

        # Start one walker at the user.
        admit(packed.place_of[user], 0)
        visits[0] = waiting[0] = 1.0
        seen = 1
        work = 0
        threshold = 0.01

        # Push with a falling threshold, until the circle is known well enough or the budget is spent.
        while True:
            seen, work = push_down_to(threshold, user, seen, work)
            listed, to_beat = list_best(user, seen)
            is_settled = has_reached_all(seen) and not strangers_only
            is_spent = work >= effort.links_per_user
            is_precise = threshold <= max(effort.precision * to_beat, 1e-30)
            if is_settled or is_spent or is_precise:
                break
            threshold = max(threshold / 8, effort.precision * to_beat)

        # Under each salt, choose the circle from the landmarks and the shortlist.
        for at in range(len(salts)):
            start_with_landmarks(user, salts[at])
            for index in range(listed):
                key = key_of(shortlist_scores[index], salts[at], user, shortlist[index])
                offer(keys, best, 0, key, shortlist[index])
            for place in range(TOP):
                circles[user - first, at, place] = best[0, place]

        # Take back the local numbers.
        for local in range(seen):
            nodes[node_of[local]].number = -1
    return circles
