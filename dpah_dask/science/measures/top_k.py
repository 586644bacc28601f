"""Gini and the minority's share within each top-k, on plain arrays."""

from dataclasses import dataclass

import numpy as np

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
    """Nodes grouped by equal score, best first."""

    order: np.ndarray
    starts: np.ndarray
    sizes: np.ndarray
    scores: np.ndarray

    @classmethod
    def of(cls, scores: np.ndarray) -> "Tiers":
        order = np.argsort(-scores)
        ranked = scores[order]
        bounds = np.flatnonzero(np.r_[True, ranked[1:] < ranked[:-1] * (1 - SAME_SCORE * np.sign(ranked[:-1])), True])
        starts = bounds[:-1]
        return cls(order, starts, bounds[1:] - starts, ranked[starts] / (abs(ranked[0]) or 1.0))

    def count(self, mask: np.ndarray) -> np.ndarray:
        return np.add.reduceat(mask[self.order], self.starts, dtype=np.int64)

    def inside(self, top_k: str, k: np.ndarray = K) -> np.ndarray:
        """For each k, the part of each tier that is in the top-k."""
        if top_k == "scores":
            tiers = len(self.starts)
            return (np.arange(tiers) < np.round(k * tiers / 100)[:, None]).astype(np.float64)
        return self.among_best(k[:, None] * len(self.order) / 100)

    def among_best(self, count: np.ndarray | float) -> np.ndarray:
        """The part of each tier that is among the best `count` nodes."""
        return np.clip((count - self.starts) / self.sizes, 0, 1)

    def per_node(self, values: np.ndarray) -> np.ndarray:
        spread = np.empty(len(self.order), values.dtype)
        spread[self.order] = np.repeat(values, self.sizes)
        return spread


def measure(
    scores: np.ndarray, minority: np.ndarray, labelled: np.ndarray, top_k: str, baseline: float | None = None
) -> dict[str, np.ndarray]:
    """`gini`, `me`, `gini_k` and `me_k`. An empty top-k gives NaN."""
    tiers = Tiers.of(scores)
    inside = tiers.inside(top_k)
    minorities, known = tiers.count(minority), tiers.count(labelled)
    if baseline is None:
        baseline = minorities.sum() / known.sum()
    taken = inside * tiers.sizes
    nodes, mass = taken.sum(axis=1), taken * tiers.scores
    total = mass.sum(axis=1)
    # The paper's formula, summed over each tier: a score counts once for each node below, less each above.
    spread = (mass * (nodes[:, None] - 2 * tiers.starts - taken)).sum(axis=1)
    with np.errstate(invalid="ignore"):
        gini_k = np.where(nodes == 0, np.nan, np.where(total == 0, 0.0, spread / (nodes * total)))
        me_k = (inside * minorities).sum(axis=1) / (inside * known).sum(axis=1) - baseline
    me_k[np.isnan(me_k)] = np.nan  # the sign of 0 / 0 differs between processors
    return {"gini": gini_k[-1], "me": me_k[~np.isnan(me_k)].mean(), "gini_k": gini_k, "me_k": me_k}
