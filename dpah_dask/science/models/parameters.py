"""What several models share: their parameters, their first random draws, and the limits on a network's size."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import psutil

from ...errors import InputError, check_share, check_whole, is_number
from ..pieces import Parameter

MAX_NODES = 20_000_000
MAX_EDGES = 200_000_000
# Keeps a homophily of 0 or 1 from forbidding every remaining edge.
HOMOPHILY_MARGIN = 1e-5
_NEUTRAL_HOMOPHILY = 0.5

_BYTES_PER_NODE = 400
_BYTES_PER_EDGE = 100
_GIGABYTE = 1e9
_IDLE_WORKER_GIGABYTES = 0.25
# Up to this many bytes are granted without asking how much memory the machine has.
_ALWAYS_FITS_BYTES = 1e8


def rounded(value: Any) -> Any:
    """Round a float to 12 digits, so that 0.1 + 0.2 is the grid value 0.3. Other values pass through."""
    if not isinstance(value, float):
        return value
    return float(f"{value:.12g}") + 0.0  # the sum turns -0.0 into 0.0


def _check_n(name: str, value: Any) -> int:
    if check_whole(name, value, 2) > MAX_NODES:
        raise InputError(f"n = {int(value):,} is too large for memory: the limit is {MAX_NODES:,} nodes.")
    return int(value)


def _check_f_m(name: str, value: Any) -> float:
    if is_number(value) and value in (0, 1):
        raise InputError(f"f_m = {value} leaves a group empty: it must be above 0 and below 1.")
    return check_share(name, value, ends=False)


def check_above(minimum: float, name: str, value: Any) -> float:
    if not is_number(value) or value <= minimum:
        raise InputError(f"{name} = {value!r} is not allowed: it must be a number above {minimum:g}.")
    return float(value)


_exponent = partial(check_above, 1)
N = Parameter("n", "number of nodes", _check_n, "nodes", "$n$", usual=2000)
D = Parameter("d", "edge density", check_share, "density", "$d$")
F_M = Parameter("f_m", "minority's share of the nodes", _check_f_m, "minority share", "$f_m$", usual=0.2)
HOMOPHILIES = (
    Parameter("h_MM", "homophily of the majority", check_share, "majority homophily", "$h_{MM}$", usual=0.5),
    Parameter("h_mm", "homophily of the minority", check_share, "minority homophily", "$h_{mm}$", usual=0.5),
)
ACTIVITIES = (
    Parameter("gamma_M", "activity exponent of the majority", _exponent, "majority exponent", r"$\gamma_M$", usual=3.0),
    Parameter("gamma_m", "activity exponent of the minority", _exponent, "minority exponent", r"$\gamma_m$", usual=3.0),
)
CLOSURE = Parameter("closure", "chance of linking to a friend of a friend", check_share, "closure", default=0.0)
# The names alone, with the majority's first.
HOMOPHILY = tuple(parameter.name for parameter in HOMOPHILIES)
ACTIVITY = tuple(parameter.name for parameter in ACTIVITIES)


@dataclass(frozen=True)
class Shorthand:
    """A parameter that may be given instead of those that it `stands_for`.

    Each of them gets `value(the shorthand's value, all values)`, which by default is the shorthand's value itself.
    """

    parameter: Parameter
    stands_for: tuple[str, ...]
    value: Callable[[float, Mapping[str, Any]], float] = lambda value, _: value


MEAN_DEGREE = Shorthand(
    Parameter("mean_degree", "mean number of links that a node makes", partial(check_above, 0), "mean degree"),
    ("d",),
    lambda degree, values: rounded(degree / (values["n"] - 1)),
)
GAMMA = Parameter("gamma", "activity exponent of all groups", _exponent, "activity exponent", r"$\gamma$")
SHORTHANDS = (
    MEAN_DEGREE,
    Shorthand(Parameter("h", "homophily of both groups", check_share, "homophily", "$h$"), HOMOPHILY),
    Shorthand(GAMMA, ACTIVITY),
)


def majority_count(n: int, f_m: float) -> int:
    return round(n * (1 - f_m))


def check_groups(n: int, f_m: float) -> None:
    """Refuse a minority's share that rounds to none or all of the nodes."""
    if not 0 < majority_count(n, f_m) < n:
        raise InputError(
            f"f_m = {f_m} leaves a group empty at n = {n}: it must be from {1 / n:.3g} to {1 - 1 / n:.6g}."
        )


def random_stream(seed: int | None, *key: int) -> np.random.Generator:
    """Make a random generator that gives the same numbers under every version of NumPy.

    That holds only for its method `random()`, so use no other: NumPy may change their streams.

    Each `key` gives a stream of its own: none for the models, 1 for Who-To-Follow, 2 for loops, 3 for NDKL, 4 for
    samples and 5 for the user's transforms.
    """
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=key)))


def draw_minority(n: int, f_m: float, rng: np.random.Generator) -> np.ndarray:
    """Pick the minority's nodes at random, and return them as a mask. Their number is fixed."""
    shuffled = np.argsort(rng.random(n))
    minority = np.zeros(n, bool)
    minority[shuffled[majority_count(n, f_m) :]] = True
    return minority


def mixing_matrix(values: Mapping[str, Any]) -> np.ndarray:
    """Return the weight h(i, j) of a link, by the groups of its source i (rows) and its target j (columns).

    The majority comes first. All weights are equal where the model has no homophily.
    """
    h_MM, h_mm = (_within_margin(values.get(name, _NEUTRAL_HOMOPHILY)) for name in HOMOPHILY)
    return np.array([[h_MM, 1 - h_MM], [1 - h_mm, h_mm]])


def _within_margin(homophily: float) -> float:
    return min(max(homophily, HOMOPHILY_MARGIN), 1 - HOMOPHILY_MARGIN)


def bytes_needed(nodes: int, edges: int) -> int:
    """Estimate the memory that the work on one network takes."""
    return _BYTES_PER_NODE * nodes + _BYTES_PER_EDGE * edges


def check_memory(nodes: int, edges: int, at_once: int = 1) -> None:
    """Refuse to work on `at_once` networks of this size if they need more memory than the machine has."""
    needed = at_once * bytes_needed(nodes, edges)
    if needed <= _ALWAYS_FITS_BYTES:
        return
    present = psutil.virtual_memory().total
    if needed > present:
        raise InputError(
            f"{nodes:,} nodes and {edges:,} edges need about {needed / _GIGABYTE:.0f} GB of memory for {at_once} at a "
            f"time, and this machine has {present / _GIGABYTE:.0f} GB. Use smaller networks or fewer workers."
        )


def memory_line(sizes: Iterable[tuple[int, int]]) -> str:
    """Write a dry run's line on memory, for networks with these numbers of nodes and edges."""
    largest = max(bytes_needed(nodes, edges) for nodes, edges in sizes)
    return f"Memory: about {_IDLE_WORKER_GIGABYTES + largest / _GIGABYTE:.1f} GB a worker"
