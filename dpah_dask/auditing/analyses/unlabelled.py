"""Find how far the nodes with no value could move the verdict."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...pages.blocks import Part, Sentences
from ...science.measures.top import top_count, top_weights
from .. import sections
from ..analysis import Analysis
from ..context import AuditContext
from ..findings import Findings
from ..phrases import caution, minority_name, percents

# Nodes with no value are reported where they are more than this share of all nodes, or of a ranking's top.
NOTABLE_SHARE = 0.01
NOTABLE_SHARE_OF_TOP = 0.1
# A tipping share within this factor of the assumed one is near.
NEAR_FACTOR = 2
# The two sides of the cut, as positions in arrays.
_IN_TOP, _OUTSIDE = 0, 1


@dataclass(frozen=True)
class Unlabelled:
    """How far the nodes with no value for the attribute could move a verdict.

    The top is here that of all nodes, labelled or not. On each side of its cut, the nodes with no value are first
    assumed to be of the minority as often as the labelled ones are. Then that share is varied, one side at a time,
    until the ratio reaches the edge of the band.

    Attributes
    ----------
    in_top
        The share of the top that has no value.
    outside
        The share of the other nodes that has no value.
    tips_in_top
        The minority's share of the top's nodes with no value at which the ratio would reach `edge`. None if no share
        does that.
    tips_outside
        The same for the nodes with no value outside the top.
    assumed_in_top
        The minority's share of the labelled nodes in the top, or of all labelled nodes if the top has none.
    assumed_outside
        The same outside the top.
    edge
        The lower edge of the band if the assumed shares give a ratio below 1, and else the upper edge.
    is_near_in_top
        Whether `tips_in_top` is within a factor of two of `assumed_in_top`.
    is_near_outside
        Whether `tips_outside` is within a factor of two of `assumed_outside`.
    """

    in_top: float
    outside: float
    tips_in_top: float | None
    tips_outside: float | None
    assumed_in_top: float
    assumed_outside: float
    edge: float
    is_near_in_top: bool
    is_near_outside: bool

    @property
    def hides_the_top(self) -> bool:
        """Whether at least half of the top has no value, so that the verdict cannot tell who is really there."""
        return self.in_top >= 0.5


def _run(context: AuditContext) -> dict[str, Unlabelled]:
    network = context.network
    top_size = top_count(context.standard.top, network.n)
    everyone = np.ones(network.n, bool)
    are_many = np.mean(~network.labelled) > NOTABLE_SHARE
    results = {}
    for name in context.ranking_inputs:
        weights = top_weights(context.top_rows(name, everyone), top_size)
        if not weights.any():
            continue
        result = _tipping_points(context, weights)
        if are_many or result.in_top > NOTABLE_SHARE_OF_TOP:
            results[name] = result
    return results


def _tipping_points(context: AuditContext, weights: np.ndarray) -> Unlabelled:
    """Find the shares at which the verdict would tip. `weights` say how much each node is in the top."""
    network = context.network
    standard = context.standard

    # Each of these has a value for the top, and one for the other nodes.
    sides = np.array([weights, 1 - weights])
    sizes = sides.sum(axis=1)
    unlabelled = sides[:, ~network.labelled].sum(axis=1)
    labelled = sides[:, network.labelled].sum(axis=1)
    known_minority = sides[:, network.minority].sum(axis=1)
    assumed = np.divide(known_minority, labelled, out=np.full(2, network.f_m), where=labelled > 0)

    def top_and_fair_share(shares: np.ndarray) -> tuple[float, float]:
        """Return the minority's share of the top and its fair share, if it has these shares of the unlabelled."""
        minority = known_minority + shares * unlabelled
        fair_share = standard.baseline if standard.is_quota else minority.sum() / network.n
        return minority[_IN_TOP] / sizes[_IN_TOP], fair_share

    assumed_top, assumed_fair = top_and_fair_share(assumed)
    edge = standard.band if assumed_top < assumed_fair else 1 / standard.band

    def distance_from_edge(side: int, share: float) -> float:
        shares = assumed.copy()
        shares[side] = share
        top, fair = top_and_fair_share(shares)
        return top - edge * fair

    def tipping_share(side: int) -> float | None:
        # The distance is linear in the share, so its two ends give its root.
        at_none = distance_from_edge(side, 0)
        at_all = distance_from_edge(side, 1)
        has_root = at_none * at_all <= 0 and at_none != at_all
        return float(abs(at_none / (at_none - at_all))) if has_root else None

    tips_in_top = tipping_share(_IN_TOP)
    tips_outside = tipping_share(_OUTSIDE)
    in_top, outside = (unlabelled / np.maximum(sizes, 1e-12)).tolist()
    return Unlabelled(
        in_top=in_top,
        outside=outside,
        tips_in_top=tips_in_top,
        tips_outside=tips_outside,
        assumed_in_top=float(assumed[_IN_TOP]),
        assumed_outside=float(assumed[_OUTSIDE]),
        edge=edge,
        is_near_in_top=_is_near(tips_in_top, assumed[_IN_TOP]),
        is_near_outside=_is_near(tips_outside, assumed[_OUTSIDE]),
    )


def _is_near(tipping_share: float | None, assumed: float) -> bool:
    if tipping_share is None:
        return False
    return bool(tipping_share / NEAR_FACTOR <= assumed <= tipping_share * NEAR_FACTOR)


def _sentence(findings: Findings, result: Unlabelled) -> str:
    inside, outside = percents(result.in_top, result.outside)
    lacking = f"{inside} of the top and {outside} of the other nodes have no value"
    if result.hides_the_top:
        return f"The verdict is on the nodes that have a value, and cannot tell who is really at the top: {lacking}."
    if result.is_near_outside:
        where = "outside"
        tipping, assumed = percents(result.tips_outside or 0.0, result.assumed_outside)
    elif result.is_near_in_top:
        where = "in"
        tipping, assumed = percents(result.tips_in_top or 0.0, result.assumed_in_top)
    else:
        return f"{lacking}. Only a very uneven lack of values would tip the verdict."
    return (
        f"Missing values could tip the verdict: {lacking}. If {tipping} of those {where} the top are "
        f"{minority_name(findings)}, against {assumed} of those with a value, the ratio is {result.edge:.3g}."
    )


def _parts(findings: Findings, results: dict[str, Unlabelled], detailed: bool) -> Iterator[Part]:
    for name, result in results.items():
        if not (findings.network.origin.has_minority or result.hides_the_top):
            continue
        is_worrying = result.is_near_in_top or result.is_near_outside or result.hides_the_top
        if is_worrying and detailed:
            yield caution(findings, name, [_sentence(findings, result)])
        elif is_worrying or detailed:
            yield Part(sections.VERDICT, [Sentences([_sentence(findings, result)])], topic=name)


def _json(findings: Findings, results: dict[str, Unlabelled]) -> dict[str, Any]:
    return {"rankings": {name: {"unlabelled": each} for name, each in results.items()}}


UNLABELLED = Analysis(
    "unlabelled",
    _run,
    _parts,
    _json,
    is_wanted=lambda context: not context.network.labelled.all(),
    is_by_ranking=True,
)
