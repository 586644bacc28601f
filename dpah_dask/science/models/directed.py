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


def edge_count(values: Values) -> int:
    return round(values["d"] * values["n"] * (values["n"] - 1))


def _check(values: Values) -> None:
    check_groups(values["n"], values["f_m"])
    check_density(values)
    if (total := values.get("reciprocity", 0) + values.get("closure", 0)) > 1 + 1e-12:
        raise InputError(f"reciprocity and closure add up to {total:g}: their sum must be at most 1.")


def check_density(values: Values) -> None:
    n, d, edges = values["n"], values["d"], edge_count(values)
    if d > 1:
        raise InputError(f"mean_degree = {d * (n - 1):g} is not allowed at n = {n}: it must be at most {n - 1}.")
    if edges == 0:
        raise InputError(f"d = {d} gives no edge at n = {n}: it must be from {1 / (n * (n - 1)):.3g} to 1.")
    if edges > MAX_EDGES:
        raise InputError(
            f"n = {n:,} and d = {d} give {edges:,} edges, too large for memory: the limit is {MAX_EDGES:,}. "
            "For three links a node, give mean_degree = 3 instead of d."
        )


def open_edge_count(values: Values, target_pool: str) -> int:
    """How many of the first edges may go to any node."""
    return int(values["n"]) // 100 + 1 if target_pool == "joined" else edge_count(values)


def _grow(values: Values, seed: int | None, target_pool: str, *, preferential: bool) -> Network:
    from .directed_kernel import draw_edges
    from .social_ties import new_ties

    n, edges, rng = int(values["n"]), edge_count(values), random_stream(seed)
    minority = draw_minority(n, values["f_m"], rng)
    has_activity = "gamma_m" in values
    if has_activity:
        log_activity = draw_log_activity(np.where(minority, float(values["gamma_m"]), float(values["gamma_M"])), rng)
    else:
        log_activity = np.zeros(n)
    open_edges = open_edge_count(values, target_pool if has_activity else "all")
    reciprocity, closure = values.get("reciprocity", 0.0), values.get("closure", 0.0)
    ties = new_ties(n, edges, reciprocity, closure) if reciprocity or closure else None
    sources, targets = draw_edges(
        minority.view(np.uint8), log_activity, mixing_matrix(values), int(preferential), edges, open_edges, rng, ties
    )
    return Network.from_edges(sources, targets, minority)


def draw_log_activity(gamma: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Logarithms, because activities overflow a float as gamma nears 1."""
    unrounded = np.log(0.5) - np.log1p(-rng.random(len(gamma))) / (gamma - 1)
    return np.where(unrounded < 40, np.log(np.ceil(np.exp(np.minimum(unrounded, 40)))), unrounded)


def _model(name: str, title: str, colour: str, parameters: tuple[Parameter, ...], preferential: bool) -> Model:
    grow = partial(_grow, preferential=preferential)
    return Model(name, title, (N, D, F_M, *parameters), grow, _check, edge_count, colour)


DPAH = _model("dpah", "DPAH", "#0072B2", (*HOMOPHILIES, *ACTIVITIES, RECIPROCITY, CLOSURE), preferential=True)
DPA = _model("dpa", "DPA", "#D55E00", (*ACTIVITIES, RECIPROCITY, CLOSURE), preferential=True)
DH = _model("dh", "DH", "#009E73", (*HOMOPHILIES, *ACTIVITIES, RECIPROCITY, CLOSURE), preferential=False)
RANDOM = _model("random", "Random", "#E69F00", (), preferential=False)
