"""Say how precise a sweep's means of ME are, and how many runs would make them precise enough."""

import math
from dataclasses import dataclass

import numpy as np
import scipy  # loads scipy.special only on use
import xarray as xr

from ..science.feedback.registry import CONTROL
from .run_means import LEVEL, run_means, student_factor
from .summaries import LOOP_DIMS

MIN_RUNS = 3


@dataclass(frozen=True)
class Precision:
    """How precise one ranking's means are, over the `settings` that have a value.

    `unsettled` is how many of them are not settled. `runs`, `margin` and `sd` are medians over all of them.
    """

    settings: int
    unsettled: int
    runs: int
    margin: float
    sd: float

    def runs_needed(self, beta: float) -> int:
        """Return the runs that bring a typical interval to within beta / 2 of its mean.

        It does not aim to settle every setting, as those on the fair band's edge never settle.
        """
        wanted_margin = beta / 2
        normal_factor = scipy.special.ndtri((1 + LEVEL) / 2)
        fewest = MIN_RUNS if self.sd else 2
        runs = max(math.ceil((normal_factor * self.sd / wanted_margin) ** 2), fewest)
        # Under a dozen runs, Student's interval is much wider than the normal one.
        widest_margin = 1.1 * beta / 2
        while student_factor(np.array(runs)) * self.sd / math.sqrt(runs) > widest_margin:
            runs += 1
        return runs


def precision_of(cube: xr.Dataset, beta: float) -> dict[str, Precision]:
    """Return the precision of ME, for each ranking that has any value. A loop is taken at its last step."""
    if "me" not in cube:
        return {}
    me = cube["me"]
    if is_of_loops(cube):
        me = me.isel(step=-1)
    return _by_ranking(me, beta)


def precision_of_effects(cube: xr.Dataset, beta: float) -> dict[str, Precision]:
    """Return the precision of the recommenders' differences from the control, in the minority's share of the top.

    It is empty for a cube without loops.
    """
    if "top_share" not in cube or not has_control(cube):
        return {}
    last = cube["top_share"].isel(step=-1)
    differences = last.drop_sel(recommender=CONTROL) - last.sel(recommender=CONTROL, drop=True)
    return _by_ranking(differences, beta)


def is_of_loops(cube: xr.Dataset) -> bool:
    return set(LOOP_DIMS) <= set(cube.dims)


def has_control(cube: xr.Dataset) -> bool:
    """Say whether the cube is of loops, with the random control among its recommenders."""
    return is_of_loops(cube) and CONTROL in cube["recommender"].values


def _by_ranking(values: xr.DataArray, beta: float) -> dict[str, Precision]:
    by_ranking = {}
    for ranking in values["ranking"].values.tolist():
        means = run_means(values.sel(ranking=ranking))
        has_value = means.count > 0
        if has_value.any():
            by_ranking[ranking] = Precision(
                settings=int(has_value.sum()),
                unsettled=int(means.is_unsettled(beta).sum()),
                runs=int(_median(means.count.where(has_value))),
                margin=_median(means.margin),
                sd=_median(means.sd),
            )
    return by_ranking


def _median(values: xr.DataArray) -> float:
    known = values.values[np.isfinite(values.values)]
    return float(np.median(known)) if known.size else math.nan
