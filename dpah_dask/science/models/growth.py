"""Grow one network."""

from collections.abc import Mapping

import numpy as np

from ...errors import check_choice, check_whole
from ..network import Network
from . import parameters

# Keeps a homophily of 0 or 1 from forbidding every remaining edge.
HOMOPHILY_MARGIN = 1e-5


def generate(model: str = "dpah", *, target_pool: str = "joined", seed: int | None = None, **values: float) -> Network:
    """Grow a network of the model `dpah`, `dpa`, `dh` or `random`.

    All take `n`, `d` and `f_m`. `dpah` and `dh` take `h_MM` and `h_mm`. All but `random` take
    `gamma_M` and `gamma_m`, or `gamma` for both. Without a seed, each call gives a new network.
    """
    parameters.check_names(model, values)
    check_choice("target_pool", target_pool, parameters.TARGET_POOLS)
    values = {name: parameters.check_value(name, value) for name, value in values.items()}
    parameters.check_size(int(values["n"]), values["d"], values["f_m"])
    return grow(model, values, target_pool, None if seed is None else check_whole("seed", seed, 0))


def grow(model: str, values: Mapping[str, float], target_pool: str, seed: int | None) -> Network:
    """`generate` for values that are already checked."""
    from .kernel import draw_edges

    values = parameters.split_gamma(values)
    n = int(values["n"])
    parameters.check_memory(n, values["d"])
    edges = parameters.edge_count(n, values["d"])
    # Only `random()` of a named bit generator is used: NumPy may change its other streams.
    rng = np.random.Generator(np.random.PCG64(seed))
    minority = np.zeros(n, bool)
    minority[np.argsort(rng.random(n))[parameters.majority_count(n, values["f_m"]) :]] = True
    if model == "random":
        log_activity = np.zeros(n)
    else:
        log_activity = draw_log_activity(np.where(minority, values["gamma_m"], values["gamma_M"]), rng)
    h_MM, h_mm = (
        min(max(values.get(name, 0.5), HOMOPHILY_MARGIN), 1 - HOMOPHILY_MARGIN) for name in parameters.HOMOPHILY
    )
    sources, targets = draw_edges(
        minority.view(np.uint8),
        log_activity,
        np.array([[h_MM, 1 - h_MM], [1 - h_mm, h_mm]]),
        int(model in ("dpah", "dpa")),
        edges,
        edges if model == "random" or target_pool == "all" else n // 100 + 1,
        rng,
    )
    return Network.from_edges(sources, targets, minority)


def draw_log_activity(gamma: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Logarithms, because activities overflow a float as gamma nears 1."""
    unrounded = np.log(0.5) - np.log1p(-rng.random(len(gamma))) / (gamma - 1)
    return np.where(unrounded < 40, np.log(np.ceil(np.exp(np.minimum(unrounded, 40)))), unrounded)
