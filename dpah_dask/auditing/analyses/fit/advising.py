"""The smallest change of one parameter that brings the fitted model's ratio into the band."""

from typing import Any

import numpy as np
import pandas as pd

from ....science.models.parameters import rounded
from ....science.own_code.sources import Source
from ..verdict.top_test import is_in_band
from .result import Remedy
from .simulating import Simulator

_HOMOPHILIES = [0.0, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95, 1.0]
LEVERS = {"h_mm": _HOMOPHILIES, "gamma_m": [1.5, 1.75, 2.0, 2.25, 2.5, 3.0, 4.0, 6.0, 10.0], "h_MM": _HOMOPHILIES}
STEP = 0.01
# Aim this far inside the band: a value on its edge would fail half of all checks.
MARGIN = 0.02
CHECKS = 5


def find_remedies(simulator: Simulator, rankings: dict[str, Source], ratios: dict[str, float]) -> list[Remedy]:
    """For each of these rankings, under which the model has these unfair ratios, and each lever."""
    remedies = []
    for lever, coarse in LEVERS.items():
        if lever not in simulator.values:
            continue
        scan: dict[str, Any] = {lever: coarse}
        shares = simulator.measure_top(rankings, max(simulator.runs // 2, 2), 1, **scan)["top_share"]
        scanned = shares.mean(axis=1) / simulator.standard.baseline
        for place, (name, ranking) in enumerate(rankings.items()):
            curve = dict(zip(coarse, scanned[:, place], strict=True)) | {simulator.values[lever]: ratios[name]}
            remedies.append(_refine(simulator, name, ranking, lever, curve))
    return sorted(remedies, key=lambda remedy: list(rankings).index(remedy.ranking))


def _refine(simulator: Simulator, name: str, ranking: Source, lever: str, curve: dict[float, float]) -> Remedy:
    """Check the nearest value that the curve calls fair; a failed check becomes a point of the curve."""
    fitted, band = simulator.values[lever], simulator.standard.band
    candidates, margin = (
        np.arange(LEVERS[lever][0], LEVERS[lever][-1] + STEP / 2, STEP).round(2),
        min(MARGIN, (1 - band) / 4),
    )
    for check in range(CHECKS):
        steps, ratios = zip(*sorted(curve.items()), strict=True)
        expected = np.interp(candidates, steps, ratios)
        fair = candidates[(expected >= band + margin) & (expected <= 1 / band - margin)]
        if not len(fair):
            break
        value = rounded(float(fair[np.abs(fair - fitted).argmin()]))
        records = simulator.measure_top({name: ranking}, 2 * simulator.runs, 2 + check, **{lever: value})
        me, ratio = (
            pd.Series(records["me"].ravel()),
            pd.Series(records["top_share"].ravel() / simulator.standard.baseline),
        )
        if is_in_band(ratio.mean(), band):
            return Remedy(name, lever, fitted, value, *map(float, (me.mean(), me.sem(), ratio.mean(), ratio.sem())))
        curve[value] = ratio.mean()
    return Remedy(name, lever, fitted)
