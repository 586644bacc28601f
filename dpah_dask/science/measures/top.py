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
_ROUNDING = 1e-9
Array = np.ndarray


def check_top(name: str, top: Any, nodes: int = MAX_NODES) -> int | float:
    """Check the size of a top. Return a count of nodes as an int, and a share such as 0.1 or "10%" as a float.

    So 1 is one node, and 1.0 is all of them.
    """
    value = _parse_top(top) if isinstance(top, str) else top
    is_percent = isinstance(top, str) and "%" in top
    if is_number(value):
        is_share = not isinstance(value, Integral) and 0 < value <= 1
        if is_share:
            return float(value)
        is_count = value == int(value) and 1 <= value <= nodes
        if is_count and not is_percent:
            return int(value)
    raise InputError(
        f"{name} = {top!r} is not allowed: give a share such as 0.1 or 10%, or a count from 1 to {nodes:,}, "
        "the number of nodes in the groups."
    )


def _parse_top(text: str) -> Any:
    """Read "10%" or "0.1" as a float, and "10" as an int. Return None if the text is no number."""
    text = text.strip()
    try:
        if text.endswith("%"):
            return float(text[:-1]) / 100
        return int(text) if text.isdigit() else float(text)
    except ValueError:
        return None


def top_count(top: Any, nodes: int, name: str = "top") -> int:
    """Return how many of the `nodes` a top of this size holds, which is at least one."""
    size = check_top(name, top, nodes)
    if isinstance(size, float):
        return max(round(size * nodes), 1)
    return size


def in_top(tiers: Tiers, count: int) -> Array:
    """Return the part of each tier that is in a top of `count` nodes. Nodes tied at the very lowest score never are."""
    parts = tiers.among_best(count)
    if tiers.sizes[-1] > 1:
        parts[-1] = 0.0
    return parts


def top_weights(rows: Array, count: int) -> Array:
    """Return how much each node is in the top, from 0 to 1, on average over several rows of scores."""
    total = np.zeros(rows.shape[1])
    for tiers in map(Tiers.of, rows):
        total += tiers.per_node(in_top(tiers, count))
    return (total / len(rows)).round(12)


def share_of_top(weights: Array, members: Array) -> float:
    """Compute the members' share of a top that is given by its `top_weights`. It is NaN for an empty top."""
    if not weights.any():
        return np.nan
    return float(weights[members].sum() / weights.sum())


def top_share(network: Network, scores: Array, top_size: Any = USUAL_TOP) -> float:
    """Compute the minority's share of the top of the labelled nodes. It is NaN for an empty top."""
    known = scores[network.labelled]
    tiers = Tiers.of(known)
    parts = in_top(tiers, top_count(top_size, len(known), "top_size"))
    size = parts @ tiers.sizes
    if not size:
        return np.nan
    minority_by_tier = tiers.count(network.minority[network.labelled])
    return float(parts @ minority_by_tier / size)


def is_within_half_a_node(network: Network, top: Any, share: float, target: float) -> bool:
    """Tell whether a share of the top is as near to the target as a whole number of nodes can be sure to get."""
    nodes_off = abs(share - target) * top_count(top, int(network.labelled.sum()))
    return nodes_off <= 0.5 + _ROUNDING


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
