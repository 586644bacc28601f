"""How far could the nodes with no value move the verdict?"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...pages.blocks import Part, Sentences
from ...science.measures.top import top_count, top_weights
from .. import sections
from ..analysis import Analysis
from ..context import AuditContext
from ..findings import Findings
from ..phrases import caution, group_names, percents

# They are told of from these shares: of all nodes, or of a ranking's top.
FROM_SHARE, FROM_SHARE_OF_TOP = 0.01, 0.1
# A tipping share within this factor of the assumed one is near.
NEAR = 2


@dataclass(frozen=True)
class Unlabelled:
    """`in_top` and `outside` are the shares of nodes with no value, on each side of the top of all nodes.

    The minority's share among them is first `assumed` to be that among the others on their side, or among all
    others if that side has none. At the share
    `tips_` the ratio would reach the band's `edge`; it is None where no share does that.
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
        return self.in_top >= 0.5


def _run(context: AuditContext) -> dict[str, Unlabelled]:
    count = top_count(context.standard.top, context.network.n)
    everyone = np.ones(context.network.n, bool)
    are_many = np.mean(~context.network.labelled) > FROM_SHARE
    tops = {name: top_weights(context.top_rows(name, everyone), count) for name in context.ranking_inputs}
    results = {name: _tipping(context, weights) for name, weights in tops.items() if weights.any()}
    return {name: each for name, each in results.items() if are_many or each.in_top > FROM_SHARE_OF_TOP}


def _tipping(context: AuditContext, weights: np.ndarray) -> Unlabelled:
    network, standard, sides = context.network, context.standard, np.array([weights, 1 - weights])
    sizes, unknown = sides.sum(axis=1), sides[:, ~network.labelled].sum(axis=1)
    known = sides[:, network.minority].sum(axis=1)
    labelled = sides[:, network.labelled].sum(axis=1)
    assumed = np.divide(known, labelled, out=np.full(2, network.f_m), where=labelled > 0)

    def top_and_fair_share(shares: np.ndarray) -> tuple[float, float]:
        minority = known + shares * unknown
        return minority[0] / sizes[0], standard.baseline if standard.is_quota else minority.sum() / network.n

    edge = standard.band if np.less(*top_and_fair_share(assumed)) else 1 / standard.band

    def tipping_share(side: int) -> float | None:
        # The distance from the edge is linear in the share, so its two ends give its root.
        ends = [top_and_fair_share(np.where(np.arange(2) == side, share, assumed)) for share in (0, 1)]
        at_none, at_all = (top - edge * fair for top, fair in ends)
        return float(abs(at_none / (at_none - at_all))) if at_none * at_all <= 0 and at_none != at_all else None

    def is_near(side: int) -> bool:
        return (tip := tipping_share(side)) is not None and bool(tip / NEAR <= assumed[side] <= tip * NEAR)

    in_top, outside = (unknown / np.maximum(sizes, 1e-12)).tolist()
    return Unlabelled(
        in_top=in_top,
        outside=outside,
        tips_in_top=tipping_share(0),
        tips_outside=tipping_share(1),
        assumed_in_top=float(assumed[0]),
        assumed_outside=float(assumed[1]),
        edge=edge,
        is_near_in_top=is_near(0),
        is_near_outside=is_near(1),
    )


def _sentence(findings: Findings, result: Unlabelled) -> str:
    inside, outside = percents(result.in_top, result.outside)
    lacking = f"{inside} of the top and {outside} of the other nodes have no value"
    if result.hides_the_top:
        return f"The verdict is on the nodes that have a value, and cannot tell who is really at the top: {lacking}."
    if result.is_near_outside:
        where, tip, assumed = "outside", result.tips_outside, result.assumed_outside
    elif result.is_near_in_top:
        where, tip, assumed = "in", result.tips_in_top, result.assumed_in_top
    else:
        return f"{lacking}. Only a very uneven lack of values would tip the verdict."
    tipping, usual = percents(tip or 0.0, assumed)
    return (
        f"Missing values could tip the verdict: {lacking}. If {tipping} of those {where} the top are "
        f"{group_names(findings)[1]}, against {usual} of those with a value, the ratio is {result.edge:.3g}."
    )


def _parts(findings: Findings, results: dict[str, Unlabelled], detailed: bool) -> Iterator[Part]:
    for name, result in results.items():
        if not (findings.network.origin.has_minority or result.hides_the_top):
            continue
        is_near = result.is_near_in_top or result.is_near_outside or result.hides_the_top
        if is_near and detailed:
            yield caution(findings, name, [_sentence(findings, result)])
        elif is_near or detailed:
            yield Part(sections.VERDICT, [Sentences([_sentence(findings, result)])], topic=name)


UNLABELLED = Analysis(
    "unlabelled",
    _run,
    _parts,
    lambda findings, results: {"rankings": {name: {"unlabelled": each} for name, each in results.items()}},
    is_wanted=lambda context: not context.network.labelled.all(),
    is_by_ranking=True,
)
