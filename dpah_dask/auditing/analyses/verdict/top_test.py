"""Test whether a group is in proportion at the top of a ranking, and in every shorter list.

All arrays here are of the labelled nodes alone. `members` marks those of the group.
"""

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
    """The verdict on whether the minority has its share of the top of one ranking.

    A tie at the cut is shared in proportion. Under several seeds, a node counts by the share of them in which it is in
    the top. Where all nodes tie there is no top: `size` is 0, the shares and the ratio are NaN, and it is unclear.

    Attributes
    ----------
    size
        The number of nodes in the top. It is below `asked` where the rest all tie at the lowest score.
    asked
        The number of nodes that the top was asked to hold.
    share
        The minority's share of the top.
    ratio
        That share over the minority's fair share, which is its share of the labelled nodes or a quota.
    low
        The lowest share of the top that chance could give, two-sided at 5%.
    high
        The highest such share.
    p_value
        How often chance gives a gap as large, in either direction.
    verdict
        "under" or "over" if the ratio is outside the band and beyond chance, "proportional" if its whole interval is
        inside the band, and else "unclear".
    interval
        The ratio's 90% interval, by Wilson's method.
    unclear_because
        For an unclear verdict, "chance" (a gap that chance could give), "few_nodes" (no sign of a gap, but too few
        nodes to rule one out) or "band_edge" (a gap beyond chance, at the edge of the band). Else None.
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
    """Return "under", "over", "proportional" or "unclear", by the rule that `Top` describes."""
    if all(is_in_band(end, band) for end in interval):
        return "proportional"
    if is_in_band(ratio, band) or not is_beyond_chance or np.isnan(ratio):
        return "unclear"
    return "under" if ratio < band else "over"


def why_unclear(verdict: str, ratio: float, is_beyond_chance: bool, band: float) -> str | None:
    """Return the reason for an unclear verdict, as in `Top.unclear_because`."""
    if verdict != "unclear":
        return None
    if not is_in_band(ratio, band):
        return "chance"
    return "band_edge" if is_beyond_chance else "few_nodes"


def is_in_band(ratio: float, band: float) -> bool:
    return band - 1e-12 <= ratio <= 1 / band + 1e-12


def wilson(share: float, one_over_size: float, fair_share: float) -> Interval:
    """Return Wilson's interval for a share, divided by the fair share.

    It takes the inverse of the sample's size, which is 0 for a top that holds every node.
    """
    shrinkage = _Z**2 * one_over_size
    centre = share + shrinkage / 2
    reach = np.sqrt(max(shrinkage * share * (1 - share), 0.0) + shrinkage**2 / 4)
    low = _clip_share((centre - reach) / (1 + shrinkage))
    high = _clip_share((centre + reach) / (1 + shrinkage))
    return ratio_of(low, fair_share), ratio_of(high, fair_share)


def _clip_share(share: float) -> float:
    return min(max(share, 0.0), 1.0)


def interval_of(share: float, size: float, chance: Chance) -> Interval:
    """Return the interval of the ratio, for a group with this share of a top of this size."""
    # Without a quota, the top is drawn from the nodes without replacement.
    correction = 1.0
    if chance.quota is None:
        correction = max(chance.nodes - size, 0) / (chance.nodes - 1)
    if not size:
        return NO_INTERVAL
    return wilson(share, correction / size, chance.share)


def ratio_of(share: float, fair_share: float) -> float:
    """Divide a share by the fair share. A fair share of 0 gives infinity or NaN, and no error."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(np.float64(share) / fair_share)


class TopTest:
    """The test of one ranking's top of `count` nodes, which can judge any number of groups.

    With several rows of scores, as seeds give, a node counts by the share of them in which it is in the top.
    """

    def __init__(self, rows: Array, count: int, seed: int) -> None:
        self.count = count
        self.seed = seed
        self.weights = top_weights(rows, count)
        self.size = round(float(self.weights.sum()), 6)
        self._distinct_weights, self._nodes_by_weight = np.unique(self.weights[self.weights > 0], return_counts=True)
        # Groups of the same size share a distribution.
        self._by_chance: dict[Chance, Distribution] = {}

    def judge(self, members: Array, chance: Chance, band: float, draws: int = SHUFFLES) -> Top:
        if not self.size:
            return Top(0, self.count, np.nan, np.nan, np.nan, np.nan, 1.0, "unclear")
        by_chance = self._places_by_chance(chance, draws)
        low, high = (places / self.size for places in by_chance.usual_range())
        places = float(self.weights[members].sum())
        p_value = float(by_chance.p_value(places))
        is_beyond_chance = p_value < LEVEL

        size = int(self.size) if self.size.is_integer() else self.size
        share = places / self.size
        ratio = ratio_of(share, chance.share)
        interval = interval_of(share, size, chance)
        verdict = verdict_of(ratio, interval, is_beyond_chance, band)
        because = why_unclear(verdict, ratio, is_beyond_chance, band)
        return Top(size, self.count, share, ratio, low, high, p_value, verdict, interval, because)

    def _places_by_chance(self, chance: Chance, draws: int) -> Distribution:
        if chance not in self._by_chance:
            self._by_chance[chance] = chance.weighted_count(
                self._distinct_weights, self._nodes_by_weight, self.seed, draws
            )
        return self._by_chance[chance]


@dataclass(frozen=True)
class Prefix:
    """The list inside the top in which the minority's share strays most from chance.

    A top can be in proportion while its head is not, so the shorter lists are tested too.

    Attributes
    ----------
    size
        The length of that list.
    members
        The number of its nodes that are of the minority.
    share
        The minority's share of it.
    p_value
        The share of shuffles in which some list strays as far.
    rejects
        Whether that is beyond chance: `p_value` is below 0.05.
    """

    size: int
    members: int
    share: float
    p_value: float
    rejects: bool


class PrefixTest:
    """The test of all lists inside the top at once, after hyperFA*IR.

    The least of the lists' p-values is set against the least in each of many shuffles. Lists end only where the score
    changes, and on large networks only at some such places.
    """

    def __init__(self, scores: Array, count: int, chance: Chance, seed: int) -> None:
        tiers = Tiers.of(scores)
        self.order = tiers.order
        self.ends = _list_ends(tiers, count)
        if not len(self.ends):
            return

        # One flat table has each list's p-value for each likely count, one list after the other. Each list's part
        # has a 0 at both ends, for the counts that are less likely still.
        by_chance = [chance.count_among(end) for end in self.ends.tolist()]
        self._table = np.concatenate([np.r_[0, each.p_value(each.values), 0] for each in by_chance])
        self._lowest = np.array([each.values[0] - 1 for each in by_chance])
        self._highest = np.array([each.values[-1] + 1 for each in by_chance])
        lengths = self._highest - self._lowest + 1
        self._starts = np.r_[0, lengths.cumsum()[:-1]]

        added_nodes = np.diff(self.ends, prepend=0)
        shuffled_counts = chance.draw(added_nodes, PREFIX_SHUFFLES, seed).cumsum(axis=1)
        self._least_by_chance = self._p_values(shuffled_counts).min(axis=1)

    def _p_values(self, counts: Array) -> Array:
        """Look up each list's p-value for this count of members in it."""
        return self._table[self._starts + np.clip(counts, self._lowest, self._highest) - self._lowest]

    def judge(self, members: Array) -> Prefix | None:
        """Return the list that strays most, or None where one tie fills the whole top."""
        if not len(self.ends):
            return None
        top_nodes = self.order[: self.ends[-1]]
        counts = members[top_nodes].cumsum()[self.ends - 1]
        p_values = self._p_values(counts)
        worst = len(p_values) - 1 - int(p_values[::-1].argmin())  # the longest of equally bad lists

        shuffles_as_bad = int((self._least_by_chance <= p_values[worst] * (1 + 1e-9)).sum())
        p_value = (shuffles_as_bad + 1) / (PREFIX_SHUFFLES + 1)
        size = int(self.ends[worst])
        count = int(counts[worst])
        return Prefix(size, count, count / size, p_value, p_value < LEVEL)


def _list_ends(tiers: Tiers, count: int) -> Array:
    """Return the lengths of the lists to test: the ends of the ties that lie wholly in the top."""
    is_inside = in_top(tiers, count) == 1
    ends = (tiers.starts + tiers.sizes)[is_inside]
    if len(ends) <= MAX_PREFIXES:
        return ends
    spaced = np.geomspace(1, len(ends), MAX_PREFIXES).round().astype(int)
    return ends[np.unique(spaced) - 1]


def typical(prefixes: list[Prefix | None]) -> Prefix | None:
    """Pick the seed's result with the middle p-value, or the higher of the two in the middle."""
    ordered = sorted(filter(None, prefixes), key=lambda prefix: prefix.p_value)
    return ordered[len(ordered) // 2] if ordered else None


def shares_down(rows: Array, members: Array, sizes: Array) -> Array:
    """Return the group's share of the best nodes for each size, with ties shared.

    It is NaN for a list that ends within a tie at the lowest score.
    """
    shares = []
    longest = 0
    for tiers in map(Tiers.of, rows):
        ends = np.r_[0, tiers.starts + tiers.sizes]
        members_so_far = np.r_[0, tiers.count(members).cumsum()]
        shares.append(np.interp(sizes, ends, members_so_far) / sizes)
        ends_in_a_tie = tiers.sizes[-1] > 1
        longest = max(longest, ends[-2] if ends_in_a_tie else ends[-1])
    return np.where(sizes <= longest, np.mean(shares, axis=0), np.nan)
