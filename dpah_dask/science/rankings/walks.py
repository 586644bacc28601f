"""PageRank's two linear systems, solved from a guess. fast-pagerank can only start from nothing."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from .pagerank import max_steps

Array = np.ndarray


class Walk:
    """A walker who follows a link with the chance `damping`, and jumps evenly from a node that has none."""

    def __init__(self, links: sparse.csr_array, damping: float) -> None:
        self.links, self.damping, self.totals = links, damping, links.sum(axis=1)
        self.is_sink = self.totals == 0
        self.step = damping / np.where(self.is_sink, np.inf, self.totals)

    def pagerank(self, guess: Array, tolerance: float) -> Array:
        """Until all scores together move by less than `tolerance` in a step."""
        backward = self.links.T

        def step(scores: Array) -> Array:
            moved = backward @ (self.step * scores)
            return moved + (1 - moved.sum()) / len(moved)

        return self._settled(step, guess, tolerance)

    def visits(self, group: Array, guess: Array, tolerance: float) -> Array:
        """From each node, the walker's expected visits to a group until it restarts."""

        def step(visits: Array) -> Array:
            return group + self.step * (self.links @ visits) + self.is_sink * (self.damping * visits.mean())

        return self._settled(step, guess, tolerance)

    def _settled(self, step: Callable[[Array], Array], values: Array, tolerance: float) -> Array:
        for _ in range(max_steps(self.damping)):
            previous, values = values, step(values)
            if np.abs(values - previous).sum() <= tolerance * values.sum():
                break
        return values
