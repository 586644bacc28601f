"""Computes every user's exact personalised PageRank for the *landmarks*: the few nodes that walkers visit most.

A push from one user sees least of these, as they are reached by many long paths. Yet they fill much of each
circle in a network with hubs. A column of the inverse of I - 0.85 P holds one node's score for all users.
"""

from typing import NamedTuple

import numpy as np

from ...intrinsics import prefetch
from ...jit import aligned_rows, kernel, lean_kernel
from ...network import Network
from ..pagerank import DAMPING
from ..workers import Advance
from . import TOP
from .ten_best import key_of, offer, score_to_beat

LANDMARKS = 256
# A block takes 8 bytes a node for each landmark. Wide ones are faster, and narrow ones keep more workers busy.
WIDE, NARROW = 64, 16
# Each sweep shrinks the error by about the square of the damping.
SWEEPS = 24
_LINKS_AHEAD = 4

Array = np.ndarray


class Candidates(NamedTuple):
    """The landmarks that could be in each user's circle under any salt, with their scores.

    As in a CSR matrix, a user's entries run from `starts[user]` to `starts[user + 1]`. `places` number the landmarks
    from 0.
    """

    starts: Array
    places: Array
    scores: Array

    @classmethod
    def none(cls, users: int) -> "Candidates":
        """Return no candidate for each of this many users."""
        return cls(np.zeros(users + 1, np.int64), np.empty(0, np.uint8), np.empty(0))

    def of_users(self, first: int, last: int) -> "Candidates":
        """Return the candidates of the users `first` to `last - 1`."""
        span = slice(self.starts[first], self.starts[last])
        return Candidates(self.starts[first : last + 1] - span.start, self.places[span], self.scores[span])

    def joined(self, later: "Candidates") -> "Candidates":
        """Merge in the same users' candidates among other landmarks, and drop those that are now beaten."""
        return Candidates(*_best_of_both(self, later))


def candidates_among(
    network: Network, nodes: Array, first_place: int, strangers_only: bool, advance: Advance
) -> Candidates:
    """Find each user's candidates among these landmarks, which are numbered from `first_place`."""
    n = network.n
    links = network.adjacency
    width = WIDE if len(nodes) > NARROW else NARROW
    step = DAMPING / np.maximum(network.out_degree, 1)
    columns = np.arange(len(nodes))
    column_of = np.full(n, -1, np.int32)
    column_of[nodes] = columns

    # Solve for all the landmarks at once. The block has a row for each user and a column for each landmark.
    block = aligned_rows(n, width)
    total = aligned_rows(1, width)[0]
    for sweep in range(SWEEPS):
        _sweep(links.indptr, links.indices, step, column_of, block, total, (0,) * width)
        # Progress is counted in whole landmarks.
        advance(len(nodes) * (sweep + 1) // SWEEPS - len(nodes) * sweep // SWEEPS)

    block[nodes, columns] = 0  # no one is in their own circle
    if strangers_only:
        block[links[:, nodes].nonzero()] = 0
    places = np.tile((first_place + np.arange(width)).astype(np.uint8), n)
    starts = np.arange(n + 1, dtype=np.int64) * width
    every_landmark = Candidates(starts, places, block.ravel())
    return Candidates.none(n).joined(every_landmark)  # joining keeps only each user's best


@lean_kernel
def _sweep(
    indptr: Array, indices: Array, step: Array, column_of: Array, block: Array, total: Array, columns: tuple[int, ...]
) -> None:
    """Update each user's row of `block` from its followees' rows: one Gauss-Seidel sweep.

    Only the length of `columns` matters. As that of a tuple it is known on compiling, which unrolls the loops.
    The order of the sums must stay as it is, because stored cubes rest on it.
    """
    width = len(columns)
    last_link = len(indices) - 1

    def fetch_ahead(link: int) -> None:
        start = np.int64(indices[min(link + _LINKS_AHEAD, last_link)]) * width
        for column in range(0, width, 8):  # a cache line holds eight numbers
            prefetch(block, start + column)

    for user in range(len(step)):
        # Add up the followees' rows.
        for column in range(width):
            total[column] = 0.0
        link, end = indptr[user], indptr[user + 1]
        while link + 4 <= end:  # four rows a pass saves most loads and stores of the total
            for ahead in range(link, link + 4):
                fetch_ahead(ahead)
            a, b = np.uint32(indices[link]), np.uint32(indices[link + 1])
            c, d = np.uint32(indices[link + 2]), np.uint32(indices[link + 3])
            for j in range(width):
                total[j] = total[j] + block[a, j] + block[b, j] + block[c, j] + block[d, j]
            link += 4
        for rest in range(link, end):
            fetch_ahead(rest)
            a = np.uint32(indices[rest])
            for j in range(width):
                total[j] += block[a, j]

        # Damp the sum. A walker who starts at a landmark has visited it once already.
        share = step[user]
        for column in range(width):
            block[user, column] = share * total[column]
        if column_of[user] >= 0:
            block[user, column_of[user]] += 1.0


@kernel
def _best_of_both(one: Candidates, other: Candidates) -> tuple[Array, Array, Array]:
    """Return the fields of the `Candidates` that hold each user's ten best of both, and any that may tie with them."""
    users = len(one.starts) - 1
    keys = np.empty((1, TOP), np.int64)
    unused = np.empty((1, TOP), np.int32)
    bars = np.zeros(users)
    starts = np.zeros(users + 1, np.int64)

    # Find each user's score to beat, and count the candidates above it.
    for user in range(users):
        keys[:] = -1
        bar = 0.0
        count = 0
        for each in (one, other):
            for at in range(each.starts[user], each.starts[user + 1]):
                if each.scores[at] > bar:
                    offer(keys, unused, 0, key_of(each.scores[at], 0, user, 0), 0)
                    bar = score_to_beat(keys[0, TOP - 1])
        for each in (one, other):
            for at in range(each.starts[user], each.starts[user + 1]):
                count += each.scores[at] > bar
        bars[user] = bar
        starts[user + 1] = starts[user] + count

    # Copy those candidates.
    places = np.empty(starts[-1], np.uint8)
    scores = np.empty(starts[-1])
    kept = 0
    for user in range(users):
        for each in (one, other):
            for at in range(each.starts[user], each.starts[user + 1]):
                if each.scores[at] > bars[user]:
                    places[kept] = each.places[at]
                    scores[kept] = each.scores[at]
                    kept += 1
    return starts, places, scores
