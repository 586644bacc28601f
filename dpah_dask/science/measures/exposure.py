"""The standard measures of fair ranking, over the labelled nodes. Tied nodes share their positions."""

import numpy as np

from ..models.parameters import random_stream
from ..network import Network
from .measure import Measure
from .top_k import Tiers

Array = np.ndarray
_NDKL_STREAM = 3


def attention(count: int) -> Array:
    """Return the weight 1 / log2(r + 1) of each position r, from the best, which is 1."""
    return 1 / np.log2(np.arange(2, count + 2))


def _groups_by_tier(network: Network, scores: Array) -> tuple[Tiers, Array, Array]:
    """Return the tiers of the labelled nodes, and how many of the majority and of the minority each holds."""
    tiers = Tiers.of(scores[network.labelled])
    minority = tiers.count(network.minority[network.labelled])
    return tiers, tiers.sizes - minority, minority


def score_share(network: Network, scores: Array) -> float:
    """Compute the minority's share of the labelled nodes' score. It is NaN if they have none, or any is negative."""
    total = scores[network.labelled].sum()
    if total > 0 and scores.min() >= 0:
        return float(scores[network.minority].sum() / total)
    return np.nan


def exposure_ratio(network: Network, scores: Array) -> float:
    """Compute the mean attention that a minority node gets from its position, over a majority node's."""
    tiers, majority, minority = _groups_by_tier(network, scores)
    attention_by_tier = np.add.reduceat(attention(len(tiers.order)), tiers.starts) / tiers.sizes
    minority_mean = attention_by_tier @ minority / minority.sum()
    majority_mean = attention_by_tier @ majority / majority.sum()
    return float(minority_mean / majority_mean)


def pair_share(network: Network, scores: Array) -> float:
    """Compute the share of the pairs across the groups in which the minority's node is higher. A tie counts half."""
    _, majority, minority = _groups_by_tier(network, scores)
    majority_below = majority.sum() - majority.cumsum()
    beaten = majority_below + majority / 2
    return float(minority @ beaten / minority.sum() / majority.sum())


def ndkl_of_order(is_minority: Array) -> float:
    """Compute NDKL for a list without ties, best first.

    That is the Kullback-Leibler divergence of the groups' shares among the first r from those in the whole list,
    averaged over r with the weights of `attention`.
    """
    weights = attention(len(is_minority))
    shares = is_minority.cumsum() / np.arange(1, len(is_minority) + 1)
    divergence = np.zeros(len(shares))
    for share in (shares, 1 - shares):
        divergence += share * np.log(np.where(share > 0, share / share[-1], 1))
    return float(weights @ divergence / weights.sum())


def ndkl(network: Network, scores: Array, seed: int = 0) -> float:
    return ndkl_of_scores(scores[network.labelled], network.minority[network.labelled], seed)


def ndkl_of_scores(scores: Array, is_minority: Array, seed: int) -> float:
    """Compute NDKL with ties broken from the seed. Tied nodes cannot share positions, as it is not linear in them."""
    tiers = Tiers.of(scores)
    order = tiers.order
    has_ties = len(tiers.starts) < len(order)
    if has_ties:
        tier_of_node = tiers.per_node(np.arange(len(tiers.starts), dtype=float))
        # Below a half, so that no node passes into the next tier.
        jitter = random_stream(seed, _NDKL_STREAM).random(len(order)) / 2
        order = np.argsort(tier_of_node + jitter)
    return ndkl_of_order(is_minority[order])


def suggested_share(network: Network, suggested: Array) -> float:
    """Compute the minority's share of the suggested nodes: its exposure, after Fabbri et al. (ICWSM 2022).

    A node counts once for each user that it is suggested to.
    """
    known = suggested[network.labelled[suggested]]
    return float(network.minority[known].mean()) if len(known) else np.nan


SCORE_SHARE = Measure(
    "score_share", "score share", "minority's share of all score", score_share, is_a_share=True, compares_groups=True
)
EXPOSURE_RATIO = Measure(
    "exposure_ratio",
    "exposure ratio",
    "attention that a minority node gets from its position, over a majority node's",
    exposure_ratio,
    parity=1.0,
    compares_groups=True,
)
PAIR_SHARE = Measure(
    "pair_share",
    "pair share",
    "share of the pairs across the groups in which the minority's node stands higher",
    pair_share,
    parity=0.5,
    compares_groups=True,
)
NDKL = Measure(
    "ndkl",
    "NDKL",
    "how far the mix of the groups down the ranking strays from their overall mix",
    ndkl,
    compares_groups=True,
)
SUGGESTED_SHARE = Measure(
    "suggested_share",
    "share of the suggestions",
    "minority's share of the nodes that are suggested in a step",
    suggested_share,
    of_ranking=False,
    is_a_share=True,
    compares_groups=True,
    of_suggestions=True,
)
