"""Solves PageRank's two linear systems from a first guess, which fast-pagerank cannot take."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from .pagerank import max_steps

Array = np.ndarray


class Walk:
    """A walker who follows a link with the chance `damping`, and jumps evenly from a node that has none."""

    def __init__(self, links: sparse.csr_array, damping: float) -> None:
        self.links = links
        self.damping = damping
        self.out_weights = links.sum(axis=1)
        self.is_sink = self.out_weights == 0
        # Times a link's weight, this is the chance that a walker at its source follows it.
        self.chance_per_weight = damping / np.where(self.is_sink, np.inf, self.out_weights)

    def pagerank(self, guess: Array, tolerance: float) -> Array:
        """Compute PageRank, stepping until all scores together move by less than `tolerance`."""
        backward = self.links.T

        def step(scores: Array) -> Array:
            along_links = backward @ (self.chance_per_weight * scores)
            return along_links + (1 - along_links.sum()) / len(along_links)

        return self._iterate(step, guess, tolerance)

    def visits(self, group: Array, guess: Array, tolerance: float) -> Array:
        """Compute, for a walker who starts at each node, the expected visits to a group until it restarts."""

        def step(visits: Array) -> Array:
            after_a_link = self.chance_per_weight * (self.links @ visits)
            after_a_jump = self.is_sink * (self.damping * visits.mean())
            return group + after_a_link + after_a_jump

        return self._iterate(step, guess, tolerance)

    def _iterate(self, step: Callable[[Array], Array], values: Array, tolerance: float) -> Array:
        for _ in range(max_steps(self.damping)):
            previous = values
            values = step(previous)
            if np.abs(values - previous).sum() <= tolerance * values.sum():
                break
        return values
