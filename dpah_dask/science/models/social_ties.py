"""Following back and following friends of friends, for the directed kernel."""

from typing import NamedTuple

import numpy as np

from ..jit import inline, lean_kernel
from .edge_set import slot_of

Array = np.ndarray
FOLLOWEES, FOLLOWERS, UNANSWERED = range(3)


class Ties(NamedTuple):
    """What the kernel keeps in order to follow back, with the chance `reciprocity`, and to close triangles.

    Each node has three growing lists: its FOLLOWEES, FOLLOWERS and UNANSWERED. All are in `items`, of which `used[0]`
    are taken. `start`, `size` and `room` have a row for each kind of list. A list that is full moves to the end, with
    twice the room.

    The list UNANSWERED holds followers, and drops those followed back only when it meets them: `unanswered`
    is the true count. For tracked sources alone, `open_paths` counts the two-step paths to a new target, and
    `open_weight` sums one over the middle node's out-degree for each.
    """

    reciprocity: float
    closure: float
    items: Array
    used: Array
    start: Array
    size: Array
    room: Array
    unanswered: Array
    open_paths: Array
    open_weight: Array


def new_ties(n: int, edges: int, reciprocity: float, closure: float) -> Ties:
    """Make the ties of a network with no edge yet, and with room for this many."""
    return Ties(
        reciprocity=float(reciprocity),
        closure=float(closure),
        # An edge enters up to three lists, and all the places of a list add up to less than four times its size.
        items=np.empty(12 * edges, np.int32),
        used=np.zeros(1, np.int64),
        start=np.zeros((3, n), np.int64),
        size=np.zeros((3, n), np.int64),
        room=np.zeros((3, n), np.int64),
        unanswered=np.zeros(n, np.int64),
        open_paths=np.zeros(n, np.int64),
        open_weight=np.zeros(n),
    )


@inline
def _list(ties: Ties, kind: int, node: int) -> Array:
    return ties.items[ties.start[kind, node] : ties.start[kind, node] + ties.size[kind, node]]


@lean_kernel
def _append(ties: Ties, kind: int, node: int, item: int) -> None:
    size = ties.size[kind, node]
    if size == ties.room[kind, node]:  # the list is full, so it moves
        for at in range(size):
            ties.items[ties.used[0] + at] = ties.items[ties.start[kind, node] + at]
        ties.start[kind, node] = ties.used[0]
        ties.room[kind, node] = max(2 * size, 1)
        ties.used[0] += ties.room[kind, node]
    ties.items[ties.start[kind, node] + size] = item
    ties.size[kind, node] += 1


@lean_kernel
def _count_paths(ties: Ties, table: Array, source: int, middle: int, sign: int) -> None:
    """Add or take away the source's open paths through one of its followees."""
    ends = _list(ties, FOLLOWEES, middle)
    paths = 0
    for end in ends:
        paths += end != source and table[slot_of(table, source, end)] == -1
    if paths:
        ties.open_paths[source] += sign * paths
        ties.open_weight[source] += sign * paths / len(ends)


@lean_kernel
def start_tracking(ties: Ties, table: Array, source: int) -> None:
    """Count the open paths of a source that has just become tracked."""
    for middle in _list(ties, FOLLOWEES, source):
        _count_paths(ties, table, source, middle, 1)


@lean_kernel
def _chances(ties: Ties, source: int) -> tuple[float, float]:
    """Return the chances that an attempt by a tracked source ends in following back, and in closing a triangle."""
    back = ties.reciprocity if ties.unanswered[source] else 0.0
    if not ties.open_paths[source]:
        return back, 0.0
    return back, ties.closure * min(ties.open_weight[source] / ties.size[FOLLOWEES, source], 1.0)


@lean_kernel
def social_chance(ties: Ties, source: int) -> float:
    """Return the chance that an attempt by a tracked source finds a target in either way."""
    back, closing = _chances(ties, source)
    return min(back + closing, 1.0)


@lean_kernel
def _follower_to_answer(ties: Ties, table: Array, source: int, rng: np.random.Generator) -> int:
    """Draw a follower that the source does not follow, or return -1 if there is none."""
    while ties.unanswered[source]:
        waiting = _list(ties, UNANSWERED, source)
        at = int(rng.random() * len(waiting))
        if table[slot_of(table, source, waiting[at])] == -1:
            return int(waiting[at])
        # That one was followed back meanwhile, so drop it from the list.
        waiting[at] = waiting[-1]
        ties.size[UNANSWERED, source] -= 1
    return -1


@lean_kernel
def _friend_of_friend(ties: Ties, table: Array, source: int, rng: np.random.Generator) -> int:
    """Take two random steps from the source. Return where they end, or -1 if that is no new target."""
    node = source
    for _ in range(2):
        followees = _list(ties, FOLLOWEES, node)
        if not len(followees):
            return -1
        node = followees[int(rng.random() * len(followees))]
    return node if node != source and table[slot_of(table, source, node)] == -1 else -1


@lean_kernel
def social_target(ties: Ties, table: Array, source: int, rng: np.random.Generator) -> int:
    """Make one attempt at a social tie. Return a new target, or -1 where the model's usual rule applies."""
    draw = rng.random()
    if draw < ties.reciprocity:
        return _follower_to_answer(ties, table, source, rng)
    if draw < ties.reciprocity + ties.closure:
        return _friend_of_friend(ties, table, source, rng)
    return -1


@lean_kernel
def sure_social_target(ties: Ties, table: Array, source: int, rng: np.random.Generator) -> int:
    """Draw a tracked source's target as `social_target` would, given that the attempt finds one."""
    back, closing = _chances(ties, source)
    if rng.random() * (back + closing) < back:
        return _follower_to_answer(ties, table, source, rng)
    target = -1
    while target < 0:
        target = _friend_of_friend(ties, table, source, rng)
    return target


@lean_kernel
def add_tie(ties: Ties, table: Array, tracked: Array, source: int, target: int) -> None:
    """Bring the lists and counts up to date for a new edge. Call it before the edge enters the table."""
    # The paths through the source change their weight with its out-degree: take them away, and count them anew.
    for other in tracked:
        if other != source and table[slot_of(table, other, source)] != -1:
            _count_paths(ties, table, other, source, -1)
    _append(ties, FOLLOWEES, source, target)
    for other in tracked:
        if other == source:
            for middle in _list(ties, FOLLOWERS, target):
                if table[slot_of(table, source, middle)] != -1:  # that path's end is no longer new
                    ties.open_paths[source] -= 1
                    ties.open_weight[source] -= 1 / ties.size[FOLLOWEES, middle]
            _count_paths(ties, table, source, target, 1)
        elif table[slot_of(table, other, source)] != -1:
            _count_paths(ties, table, other, source, 1)

    # The edge either answers a follower, or waits for an answer itself.
    _append(ties, FOLLOWERS, target, source)
    if table[slot_of(table, target, source)] != -1:
        ties.unanswered[source] -= 1
    else:
        ties.unanswered[target] += 1
        _append(ties, UNANSWERED, target, source)
