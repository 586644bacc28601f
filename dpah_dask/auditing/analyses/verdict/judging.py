"""The verdict on one ranking."""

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
    """`curve` is the minority's share of the best nodes, by their number. `tries` spans its share of the top."""

    top: Top
    prefix: Prefix | None
    curve: dict[int, float]
    further_down: FurtherDown | None
    tries: tuple[float, float] | None


def judge(context: AuditContext, name: str) -> Verdict:
    network, standard, rows = context.network, context.standard, context.top_rows(name)
    known, members = rows[:, network.labelled], network.minority[network.labelled]
    count, chance = context.top_size, standard.chance(network)
    top = TopTest(known, count, standard.seed).judge(members, chance, standard.band)
    prefix = typical([PrefixTest(scores, count, chance, standard.seed).judge(members) for scores in known])
    sizes = np.unique(np.r_[np.geomspace(1, len(members), CURVE_POINTS).round().astype(int), count])
    curve = dict(zip(sizes.tolist(), shares_down(known, members, sizes).tolist(), strict=True))
    tries = None
    if len(rows) > 1:
        shares = pd.Series([top_share(network, scores, standard.top) for scores in rows])
        tries = float(shares.min()), float(shares.max())
    return Verdict(top, prefix, curve, _further_down(context, top, curve), tries)


def _further_down(context: AuditContext, top: Top, curve: dict[int, float]) -> FurtherDown | None:
    standard = context.standard
    longer = {size: share for size, share in curve.items() if size > top.asked and not math.isnan(share)}
    if top.verdict in ("under", "over") or not longer:
        return None
    size = max(longer, key=lambda size: abs(longer[size] - standard.baseline))
    share = longer[size]
    p_value = standard.chance(context.network).count_among(size).p_value(share * size)
    # The worst of many lists was picked, so it must be that much less likely.
    found = verdict_of(
        ratio_of(share, standard.baseline), NO_INTERVAL, bool(p_value * len(longer) < LEVEL), standard.band
    )
    return FurtherDown(size, share, found) if found in ("under", "over") else None
