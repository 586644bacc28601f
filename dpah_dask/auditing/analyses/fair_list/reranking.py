"""Re-rank a top so that every prefix gives each group at least its share, rounded down."""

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
    """A top that was re-ranked so that each group has its share, and what that costs.

    Attributes
    ----------
    table
        The list, best first, with the columns `position`, `old_position`, `id`, `group` and `score`. Positions count
        from 1.
    new_nodes
        The number of nodes that it brings into the top.
    score_lost
        The share of the top's total score that is lost. NaN with negative scores, or where lower is better.
    minority_share
        The minority's share of the list.
    """

    table: pd.DataFrame
    new_nodes: int
    score_lost: float
    minority_share: float

    def to_dict(self) -> dict[str, Any]:
        """Return the list's `size`, the number of nodes that `moved`, and the three figures, without the table."""
        moved = int((self.table["position"] != self.table["old_position"]).sum())
        costs = {name: getattr(self, name) for name in ("new_nodes", "score_lost", "minority_share")}
        return {"size": len(self.table), "moved": moved} | costs


def fair_order(is_minority: np.ndarray, share: float, count: int) -> np.ndarray:
    """Return the old places, from 0, of the first `count` nodes of the fair list.

    `is_minority` is in the old order, best first. Each position takes the best node left, unless a group would then
    fall short of its share; then it takes that group's best.
    """
    # These go by side: 0 for the majority and 1 for the minority.
    queues = [np.flatnonzero(is_minority == side)[:count].tolist() for side in (False, True)]
    taken = [0, 0]
    order = []
    for position in range(1, count + 1):
        has_nodes = [side for side in (0, 1) if taken[side] < len(queues[side])]
        due = [math.floor(position * target + 1e-9) for target in (1 - share, share)]
        short = [side for side in has_nodes if taken[side] < due[side]]
        side = min(short or has_nodes, key=lambda side: queues[side][taken[side]])
        order.append(queues[side][taken[side]])
        taken[side] += 1
    return np.array(order)


def ties_by_group(network: Network, scores: np.ndarray) -> np.ndarray:
    """Number the labelled nodes so that those of one group and one score share a number.

    It is twice the place of the score among the distinct ones, plus 1 for the minority.
    """
    tiers = Tiers.of(scores[network.labelled])
    return 2 * tiers.per_node(np.arange(len(tiers.sizes))) + network.minority[network.labelled]


def best_first(network: Network, scores: np.ndarray) -> np.ndarray:
    """Sort the labelled nodes. In a tie each group is spread evenly, so that the ids' order favours neither."""
    kinds = ties_by_group(network, scores)
    by_kind = np.argsort(kinds, kind="stable")
    sorted_kinds = kinds[by_kind]

    sizes = np.bincount(kinds)
    starts = sizes.cumsum() - sizes
    place_in_kind = np.arange(len(kinds)) - starts[sorted_kinds]
    depth_in_tie = (place_in_kind + 0.5) / sizes[sorted_kinds]  # between 0 and 1
    place_of_tie = sorted_kinds // 2
    order = np.argsort(place_of_tie + depth_in_tie, kind="stable")
    return np.flatnonzero(network.labelled)[by_kind[order]]


def listed(network: Network, scores: np.ndarray, nodes: np.ndarray) -> pd.DataFrame:
    """Tabulate these nodes, in this order."""
    return pd.DataFrame(
        {
            "position": np.arange(1, len(nodes) + 1),
            "id": [network.ids[node] for node in nodes.tolist()],
            "group": np.array(network.group_names, object)[network.minority[nodes].astype(int)],
            "score": scores[nodes],
        }
    )


def fair_list(network: Network, scores: Any, top: Any = USUAL_TOP, *, share: float | None = None) -> FairList:
    """Re-rank the top of the labelled nodes so that each group has its share, keeping each group's own order.

    Each position takes the best remaining node, unless a group would then hold fewer than its share, rounded down, of
    the list so far. Then it takes that group's best. Within a tie, each group is spread evenly.

    Parameters
    ----------
    network
        A network from `read_network` or `generate`.
    scores
        An array in the order of `network.ids`, or a Series or dict by node id. Higher is better.
    top
        The top of the ranking: a share such as 0.1 or "10%", or a count.
    share
        The minority's target; by default its share of the nodes.

    Returns
    -------
    FairList
        The list's `table`, and its cost in `new_nodes` and `score_lost`.

    Raises
    ------
    InputError
        If the scores do not fit the network's nodes, or `top` or `share` is out of range.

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
    given = _as_given(scores, network)
    ranked = best_first(network, given.order)
    share = network.f_m if share is None else check_share("share", share)
    count = top_count(top, len(ranked))

    old_places = fair_order(network.minority[ranked], share, count)
    nodes = ranked[old_places]
    table = listed(network, given.values, nodes)
    table.insert(1, "old_position", old_places + 1)

    # Both are summed in the old order, so that the same nodes give exactly the same sum.
    score_before = given.amounts[ranked[:count]].sum()
    score_after = given.amounts[ranked[np.sort(old_places)]].sum()
    return FairList(
        table,
        new_nodes=int((old_places >= count).sum()),
        score_lost=float(1 - score_after / score_before) if score_before > 0 else np.nan,
        minority_share=float(network.minority[nodes].mean()),
    )


def _as_given(scores: Any, network: Network) -> GivenScores:
    if isinstance(scores, GivenScores):  # from an audit, which shows their warnings itself
        return scores
    given = GivenScores.of(scores, network, "fair_list was given")
    for warning in given.warnings:
        notice(f"Warning: {warning}")
    return given
