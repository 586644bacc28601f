"""A top re-ranked so that every prefix gives each group at least its share, rounded down."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ....console import notice
from ....errors import InputError, check_share
from ....science.measures.top import USUAL_TOP, top_count
from ....science.measures.top_k import Tiers
from ....science.network import Network
from ....science.rankings.given import GivenScores


@dataclass(frozen=True)
class FairList:
    """`table` has `position`, `old_position`, `id`, `group` and `score`, best first.

    It brings `new_nodes` into the top, and loses `score_lost` of the top's total score (NaN with negative scores).
    """

    table: pd.DataFrame
    new_nodes: int
    score_lost: float
    minority_share: float

    def to_dict(self) -> dict[str, Any]:
        moved = int((self.table["position"] != self.table["old_position"]).sum())
        costs = {name: getattr(self, name) for name in ("new_nodes", "score_lost", "minority_share")}
        return {"size": len(self.table), "moved": moved} | costs


def fair_order(is_minority: np.ndarray, share: float, count: int) -> np.ndarray:
    """The old places, from 0, of the first `count` nodes of the fair list."""
    queues = [np.flatnonzero(is_minority == side)[:count].tolist() for side in (False, True)]
    taken, order = [0, 0], []
    for position in range(1, count + 1):
        has_nodes = [side for side in (0, 1) if taken[side] < len(queues[side])]
        floors = [math.floor(position * target + 1e-9) for target in (1 - share, share)]
        short = [side for side in has_nodes if taken[side] < floors[side]]
        side = min(short or has_nodes, key=lambda side: queues[side][taken[side]])
        order.append(queues[side][taken[side]])
        taken[side] += 1
    return np.array(order)


def ties_by_group(network: Network, scores: np.ndarray) -> np.ndarray:
    """A number for each labelled node, shared by those of its group that tie with it. Halved, it is the tie's place."""
    tiers = Tiers.of(scores[network.labelled])
    return 2 * tiers.per_node(np.arange(len(tiers.sizes))) + network.minority[network.labelled]


def best_first(network: Network, scores: np.ndarray) -> np.ndarray:
    """The labelled nodes. In a tie each group is spread evenly, so that the ids' order favours neither."""
    kinds = ties_by_group(network, scores)
    by_kind, sizes = np.argsort(kinds, kind="stable"), np.bincount(kinds)
    sorted_kinds = kinds[by_kind]
    place_in_kind = np.arange(len(kinds)) - (sizes.cumsum() - sizes)[sorted_kinds]
    depth_in_tie = (place_in_kind + 0.5) / sizes[sorted_kinds]
    order = np.argsort(sorted_kinds // 2 + depth_in_tie, kind="stable")
    return np.flatnonzero(network.labelled)[by_kind[order]]


def listed(network: Network, scores: np.ndarray, nodes: np.ndarray) -> pd.DataFrame:
    groups = np.array(network.group_names, object)[network.minority[nodes] * 1]
    columns = {"id": [network.ids[node] for node in nodes.tolist()], "group": groups, "score": scores[nodes]}
    return pd.DataFrame({"position": np.arange(1, len(nodes) + 1)} | columns)


def fair_list(network: Network, scores: Any, top: Any = USUAL_TOP, *, share: float | None = None) -> FairList:
    """Re-rank the top of the labelled nodes so that each group has its share, keeping each group's own order.

    Parameters
    ----------
    network : Network
        From `read_network` or `generate`.
    scores : array, Series or dict
        An array in the order of `network.ids`, or scores by node id.
    top : float, int or str
        The top of the ranking: a share such as 0.1 or "10%", or a count.
    share : float, optional
        The minority's target; by default its share of the nodes.

    Returns
    -------
    FairList
        With the `table`, and its cost in `new_nodes` and `score_lost`.

    Examples
    --------
    >>> import dpah_dask as dpah
    >>> network = dpah.generate("dpah", n=1000, mean_degree=3, f_m=0.2, h_MM=0.9, h_mm=0.5, gamma=3, seed=1)
    >>> fair = dpah.fair_list(network, dpah.rank(network), top=50)
    >>> int((fair.table["group"] == "minority").sum())
    10
    """
    if not isinstance(network, Network):
        raise InputError(f"fair_list needs a Network, not a {type(network).__name__}. See read_network.")
    given = scores
    if not isinstance(given, GivenScores):
        given = GivenScores.of(scores, network, "fair_list was given")
        for warning in given.warnings:
            notice(f"Warning: {warning}")
    ranked, share = best_first(network, given.order), network.f_m if share is None else check_share("share", share)
    count = top_count(top, len(ranked))
    order = fair_order(network.minority[ranked], share, count)
    table = listed(network, given.values, ranked[order])
    table.insert(1, "old_position", order + 1)
    before, after = given.amounts[ranked[:count]].sum(), given.amounts[ranked[np.sort(order)]].sum()
    lost = float(1 - after / before) if before > 0 else np.nan
    return FairList(table, int((order >= count).sum()), lost, float(network.minority[ranked[order]].mean()))
