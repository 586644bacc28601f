"""Measures with a value for each of a network's named groups."""

import numpy as np

from ..network import Network
from .measure import Measure
from .top import USUAL_TOP, share_of_top, top_count, top_weights


def group_top_ratio(network: Network, scores: np.ndarray) -> dict[str, float]:
    groups = network.group_of_each()
    known = groups != ""
    weights, groups = top_weights(scores[None, known], top_count(USUAL_TOP, int(known.sum()))), groups[known]
    members = {name: groups == name for name in set(groups.tolist())}
    return {name: share_of_top(weights, mask) / mask.mean() for name, mask in members.items()}


GROUP_TOP_RATIO = Measure(
    "group_top_ratio",
    "top ratio",
    "each group's share of the best tenth of the nodes, over its share of all nodes",
    group_top_ratio,
    parity=1.0,
    by_group=True,
)
