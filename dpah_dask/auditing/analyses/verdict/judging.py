"""Reach the verdict on one ranking."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....science.measures.chance import LEVEL
from ....science.measures.top import top_share
from ...context import AuditContext
from .top_test import NO_INTERVAL, Prefix, PrefixTest, Top, TopTest, ratio_of, shares_down, typical, verdict_of

CURVE_POINTS = 120


@dataclass(frozen=True)
class FurtherDown:
    """The longer list that strays most, where the top itself shows no gap."""

    size: int
    share: float
    verdict: str


@dataclass(frozen=True)
class Verdict:
    """The tests of one ranking's top, and of its shorter and longer lists.

    `curve` is the minority's share of the best nodes, by their number. For a ranking with random ties, `tries` has
    the lowest and the highest share of the top that the minority had under any seed.
    """

    top: Top
    prefix: Prefix | None
    curve: dict[int, float]
    further_down: FurtherDown | None
    tries: tuple[float, float] | None


def judge(context: AuditContext, name: str) -> Verdict:
    network = context.network
    standard = context.standard
    rows = context.top_rows(name)
    labelled_rows = rows[:, network.labelled]
    members = network.minority[network.labelled]
    top_size = context.top_size
    chance = standard.chance(network)

    top = TopTest(labelled_rows, top_size, standard.seed).judge(members, chance, standard.band)
    prefixes = [PrefixTest(scores, top_size, chance, standard.seed).judge(members) for scores in labelled_rows]
    curve = _curve(labelled_rows, members, top_size)
    tries = None
    if len(rows) > 1:
        # A Series passes over the NaN of a seed that has no top.
        shares = pd.Series([top_share(network, scores, standard.top) for scores in rows])
        tries = float(shares.min()), float(shares.max())
    return Verdict(top, typical(prefixes), curve, _further_down(context, top, curve), tries)


def _curve(rows: np.ndarray, members: np.ndarray, top_size: int) -> dict[int, float]:
    """Measure the group's share of the top, and of lists whose lengths are evenly spaced on a log scale."""
    spaced = np.geomspace(1, len(members), CURVE_POINTS).round().astype(int)
    sizes = np.unique(np.r_[spaced, top_size])
    shares = shares_down(rows, members, sizes)
    return dict(zip(sizes.tolist(), shares.tolist(), strict=True))


def _further_down(context: AuditContext, top: Top, curve: dict[int, float]) -> FurtherDown | None:
    standard = context.standard
    longer = {size: share for size, share in curve.items() if size > top.asked and not math.isnan(share)}
    if top.verdict in ("under", "over") or not longer:
        return None
    size = max(longer, key=lambda size: abs(longer[size] - standard.baseline))
    share = longer[size]
    p_value = standard.chance(context.network).count_among(size).p_value(share * size)
    # The worst of many lists was picked, so it must be that much less likely (Bonferroni's correction).
    is_beyond_chance = bool(p_value * len(longer) < LEVEL)
    verdict = verdict_of(ratio_of(share, standard.baseline), NO_INTERVAL, is_beyond_chance, standard.band)
    return FurtherDown(size, share, verdict) if verdict in ("under", "over") else None
