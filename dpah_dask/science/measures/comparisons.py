"""Compare a ranking with chance, and with another ranking."""

import numpy as np

from .top_k import Tiers

_ME_SHUFFLES = 9_999


def shuffled_me(
    scores: np.ndarray, minority: np.ndarray, labelled: np.ndarray, top_k: str, baseline: float, seed: int
) -> np.ndarray:
    """Compute ME under each of many shuffles of the labels among the labelled nodes."""
    tiers = Tiers.of(scores)
    inside = tiers.inside(top_k)
    labelled_by_tier = tiers.count(labelled)
    labelled_by_k = (inside * labelled_by_tier).sum(axis=1)
    is_filled = labelled_by_k > 0

    # ME is a weighted count of minority nodes with few distinct weights, so one draw stands for a shuffle.
    weight_by_tier = (inside[is_filled] / labelled_by_k[is_filled, None]).mean(axis=0)
    weights, weight_index = np.unique(weight_by_tier, return_inverse=True)
    nodes_by_weight = np.bincount(weight_index, labelled_by_tier).astype(np.int64)
    rng = np.random.default_rng(seed)
    draws = rng.multivariate_hypergeometric(nodes_by_weight, int(minority.sum()), size=_ME_SHUFFLES)
    return draws @ weights - baseline


def shift(scores: np.ndarray, reference: np.ndarray) -> dict[str, float]:
    """Measure how far two rankings are apart.

    `score_moved` is the share of all score that changes hands, and `top_replaced` the share of the best tenth of the
    nodes that is replaced.
    """
    top = _part_in_best_tenth(scores)
    reference_top = _part_in_best_tenth(reference)
    return {
        "score_moved": float(np.abs(scores / scores.sum() - reference / reference.sum()).sum() / 2),
        "top_replaced": float(np.abs(top - reference_top).sum() / (2 * top.sum())),
    }


def _part_in_best_tenth(scores: np.ndarray) -> np.ndarray:
    tiers = Tiers.of(scores)
    part_by_tier = tiers.inside("nodes", k=np.array([10]))[0]
    return tiers.per_node(part_by_tier)
