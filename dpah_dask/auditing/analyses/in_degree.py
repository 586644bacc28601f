"""How much of the gap is in the links already: the ratio under plain in-degree."""

import math
from collections.abc import Iterator

from ...pages.blocks import Part, Sentences
from ...science.measures.top import share_of_top, top_weights
from ...science.rankings.degrees import INDEGREE
from .. import sections
from ..analysis import Analysis
from ..case import Case
from ..findings import Findings
from ..phrases import column
from .verdict.top_test import ratio_of


def _ratio(case: Case) -> float:
    """It gets no test: under homophily, a paired one raises too many false alarms."""
    labelled = case.network.labelled
    weights = top_weights(case.ranker.scores(INDEGREE)[:, labelled], case.top_size)
    return ratio_of(share_of_top(weights, case.network.minority[labelled]), case.standard.baseline)


def _parts(findings: Findings, ratio: float, in_full: bool) -> Iterator[Part]:
    if not (findings.network.origin.has_minority and math.isfinite(ratio)):
        return
    if in_full:
        yield column("By links alone", dict.fromkeys(findings.rankings, f"{ratio:.2f}"))
    for name, ranked in findings.rankings.items():
        if ranked.about != INDEGREE.about:
            sentence = f"Just counting each node's links (in-degree) gives {ratio:.2f}."
            yield Part(sections.VERDICT, [Sentences([sentence])], topic=name)


IN_DEGREE = Analysis("in_degree", _ratio, _parts, lambda findings, ratio: {"indegree_ratio": ratio})
