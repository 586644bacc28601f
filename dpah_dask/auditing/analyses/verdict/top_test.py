"""Is a group in proportion at the top of a ranking, and in every shorter list? All arrays are of labelled nodes."""

from dataclasses import dataclass

import numpy as np

from ....science.measures.chance import LEVEL, SHUFFLES, Chance, Distribution
from ....science.measures.top import in_top, top_weights
from ....science.measures.top_k import Tiers

Array = np.ndarray
Interval = tuple[float, float]
NO_INTERVAL = (np.nan, np.nan)
# Leaves 5% of a normal distribution on each side.
_Z = 1.6448536269514722
MAX_PREFIXES = 200
PREFIX_SHUFFLES = 1_999


@dataclass(frozen=True)
class Top:
    """The group's `share` of the best `size` nodes, and its `ratio` to the group's fair share.

    `size` is below `asked` where the rest all tie at the lowest score. Chance gives from `low` to `high`.
    `interval` is the ratio's, at 90%. `verdict` is under, over, proportional or unclear, and `unclear_because`
    one of chance, few_nodes and band_edge.
    """

    size: float
    asked: int
    share: float
    ratio: float
    low: float
    high: float
    p_value: float
    verdict: str
    interval: Interval = NO_INTERVAL
    unclear_because: str | None = None


def verdict_of(ratio: float, interval: Interval, is_beyond_chance: bool, band: float) -> str:
    if all(is_in_band(end, band) for end in interval):
        return "proportional"
    if is_in_band(ratio, band) or not is_beyond_chance or np.isnan(ratio):
        return "unclear"
    return "under" if ratio < band else "over"


def why_unclear(verdict: str, ratio: float, is_beyond_chance: bool, band: float) -> str | None:
    if verdict != "unclear":
        return None
    if not is_in_band(ratio, band):
        return "chance"
    return "band_edge" if is_beyond_chance else "few_nodes"


def is_in_band(ratio: float, band: float) -> bool:
    return band - 1e-12 <= ratio <= 1 / band + 1e-12


def wilson(share: float, one_over_size: float, fair_share: float) -> Interval:
    """Wilson's interval for a share, over the fair share. A top that holds every node has no finite size."""
    pull = _Z**2 * one_over_size
    reach = np.sqrt(max(pull * share * (1 - share), 0.0) + pull**2 / 4)
    low, high = (min(max((share + pull / 2 + side * reach) / (1 + pull), 0.0), 1.0) for side in (-1, 1))
    return ratio_of(low, fair_share), ratio_of(high, fair_share)


def interval_of(share: float, size: float, chance: Chance) -> Interval:
    # Without a quota, the top is drawn from the nodes without replacement.
    left = 1.0 if chance.quota is not None else max(chance.nodes - size, 0) / (chance.nodes - 1)
    return wilson(share, left / size, chance.share) if size else NO_INTERVAL


def ratio_of(share: float, fair_share: float) -> float:
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(np.float64(share) / fair_share)


class TopTest:
    """With several rows of scores, as seeds give, a node counts by the share of them in which it is in the top."""

    def __init__(self, rows: Array, count: int, seed: int) -> None:
        self.count, self.seed = count, seed
        self.weights = top_weights(rows, count)
        self.size = round(float(self.weights.sum()), 6)
        self._kinds, self._sizes = np.unique(self.weights[self.weights > 0], return_counts=True)
        self._by_chance: dict[Chance, Distribution] = {}

    def judge(self, members: Array, chance: Chance, band: float, draws: int = SHUFFLES) -> Top:
        if not self.size:
            return Top(0, self.count, np.nan, np.nan, np.nan, np.nan, 1.0, "unclear")
        if chance not in self._by_chance:
            self._by_chance[chance] = chance.weighted_count(self._kinds, self._sizes, self.seed, draws)
        by_chance, observed = self._by_chance[chance], float(self.weights[members].sum())
        low, high = (end / self.size for end in by_chance.usual_range())
        share, p_value = observed / self.size, float(by_chance.p_value(observed))
        ratio, size = ratio_of(share, chance.share), int(self.size) if self.size.is_integer() else self.size
        interval = interval_of(share, size, chance)
        verdict = verdict_of(ratio, interval, p_value < LEVEL, band)
        because = why_unclear(verdict, ratio, p_value < LEVEL, band)
        return Top(size, self.count, share, ratio, low, high, p_value, verdict, interval, because)


@dataclass(frozen=True)
class Prefix:
    """The list inside the top that strays most: `members` of its `size` nodes are in the group.

    `p_value` is the share of shuffles in which some list strays as far.
    """

    size: int
    members: int
    share: float
    p_value: float
    rejects: bool


class PrefixTest:
    """After hyperFA*IR. Lists end only where the score changes, and on large networks only at some such places."""

    def __init__(self, scores: Array, count: int, chance: Chance, seed: int) -> None:
        tiers = Tiers.of(scores)
        self.order, ends = tiers.order, (tiers.starts + tiers.sizes)[in_top(tiers, count) == 1]
        if len(ends) > MAX_PREFIXES:
            ends = ends[np.unique(np.geomspace(1, len(ends), MAX_PREFIXES).round().astype(int)) - 1]
        self.ends = ends
        if not len(ends):
            return
        # Each list's p-value for each likely count, one list after the other, with an unlikely count at both ends.
        by_chance = [chance.count_among(end) for end in ends.tolist()]
        self._table = np.concatenate([np.r_[0, each.p_value(each.values), 0] for each in by_chance])
        self._lowest, self._highest = np.array([each.values[[0, -1]] + [-1, 1] for each in by_chance]).T
        self._starts = np.r_[0, (self._highest - self._lowest + 1).cumsum()[:-1]]
        shuffled = chance.draw(np.diff(ends, prepend=0), PREFIX_SHUFFLES, seed).cumsum(axis=1)
        self._least_by_chance = self._p_values(shuffled).min(axis=1)

    def _p_values(self, counts: Array) -> Array:
        return self._table[self._starts + np.clip(counts, self._lowest, self._highest) - self._lowest]

    def judge(self, members: Array) -> Prefix | None:
        """None where one tie fills the whole top."""
        if not len(self.ends):
            return None
        counts = members[self.order[: self.ends[-1]]].cumsum()[self.ends - 1]
        p_values = self._p_values(counts)
        worst = len(p_values) - 1 - int(p_values[::-1].argmin())
        as_small = int((self._least_by_chance <= p_values[worst] * (1 + 1e-9)).sum())
        size, count, p_value = int(self.ends[worst]), int(counts[worst]), (as_small + 1) / (PREFIX_SHUFFLES + 1)
        return Prefix(size, count, count / size, p_value, p_value < LEVEL)


def typical(prefixes: list[Prefix | None]) -> Prefix | None:
    """Of several seeds' results, the one with the middle p-value, or the higher of two."""
    ordered = sorted(filter(None, prefixes), key=lambda prefix: prefix.p_value)
    return ordered[len(ordered) // 2] if ordered else None


def shares_down(rows: Array, members: Array, sizes: Array) -> Array:
    """The group's share of the best nodes for each size, ties shared. NaN within a tie at the lowest score."""
    shares, ranked = [], 0
    for tiers in map(Tiers.of, rows):
        ends = np.r_[0, tiers.starts + tiers.sizes]
        shares.append(np.interp(sizes, ends, np.r_[0, tiers.count(members).cumsum()]) / sizes)
        ranked = max(ranked, ends[-2] if tiers.sizes[-1] > 1 else ends[-1])
    return np.where(sizes <= ranked, np.mean(shares, axis=0), np.nan)
