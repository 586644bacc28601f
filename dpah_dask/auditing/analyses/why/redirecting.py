"""The compiled loop that gives links new targets."""

import numpy as np

from ....science.jit import inline, kernel
from ....science.models.edge_set import empty_edge_set, slot_of

Array = np.ndarray
DRAWS_BEFORE_SEARCHING = 20


def redirect(
    links: tuple[Array, Array, Array],
    in_the_way: Array,
    movable: Array,
    amount: float,
    pool: tuple[Array, Array],
    directed: bool,
    rng: np.random.Generator,
) -> None:
    """Move links, in the order of `movable`, for as long as one brings their sum nearer to `amount`.

    `links` are sources, targets and amounts. `pool` has the new targets and their cumulative chances. No link
    becomes a self-loop, or a repeat of another or of one `in_the_way`.
    """
    sources, targets, amounts = links
    members, cumulative = pool
    if not len(movable) or not len(members):
        return
    max_moved = min(len(movable), int(amount / amounts.min()) + 2)
    table = empty_edge_set(len(in_the_way) + max_moved)
    _redirect(sources, targets, amounts, in_the_way, movable, amount, members, cumulative, directed, table, rng)


@inline
def _slot(table: Array, source: int, target: int, directed: bool) -> tuple[int, int]:
    """Return the link's place in the table, and the key that stands there once it is in."""
    one, other = (source, target) if directed or source < target else (target, source)
    return slot_of(table, one, other), (int(one) << 32) | other


@kernel
def _redirect(
    sources: Array,
    targets: Array,
    amounts: Array,
    in_the_way: Array,
    movable: Array,
    amount: float,
    members: Array,
    cumulative: Array,
    directed: bool,
    table: Array,
    rng: np.random.Generator,
) -> None:
    def take(source: int, target: int) -> None:
        slot, key = _slot(table, np.int64(source), np.int64(target), directed)
        table[slot] = key

    def is_free(source: int, target: int) -> bool:
        return source != target and table[_slot(table, np.int64(source), np.int64(target), directed)[0]] == -1

    def new_target(source: int) -> int:
        # Draw from the whole pool, and hope for a free target.
        for _ in range(DRAWS_BEFORE_SEARCHING):
            target = members[np.searchsorted(cumulative, rng.random() * cumulative[-1])]
            if is_free(source, target):
                return target

        # The source links to most of the pool, so draw among the rest in one pass. -1 means that none is left.
        target = -1
        total = 0.0
        for at in range(len(members)):
            if is_free(source, members[at]):
                chance = cumulative[at] - (cumulative[at - 1] if at else 0.0)
                total += chance
                if rng.random() * total < chance:
                    target = members[at]
        return target

    # Enter the links that a moved one must not repeat.
    for link in in_the_way:
        take(sources[link], targets[link])

    # Move links. One brings the sum nearer only if it is less than twice the amount that is left.
    is_full = np.zeros(sources.max() + 1, np.bool_)
    least = amounts.min()
    for link in movable:
        if least >= 2 * amount:
            break
        if amounts[link] < 2 * amount and not is_full[sources[link]]:
            target = new_target(sources[link])
            is_full[sources[link]] = target < 0
            if target >= 0:
                take(sources[link], target)
                targets[link] = target
                amount = amount - amounts[link]
