"""Finds exact circles of trust.

PageRank personalised on u is proportional to row u of the inverse of I - 0.85 P. Only nodes with in-links,
the *core*, can be in a circle, so only the core is factorised. The inverse is made a block of columns at a
time, and each user keeps its ten best. No pivoting is needed and nothing cancels, so a node out of reach
scores exactly 0.
"""

from collections.abc import Callable

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from ....console import progress
from ...jit import aligned_rows, kernel, lean_kernel
from ...network import Network
from ..pagerank import DAMPING
from . import TOP
from .elimination_order import elimination_order
from .ten_best import follows, key_of, offer, score_to_beat

BLOCK = 128
_IDENTITY = np.eye(BLOCK)
# From this many links per core node, the factors are nearly full and LAPACK is faster.
DENSE_FROM_DEGREE = 6
DENSE_UP_TO_NODES = 8_000
Array = np.ndarray
# `write_columns(columns, block, scratch)` puts these columns of the inverse in `block`. `scratch` is room for a row.
ColumnWriter = Callable[[Array, Array, Array], None]


def exact_circles(network: Network, salts: Array, strangers_only: bool = False, shown: bool = False) -> Array:
    """Find each user's circle under each salt, best first, padded with -1."""
    n = network.n
    in_degree = network.in_degree
    keys = np.full((n * len(salts), TOP), -1, np.int64)
    circles = np.full((n, len(salts), TOP), -1, np.int32)
    core = np.flatnonzero(in_degree)
    if not len(core):
        return circles
    step = DAMPING / np.maximum(network.out_degree, 1)  # the chance of following each of a node's links
    place, write_columns = _invert_core(network, core, step)
    # Popular nodes first: they fill the circles early, and later blocks are mostly passed over.
    candidates = core[np.argsort(-in_degree[core], kind="stable")].astype(np.int32)

    block = aligned_rows(len(core), BLOCK)
    scratch = aligned_rows(1, BLOCK)[0]
    bars = np.zeros(n)
    circle_rows = circles.reshape(keys.shape)
    links = network.adjacency
    linked_rows = place[links.indices]
    with progress("Circles of trust", len(core), shown, only_if_slow=True) as advance:
        for start in range(0, len(core), BLOCK):
            nodes = candidates[start : start + BLOCK]
            write_columns(place[nodes], block, scratch)
            _collect(
                block,
                nodes,
                place,
                links.indptr,
                links.indices,
                linked_rows,
                step,
                salts,
                strangers_only,
                scratch,
                bars,
                keys,
                circle_rows,
            )
            advance(len(nodes))
    return circles


def _invert_core(network: Network, core: Array, step: Array) -> tuple[Array, ColumnWriter]:
    """Return each node's place in the core's inverse or -1, and a function that gives columns of that inverse."""
    place, steps = _steps_within(network, core, step)
    identity = sparse.eye_array(len(core), format="csr")
    if steps.nnz >= DENSE_FROM_DEGREE * len(core) and len(core) <= DENSE_UP_TO_NODES:
        return place, _dense_inverse(identity - steps)
    order = elimination_order(steps.indptr, steps.indices)
    place, steps = _steps_within(network, core[order], step)
    permutation, write_columns = _sparse_inverse(identity - steps)
    place[core] = permutation[place[core]]
    return place, write_columns


def _dense_inverse(system: sparse.csr_array) -> ColumnWriter:
    # The transpose is dominant by columns, so LAPACK swaps no rows.
    inverse = linalg.inv(system.toarray().T, overwrite_a=True, check_finite=False).T

    def write_columns(columns: Array, block: Array, scratch: Array) -> None:
        block[:, : len(columns)] = inverse[:, columns]
        block[:, len(columns) :] = 0

    return write_columns


def _sparse_inverse(system: sparse.csr_array) -> tuple[Array, ColumnWriter]:
    """Factorise the system. Returns the place to which SuperLU moved each row, and a writer in that order."""
    factors = splu(
        system.T, permc_spec="NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1, options={"SymmetricMode": True}
    )
    # Factors of the transpose, by columns, are those of the system by rows.
    lower, upper = factors.U, factors.L

    def write_columns(columns: Array, block: Array, scratch: Array) -> None:
        is_zero = np.ones(len(block), bool)
        is_zero[columns] = False
        block[columns] = _IDENTITY[: len(columns)]
        _substitute(lower.indptr, lower.indices, lower.data, False, block, is_zero, scratch)
        _substitute(upper.indptr, upper.indices, upper.data, True, block, is_zero, scratch)

    return factors.perm_c, write_columns


def _steps_within(network: Network, core: Array, step: Array) -> tuple[Array, sparse.csr_array]:
    """Return each node's place in `core` or -1, and the matrix of damped steps among the core in that order."""
    place = np.full(network.n, -1, np.int32)
    place[core] = np.arange(len(core))
    degrees = network.out_degree[core]
    starts = np.concatenate([[0], degrees.cumsum()], dtype=np.int32)
    # The core's rows, by hand: SciPy's indexing would cost a twentieth of the paper's cell.
    links = np.repeat(network.adjacency.indptr[core] - starts[:-1], degrees) + np.arange(starts[-1])
    steps = np.repeat(step[core], degrees)
    columns = place[network.adjacency.indices[links]]
    return place, sparse.csr_array((steps, columns, starts), (len(core), len(core)))


@kernel
def _substitute(
    indptr: Array, indices: Array, data: Array, backward: bool, block: Array, is_zero: Array, total: Array
) -> None:
    """Solve a triangular system in place, for all of the block's columns at once. `total` is room for a row.

    A row that `is_zero` may hold anything, until the backward pass has written every row.
    """
    others = np.empty(len(block) + 3, np.uint32)
    factors = np.empty(len(block) + 3)
    for turn in range(len(block)):
        row = len(block) - 1 - turn if backward else turn

        # List the solved rows that this one depends on, leaving out those that are all 0.
        count = 0
        scale = 1.0
        for entry in range(indptr[row], indptr[row + 1]):
            other = np.uint32(indices[entry])
            if other == row:
                scale = 1 / data[entry]
            elif not is_zero[other]:
                others[count] = other
                factors[count] = data[entry]
                count += 1

        # Start from its right-hand side. The forward pass skips a row that stays 0.
        if not is_zero[row]:
            for column in range(BLOCK):
                total[column] = block[row, column]
        elif count or backward:
            for column in range(BLOCK):
                total[column] = 0.0
        else:
            continue

        # Subtract the listed rows. Four a pass saves most loads and stores of the total, so the list is padded.
        for padding in range(count, count + 3):
            others[padding] = row
            factors[padding] = 0.0
        for i in range(0, count, 4):
            a, b, c, d = others[i], others[i + 1], others[i + 2], others[i + 3]
            p, q, r, s = factors[i], factors[i + 1], factors[i + 2], factors[i + 3]
            for j in range(BLOCK):
                total[j] -= (p * block[a, j] + q * block[b, j]) + (r * block[c, j] + s * block[d, j])

        # Divide by the diagonal, and store the row.
        filled = 0
        for column in range(BLOCK):
            block[row, column] = total[column] * scale
            filled += total[column] != 0
        is_zero[row] = filled == 0


@lean_kernel
def _collect(
    block: Array,
    nodes: Array,
    place: Array,
    indptr: Array,
    indices: Array,
    linked_rows: Array,
    step: Array,
    salts: Array,
    strangers_only: bool,
    scores: Array,
    bars: Array,
    keys: Array,
    circles: Array,
) -> None:
    """Offer a block of nodes to every user. `keys` and `circles` have a row for each user and salt.

    `scores` is room for one user's row of the block, and `bars` holds the score to beat for each user's circle.
    `linked_rows` holds the place of each link's target.
    """
    width = len(scores)
    for user in range(len(place)):
        # Get the user's scores for the block's nodes.
        if place[user] >= 0:
            row = np.uint32(place[user])
            for column in range(width):
                scores[column] = block[row, column]
        else:  # a user outside the core is one step from it
            for column in range(width):
                scores[column] = 0.0
            share = step[user]
            for link in range(indptr[user], indptr[user + 1]):
                row = np.uint32(linked_rows[link])
                for column in range(width):
                    scores[column] += share * block[row, column]

        # Offer those that could enter its circle. Mostly there are none, which a loop without branches finds first.
        to_beat = bars[user]
        better = 0
        for column in range(width):
            better += scores[column] > to_beat
        if better:
            for column in range(len(nodes)):
                node = nodes[column]
                if scores[column] <= to_beat or node == user:
                    continue
                if strangers_only and follows(indptr, indices, user, node):
                    continue
                for at in range(len(salts)):
                    offer(keys, circles, user * len(salts) + at, key_of(scores[column], salts[at], user, node), node)
                to_beat = score_to_beat(keys[user * len(salts), TOP - 1])
            bars[user] = to_beat
