"""A ranking set against chance, and against another ranking."""

import numpy as np

from .top_k import Tiers


def shuffled_me(
    scores: np.ndarray, minority: np.ndarray, labelled: np.ndarray, top_k: str, baseline: float, seed: int
) -> np.ndarray:
    """ME under 9,999 shuffles of the labels among the labelled nodes."""
    tiers = Tiers.of(scores)
    inside, known = tiers.inside(top_k), tiers.count(labelled)
    in_top = (inside * known).sum(axis=1)
    # ME is a weighted count of minority nodes with few distinct weights, so one draw stands for a shuffle.
    weights, kind = np.unique((inside[in_top > 0] / in_top[in_top > 0, None]).mean(axis=0), return_inverse=True)
    sizes = np.bincount(kind, known).astype(np.int64)
    draws = np.random.default_rng(seed).multivariate_hypergeometric(sizes, int(minority.sum()), size=9_999)
    return draws @ weights - baseline


def shift(scores: np.ndarray, reference: np.ndarray) -> dict[str, float]:
    """The share of all score that changes hands, and of the best tenth of the nodes that is replaced."""
    tops = []
    for ranking in (scores, reference):
        tiers = Tiers.of(ranking)
        tops.append(tiers.per_node(tiers.inside("nodes", np.array([10]))[0]))
    return {
        "score_moved": float(np.abs(scores / scores.sum() - reference / reference.sum()).sum() / 2),
        "top_replaced": float(np.abs(tops[0] - tops[1]).sum() / (2 * tops[0].sum())),
    }
