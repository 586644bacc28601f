"""Compute a variable's means over its runs, with Student's intervals."""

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
VALUES_PER_BLOCK = 2_000_000
# What `side` returns.
UNDER, FAIR, OVER = range(3)


def student_factor(runs: np.ndarray, level: float = LEVEL) -> np.ndarray:
    """Return how many standard errors an interval reaches to each side. NaN for fewer than two runs."""
    # Many settings have the same number of runs, so each number's factor is computed once.
    counts, positions = np.unique(runs, return_inverse=True)
    degrees_of_freedom = np.maximum(counts - 1, 1)
    quantiles = scipy.special.stdtrit(degrees_of_freedom, (1 + level) / 2)
    factors = np.where(counts > 1, quantiles, np.nan)
    return factors[positions].reshape(np.shape(runs))


@dataclass(frozen=True)
class RunMeans:
    """Each setting's statistics over the runs that have a value.

    `margin` is half the width of the interval. With fewer than two runs, it and `sd` are NaN.
    """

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
        """Say where the whole interval of ME is on one side: under, fair or over."""
        return self.margin.notnull() & (side(self.low, beta) == side(self.high, beta))

    def is_unsettled(self, beta: float) -> xr.DataArray:
        """Say where ME is not settled. A setting without a value is missing, not unsettled."""
        return (self.count > 0) & ~self.is_settled(beta)

    def could_tie_by_chance(self, beta: float) -> xr.DataArray:
        """Say where all runs have the same unfair ME, but are too few to rule out a fair mean.

        In a top of few nodes, all runs may well lack the minority. Their interval then has no width.
        """
        all_tie = self.sd <= ROUNDING
        is_unfair = side(self.mean, beta) != FAIR
        unseen = 1 - (1 - LEVEL) ** (1 / np.maximum(self.count, 1))  # how often another value could still occur
        could_be_fair = abs(self.mean) - unseen <= beta
        return all_tie & is_unfair & could_be_fair

    def could_be(self, value: float) -> xr.DataArray:
        """Say where the interval holds `value`. One run rules nothing out, and no run gives False."""
        is_ruled_out = abs(self.mean - value) > self.margin + ROUNDING
        return (self.count > 0) & ~is_ruled_out


def run_means(values: xr.DataArray, level: float = LEVEL) -> RunMeans:
    """Return the means over `run`, with their intervals. Values without that dimension are taken as one run."""
    dims = [dim for dim in values.dims if dim != "run"]
    shape = [values.sizes[dim] for dim in dims]
    count = np.zeros(shape, int)
    mean = np.empty(shape)
    sd = np.empty(shape)

    settings_per_block = VALUES_PER_BLOCK // max(values.sizes.get("run", 1), 1)
    for block in _blocks(shape, settings_per_block):
        part = values.variable.isel(dict(zip(dims, block, strict=True))).compute()
        runs = part.transpose(*dims, "run").values if "run" in part.dims else part.values[..., np.newaxis]
        count[block], mean[block], sd[block] = _moments(runs.astype(float))

    margin = student_factor(count, level) * sd / np.sqrt(np.maximum(count, 1))
    coords = {name: coord for name, coord in values.coords.items() if name != "run" and "run" not in coord.dims}
    return RunMeans(*(xr.DataArray(array, coords, dims) for array in (count, mean, sd, margin)))


def pooled_run_means(values: xr.DataArray, kept: Sequence[str]) -> RunMeans:
    """Return `run_means` along the `kept` dimensions.

    All others are averaged within each run. They may share networks, so they add no runs.
    """
    pooled = [dim for dim in values.dims if dim not in (*kept, "run")]
    return run_means(values.mean(pooled) if pooled else values)


def _moments(runs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the count, mean and standard deviation along the last axis."""
    has_value = ~np.isnan(runs)
    count = has_value.sum(axis=-1)
    with np.errstate(invalid="ignore", divide="ignore"):  # too few runs, or an infinite value, give NaN
        mean = runs.sum(axis=-1, where=has_value) / count
        squares = np.square(runs - mean[..., np.newaxis]).sum(axis=-1, where=has_value)
        sd = np.where(count > 1, np.sqrt(squares / (count - 1)), np.nan)
    return count, mean, sd


def _blocks(shape: Sequence[int], max_values: int) -> Iterator[tuple[slice, ...]]:
    """Cut an array into parts of at most `max_values`. The last dimensions stay whole, as in a cube's chunks."""
    slices = []
    for axis, size in enumerate(shape):
        values_per_index = max(math.prod(shape[axis + 1 :]), 1)
        step = max(max_values // values_per_index, 1)
        slices.append([slice(start, start + step) for start in range(0, size, step)])
    return itertools.product(*slices)
