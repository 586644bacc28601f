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
    """Return the number of nodes in each of the groups in `NAMES`.

    At a correlation of 0 the attributes are independent. From there, the share of the nodes in both minorities goes in
    a straight line to the most that is possible at 1, and to the least at -1.
    """
    n = values["n"]
    f_a, f_b = values["f_a"], values["f_b"]
    correlation = values["correlation"]
    independent = f_a * f_b
    extreme = min(f_a, f_b) if correlation > 0 else max(0, f_a + f_b - 1)
    in_a, in_b = round(n * f_a), round(n * f_b)
    both = round(n * (independent + abs(correlation) * (extreme - independent)))
    both = min(max(both, in_a + in_b - n), in_a, in_b)  # rounding must leave no group below 0
    return [n - in_a - in_b + both, in_a - both, in_b - both, both]


def _check(values: Values) -> None:
    both = group_sizes(values)[-1]
    if not 0 < both < values["n"]:
        raise InputError(
            f"f_a = {values['f_a']}, f_b = {values['f_b']} and correlation = {values['correlation']} put "
            f"{'everyone' if both else 'no one'} in both minorities at n = {values['n']}. That group is the one judged."
        )
    check_density(values)


def _grow(values: Values, seed: int | None, target_pool: str) -> Network:
    from .directed_kernel import draw_edges

    n = int(values["n"])
    rng = random_stream(seed)
    shuffled = np.argsort(rng.random(n))
    group = np.empty(n, np.uint8)
    group[shuffled] = np.repeat(range(len(NAMES)), group_sizes(values))
    log_activity = draw_log_activity(np.full(n, float(values["gamma"])), rng)

    by_a = mixing_matrix({"h_MM": values["h_a"], "h_mm": values["h_a"]})
    by_b = mixing_matrix({"h_MM": values["h_b"], "h_mm": values["h_b"]})
    sources, targets = draw_edges(
        group,
        log_activity,
        homophily=np.kron(by_b, by_a),  # B is the higher bit of a group's number
        preferential=1,
        edges=edge_count(values),
        open_edges=open_edge_count(values, target_pool),
        rng=rng,
    )

    sides = np.array(GROUPS, object)
    return Network.from_edges(
        sources,
        targets,
        group == NAMES.index("both"),
        group_names=("all others", "both"),
        groups=np.array(NAMES, object)[group],
        origin=Origin(attributes={"a": sides[group & 1], "b": sides[group >> 1]}),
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
    check=_check,
    edges=edge_count,
    colour="#7B3294",
    shorthands=(MEAN_DEGREE,),
    groups=NAMES,
)
