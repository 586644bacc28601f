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
TRIES_A_VALUE, HALVINGS = 12, 7


@dataclass(frozen=True)
class Matched:
    """`scatter` is the point's covariance, scaled so that its root gives 95% intervals.

    `is_off` marks statistics that no value of the parameters reaches.
    """

    point: Array
    scatter: Array
    is_off: Array

    def margin(self, direction: Array) -> float:
        return float(np.sqrt(abs(direction @ self.scatter @ direction)))


def match_by_simulation(
    network: Network, simulate: Callable[[Array, int], Array], observed: Array, limits: Array, is_wall: Array, seed: int
) -> Matched:
    """Each parameter has one statistic of its own, and lies within ± its limit. Beyond a wall, none can be simulated.

    Each round simulates around the current guess, regresses the statistics on the parameters, and solves for the
    observed ones. The scatter about the last fit gives the intervals.
    """
    rng, batch, guess = np.random.default_rng(seed), int(np.clip(2e6 / network.edges, 10, 40)), np.zeros(len(observed))
    rounds = [(1.0, batch)] * 4 + [(0.6, batch)] * 2 + [(0.5, 5 * batch)]
    with ThreadPoolExecutor(CPU_COUNT) as pool, progress("Fitting", 11 * batch, only_if_slow=True) as advance:
        for radius, size in rounds:
            offsets = rng.uniform(-radius, radius, (size, len(guess)))
            offsets = np.where(is_wall, np.clip(guess + offsets, -limits, limits) - guess, offsets)
            outcomes = np.array(list(pool.map(simulate, guess + offsets, rng.integers(2**62, size=size).tolist())))
            design = np.column_stack([np.ones(size), offsets])
            coefficients = np.linalg.lstsq(design, outcomes)[0]
            slope, gap = coefficients[1:].T, observed - coefficients[0]
            inverse_slope = np.linalg.pinv(slope)
            step = inverse_slope @ gap
            if (held := is_wall & (np.abs(guess + step) > limits)).any():  # the others make do without it
                step[held] = (np.clip(guess + step, -limits, limits) - guess)[held]
                step[~held] = np.linalg.pinv(slope[~held][:, ~held]) @ (gap - slope[:, held] @ step[held])[~held]
            taken = step / max(1.0, np.abs(step).max() / (2 * radius))
            guess = np.clip(guess + taken, -limits, limits)
            advance(size)

    residuals, freedom = outcomes - design @ coefficients, size - design.shape[1]
    # Only edges between labelled nodes were observed, so they scatter more than the simulated ones.
    covariance = residuals.T @ residuals / freedom * (1 + 1 / size) * network.edges / network.edge_counts().sum()
    scatter = stats.t.ppf(0.975, freedom) ** 2 * inverse_slope @ covariance @ inverse_slope.T
    return Matched(guess, scatter, np.abs(gap - slope @ taken) > 2 * np.sqrt(np.diag(covariance)) + 1e-9)


def farthest_fit(statistic_at: Callable[[float, int], float], observed: float, inside: float, outside: float) -> float:
    """The value toward `outside` up to which simulations still give the observed statistic, at 95%.

    For where the statistic flattens out, so that its slope at one point says nothing of its reach.
    """

    def fits(value: float) -> bool:
        found = np.array([statistic_at(value, seed) for seed in range(TRIES_A_VALUE)])
        reach = stats.t.ppf(0.975, TRIES_A_VALUE - 1) * found.std(ddof=1) * np.sqrt(1 + 1 / TRIES_A_VALUE)
        return bool(abs(found.mean() - observed) <= reach)

    if fits(outside):
        return outside
    for _ in range(HALVINGS):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if fits(middle) else (inside, middle)
    return (inside + outside) / 2
