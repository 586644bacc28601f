"""Find what the minority would have to do for a fair ranking, and whether the paper's advice says the same."""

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
from .run_means import FAIR, OVER, UNDER, run_means
from .summaries import varying, whole

STRATEGIES = {
    "i": "Against a homophilic majority (h_MM > 0.5), be more homophilic than it is.",
    "ii": "With a neutral majority (h_MM from 0.4 to 0.6), connect in any way that is not too homophilic.",
    "iii": (
        "With a heterophilic majority (h_MM < 0.5), grow and match its homophily, or be "
        "over-represented whatever you do."
    ),
}
# Fair pieces that are no further apart than this are one range.
_MAX_GAP = 1e-9


@dataclass(frozen=True)
class _Curve:
    """Mean ME at the `steps` of one parameter. `where` has the ranking and the other parameters."""

    where: dict[str, Any]
    steps: np.ndarray
    me: np.ndarray
    margin: np.ndarray
    is_unsettled: np.ndarray


def _curves(cube: CubeSource, along: str, beta: float) -> Iterator[_Curve]:
    """Yield a curve for each ranking and combination of the other parameters that has any value."""
    cube = whole(cube)
    parameters = varying(cube)
    if along not in parameters:
        raise InputError(f"{along} does not vary in this cube. These do: {', '.join(parameters) or 'none'}.")
    # Neighbours are joined by lines, and the user's slice may have the values in any order.
    cube = cube.sortby(along)
    others = ["ranking", *(name for name in parameters if name != along)]
    order = (*others, along, ...)
    means = run_means(cube["me"])
    me = means.mean.transpose(*order).values
    margin = means.margin.transpose(*order).values
    is_unsettled = means.is_unsettled(beta).transpose(*order).values

    labels = [cube[name].values.tolist() for name in others]
    for index in np.ndindex(*map(len, labels)):
        if np.isnan(me[index]).all():
            continue
        where = {name: values[at] for name, values, at in zip(others, labels, index, strict=True)}
        yield _Curve(where, cube[along].values, me[index].ravel(), margin[index].ravel(), is_unsettled[index].ravel())


def fair_intervals(steps: np.ndarray, me: np.ndarray, beta: float) -> list[tuple[float, float]]:
    """Return the ranges of `steps` in which the straight lines between the points keep ME within beta of 0."""
    pieces = []
    for step, value in zip(steps, me, strict=True):
        if not np.isnan(value) and side(value, beta) == FAIR:
            pieces.append((step, step))
    for left, right, me_left, me_right in zip(steps, steps[1:], me, me[1:], strict=False):
        if me_left == me_right:
            if side(me_left, beta) == FAIR:
                pieces.append((left, right))
        elif not np.isnan(me_left + me_right):
            # Where the line crosses the fair band's edges, from 0 at `left` to 1 at `right`.
            enters, leaves = sorted((edge - me_left) / (me_right - me_left) for edge in (-beta, beta))
            if enters <= 1 and leaves >= 0:
                low, high = np.interp([enters, leaves], [0, 1], [left, right])
                pieces.append((low, high))
    return _joined(pieces)


def _joined(pieces: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Sort the ranges, and join those that touch or overlap."""
    joined: list[tuple[float, float]] = []
    for low, high in sorted(pieces):
        if joined and low <= joined[-1][1] + _MAX_GAP:
            last_low, last_high = joined[-1]
            joined[-1] = (last_low, float(max(high, last_high)))
        else:
            joined.append((float(low), float(high)))
    return joined


def fair_ranges(cube: CubeSource, *, along: str = "h_mm", beta: float = BETA) -> pd.DataFrame:
    """Find the ranges of one parameter in which the minority is fairly represented.

    A value is fair if mean ME there is within `beta` of 0. Between the grid's values, ME follows straight lines.

    Parameters
    ----------
    cube
        A sweep's results or a slice of them, as a Dataset or a path.
    along
        The parameter whose ranges to find, such as `h_mm` or `gamma_m`.
    beta
        The half-width of the fair band: ME within this distance of 0 counts as fair.

    Returns
    -------
    pandas.DataFrame
        A row, from `low` to `high`, for each range of each ranking and combination of the other parameters. Where
        there is none, both are NaN and `otherwise` says how the minority fares. `unsettled` lists the grid's values
        of `along` that more runs could put on another side.

    Raises
    ------
    InputError
        If `along` does not vary in the cube, or the cube lacks its single runs or Gini and ME.
    """
    check_share("beta", beta)
    rows = []
    for curve in _curves(cube, along, beta):
        intervals = fair_intervals(curve.steps, curve.me, beta)
        otherwise = ""
        if not intervals:
            intervals = [(np.nan, np.nan)]
            otherwise = _unfair_side(curve.me, beta)
        unsettled = ", ".join(map(shown, curve.steps[curve.is_unsettled].tolist()))
        for low, high in intervals:
            rows.append(curve.where | {"low": low, "high": high, "otherwise": otherwise, "unsettled": unsettled})
    return pd.DataFrame(rows)


def _unfair_side(me: np.ndarray, beta: float) -> str:
    """Say how the minority fares along a curve that is nowhere fair."""
    sides = set(side(me[~np.isnan(me)], beta))
    if len(sides) == 1:
        return INEQUITY[sides.pop()]
    return "unknown: cells are missing"  # a line from one side to the other would have crossed the fair band


def strategy_check(cube: CubeSource, *, beta: float = BETA) -> pd.DataFrame:
    """Set each of the paper's three strategies beside the computed fair range of h_mm, wherever it applies.

    An answer is `settled` if it is the same wherever the true means lie within their intervals.
    """
    cube = whole(cube)
    if "h_MM" not in cube.coords:
        return pd.DataFrame([])
    rows = []
    for curve in _curves(cube, "h_mm", beta):
        h_MM = float(curve.where["h_MM"] if "h_MM" in curve.where else cube["h_MM"].item())
        intervals = fair_intervals(curve.steps, curve.me, beta)
        fair_h_mm = ", ".join(f"{low:.2f} to {high:.2f}" for low, high in intervals) or "none"
        at_extremes = [_failures(h_MM, curve.steps, me, beta) for me in _extreme_curves(curve, h_MM, beta)]
        for strategy, failure in _failures(h_MM, curve.steps, curve.me, beta).items():
            is_settled = all(strategy in other and bool(other[strategy]) == bool(failure) for other in at_extremes)
            answer = {
                "h_MM": h_MM,
                "strategy": strategy,
                "fair_h_mm": fair_h_mm,
                "holds": not failure,
                "exception": failure,
                "settled": is_settled,
            }
            rows.append(curve.where | answer)
    return pd.DataFrame(rows)


def _extreme_curves(curve: _Curve, h_MM: float, beta: float) -> list[np.ndarray]:
    """Return the curves within the intervals that are most for or most against some strategy."""
    low, high = curve.me - curve.margin, curve.me + curve.margin
    fairest = np.clip(0, low, high)
    least_fair = np.where(curve.me < 0, low, high)
    fair_only_above = np.where(curve.steps < h_MM, least_fair, fairest)

    # The steps on either side of h_MM may err in opposite ways, or lie at the fair band's edge.
    positions = np.arange(len(curve.steps))
    offsets = positions - np.interp(h_MM, curve.steps, positions)
    is_beside_h_MM = abs(offsets) < 1
    at_the_edge = np.clip(beta, low, high)
    fair_only_elsewhere = []
    for before, after in itertools.product((low, high, fairest, at_the_edge), repeat=2):
        beside_h_MM = np.where(offsets < 0, before, after)
        fair_only_elsewhere.append(np.where(is_beside_h_MM, beside_h_MM, fairest))

    # Where h_MM lies between two steps, the line from one to the other may be fair there at any height.
    shifted = np.linspace(low, high, 9)
    return [*shifted, fairest, least_fair, fair_only_above, *fair_only_elsewhere]


def _failures(h_MM: float, steps: np.ndarray, me: np.ndarray, beta: float) -> dict[str, str]:
    """Say how each strategy fails, or "" if it holds. Only those are given that apply and that these steps can test."""
    if np.isnan(me).any():
        return {}
    sides = side(me, beta)
    intervals = fair_intervals(steps, me, beta)
    failures = {}

    # Against a homophilic majority, be more homophilic than it is.
    if h_MM > 0.5 and (steps[-1] > h_MM or h_MM == 1):
        if not any(high > h_MM for _, high in intervals):
            failures["i"] = "no h_mm above h_MM is fair"
        elif (sides[steps < h_MM] == FAIR).any():
            failures["i"] = "a lower h_mm is fair too"
        else:
            failures["i"] = ""

    # With a neutral majority, connect in any way that is not too homophilic.
    if 0.4 <= h_MM <= 0.6 and steps[0] <= 0.5:
        unfair = [INEQUITY[unfair_side] for unfair_side in (UNDER, OVER) if unfair_side in sides[steps <= 0.5]]
        failures["ii"] = f"{' or '.join(unfair)} at some h_mm up to 0.5" if unfair else ""

    # With a heterophilic majority, match its homophily, or be over-represented whatever you do.
    if h_MM < 0.5 and steps[0] <= h_MM <= steps[-1]:
        matching_is_fair = any(low <= h_MM <= high for low, high in intervals)
        holds = matching_is_fair or (sides == OVER).all()
        failures["iii"] = "" if holds else "matching is not fair, but another h_mm is"
    return failures
