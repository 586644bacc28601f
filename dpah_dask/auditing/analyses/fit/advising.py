"""Find the smallest change of one parameter that brings the fitted model's ratio into the band."""

from typing import Any

import numpy as np
import pandas as pd

from ....science.models.parameters import rounded
from ....science.own_code.sources import Source
from ..verdict.top_test import is_in_band
from .result import Remedy
from .simulating import Simulator

_HOMOPHILIES = [0.0, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95, 1.0]
# The parameters that may be changed, each with the values of its coarse scan.
SCANS = {"h_mm": _HOMOPHILIES, "gamma_m": [1.5, 1.75, 2.0, 2.25, 2.5, 3.0, 4.0, 6.0, 10.0], "h_MM": _HOMOPHILIES}
STEP = 0.01
# Aim this far inside the band: a value on its edge would fail half of all checks.
MARGIN = 0.02
MAX_CHECKS = 5
# The scan and each check get seeds of their own, so that a value is never confirmed by the runs that suggested it.
_SCAN_SEED = 1
_FIRST_CHECK_SEED = 2


def find_remedies(simulator: Simulator, rankings: dict[str, Source], ratios: dict[str, float]) -> list[Remedy]:
    """Look for a remedy for each ranking and parameter. `ratios` are the model's at the fitted values."""
    remedies = []
    for parameter, scanned_values in SCANS.items():
        if parameter not in simulator.values:
            continue
        scan: dict[str, Any] = {parameter: scanned_values}
        runs = max(simulator.runs // 2, 2)
        shares = simulator.measure_top(rankings, runs, _SCAN_SEED, **scan)["top_share"]  # by value, run and ranking
        scanned_ratios = shares.mean(axis=1) / simulator.standard.baseline
        for place, (name, ranking) in enumerate(rankings.items()):
            curve = dict(zip(scanned_values, scanned_ratios[:, place], strict=True))
            curve[simulator.values[parameter]] = ratios[name]
            remedies.append(_refine(simulator, name, ranking, parameter, curve))
    return sorted(remedies, key=lambda remedy: list(rankings).index(remedy.ranking))


def _refine(simulator: Simulator, name: str, ranking: Source, parameter: str, curve: dict[float, float]) -> Remedy:
    """Check the nearest value that the curve of ratios calls fair. A failed check becomes a point of the curve."""
    fitted = simulator.values[parameter]
    standard = simulator.standard
    for check in range(MAX_CHECKS):
        value = _nearest_fair_value(parameter, fitted, curve, standard.band)
        if value is None:
            break
        change: dict[str, Any] = {parameter: value}
        records = simulator.measure_top({name: ranking}, 2 * simulator.runs, _FIRST_CHECK_SEED + check, **change)
        mes = pd.Series(records["me"].ravel())
        ratios = pd.Series(records["top_share"].ravel() / standard.baseline)
        if is_in_band(ratios.mean(), standard.band):
            return Remedy(
                name,
                parameter,
                fitted,
                value,
                me=float(mes.mean()),
                me_standard_error=float(mes.sem()),
                ratio=float(ratios.mean()),
                ratio_standard_error=float(ratios.sem()),
            )
        curve[value] = ratios.mean()
    return Remedy(name, parameter, fitted)


def _nearest_fair_value(parameter: str, fitted: float, curve: dict[float, float], band: float) -> float | None:
    """Return the value nearest to the fitted one at which the curve, joined by straight lines, is inside the band."""
    lowest, highest = SCANS[parameter][0], SCANS[parameter][-1]
    candidates = np.arange(lowest, highest + STEP / 2, STEP).round(2)
    known_values, known_ratios = zip(*sorted(curve.items()), strict=True)
    expected = np.interp(candidates, known_values, known_ratios)

    margin = min(MARGIN, (1 - band) / 4)
    fair = candidates[(expected >= band + margin) & (expected <= 1 / band - margin)]
    if not len(fair):
        return None
    nearest = fair[np.abs(fair - fitted).argmin()]
    return rounded(float(nearest))
