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
# A verdict needs this share of the top to be in strata that hold both groups.
MIN_COMPARABLE = 0.5
# A numeric attribute is cut into bins if it has fewer nodes than this for each different number.
_MIN_NODES_PER_NUMBER = 10


@dataclass(frozen=True)
class Controlled:
    """The verdict on a group among nodes that are alike in the attributes named by `control`.

    Nodes with the same values of those attributes form a stratum. Chance is what shuffling the groups within each
    stratum gives. A quota plays no part.

    Attributes
    ----------
    expected
        The places in the top that the group would have if it got its share of each stratum's places.
    ratio
        The group's places over those expected.
    interval
        The ratio's 90% interval. Its ends are NaN if there is no top, or the strata alone decide who is in it.
    p_value
        How often chance gives a gap as large, by a normal approximation. In a `GroupResult` it is corrected for the
        number of groups.
    comparable
        The share of the top in strata that hold both groups. Below a half, the verdict is unclear.
    verdict
        "under", "over", "proportional" or "unclear", by the same rule as for `Top`.
    unclear_because
        As for `Top`, or "not_comparable" if too little of the top can be compared.
    """

    expected: float
    ratio: float
    interval: Interval
    p_value: float
    comparable: float
    verdict: str
    unclear_because: str | None = None


def control_names(findings: Findings) -> list[str]:
    """Return the attributes to control for, each once, or refuse one that makes the groups."""
    request = findings.request
    origin = findings.network.origin

    def pick(name: str) -> str:
        return pick_attribute(name, origin.attributes, "The network")

    names = list(dict.fromkeys(map(pick, request.control)))
    grouping = {origin.attribute}
    if request.cross is not None:
        grouping.add(pick(request.cross))
    clashes = set(names) & grouping
    if clashes:
        name = next(iter(clashes))
        raise InputError(
            f"--control {name} is what makes the groups, so no two nodes of different groups are alike in it. "
            "Name another attribute."
        )
    return names


def strata_of(context: AuditContext, nodes: Array | None = None) -> Array:
    """Return the stratum, from 0, of each of these nodes: by default the labelled ones."""
    network = context.network
    names = control_names(context.findings)
    nodes = network.labelled if nodes is None else nodes
    return context.ranker.shared(("strata", nodes.tobytes()), lambda: _strata(network, names, nodes))


def _strata(network: Network, names: list[str], nodes: Array) -> Array:
    n = int(nodes.sum())
    strata = np.zeros(n, np.int64)
    binned = []
    for name in names:
        values = network.origin.attributes[name][nodes]
        numbers = pd.Series(as_numbers(texts_of(values)))
        is_numeric = numbers[values != ""].notna().all()
        if is_numeric and numbers.nunique() > n / _MIN_NODES_PER_NUMBER:
            binned.append(name)
            values = _bins_of_equal_count(numbers, bins=round(math.sqrt(n)))
        elif is_numeric:
            values = numbers.to_numpy()
        codes = pd.factorize(values, use_na_sentinel=False)[0]  # no value counts as one more
        combinations = strata * (codes.max() + 1) + codes
        strata = pd.factorize(combinations)[0]
    if len(binned) > 1:
        raise InputError(
            f"{' and '.join(binned)} each have so many different numbers that they need bins, and together they "
            "would leave too few nodes alike. Control for one of them, or round one to a few values."
        )
    return strata


def _bins_of_equal_count(numbers: pd.Series, bins: int) -> Array:
    return np.floor((numbers.rank() - 0.5) * bins / numbers.count()).to_numpy()


def compare(weights: Array, members: Array, strata: Array, band: float) -> Controlled:
    """Judge a group within the strata. `weights` say how much each node is in the top."""
    # Each of these has a value for each stratum.
    nodes = np.bincount(strata)
    in_group = np.bincount(strata, members)
    in_top = np.bincount(strata, weights)
    squares = np.bincount(strata, weights**2)

    size = float(weights.sum())
    if not size:
        return Controlled(0.0, np.nan, NO_INTERVAL, 1.0, np.nan, "unclear", "not_comparable")
    found = float(weights[members].sum())
    expected = float(in_top @ (in_group / nodes))
    ratio = ratio_of(found, expected)
    has_both_groups = (in_group > 0) & (in_group < nodes)
    comparable = float(in_top[has_both_groups].sum() / size)

    # The variance of the group's places, if its members are drawn from each stratum without replacement.
    scatter = squares - in_top**2 / nodes
    variance = float(scatter @ (in_group * (nodes - in_group) / (nodes * np.maximum(nodes - 1, 1))))
    if variance < 1e-9:  # the strata alone decide who is in the top
        return Controlled(expected, ratio, NO_INTERVAL, 1.0, comparable, "unclear", "not_comparable")

    gap = max(abs(found - expected) - 0.5, 0)  # with a correction for continuity
    p_value = float(2 * special.ndtr(-gap / math.sqrt(variance)))
    one_over_size = variance / (expected * (size - expected))  # of a binomial sample whose share varies as much
    interval = wilson(found / size, one_over_size, expected / size)
    unjudged = Controlled(expected, ratio, interval, p_value, comparable, verdict="")
    return with_p_value(unjudged, p_value, band)


def with_p_value(result: Controlled, p_value: float, band: float) -> Controlled:
    """Return the result with its verdict at this p-value, which may be a corrected one."""
    if result.unclear_because == "not_comparable" or result.comparable < MIN_COMPARABLE:
        return replace(result, p_value=p_value, verdict="unclear", unclear_because="not_comparable")
    is_beyond_chance = p_value < LEVEL
    verdict = verdict_of(result.ratio, result.interval, is_beyond_chance, band)
    because = why_unclear(verdict, result.ratio, is_beyond_chance, band)
    return replace(result, p_value=p_value, verdict=verdict, unclear_because=because)
