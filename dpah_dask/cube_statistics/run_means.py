"""A variable's means over its runs, with Student's intervals."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import scipy  # loads scipy.special only on use
import xarray as xr

from ..science.measures.regions import ROUNDING, side

LEVEL = 0.9
# A cube on disk is read this many values at a time.
VALUES_A_BLOCK = 2_000_000


def student_factor(runs: np.ndarray, level: float = LEVEL) -> np.ndarray:
    """How many standard errors an interval reaches to each side. NaN for fewer than two runs."""
    counts, places = np.unique(runs, return_inverse=True)
    factors = np.where(counts > 1, scipy.special.stdtrit(np.maximum(counts - 1, 1), (1 + level) / 2), np.nan)
    return factors[places].reshape(np.shape(runs))


@dataclass(frozen=True)
class RunMeans:
    """Over the runs that have a value. With fewer than two, `sd` and the `margin` of the interval are NaN."""

    count: xr.DataArray
    mean: xr.DataArray
    sd: xr.DataArray
    margin: xr.DataArray

    @property
    def low(self) -> xr.DataArray:
        return self.mean - self.margin

    @property
    def high(self) -> xr.DataArray:
        return self.mean + self.margin

    def is_settled(self, beta: float) -> xr.DataArray:
        """For ME: whether the whole interval is under, fair or over."""
        return self.margin.notnull() & (side(self.low, beta) == side(self.high, beta))

    def is_unsettled(self, beta: float) -> xr.DataArray:
        """A setting without a value is missing, not unsettled."""
        return (self.count > 0) & ~self.is_settled(beta)

    def could_tie_by_chance(self, beta: float) -> xr.DataArray:
        """For ME in a top of few nodes, where all runs may well lack the minority. Their interval has no width."""
        unseen = 1 - (1 - LEVEL) ** (1 / np.maximum(self.count, 1))  # how often another value could still occur
        return (self.sd <= ROUNDING) & (side(self.mean, beta) != 1) & (abs(self.mean) - unseen <= beta)

    def could_be(self, value: float) -> xr.DataArray:
        is_ruled_out = abs(self.mean - value) > self.margin + ROUNDING
        return (self.count > 0) & ~is_ruled_out


def run_means(values: xr.DataArray, level: float = LEVEL) -> RunMeans:
    """Values without the dimension `run` are taken as one run."""
    dims = [dim for dim in values.dims if dim != "run"]
    shape = [values.sizes[dim] for dim in dims]
    count, mean, sd = np.zeros(shape, int), np.empty(shape), np.empty(shape)
    for block in _blocks(shape, VALUES_A_BLOCK // max(values.sizes.get("run", 1), 1)):
        part = values.variable.isel(dict(zip(dims, block, strict=True))).compute()
        runs = part.transpose(*dims, "run").values if "run" in part.dims else part.values[..., np.newaxis]
        count[block], mean[block], sd[block] = _moments(runs.astype(float))
    margin = student_factor(count, level) * sd / np.sqrt(np.maximum(count, 1))
    labels = {name: each for name, each in values.coords.items() if name != "run" and "run" not in each.dims}
    return RunMeans(*(xr.DataArray(each, labels, dims) for each in (count, mean, sd, margin)))


def pooled_run_means(values: xr.DataArray, kept: Sequence[str]) -> RunMeans:
    """All other dimensions are averaged within each run. They may share networks, so they add no runs."""
    pooled = [dim for dim in values.dims if dim not in (*kept, "run")]
    return run_means(values.mean(pooled) if pooled else values)


def _moments(runs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The count, mean and standard deviation along the last axis."""
    has_value = ~np.isnan(runs)
    count = has_value.sum(axis=-1)
    with np.errstate(invalid="ignore", divide="ignore"):  # too few runs, or an infinite value, give NaN
        mean = runs.sum(axis=-1, where=has_value) / count
        squares = np.square(runs - mean[..., np.newaxis]).sum(axis=-1, where=has_value)
        return count, mean, np.where(count > 1, np.sqrt(squares / (count - 1)), np.nan)


def _blocks(shape: Sequence[int], most: int) -> Iterator[tuple[slice, ...]]:
    """Parts of an array, of at most so many values. The last dimensions stay whole, as in a cube's chunks."""
    slices = []
    for axis, size in enumerate(shape):
        step = max(most // max(math.prod(shape[axis + 1 :]), 1), 1)
        slices.append([slice(start, start + step) for start in range(0, size, step)])
    return itertools.product(*slices)
