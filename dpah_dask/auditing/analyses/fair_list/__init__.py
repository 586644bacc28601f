"""Re-rank each top so that each group has its share at every length, and say what that costs."""

import math
from collections.abc import Iterator
from typing import Any

from ....errors import counted
from ....pages.blocks import Part, Sentences, Text
from ... import sections
from ...analysis import Analysis
from ...context import AuditContext
from ...findings import Findings
from ...phrases import minority_name, percent
from ..verdict import VERDICT
from .reranking import FairList, fair_list


def _run(context: AuditContext) -> dict[str, FairList]:
    lists = {}
    for name, ranking_input in context.ranking_inputs.items():
        scores = context.rows(name)[0] if ranking_input.given is None else ranking_input.given
        lists[name] = fair_list(context.network, scores, context.top_size, share=context.standard.target)
    return lists


def fair_list_sentence(findings: Findings, name: str, fair: FairList) -> str:
    """Say what the fair list of one ranking changes."""
    sentence = _what_it_does(findings, name, fair)
    top = VERDICT.of(findings)[name].top
    if top.size < top.asked - 0.5:
        sentence += f" Only {round(top.size):,} nodes stand above the lowest score, so the others come from that tie."
    return sentence


def _what_it_does(findings: Findings, name: str, fair: FairList) -> str:
    size = len(fair.table)
    title = findings.title(name)
    if findings.rankings[name].tries > 1:
        title += ", in the first of its tries,"

    if not fair.to_dict()["moved"]:
        share = "share" if findings.standard.target == findings.network.f_m else "target share"
        nodes = f"The best {size:,} under {title}"
        return f"{nodes} already give both groups their {share} at every length, to within one node."

    if fair.new_nodes:
        change = f"brings in {counted(fair.new_nodes, 'new node')}"
        if not math.isnan(fair.score_lost):
            change += f", and loses {fair.score_lost:.1%} of the top's total score"
    else:
        change = "keeps the same nodes, in another order"
    return (
        f"A fair list of the best {size:,} under {title} gives {minority_name(findings)} "
        f"{percent(fair.minority_share)} of the places. It {change}."
    )


def _parts(findings: Findings, lists: dict[str, FairList], detailed: bool) -> Iterator[Part]:
    if detailed and findings.network.origin.has_minority:
        about = (
            "A fair list keeps each group's own order, and moves a node up only when its group would otherwise fall "
            "short of its share."
        )
        if not findings.request.remedies:
            about += " --fair-list FILE saves it, and --remedies sets it beside three other remedies."
        sentences = [fair_list_sentence(findings, name, fair) for name, fair in lists.items()]
        yield Part(sections.HELP, [Text(about), Sentences(sentences)])


def _json(findings: Findings, lists: dict[str, FairList]) -> dict[str, Any]:
    return {"rankings": {name: {"fair_list": fair.to_dict()} for name, fair in lists.items()}}


FAIR_LIST = Analysis("fair_list", _run, _parts, _json, is_by_ranking=True)
