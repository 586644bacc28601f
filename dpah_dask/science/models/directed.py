"""The paper's four models: DPAH, and its forms without homophily, without preferential attachment, or both."""

from functools import partial

import numpy as np

from ...errors import InputError, check_share
from ..network import Network
from ..pieces import Parameter
from .model import Model, Values
from .parameters import (
    ACTIVITIES,
    CLOSURE,
    F_M,
    HOMOPHILIES,
    MAX_EDGES,
    D,
    N,
    check_groups,
    draw_minority,
    mixing_matrix,
    random_stream,
)

RECIPROCITY = Parameter("reciprocity", "chance of following back", check_share, "reciprocity", default=0.0)
_SUM_TOLERANCE = 1e-12
# Above e to this power, every float is a whole number already.
_MAX_LOG_TO_ROUND = 40


def edge_count(values: Values) -> int:
    return round(values["d"] * values["n"] * (values["n"] - 1))


def _check(values: Values) -> None:
    check_groups(values["n"], values["f_m"])
    check_density(values)
    total = values.get("reciprocity", 0) + values.get("closure", 0)
    if total > 1 + _SUM_TOLERANCE:
        raise InputError(f"reciprocity and closure add up to {total:g}: their sum must be at most 1.")


def check_density(values: Values) -> None:
    """Refuse a density that gives no edge, or more than the nodes or the memory can hold."""
    n, d = values["n"], values["d"]
    edges = edge_count(values)
    if d > 1:  # only a mean_degree can give that, as d itself is checked to be a share
        raise InputError(f"mean_degree = {d * (n - 1):g} is not allowed at n = {n}: it must be at most {n - 1}.")
    if edges == 0:
        raise InputError(f"d = {d} gives no edge at n = {n}: it must be from {1 / (n * (n - 1)):.3g} to 1.")
    if edges > MAX_EDGES:
        raise InputError(
            f"n = {n:,} and d = {d} give {edges:,} edges, too large for memory: the limit is {MAX_EDGES:,}. "
            "For three links a node, give mean_degree = 3 instead of d."
        )


def open_edge_count(values: Values, target_pool: str) -> int:
    """Return how many of the first edges may go to any node. Later ones go only to nodes that have made a link."""
    if target_pool == "joined":
        return int(values["n"]) // 100 + 1  # as in the code of the paper's authors
    return edge_count(values)


def _grow(values: Values, seed: int | None, target_pool: str, *, preferential: bool) -> Network:
    from .directed_kernel import draw_edges
    from .social_ties import new_ties

    n = int(values["n"])
    edges = edge_count(values)
    rng = random_stream(seed)
    minority = draw_minority(n, values["f_m"], rng)

    if "gamma_m" in values:
        gamma = np.where(minority, float(values["gamma_m"]), float(values["gamma_M"]))
        log_activity = draw_log_activity(gamma, rng)
        open_edges = open_edge_count(values, target_pool)
    else:  # the model `random`, where all nodes are equally active and any may be a target
        log_activity = np.zeros(n)
        open_edges = edges

    reciprocity = values.get("reciprocity", 0.0)
    closure = values.get("closure", 0.0)
    ties = new_ties(n, edges, reciprocity, closure) if reciprocity or closure else None
    sources, targets = draw_edges(
        minority.view(np.uint8), log_activity, mixing_matrix(values), int(preferential), edges, open_edges, rng, ties
    )
    return Network.from_edges(sources, targets, minority)


def draw_log_activity(gamma: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Draw each node's activity from a power law with its exponent `gamma`, and return the logarithms.

    An activity is `ceil(0.5 (1 - u) ^ (-1 / (gamma - 1)))`, with `u` uniform. That overflows a float as gamma nears 1.
    """
    unrounded = np.log(0.5) - np.log1p(-rng.random(len(gamma))) / (gamma - 1)
    rounded_up = np.log(np.ceil(np.exp(np.minimum(unrounded, _MAX_LOG_TO_ROUND))))
    return np.where(unrounded < _MAX_LOG_TO_ROUND, rounded_up, unrounded)


def _model(name: str, title: str, colour: str, parameters: tuple[Parameter, ...], preferential: bool) -> Model:
    grow = partial(_grow, preferential=preferential)
    return Model(name, title, (N, D, F_M, *parameters), grow, check=_check, edges=edge_count, colour=colour)


DPAH = _model("dpah", "DPAH", "#0072B2", (*HOMOPHILIES, *ACTIVITIES, RECIPROCITY, CLOSURE), preferential=True)
DPA = _model("dpa", "DPA", "#D55E00", (*ACTIVITIES, RECIPROCITY, CLOSURE), preferential=True)
DH = _model("dh", "DH", "#009E73", (*HOMOPHILIES, *ACTIVITIES, RECIPROCITY, CLOSURE), preferential=False)
RANDOM = _model("random", "Random", "#E69F00", (), preferential=False)
