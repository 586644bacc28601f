"""What the minority would have to do for a fair ranking, and whether the paper's advice says the same."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..cube.reading import CubeSource
from ..errors import InputError, check_share
from ..science.catalogue import shown
from ..science.measures.regions import BETA, INEQUITY, side
from .run_means import run_means
from .summaries import varying, whole

STRATEGIES = {
    "i": "Against a homophilic majority (h_MM > 0.5), be more homophilic than it is.",
    "ii": "With a neutral majority (h_MM from 0.4 to 0.6), connect in any way that is not too homophilic.",
    "iii": (
        "With a heterophilic majority (h_MM < 0.5), grow and match its homophily, or be "
        "over-represented whatever you do."
    ),
}


@dataclass(frozen=True)
class _Curve:
    """Mean ME at the `steps` of one parameter. `where` has the ranking and the other parameters."""

    where: dict[str, Any]
    steps: np.ndarray
    me: np.ndarray
    margin: np.ndarray
    is_unsettled: np.ndarray


def _curves(cube: CubeSource, along: str, beta: float) -> Iterator[_Curve]:
    cube = whole(cube)
    if along not in varying(cube):
        raise InputError(f"{along} does not vary in this cube. These do: {', '.join(varying(cube)) or 'none'}.")
    others = ["ranking", *(name for name in varying(cube) if name != along)]
    means = run_means(cube["me"])
    parts = [
        each.transpose(*others, along, ...).values for each in (means.mean, means.margin, means.is_unsettled(beta))
    ]
    labels = [cube[name].values.tolist() for name in others]
    for place in np.ndindex(*map(len, labels)):
        me, margin, is_unsettled = (part[place].ravel() for part in parts)
        if not np.isnan(me).all():
            where = {name: label[at] for name, label, at in zip(others, labels, place, strict=True)}
            yield _Curve(where, cube[along].values, me, margin, is_unsettled)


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
        there is none, both are NaN and `otherwise` says how the minority fares. `unsettled` lists the grid's values
        of `along` that more runs could put on another side.
    """
    check_share("beta", beta)
    rows = []
    for curve in _curves(cube, along, beta):
        ranges = [
            {"low": low, "high": high, "otherwise": ""} for low, high in fair_intervals(curve.steps, curve.me, beta)
        ]
        if not ranges:
            sides = set(side(curve.me[~np.isnan(curve.me)], beta))
            otherwise = INEQUITY[sides.pop()] if len(sides) == 1 else "unknown: cells are missing"
            ranges = [{"low": np.nan, "high": np.nan, "otherwise": otherwise}]
        unsettled = ", ".join(map(shown, curve.steps[curve.is_unsettled].tolist()))
        rows += [curve.where | each | {"unsettled": unsettled} for each in ranges]
    return pd.DataFrame(rows)


def strategy_check(cube: CubeSource, *, beta: float = BETA) -> pd.DataFrame:
    """Each of the paper's three strategies beside the computed fair range of h_mm, wherever it applies.

    An answer is `settled` if it is the same wherever the true means lie within their intervals.
    """
    cube, rows = whole(cube), []
    for curve in _curves(cube, "h_mm", beta) if "h_MM" in cube.coords else ():
        h_MM = float(curve.where["h_MM"] if "h_MM" in curve.where else cube["h_MM"].item())
        intervals = fair_intervals(curve.steps, curve.me, beta)
        described = ", ".join(f"{low:.2f} to {high:.2f}" for low, high in intervals) or "none"
        otherwise = [_exceptions(h_MM, curve.steps, me, beta) for me in _extremes(curve, h_MM, beta)]
        for strategy, exception in _exceptions(h_MM, curve.steps, curve.me, beta).items():
            is_settled = all(strategy in each and bool(each[strategy]) == bool(exception) for each in otherwise)
            verdict = {"strategy": strategy, "fair_h_mm": described, "holds": not exception, "exception": exception}
            rows.append(curve.where | {"h_MM": h_MM} | verdict | {"settled": is_settled})
    return pd.DataFrame(rows)


def _extremes(curve: _Curve, h_MM: float, beta: float) -> list[np.ndarray]:
    """The curves within the intervals that are most for or most against some strategy."""
    low, high = curve.me - curve.margin, curve.me + curve.margin
    fairest, least_fair = np.clip(0, low, high), np.where(curve.me < 0, low, high)
    fair_only_above = np.where(curve.steps < h_MM, least_fair, fairest)
    places = np.arange(len(curve.steps))
    offsets = places - np.interp(h_MM, curve.steps, places)
    # The steps on either side of h_MM may err in opposite ways, or lie at the fair band's edge.
    fair_only_elsewhere = [
        np.where(abs(offsets) < 1, np.where(offsets < 0, before, after), fairest)
        for before, after in itertools.product((low, high, fairest, np.clip(beta, low, high)), repeat=2)
    ]
    # Where h_MM lies between two steps, the line from one to the other may be fair there at any height.
    shifted = np.linspace(low, high, 9)
    return [*shifted, fairest, least_fair, fair_only_above, *fair_only_elsewhere]


def _exceptions(h_MM: float, steps: np.ndarray, me: np.ndarray, beta: float) -> dict[str, str]:
    """For each strategy that applies and that these steps can test, how it fails, or ""."""
    if np.isnan(me).any():
        return {}
    sides, intervals, found = side(me, beta), fair_intervals(steps, me, beta), {}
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
