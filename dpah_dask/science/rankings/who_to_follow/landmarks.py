"""Every user's exact personalised PageRank for the few nodes that walkers visit most.

A push from one user sees least of these, as they are reached by many long paths. Yet they fill much of each
circle in a network with hubs. A column of the inverse of I - 0.85 P holds one node's score for all users.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ....console import progress
from ...jit import kernel
from ...network import Network
from ..pagerank import DAMPING
from . import TOP
from .exact_circles import collect

BLOCK = 64
LANDMARKS = 4 * BLOCK
# Each sweep shrinks the error by about the square of the damping.
SWEEPS = 24
Array = np.ndarray


def best_landmarks(
    network: Network, landmarks: Array, salts: Array, strangers_only: bool, threads: int, shown: bool
) -> tuple[Array, Array]:
    """The keys and nodes of the ten best landmarks, in a row for each user and salt, padded with -1."""
    n, links, step = network.n, network.adjacency, DAMPING / np.maximum(network.out_degree, 1)
    keys, best = (np.full((n * len(salts), TOP), -1, kind) for kind in (np.int64, np.int32))
    place, bar = np.arange(n, dtype=np.int32), np.zeros(n)
    threads = threads if n < 2_000_000 else 1  # a block takes 512 bytes a node
    blocks = [landmarks[start : start + BLOCK] for start in range(0, len(landmarks), BLOCK)]

    def solve(nodes: Array) -> Array:
        return _solve(links.indptr, links.indices, step, nodes)

    with (
        ThreadPoolExecutor(threads) as pool,
        progress("Landmarks", len(landmarks), shown, only_if_slow=True) as advance,
    ):
        for start in range(0, len(blocks), threads):
            batch = blocks[start : start + threads]
            for nodes, block in zip(batch, pool.map(solve, batch), strict=True):
                collect(
                    block, nodes, place, links.indptr, links.indices, links.indices, step, salts, strangers_only,
                    np.empty(BLOCK), bar, keys, best,
                )  # fmt: skip
                advance(len(nodes))
    return keys, best


@kernel
def _solve(indptr: Array, indices: Array, step: Array, nodes: Array) -> Array:
    """By Gauss-Seidel sweeps, for all of the block's columns at once."""
    n = len(step)
    block, total, column_of = np.zeros((n, BLOCK)), np.empty(BLOCK), np.full(n, -1, np.int32)
    for column in range(len(nodes)):
        column_of[nodes[column]] = column
    for _ in range(SWEEPS):
        for user in range(n):
            for column in range(BLOCK):
                total[column] = 0.0
            for link in range(indptr[user], indptr[user + 1]):
                row = np.uint32(indices[link])
                for column in range(BLOCK):
                    total[column] += block[row, column]
            share = step[user]
            for column in range(BLOCK):
                block[user, column] = share * total[column]
            if column_of[user] >= 0:
                block[user, column_of[user]] += 1.0
    return block
