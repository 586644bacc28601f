"""Explain the gap by whom each group links to."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from ....pages.blocks import Block, Figure, Lead, Part, Sentences
from ... import sections
from ...analysis import Analysis
from ...context import AuditContext
from ...findings import Findings
from . import words
from .splitting import Why, explain


def _json(findings: Findings, results: dict[str, Why]) -> dict[str, Any]:
    return {"rankings": {name: {"why": why} for name, why in results.items()}}


def _parts(findings: Findings, results: dict[str, Why], detailed: bool) -> Iterator[Part]:
    tops = {name: why.top for name, why in results.items() if why.top}
    blocks: list[Block] = []
    if detailed:
        from .plot import draw_causes

        blocks.append(Figure("why", partial(draw_causes, findings, tops), words.METHOD))
    for name, top in tops.items():
        sentences = words.causes(findings, top)
        if detailed:
            sentences += words.of_all_score(findings, name, results[name])
        blocks += [Lead(words.lead(findings, findings.title(name), top)), Sentences(sentences)]
    yield Part(sections.WHY, blocks)


def _check(context: AuditContext) -> None:
    context.need_sources("--why")
    context.ranker.workers.check_room(context.ranker)


WHY = Analysis(
    "why", explain, _parts, _json, is_wanted=lambda context: context.request.why, check=_check, is_by_ranking=True
)
