"""The top of a ranking: which nodes are in it, and the minority's share of it."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np

from ...errors import InputError, is_number
from ..models.parameters import MAX_NODES
from ..network import Network
from ..pieces import Parameter
from .measure import Measure
from .top_k import Tiers

USUAL_TOP = 0.1
Array = np.ndarray


def check_top(name: str, top: Any, nodes: int = MAX_NODES) -> int | float:
    """A count as an int, or as a float a share that is written as 0.1 or "10%"."""
    value = top
    if isinstance(top, str):
        text = top.strip()
        try:
            value = float(text[:-1]) / 100 if text.endswith("%") else int(text) if text.isdigit() else float(text)
        except ValueError:
            value = None
    is_percent = isinstance(top, str) and "%" in top
    if is_number(value) and not isinstance(value, Integral) and 0 < value <= 1:
        return float(value)
    if is_number(value) and value == int(value) and 1 <= value <= nodes and not is_percent:
        return int(value)
    raise InputError(
        f"{name} = {top!r} is not allowed: give a share such as 0.1 or 10%, or a count from 1 to {nodes:,}, "
        "the number of nodes in the groups."
    )


def top_count(top: Any, nodes: int, name: str = "top") -> int:
    size = check_top(name, top, nodes)
    return max(round(size * nodes), 1) if isinstance(size, float) else size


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


def top_share(network: Network, scores: Array, top_size: Any = USUAL_TOP) -> float:
    known = scores[network.labelled]
    tiers = Tiers.of(known)
    parts = in_top(tiers, top_count(top_size, len(known), "top_size"))
    size = parts @ tiers.sizes
    return float(parts @ tiers.count(network.minority[network.labelled]) / size) if size else np.nan


def is_within_half_a_node(network: Network, top: Any, share: float, target: float) -> bool:
    return abs(share - target) * top_count(top, int(network.labelled.sum())) <= 0.5 + 1e-9


def check_top_size(nodes: int, options: Mapping[str, Any]) -> None:
    check_top("top_size", options["top_size"], nodes)


TOP_SIZE = Parameter("top_size", "size of the top that is measured", check_top, "top size", default=USUAL_TOP)
TOP_SHARE = Measure(
    "top_share",
    "share of the top",
    "minority's share of the top (a tenth, or top_size)",
    top_share,
    is_a_share=True,
    compares_groups=True,
    parameters=(TOP_SIZE,),
    check=check_top_size,
)
TOP_RATIO = Measure(
    "top_ratio",
    "top ratio",
    "minority's share of the top (a tenth, or top_size), over its share of all nodes",
    lambda network, scores, top_size: top_share(network, scores, top_size) / network.f_m,
    parity=1.0,
    compares_groups=True,
    parameters=(TOP_SIZE,),
    check=check_top_size,
)
