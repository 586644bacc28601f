"""Compare a group with the others inside strata: the nodes that are alike in some attributes."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from ....errors import InputError
from ....files.records import pick_attribute
from ....files.values.arrow_columns import as_numbers, texts_of
from ....science.measures.chance import LEVEL
from ....science.network import Network
from ...context import AuditContext
from ...findings import Findings
from ..verdict.top_test import NO_INTERVAL, Interval, ratio_of, verdict_of, why_unclear, wilson

Array = np.ndarray
MIN_COMPARABLE = 0.5


@dataclass(frozen=True)
class Controlled:
    """The group's places in the top over those `expected` from its share of each stratum.

    `comparable` is the share of the top in strata that hold both groups. `unclear_because` is as for `Top`, or
    not_comparable.
    """

    expected: float
    ratio: float
    interval: Interval
    p_value: float
    comparable: float
    verdict: str
    unclear_because: str | None = None


def control_names(findings: Findings) -> list[str]:
    request, origin = findings.request, findings.network.origin
    names = list(dict.fromkeys(pick_attribute(name, origin.attributes, "The network") for name in request.control))
    crossed = [] if request.cross is None else [pick_attribute(request.cross, origin.attributes, "The network")]
    for name in set(names) & {origin.attribute, *crossed}:
        raise InputError(
            f"--control {name} is what makes the groups, so no two nodes of different groups are alike in it. "
            "Name another attribute."
        )
    return names


def strata_of(context: AuditContext, nodes: Array | None = None) -> Array:
    """The stratum, from 0, of each of these nodes: by default the labelled ones."""
    network, names = context.network, control_names(context.findings)
    nodes = network.labelled if nodes is None else nodes
    return context.ranker.shared(("strata", nodes.tobytes()), lambda: _strata(network, names, nodes))


def _strata(network: Network, names: list[str], nodes: Array) -> Array:
    n, binned = int(nodes.sum()), []
    strata = np.zeros(n, np.int64)
    for name in names:
        values = network.origin.attributes[name][nodes]
        numbers = pd.Series(as_numbers(texts_of(values)))
        if numbers[values != ""].notna().all():
            values = numbers.to_numpy()
            if numbers.nunique() > n / 10:
                binned.append(name)
                values = np.floor((numbers.rank() - 0.5) * round(math.sqrt(n)) / numbers.count()).to_numpy()
        codes = pd.factorize(values, use_na_sentinel=False)[0]
        strata = pd.factorize(strata * (codes.max() + 1) + codes)[0]
    if len(binned) > 1:
        raise InputError(
            f"{' and '.join(binned)} each have so many different numbers that they need bins, and together they "
            "would leave too few nodes alike. Control for one of them, or round one to a few values."
        )
    return strata


def compare(weights: Array, members: Array, strata: Array, band: float) -> Controlled:
    """`weights` say how much each node is in the top."""
    nodes, inside = np.bincount(strata), np.bincount(strata, members)
    in_top, squares = np.bincount(strata, weights), np.bincount(strata, weights**2)
    size, found, expected = float(weights.sum()), float(weights[members].sum()), float(in_top @ (inside / nodes))
    if not size:
        return Controlled(0.0, np.nan, NO_INTERVAL, 1.0, np.nan, "unclear", "not_comparable")
    scatter = squares - in_top**2 / nodes
    variance = float(scatter @ (inside * (nodes - inside) / (nodes * np.maximum(nodes - 1, 1))))
    comparable = float(in_top[(inside > 0) & (inside < nodes)].sum() / size)
    ratio = ratio_of(found, expected)
    if variance < 1e-9:  # the strata alone decide who is in the top
        return Controlled(expected, ratio, NO_INTERVAL, 1.0, comparable, "unclear", "not_comparable")
    p_value = float(2 * special.ndtr(-max(abs(found - expected) - 0.5, 0) / math.sqrt(variance)))
    interval = wilson(found / size, variance / (expected * (size - expected)), expected / size)
    return with_p_value(Controlled(expected, ratio, interval, p_value, comparable, ""), p_value, band)


def with_p_value(result: Controlled, p_value: float, band: float) -> Controlled:
    """With the verdict at this p-value, which may be a corrected one."""
    if result.unclear_because == "not_comparable" or result.comparable < MIN_COMPARABLE:
        return replace(result, p_value=p_value, verdict="unclear", unclear_because="not_comparable")
    verdict = verdict_of(result.ratio, result.interval, p_value < LEVEL, band)
    because = why_unclear(verdict, result.ratio, p_value < LEVEL, band)
    return replace(result, p_value=p_value, verdict=verdict, unclear_because=because)
