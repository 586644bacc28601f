"""How precise a sweep's means of ME are, and how many runs would make them precise enough."""

import math
from dataclasses import dataclass

import numpy as np
import scipy  # loads scipy.special only on use
import xarray as xr

from .run_means import LEVEL, run_means, student_factor
from .summaries import rankings_of

FEWEST_RUNS = 3
# Advised where there are too few runs to tell how much they vary.
RUNS_TO_START_WITH = 10


@dataclass(frozen=True)
class Precision:
    """Of one ranking's `settings` that have a value. `margin` and `sd` are their medians, and NaN with one run."""

    settings: int
    unsettled: int
    margin: float
    sd: float

    def runs_needed(self, beta: float) -> int:
        """To bring a typical interval to within beta / 2 of its mean. Settings on the band's edge never settle."""
        if math.isnan(self.sd):
            return RUNS_TO_START_WITH
        normal_factor = scipy.special.ndtri((1 + LEVEL) / 2)
        runs = max(math.ceil((normal_factor * self.sd / (beta / 2)) ** 2), FEWEST_RUNS if self.sd else 2)
        # Under a dozen runs, Student's interval is much wider than the normal one.
        while student_factor(np.array(runs)) * self.sd / math.sqrt(runs) > 1.1 * beta / 2:
            runs += 1
        return runs


def precision_of(cube: xr.Dataset, beta: float) -> dict[str, Precision]:
    """By ranking, for those with any value. A loop is taken at its last step."""
    me = cube["me"].isel(step=-1) if {"recommender", "step"} <= set(cube.dims) else cube["me"]
    by_ranking = {}
    for ranking in rankings_of(cube):
        means = run_means(me.sel(ranking=ranking))
        if settings := int((means.count > 0).sum()):
            unsettled = int(means.is_unsettled(beta).sum())
            by_ranking[ranking] = Precision(settings, unsettled, _median(means.margin), _median(means.sd))
    return by_ranking


def _median(values: xr.DataArray) -> float:
    known = values.values[np.isfinite(values.values)]
    return float(np.median(known)) if known.size else math.nan
