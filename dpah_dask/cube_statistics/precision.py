"""How precise a sweep's means of ME are, and how many runs would make them precise enough."""

import math
from dataclasses import dataclass

import numpy as np
import scipy  # loads scipy.special only on use
import xarray as xr

from ..science.feedback.registry import CONTROL
from .run_means import LEVEL, run_means, student_factor

MIN_RUNS = 3


@dataclass(frozen=True)
class Precision:
    """Of one ranking's `settings` that have a value. `runs`, `margin` and `sd` are medians over them."""

    settings: int
    unsettled: int
    runs: int
    margin: float
    sd: float

    def runs_needed(self, beta: float) -> int:
        """To bring a typical interval to within beta / 2 of its mean. Settings on the band's edge never settle."""
        normal_factor = scipy.special.ndtri((1 + LEVEL) / 2)
        runs = max(math.ceil((normal_factor * self.sd / (beta / 2)) ** 2), MIN_RUNS if self.sd else 2)
        # Under a dozen runs, Student's interval is much wider than the normal one.
        while student_factor(np.array(runs)) * self.sd / math.sqrt(runs) > 1.1 * beta / 2:
            runs += 1
        return runs


def precision_of(cube: xr.Dataset, beta: float) -> dict[str, Precision]:
    """Of ME, for each ranking that has any value. A loop is taken at its last step."""
    if "me" not in cube:
        return {}
    return _by_ranking(cube["me"].isel(step=-1) if is_of_loops(cube) else cube["me"], beta)


def precision_of_effects(cube: xr.Dataset, beta: float) -> dict[str, Precision]:
    """Of each recommender's difference from the control, in the minority's share of the top. Empty without loops."""
    if "top_share" not in cube or not is_of_loops(cube) or CONTROL not in cube["recommender"].values:
        return {}
    last = cube["top_share"].isel(step=-1)
    return _by_ranking(last.drop_sel(recommender=CONTROL) - last.sel(recommender=CONTROL, drop=True), beta)


def is_of_loops(cube: xr.Dataset) -> bool:
    return {"recommender", "step"} <= set(cube.dims)


def _by_ranking(values: xr.DataArray, beta: float) -> dict[str, Precision]:
    by_ranking = {}
    for ranking in values["ranking"].values.tolist():
        means = run_means(values.sel(ranking=ranking))
        if settings := int((means.count > 0).sum()):
            runs, unsettled = int(_median(means.count.where(means.count > 0))), int(means.is_unsettled(beta).sum())
            by_ranking[ranking] = Precision(settings, unsettled, runs, _median(means.margin), _median(means.sd))
    return by_ranking


def _median(values: xr.DataArray) -> float:
    known = values.values[np.isfinite(values.values)]
    return float(np.median(known)) if known.size else math.nan
