"""Give the ratio under plain in-degree, which shows how much of the gap is in the links already."""

import math
from collections.abc import Iterator

from ...pages.blocks import Part, Sentences
from ...science.measures.top import share_of_top
from ...science.network import has_weights
from ...science.rankings.degrees import ABOUT_WITH_WEIGHTS, INDEGREE
from .. import sections
from ..analysis import Analysis
from ..context import AuditContext
from ..findings import Findings
from ..phrases import column
from .verdict.top_test import ratio_of


def _ratio(context: AuditContext) -> float:
    """Return the ratio alone. It gets no test: under homophily, a paired one raises too many false alarms."""
    network = context.network
    weights = context.top_of(context.ranker.scores(INDEGREE))
    share = share_of_top(weights, network.minority[network.labelled])
    return ratio_of(share, context.standard.baseline)


def _parts(findings: Findings, ratio: float, detailed: bool) -> Iterator[Part]:
    if not (findings.network.origin.has_minority and math.isfinite(ratio)):
        return
    if has_weights(findings.network):
        title = "By weights alone"
        how = "adding up the weights of each node's links (weighted in-degree)"
    else:
        title = "By links alone"
        how = "counting each node's links (in-degree)"
    if detailed:
        yield column(title, dict.fromkeys(findings.rankings, f"{ratio:.2f}"))
    for name, ranked in findings.rankings.items():
        is_in_degree_itself = ranked.about in (INDEGREE.about, ABOUT_WITH_WEIGHTS)
        if not is_in_degree_itself:
            yield Part(sections.VERDICT, [Sentences([f"Just {how} gives {ratio:.2f}."])], topic=name)


IN_DEGREE = Analysis("in_degree", _ratio, _parts, lambda findings, ratio: {"indegree_ratio": ratio})
