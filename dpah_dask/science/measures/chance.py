"""What chance would give a group: by shuffled labels or, against a quota, by a coin for each node."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

Array = np.ndarray
# An outcome with a p-value below this is beyond chance.
LEVEL = 0.05
SHUFFLES = 9_999
# The most outcomes that are listed for an exact distribution. Above that, it is drawn.
MAX_OUTCOMES = 4_000_000
_ROUNDING = 1e-9
# A count further from its mean than these standard deviations, plus these nodes, is too unlikely to list.
_LIKELY_DEVIATIONS = 12
_LIKELY_MARGIN = 20


def _log_choose(whole: Array | int, part: Array | int) -> Array:
    """Compute the logarithm of the binomial coefficient."""
    return special.gammaln(whole + 1) - special.gammaln(part + 1) - special.gammaln(whole - part + 1)


@dataclass(frozen=True)
class Distribution:
    """A discrete distribution: its `values` in ascending order, and their `chances`.

    Where the values come from shuffles, the observed labels count as one more shuffle, with the chance `unseen`.
    """

    values: Array
    chances: Array
    unseen: float = 0.0

    @cached_property
    def _tails(self) -> tuple[Array, Array]:
        """For each place i, the chance of the values before i, and that of the values from i on."""
        below = np.r_[0.0, self.chances.cumsum()]
        above = np.r_[self.chances[::-1].cumsum()[::-1], 0.0]
        return below, above

    def p_value(self, observed: Array | float) -> Array:
        """Compute the two-sided p-value, which is twice the smaller tail."""
        below, above = self._tails
        at_most = below[np.searchsorted(self.values, observed + _ROUNDING)]
        at_least = above[np.searchsorted(self.values, observed - _ROUNDING)]
        return np.minimum(2 * (np.minimum(at_most, at_least) + self.unseen), 1.0)

    def usual_range(self) -> tuple[float, float]:
        """Return the lowest and the highest outcome that are not beyond chance."""
        usual = self.values[self.p_value(self.values) >= LEVEL]
        return float(usual[0]), float(usual[-1])


@dataclass(frozen=True)
class Chance:
    """The null model in which membership of a group has nothing to do with rank.

    `members` of the `nodes` are in the group, at random. With a `quota`, each node is in it with that probability.
    """

    nodes: int
    members: int
    quota: float | None = None

    @property
    def share(self) -> float:
        """The probability that a given node is in the group."""
        return self.members / self.nodes if self.quota is None else self.quota

    def count_among(self, size: int) -> Distribution:
        """Return the distribution of the number of members among `size` given nodes."""
        counts = self._likely_counts(size)
        return Distribution(counts, np.exp(self._log_chance([size], [counts])))

    def weighted_count(self, weights: Array, sizes: Array, seed: int, draws: int) -> Distribution:
        """Return the distribution of the sum of the members' weights, where `sizes` nodes have each of the `weights`.

        It is exact for a clean cut and for one tie at the cut, and else comes from `draws` shuffles.
        """
        counts = [self._likely_counts(size) for size in sizes.tolist()]
        can_be_listed = len(weights) <= 2 and np.prod([len(each) for each in counts]) <= MAX_OUTCOMES
        if can_be_listed:
            grid = [axis.ravel() for axis in np.meshgrid(*counts)]
            values = weights @ np.array(grid)
            chances = np.exp(self._log_chance(sizes.tolist(), grid))
            order = np.argsort(values)
            return Distribution(values[order], chances[order])
        chance_of_each = 1 / (draws + 1)
        values = np.sort(self.draw(sizes, draws, seed) @ weights)
        return Distribution(values, np.full(draws, chance_of_each), unseen=chance_of_each)

    def draw(self, sizes: Array, draws: int, seed: int) -> Array:
        """Draw the number of members in disjoint sets of nodes of these `sizes`. The result has a row for each draw."""
        rng = np.random.default_rng(seed)
        if self.quota is not None:
            return rng.binomial(sizes, self.quota, (draws, len(sizes)))
        with_rest = np.r_[sizes, self.nodes - sizes.sum()]
        return rng.multivariate_hypergeometric(with_rest, self.members, draws)[:, :-1]

    def _likely_counts(self, size: int) -> Array:
        """List the numbers of members among `size` nodes whose chance is not negligible."""
        share = self.share
        mean = size * share
        reach = _LIKELY_DEVIATIONS * np.sqrt(mean * (1 - share)) + _LIKELY_MARGIN
        lowest = max(int(mean - reach), 0)
        highest = min(int(mean + reach), size)
        return np.arange(lowest, highest + 1)

    def _log_chance(self, sizes: list[int], counts: list[Array]) -> Array:
        """Compute the logarithm of the chance that disjoint sets of these `sizes` hold these `counts` of members."""
        ways = sum(_log_choose(size, count) for size, count in zip(sizes, counts, strict=True))
        nodes_inside = sum(sizes)
        members_inside = np.sum(counts, axis=0)
        if self.quota is not None:  # binomial
            others_inside = nodes_inside - members_inside
            return ways + special.xlogy(members_inside, self.quota) + special.xlog1py(others_inside, -self.quota)

        # Hypergeometric: the other members must fit among the other nodes.
        nodes_outside = self.nodes - nodes_inside
        members_outside = self.members - members_inside
        is_possible = (members_outside >= 0) & (members_outside <= nodes_outside)
        ways_outside = _log_choose(nodes_outside, np.clip(members_outside, 0, nodes_outside))
        all_ways = _log_choose(self.nodes, self.members)
        return np.where(is_possible, ways + (ways_outside - all_ways), -np.inf)
