"""The top of a ranking: which nodes are in it, and the minority's share of it."""

from numbers import Integral
from typing import Any

import numpy as np

from ...errors import InputError, is_number
from ..network import Network
from .measure import Measure
from .top_k import Tiers

USUAL_TOP = 0.1
Array = np.ndarray


def top_count(top: Any, nodes: int) -> int:
    """`top` is a count, or a share written as 0.1 or "10%"."""
    value = top
    if isinstance(top, str):
        text = top.strip()
        try:
            value = float(text[:-1]) / 100 if text.endswith("%") else int(text) if text.isdigit() else float(text)
        except ValueError:
            value = None
    is_percent = isinstance(top, str) and "%" in top
    if is_number(value) and not isinstance(value, Integral) and 0 < value <= 1:
        return max(round(value * nodes), 1)
    if is_number(value) and value == int(value) and 1 <= value <= nodes and not is_percent:
        return int(value)
    raise InputError(
        f"top = {top!r} is not allowed: give a share such as 0.1 or 10%, or a count from 1 to {nodes:,}, "
        "the number of nodes in the groups."
    )


def in_top(tiers: Tiers, count: int) -> Array:
    """The part of each tier that is in the top. Nodes tied at the very lowest score never are."""
    parts = tiers.among_best(count)
    if tiers.sizes[-1] > 1:
        parts[-1] = 0.0
    return parts


def top_weights(rows: Array, count: int) -> Array:
    """How much each node is in the top, on average over several rows of scores."""
    total = np.zeros(rows.shape[1])
    for tiers in map(Tiers.of, rows):
        total += tiers.per_node(in_top(tiers, count))
    return (total / len(rows)).round(12)


def share_of_top(weights: Array, members: Array) -> float:
    return float(weights[members].sum() / weights.sum()) if weights.any() else np.nan


def top_share(network: Network, scores: Array, top: Any = USUAL_TOP) -> float:
    known = scores[network.labelled]
    tiers = Tiers.of(known)
    parts = in_top(tiers, top_count(top, len(known)))
    size = parts @ tiers.sizes
    return float(parts @ tiers.count(network.minority[network.labelled]) / size) if size else np.nan


def is_within_half_a_node(network: Network, top: Any, share: float, target: float) -> bool:
    return abs(share - target) * top_count(top, int(network.labelled.sum())) <= 0.5 + 1e-9


TOP_SHARE = Measure(
    "top_share", "share of the top", "minority's share of the best tenth of the nodes", top_share, is_a_share=True
)
TOP_RATIO = Measure(
    "top_ratio",
    "top ratio",
    "minority's share of the best tenth of the nodes, over its share of all nodes",
    lambda network, scores: top_share(network, scores) / network.f_m,
    parity=1.0,
)
