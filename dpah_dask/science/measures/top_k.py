"""Gini and the minority's share within each top-k, on plain arrays."""

from dataclasses import dataclass

import numpy as np

# The sizes of the top-k, in percent, and what they may be percentages of.
K = np.array([5, *range(10, 101, 10)])
TOP_K = ("scores", "nodes")
LONG_NAMES = {
    "gini": "inequality: Gini coefficient of all scores",
    "me": "inequity: mean over k of the minority's share of the top-k less the baseline",
    "gini_k": "Gini coefficient within the top-k",
    "me_k": "minority's share of the top-k less the baseline",
    "k": "top-k (%)",
}
# Scores this close, relative to their size, differ only by rounding error.
SAME_SCORE = 1e-10


@dataclass(frozen=True)
class Tiers:
    """Nodes grouped into tiers of equal score, best first.

    Attributes
    ----------
    order
        The nodes, from the best to the worst.
    starts
        Where each tier begins in `order`, which is the number of nodes above it.
    sizes
        The number of nodes in each tier.
    scores
        Each tier's score, over the size of the best score.
    """

    order: np.ndarray
    starts: np.ndarray
    sizes: np.ndarray
    scores: np.ndarray

    @classmethod
    def of(cls, scores: np.ndarray) -> "Tiers":
        """Sort the nodes by these scores into tiers."""
        order = np.argsort(-scores)
        ranked = scores[order]
        is_below_previous = ranked[1:] < ranked[:-1] * (1 - SAME_SCORE * np.sign(ranked[:-1]))
        bounds = np.flatnonzero(np.r_[True, is_below_previous, True])
        starts = bounds[:-1]
        sizes = bounds[1:] - starts
        scale = abs(ranked[0]) or 1.0
        return cls(order, starts, sizes, ranked[starts] / scale)

    def count(self, mask: np.ndarray) -> np.ndarray:
        """Count the nodes of the mask in each tier."""
        return np.add.reduceat(mask[self.order], self.starts, dtype=np.int64)

    def inside(self, top_k: str, k: np.ndarray = K) -> np.ndarray:
        """Return the part of each tier that is in the top-k, with a row for each k."""
        if top_k == "scores":
            tiers = len(self.starts)
            tiers_inside = np.round(k * tiers / 100)
            return (np.arange(tiers) < tiers_inside[:, None]).astype(np.float64)
        return self.among_best(k[:, None] * len(self.order) / 100)

    def among_best(self, count: np.ndarray | float) -> np.ndarray:
        """Return the part of each tier that is among the best `count` nodes."""
        return np.clip((count - self.starts) / self.sizes, 0, 1)

    def per_node(self, values: np.ndarray) -> np.ndarray:
        """Give each node its tier's value."""
        spread = np.empty(len(self.order), values.dtype)
        spread[self.order] = np.repeat(values, self.sizes)
        return spread


def measure(
    scores: np.ndarray, minority: np.ndarray, labelled: np.ndarray, top_k: str, baseline: float | None = None
) -> dict[str, np.ndarray]:
    """Compute `gini`, `me`, `gini_k` and `me_k`, as `disparity` does. An empty top-k gives NaN."""
    tiers = Tiers.of(scores)
    inside = tiers.inside(top_k)
    gini_k = _gini_by_k(tiers, inside)
    me_k = _me_by_k(inside, tiers.count(minority), tiers.count(labelled), baseline)
    gini = gini_k[-1]  # the last top-k holds all nodes
    me = me_k[~np.isnan(me_k)].mean()
    return {"gini": gini, "me": me, "gini_k": gini_k, "me_k": me_k}


def _gini_by_k(tiers: Tiers, inside: np.ndarray) -> np.ndarray:
    taken = inside * tiers.sizes
    nodes = taken.sum(axis=1)
    mass = taken * tiers.scores
    total = mass.sum(axis=1)
    # The paper's formula, summed over each tier: a score counts once for each node below, less each above.
    spread = (mass * (nodes[:, None] - 2 * tiers.starts - taken)).sum(axis=1)
    with np.errstate(invalid="ignore"):
        gini_k = np.where(total == 0, 0.0, spread / (nodes * total))
    return np.where(nodes == 0, np.nan, gini_k)


def _me_by_k(
    inside: np.ndarray, minority_by_tier: np.ndarray, labelled_by_tier: np.ndarray, baseline: float | None
) -> np.ndarray:
    if baseline is None:
        baseline = minority_by_tier.sum() / labelled_by_tier.sum()
    with np.errstate(invalid="ignore"):
        me_k = (inside * minority_by_tier).sum(axis=1) / (inside * labelled_by_tier).sum(axis=1) - baseline
    me_k[np.isnan(me_k)] = np.nan  # the sign of 0 / 0 differs between processors
    return me_k
