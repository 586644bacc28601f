"""What chance would give a group: by shuffled labels or, against a quota, by a coin for each node."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

Array = np.ndarray
LEVEL = 0.05
SHUFFLES = 9_999
MAX_OUTCOMES = 4_000_000
_ROUNDING = 1e-9


def _log_choose(whole: Array | int, part: Array | int) -> Array:
    return special.gammaln(whole + 1) - special.gammaln(part + 1) - special.gammaln(whole - part + 1)


@dataclass(frozen=True)
class Distribution:
    """Outcomes in ascending order, and their probabilities.

    Where they come from shuffles, the observed labels are one more, of the probability `unseen`.
    """

    values: Array
    chances: Array
    unseen: float = 0.0

    @cached_property
    def _tails(self) -> tuple[Array, Array]:
        return np.r_[0.0, self.chances.cumsum()], np.r_[self.chances[::-1].cumsum()[::-1], 0.0]

    def p_value(self, observed: Array | float) -> Array:
        """Two-sided: twice the smaller tail."""
        below, above = self._tails
        at_most = below[np.searchsorted(self.values, observed + _ROUNDING)]
        at_least = above[np.searchsorted(self.values, observed - _ROUNDING)]
        return np.minimum(2 * (np.minimum(at_most, at_least) + self.unseen), 1.0)

    def usual_range(self) -> tuple[float, float]:
        """Of the outcomes that are not beyond chance."""
        usual = self.values[self.p_value(self.values) >= LEVEL]
        return float(usual[0]), float(usual[-1])


@dataclass(frozen=True)
class Chance:
    """`members` of the `nodes` are in the group. With a `quota`, each node is in it with that probability."""

    nodes: int
    members: int
    quota: float | None = None

    @property
    def share(self) -> float:
        return self.members / self.nodes if self.quota is None else self.quota

    def count_among(self, size: int) -> Distribution:
        """Of the group's members among `size` given nodes."""
        counts = self._likely_counts(size)
        return Distribution(counts, np.exp(self._log_chance([size], [counts])))

    def weighted_count(self, weights: Array, sizes: Array, seed: int, draws: int) -> Distribution:
        """Of the sum of the members' weights, where `sizes` nodes have each of the `weights`.

        It is exact for a clean cut and for one tie at the cut, and else from `draws` shuffles.
        """
        counts = [self._likely_counts(size) for size in sizes.tolist()]
        if len(weights) <= 2 and np.prod([len(each) for each in counts]) <= MAX_OUTCOMES:
            grid = [axis.ravel() for axis in np.meshgrid(*counts)]
            values, chances = weights @ np.array(grid), np.exp(self._log_chance(sizes.tolist(), grid))
            order = np.argsort(values)
            return Distribution(values[order], chances[order])
        each = 1 / (draws + 1)
        return Distribution(np.sort(self.draw(sizes, draws, seed) @ weights), np.full(draws, each), each)

    def draw(self, sizes: Array, draws: int, seed: int) -> Array:
        """For each draw, the members in each of some disjoint sets of nodes."""
        rng = np.random.default_rng(seed)
        if self.quota is not None:
            return rng.binomial(sizes, self.quota, (draws, len(sizes)))
        with_rest = np.r_[sizes, self.nodes - sizes.sum()]
        return rng.multivariate_hypergeometric(with_rest, self.members, draws)[:, :-1]

    def _likely_counts(self, size: int) -> Array:
        share = self.share
        reach = 12 * np.sqrt(size * share * (1 - share)) + 20
        return np.arange(max(int(size * share - reach), 0), min(int(size * share + reach), size) + 1)

    def _log_chance(self, sizes: list[int], counts: list[Array]) -> Array:
        ways = sum(_log_choose(size, count) for size, count in zip(sizes, counts, strict=True))
        size, count = sum(sizes), np.sum(counts, axis=0)
        if self.quota is not None:
            return ways + special.xlogy(count, self.quota) + special.xlog1py(size - count, -self.quota)
        rest, left = self.nodes - size, self.members - count
        possible = (left >= 0) & (left <= rest)
        elsewhere = _log_choose(rest, np.clip(left, 0, rest)) - _log_choose(self.nodes, self.members)
        return np.where(possible, ways + elsewhere, -np.inf)
