"""What the minority would have to do for a fair ranking, and whether the paper's advice says the same."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..cube.reading import CubeSource
from ..errors import InputError, check_share
from ..science.measures.regions import BETA, INEQUITY, side
from .summaries import varying, whole

STRATEGIES = {
    "i": "Against a homophilic majority (h_MM > 0.5), be more homophilic than it is.",
    "ii": "With a neutral majority (h_MM from 0.4 to 0.6), connect in any way that is not too homophilic.",
    "iii": (
        "With a heterophilic majority (h_MM < 0.5), grow and match its homophily, or be "
        "over-represented whatever you do."
    ),
}


def _curves(cube: CubeSource, along: str) -> Iterator[tuple[dict[str, object], np.ndarray, np.ndarray]]:
    """Mean ME against `along`, for each ranking and each combination of the other parameters."""
    cube = whole(cube)
    if along not in varying(cube):
        raise InputError(f"{along} does not vary in this cube. These do: {', '.join(varying(cube)) or 'none'}.")
    others = ["ranking", *(name for name in varying(cube) if name != along)]
    mean = cube["me"].mean("run").transpose(*others, along, ...)
    labels = [mean[name].values.tolist() for name in others]
    values, steps = mean.values, mean[along].values
    for place in np.ndindex(*map(len, labels)):
        if not np.isnan(me := values[place].ravel()).all():
            yield {name: label[at] for name, label, at in zip(others, labels, place, strict=True)}, steps, me


def fair_intervals(steps: np.ndarray, me: np.ndarray, beta: float) -> list[tuple[float, float]]:
    """Where the straight lines between the points keep |ME| within beta."""
    pieces = [
        (step, step) for step, value in zip(steps, me, strict=True) if not np.isnan(value) and side(value, beta) == 1
    ]
    for left, right, first, second in zip(steps, steps[1:], me, me[1:], strict=False):
        if first == second:
            if side(first, beta) == 1:
                pieces.append((left, right))
        elif not np.isnan(first + second):
            enters, leaves = sorted((bound - first) / (second - first) for bound in (-beta, beta))
            if enters <= 1 and leaves >= 0:
                pieces.append(tuple(np.interp([enters, leaves], [0, 1], [left, right])))
    joined: list[tuple[float, float]] = []
    for low, high in sorted(pieces):
        if joined and low <= joined[-1][1] + 1e-9:
            joined[-1] = (joined[-1][0], float(max(high, joined[-1][1])))
        else:
            joined.append((float(low), float(high)))
    return joined


def fair_ranges(cube: CubeSource, *, along: str = "h_mm", beta: float = BETA) -> pd.DataFrame:
    """The ranges of one parameter that bring mean ME within beta.

    Parameters
    ----------
    cube : Dataset or path
        A sweep's results, or a slice of them.
    along : str
        The parameter to vary, such as `h_mm` or `gamma_m`.
    beta : float
        ME within this distance of 0 counts as fair.

    Returns
    -------
    DataFrame
        A row, from `low` to `high`, for each range of each ranking and combination of the other parameters. Where
        there is none, both are NaN and `otherwise` says how the minority fares.
    """
    check_share("beta", beta)
    rows = []
    for where, steps, me in _curves(cube, along):
        intervals = fair_intervals(steps, me, beta)
        rows += [where | {"low": low, "high": high, "otherwise": ""} for low, high in intervals]
        if not intervals:
            sides = set(side(me[~np.isnan(me)], beta))
            otherwise = INEQUITY[sides.pop()] if len(sides) == 1 else "unknown: cells are missing"
            rows.append(where | {"low": np.nan, "high": np.nan, "otherwise": otherwise})
    return pd.DataFrame(rows)


def strategy_check(cube: CubeSource, *, beta: float = BETA) -> pd.DataFrame:
    """Each of the paper's three strategies beside the computed fair range of h_mm, wherever it applies."""
    cube, rows = whole(cube), []
    for where, steps, me in _curves(cube, "h_mm") if "h_MM" in cube.coords else ():
        h_MM = float(where["h_MM"] if "h_MM" in where else cube["h_MM"].item())  # type: ignore[arg-type]
        intervals = fair_intervals(steps, me, beta)
        described = ", ".join(f"{low:.2f} to {high:.2f}" for low, high in intervals) or "none"
        for strategy, exception in _exceptions(h_MM, steps, me, intervals, beta).items():
            verdict = {"strategy": strategy, "fair_h_mm": described, "holds": not exception, "exception": exception}
            rows.append(where | {"h_MM": h_MM} | verdict)
    return pd.DataFrame(rows)


def _exceptions(
    h_MM: float, steps: np.ndarray, me: np.ndarray, intervals: list[tuple[float, float]], beta: float
) -> dict[str, str]:
    """For each strategy that applies and that these steps can test, how it fails, or ""."""
    if np.isnan(me).any():
        return {}
    sides, found = side(me, beta), {}
    if h_MM > 0.5 and (steps[-1] > h_MM or h_MM == 1):
        if not any(high > h_MM for _, high in intervals):
            found["i"] = "no h_mm above h_MM is fair"
        else:
            found["i"] = "a lower h_mm is fair too" if (sides[steps < h_MM] == 1).any() else ""
    if 0.4 <= h_MM <= 0.6 and steps[0] <= 0.5:
        unfair = [words for index, words in enumerate(INEQUITY) if index != 1 and index in sides[steps <= 0.5]]
        found["ii"] = f"{' or '.join(unfair)} at some h_mm up to 0.5" if unfair else ""
    if h_MM < 0.5 and steps[0] <= h_MM <= steps[-1]:
        matched = any(low <= h_MM <= high for low, high in intervals)
        found["iii"] = "" if matched or (sides == 2).all() else "matching is not fair, but another h_mm is"
    return found
