"""Find the parameters at which simulated networks show a network's statistics."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from dask.system import CPU_COUNT
from scipy import stats

from ....console import progress
from ....science.network import Network

Array = np.ndarray
# Each round's radius around the guess, and its number of batches. The last is large, as it gives the intervals.
_ROUNDS = [(1.0, 1)] * 4 + [(0.6, 1)] * 2 + [(0.5, 5)]
# A batch of simulations has about this many links in all, so that a large network gets fewer.
_LINKS_PER_BATCH = 2e6
_MIN_BATCH = 10
_MAX_BATCH = 40
# For the search of an interval's end.
_RUNS_PER_VALUE = 12
_HALVINGS = 7


@dataclass(frozen=True)
class Matched:
    """The `point` at which the simulations match the network.

    `scatter` is the point's covariance, scaled so that its root gives 95% intervals. `is_off` marks the statistics
    that no value of the parameters reaches.
    """

    point: Array
    scatter: Array
    is_off: Array

    def margin(self, direction: Array) -> float:
        """Return half the width of the 95% interval along this direction."""
        return float(np.sqrt(abs(direction @ self.scatter @ direction)))


def match_by_simulation(
    network: Network,
    simulate: Callable[[Array, int], Array],
    observed: Array,
    limits: Array,
    is_hard_limit: Array,
    seed: int,
) -> Matched:
    """Find the point at which `simulate(point, seed)` gives the observed statistics.

    Each parameter has one statistic of its own, and lies within ± its limit. Beyond a hard limit, nothing can be
    simulated either.

    Each round simulates around the current guess, regresses the statistics on the parameters, and solves for the
    observed ones. The scatter about the last fit gives the intervals.
    """
    rng = np.random.default_rng(seed)
    batch = int(np.clip(_LINKS_PER_BATCH / network.edges, _MIN_BATCH, _MAX_BATCH))
    total = batch * sum(batches for _, batches in _ROUNDS)
    guess = np.zeros(len(observed))
    with ThreadPoolExecutor(CPU_COUNT) as pool, progress("Fitting", total, only_if_slow=True) as advance:
        for radius, batches in _ROUNDS:
            # Simulate around the guess.
            size = batches * batch
            offsets = rng.uniform(-radius, radius, (size, len(guess)))
            offsets = np.where(is_hard_limit, np.clip(guess + offsets, -limits, limits) - guess, offsets)
            seeds = rng.integers(2**62, size=size).tolist()
            outcomes = np.array(list(pool.map(simulate, guess + offsets, seeds)))

            # Regress the statistics on the offsets.
            design = np.column_stack([np.ones(size), offsets])
            coefficients = np.linalg.lstsq(design, outcomes)[0]
            slope = coefficients[1:].T
            gap = observed - coefficients[0]

            # Solve for the step that closes the gap. A parameter stops at a hard limit, and the others make do.
            inverse_slope = np.linalg.pinv(slope)
            step = inverse_slope @ gap
            held = is_hard_limit & (np.abs(guess + step) > limits)
            if held.any():
                step[held] = (np.clip(guess + step, -limits, limits) - guess)[held]
                gap_left = gap - slope[:, held] @ step[held]
                step[~held] = np.linalg.pinv(slope[~held][:, ~held]) @ gap_left[~held]

            # Take it, but go no further than twice the radius.
            taken = step / max(1.0, np.abs(step).max() / (2 * radius))
            guess = np.clip(guess + taken, -limits, limits)
            advance(size)

    # The last round's residuals give the intervals.
    residuals = outcomes - design @ coefficients
    freedom = size - design.shape[1]
    # Only edges between labelled nodes were observed, so they scatter more than the simulated ones.
    covariance = residuals.T @ residuals / freedom * (1 + 1 / size) * network.edges / network.edge_counts().sum()
    scatter = stats.t.ppf(0.975, freedom) ** 2 * inverse_slope @ covariance @ inverse_slope.T
    missed_by = np.abs(gap - slope @ taken)
    is_off = missed_by > 2 * np.sqrt(np.diag(covariance)) + 1e-9
    return Matched(guess, scatter, is_off)


def farthest_fit(statistic_at: Callable[[float, int], float], observed: float, inside: float, outside: float) -> float:
    """Find by bisection the value toward `outside` up to which simulations still give the observed statistic, at 95%.

    This is for where the statistic flattens out, so that its slope at one point says nothing of its reach.
    """

    def fits(value: float) -> bool:
        found = np.array([statistic_at(value, seed) for seed in range(_RUNS_PER_VALUE)])
        reach = stats.t.ppf(0.975, _RUNS_PER_VALUE - 1) * found.std(ddof=1) * np.sqrt(1 + 1 / _RUNS_PER_VALUE)
        return bool(abs(found.mean() - observed) <= reach)

    if fits(outside):
        return outside
    for _ in range(_HALVINGS):
        middle = (inside + outside) / 2
        if fits(middle):
            inside = middle
        else:
            outside = middle
    return (inside + outside) / 2
