"""DPAH with two attributes, A and B, whose homophilies multiply."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...errors import InputError, check_share, is_number
from ..network import GROUPS, Network, Origin
from ..pieces import Parameter
from .directed import check_density, draw_log_activity, edge_count, open_edge_count
from .model import Model, Values
from .parameters import GAMMA, MEAN_DEGREE, D, N, mixing_matrix, random_stream

# A group's number has a bit for being in A's minority, and one for B's.
NAMES = ("neither", "a_only", "b_only", "both")


def _check_correlation(name: str, value: Any) -> float:
    if not is_number(value) or not -1 <= value <= 1:
        raise InputError(f"{name} = {value!r} is not allowed: it must be a number from -1 to 1.")
    return float(value)


def group_sizes(values: Values) -> list[int]:
    n, f_a, f_b, correlation = (values[name] for name in ("n", "f_a", "f_b", "correlation"))
    extreme = min(f_a, f_b) if correlation > 0 else max(0, f_a + f_b - 1)
    in_a, in_b = round(n * f_a), round(n * f_b)
    both = round(n * (f_a * f_b + abs(correlation) * (extreme - f_a * f_b)))
    both = min(max(both, in_a + in_b - n), in_a, in_b)  # rounding must leave no group below 0
    return [n - in_a - in_b + both, in_a - both, in_b - both, both]


def _check(values: Values) -> None:
    if not 0 < (both := group_sizes(values)[-1]) < values["n"]:
        raise InputError(
            f"f_a = {values['f_a']}, f_b = {values['f_b']} and correlation = {values['correlation']} put "
            f"{'everyone' if both else 'no one'} in both minorities at n = {values['n']}. That group is the one judged."
        )
    check_density(values)


def _grow(values: Values, seed: int | None, target_pool: str) -> Network:
    from .directed_kernel import draw_edges

    n, rng = int(values["n"]), random_stream(seed)
    group = np.empty(n, np.uint8)
    group[np.argsort(rng.random(n))] = np.repeat(range(len(NAMES)), group_sizes(values))
    log_activity = draw_log_activity(np.full(n, float(values["gamma"])), rng)
    by_a, by_b = (mixing_matrix({"h_MM": values[name], "h_mm": values[name]}) for name in ("h_a", "h_b"))
    edges, open_edges = edge_count(values), open_edge_count(values, target_pool)
    sources, targets = draw_edges(group, log_activity, np.kron(by_b, by_a), 1, edges, open_edges, rng)
    words = np.array(GROUPS, object)
    return Network.from_edges(
        sources,
        targets,
        group == NAMES.index("both"),
        group_names=("all others", "both"),
        groups=np.array(NAMES, object)[group],
        origin=Origin(attributes={"a": words[group & 1], "b": words[group >> 1]}),
    )


_share = partial(check_share, ends=False)
INTERSECTIONAL = Model(
    "intersectional",
    "Intersectional DPAH",
    (
        N,
        D,
        Parameter("f_a", "share of the nodes in A's minority", _share, "minority share in A", "$f_a$", usual=0.3),
        Parameter("f_b", "share of the nodes in B's minority", _share, "minority share in B", "$f_b$", usual=0.3),
        Parameter("correlation", "overlap of the two minorities", _check_correlation, "correlation", default=0.0),
        Parameter("h_a", "homophily in attribute A", check_share, "homophily in A", "$h_a$", usual=0.5),
        Parameter("h_b", "homophily in attribute B", check_share, "homophily in B", "$h_b$", usual=0.5),
        replace(GAMMA, usual=3.0),
    ),
    _grow,
    _check,
    edge_count,
    "#7B3294",
    shorthands=(MEAN_DEGREE,),
    groups=NAMES,
)
