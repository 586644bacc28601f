"""Exact circles of trust.

PageRank personalised on u is proportional to row u of the inverse of I - 0.85 P. Only nodes with in-links,
the *core*, can be in a circle, so only the core is factorised. The inverse is made a block of columns at a
time, and each user keeps its ten best. No pivoting is needed and nothing cancels, so a node out of reach
scores exactly 0.
"""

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
# From this many links a core node, the factors are nearly full and LAPACK is faster.
DENSE_FROM_DEGREE = 6
DENSE_UP_TO_NODES = 8_000
Array = np.ndarray


def exact_circles(network: Network, salts: Array, strangers_only: bool = False, shown: bool = False) -> Array:
    """Each user's circle under each salt, best first, padded with -1."""
    n, in_degree = network.n, network.in_degree
    keys, circles = np.full((n * len(salts), TOP), -1, np.int64), np.full((n, len(salts), TOP), -1, np.int32)
    core = np.flatnonzero(in_degree)
    if not len(core):
        return circles
    step = DAMPING / np.maximum(network.out_degree, 1)
    place, within = _steps_within(network, core, step)
    dense = within.nnz >= DENSE_FROM_DEGREE * len(core) and len(core) <= DENSE_UP_TO_NODES
    if not dense:
        place, within = _steps_within(network, core[elimination_order(within.indptr, within.indices)], step)
    system = sparse.eye_array(len(core), format="csr") - within
    # Popular nodes first: they fill the circles early, and later blocks are mostly passed over.
    candidates = core[np.argsort(-in_degree[core], kind="stable")].astype(np.int32)

    inverse = None
    if dense:
        # The transpose is dominant by columns, so LAPACK swaps no rows.
        inverse = linalg.inv(system.toarray().T, overwrite_a=True, check_finite=False).T
    else:
        factors = splu(
            system.T, permc_spec="NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1, options={"SymmetricMode": True}
        )
        place[core] = factors.perm_c[place[core]]
        # Factors of the transpose, by columns, are those of the system by rows.
        lower, upper = ((part.indptr, part.indices, part.data) for part in (factors.U, factors.L))

    block, row, bar = aligned_rows(len(core), BLOCK), aligned_rows(1, BLOCK)[0], np.zeros(n)
    indptr, indices, rows = network.adjacency.indptr, network.adjacency.indices, circles.reshape(keys.shape)
    linked_rows = place[indices]
    with progress("Circles of trust", len(core), shown, only_if_slow=True) as advance:
        for start in range(0, len(core), BLOCK):
            nodes = candidates[start : start + BLOCK]
            if inverse is None:
                is_zero = np.ones(len(core), bool)
                is_zero[place[nodes]] = False
                block[place[nodes]] = _IDENTITY[: len(nodes)]
                _substitute(*lower, False, block, is_zero, row)
                _substitute(*upper, True, block, is_zero, row)
            else:
                block[:, : len(nodes)], block[:, len(nodes) :] = inverse[:, place[nodes]], 0
            _collect(
                block, nodes, place, indptr, indices, linked_rows, step, salts, strangers_only, row, bar, keys, rows
            )
            advance(len(nodes))
    return circles


def _steps_within(network: Network, core: Array, step: Array) -> tuple[Array, sparse.csr_array]:
    """Each node's place in `core` or -1, and the damped steps among the core in that order."""
    place = np.full(network.n, -1, np.int32)
    place[core] = np.arange(len(core))
    degrees = network.out_degree[core]
    starts = np.concatenate([[0], degrees.cumsum()], dtype=np.int32)
    # The core's rows, by hand: SciPy's indexing would cost a twentieth of the paper's cell.
    links = np.repeat(network.adjacency.indptr[core] - starts[:-1], degrees) + np.arange(starts[-1])
    steps = np.repeat(step[core], degrees)
    return place, sparse.csr_array((steps, place[network.adjacency.indices[links]], starts), (len(core),) * 2)


@kernel
def _substitute(
    indptr: Array, indices: Array, data: Array, backward: bool, block: Array, is_zero: Array, total: Array
) -> None:
    """Solve a triangular system in place, for all of the block's columns at once. `total` is room for a row.

    A row that `is_zero` may hold anything, until the backward pass has written every row.
    """
    others, factors = np.empty(len(block) + 3, np.uint32), np.empty(len(block) + 3)
    for turn in range(len(block)):
        row = len(block) - 1 - turn if backward else turn
        count, scale = 0, 1.0
        for entry in range(indptr[row], indptr[row + 1]):
            other = np.uint32(indices[entry])
            if other == row:
                scale = 1 / data[entry]
            elif not is_zero[other]:
                others[count], factors[count] = other, data[entry]
                count += 1
        if not is_zero[row]:
            for column in range(BLOCK):
                total[column] = block[row, column]
        elif count or backward:
            for column in range(BLOCK):
                total[column] = 0.0
        else:
            continue
        for padding in range(count, count + 3):
            others[padding], factors[padding] = row, 0.0
        for i in range(0, count, 4):  # four rows a pass saves most loads and stores of the total
            a, b, c, d = others[i], others[i + 1], others[i + 2], others[i + 3]
            p, q, r, s = factors[i], factors[i + 1], factors[i + 2], factors[i + 3]
            for j in range(BLOCK):
                total[j] -= (p * block[a, j] + q * block[b, j]) + (r * block[c, j] + s * block[d, j])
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
    bar: Array,
    keys: Array,
    circles: Array,
) -> None:
    """Offer a block of nodes to every user. `keys` and `circles` have a row for each user and salt.

    `scores` is room for one user's row of the block, and `bar` holds the score that each user's circle takes.
    """
    width = len(scores)
    for user in range(len(place)):
        if place[user] >= 0:
            row = np.uint32(place[user])
            for column in range(width):
                scores[column] = block[row, column]
        else:  # one step into the core
            for column in range(width):
                scores[column] = 0.0
            share = step[user]
            for link in range(indptr[user], indptr[user + 1]):
                row = np.uint32(linked_rows[link])
                for column in range(width):
                    scores[column] += share * block[row, column]
        to_beat, better = bar[user], 0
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
            bar[user] = to_beat
