"""The top, re-ranked so that each group has its share at every length."""

import math
from collections.abc import Iterator
from typing import Any

from ....errors import counted
from ....pages.blocks import Part, Sentences, Text
from ... import sections
from ...analysis import Analysis
from ...context import AuditContext
from ...findings import Findings
from ...phrases import group_names, percent
from ..verdict import VERDICT
from .reranking import FairList, fair_list


def _run(context: AuditContext) -> dict[str, FairList]:
    return {
        name: fair_list(
            context.network, each.given or context.rows(name)[0], context.top_size, share=context.standard.target
        )
        for name, each in context.ranking_inputs.items()
    }


def fair_list_sentence(findings: Findings, name: str, fair: FairList) -> str:
    sentence = _what_it_does(findings, name, fair)
    if (top := VERDICT.of(findings)[name].top).size < top.asked - 0.5:
        sentence += f" Only {round(top.size):,} nodes stand above the lowest score, so the others come from that tie."
    return sentence


def _what_it_does(findings: Findings, name: str, fair: FairList) -> str:
    title, group = findings.title(name), group_names(findings)[1]
    if findings.rankings[name].tries > 1:
        title += ", in the first of its tries,"
    share = "share" if findings.standard.target == findings.network.f_m else "target share"
    size, moved = len(fair.table), fair.to_dict()["moved"]
    if not moved:
        nodes = f"The best {size:,} under {title}"
        return f"{nodes} already give both groups their {share} at every length, to within one node."
    cost = "" if math.isnan(fair.score_lost) else f", and loses {fair.score_lost:.1%} of the top's total score"
    change = (
        f"brings in {counted(fair.new_nodes, 'new node')}{cost}"
        if fair.new_nodes
        else "keeps the same nodes, in another order"
    )
    return (
        f"A fair list of the best {size:,} under {title} gives {group} {percent(fair.minority_share)} of the "
        f"places. It {change}."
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
