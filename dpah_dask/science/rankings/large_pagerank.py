"""PageRank for networks whose scores do not fit the processor's cache.

It takes the same steps as fast-pagerank, and adds in the same order. A solver that needs fewer steps would end a
rounding error elsewhere, which among a million scores is enough to move the cut of a top-k.
"""

import numpy as np
from scipy import sparse

from ..jit import kernel

# The links are sorted by the block of nodes that they lead to. A block's scores then stay in the cache.
_BLOCK_BITS = 16
_BLOCK = 1 << _BLOCK_BITS


def power_iteration(
    links: sparse.csr_array, damping: float, max_steps: int, tolerance: float, restarts: np.ndarray | None
) -> np.ndarray:
    """Step until the scores move by no more than `tolerance`, as a Euclidean distance."""
    n = links.shape[0]
    out_weights = links.sum(axis=1)
    is_sink = out_weights == 0
    inverse_out_weights = 1 / np.where(is_sink, np.inf, out_weights)
    chance_of_restart = np.where(is_sink, 1.0, 1 - damping) / n
    if restarts is None:
        restarts = np.ones(n)
    restarts = restarts / restarts.sum() * n

    block_starts, sources, places, weights = _sort_into_blocks(links.indptr, links.indices, links.data)
    # Without weights, all of a node's links carry the same, and a step reads half as much.
    if (weights == 1).all():
        factor_of_node = damping * inverse_out_weights
        factor_of_link = None
    else:
        factor_of_node = np.ones(n)
        factor_of_link = damping * weights * inverse_out_weights[sources]

    scores = restarts / n
    next_scores = np.empty(n)
    scratch = np.empty(n)
    for _ in range(max_steps):
        sent = np.multiply(factor_of_node, scores, out=scratch)
        restarting = chance_of_restart @ scores
        _step(block_starts, sources, places, factor_of_link, sent, restarts, restarting, next_scores)
        moved = np.linalg.norm(np.subtract(next_scores, scores, out=scratch))
        scores, next_scores = next_scores, scores
        if moved <= tolerance:
            break
    return scores / scores.cumsum()[-1]  # added one by one, as fast-pagerank does


@kernel
def _sort_into_blocks(
    starts: np.ndarray, targets: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Sort the links by the block of their target, with a counting sort.

    Returns where each block's links start, and each link's source, its target's place in the block, and its weight.
    """
    n = len(starts) - 1

    # Count the links into each block.
    block_starts = np.zeros((n + _BLOCK - 1) // _BLOCK + 1, np.int64)
    for target in targets:
        block_starts[(target >> _BLOCK_BITS) + 1] += 1
    for block in range(1, len(block_starts)):
        block_starts[block] += block_starts[block - 1]

    # Put each link in its block's next free slot.
    next_free = block_starts.copy()
    sources = np.empty(len(targets), np.uint32)
    places = np.empty(len(targets), np.uint16)
    sorted_weights = np.empty(len(targets), np.float64)
    for source in range(n):
        for link in range(starts[source], starts[source + 1]):
            block = targets[link] >> _BLOCK_BITS
            at = next_free[block]
            next_free[block] += 1
            sources[at] = source
            places[at] = targets[link] % _BLOCK
            sorted_weights[at] = weights[link]
    return block_starts, sources, places, sorted_weights


@kernel
def _step(
    block_starts: np.ndarray,
    sources: np.ndarray,
    places: np.ndarray,
    factor_of_link: np.ndarray | None,
    sent: np.ndarray,
    restarts: np.ndarray,
    restarting: float,
    scores: np.ndarray,
) -> None:
    """Set `scores` to what arrives along the links, and by restarts."""
    for block in range(len(block_starts) - 1):
        first = block * _BLOCK
        received = scores[first : first + _BLOCK]
        received[:] = 0.0
        for link in range(np.uint64(block_starts[block]), np.uint64(block_starts[block + 1])):
            if factor_of_link is None:
                received[places[link]] += sent[sources[link]]
            else:
                received[places[link]] += factor_of_link[link] * sent[sources[link]]
        restarts_here = restarts[first : first + _BLOCK]
        for place in range(len(received)):
            received[place] += restarts_here[place] * restarting
