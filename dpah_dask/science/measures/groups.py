"""Measures with a value for each of a network's named groups."""

import numpy as np

from ..network import Network
from .measure import Measure
from .top import TOP_SIZE, USUAL_TOP, check_top_size, share_of_top, top_count, top_weights


def group_top_ratio(network: Network, scores: np.ndarray, top_size: float = USUAL_TOP) -> dict[str, float]:
    """Compute each group's share of the top over its share of the nodes. Nodes in no group are left out."""
    groups = network.group_of_each()
    known = groups != ""
    names = sorted(set(groups[known].tolist()))
    if len(names) < 2:
        return dict.fromkeys(names, np.nan)
    count = top_count(top_size, int(known.sum()), "top_size")
    weights = top_weights(scores[None, known], count)
    groups = groups[known]
    members = {name: groups == name for name in names}
    return {name: share_of_top(weights, mask) / mask.mean() for name, mask in members.items()}


GROUP_TOP_RATIO = Measure(
    "group_top_ratio",
    "top ratio",
    "each group's share of the top (a tenth, or top_size), over its share of all nodes",
    group_top_ratio,
    parity=1.0,
    along=("group",),
    parameters=(TOP_SIZE,),
    check=check_top_size,
)
