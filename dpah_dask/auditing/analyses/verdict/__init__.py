"""The verdict: whether the minority has its share of the top."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from ....pages.blocks import Figure, Gauge, Lead, Mark, Part, Sentences
from ... import sections
from ...analysis import Analysis
from ...context import AuditContext
from ...findings import Findings
from ...phrases import VERDICT_WORDS, caution, column, ratio_with_interval
from . import words
from .judging import Verdict, judge


def _run(context: AuditContext) -> dict[str, Verdict]:
    return {name: judge(context, name) for name in context.ranking_inputs}


def _json(findings: Findings, verdicts: dict[str, Verdict]) -> dict[str, Any]:
    rankings: dict[str, Any] = {}
    for name, verdict in verdicts.items():
        rankings[name] = {"top": verdict.top, "prefix": verdict.prefix}
        if verdict.tries:
            lowest, highest = verdict.tries
            rankings[name]["spread"] = {"top_lowest": lowest, "top_highest": highest}
    return {"rankings": rankings}


def _parts(findings: Findings, verdicts: dict[str, Verdict], detailed: bool) -> Iterator[Part]:
    if not findings.network.origin.has_minority:
        return
    if detailed:
        from .plot import draw_shares

        yield from _summary(findings, verdicts)
        caption = (
            "From left to right, the list grows from the best few nodes to all of them. Where a line is below the "
            "grey band, the group has fewer places than chance would give it, and above it more. A line ends where "
            "the remaining nodes all tie. The verdict is on the list at the upright line."
        )
        yield Part(sections.VERDICT, [Figure("verdict", partial(draw_shares, findings, verdicts), caption)])
    for name, each in verdicts.items():
        # The page has the cautions in its summary already.
        sentences = words.details(findings, each) if detailed else words.cautions(findings, name, each)
        headline = words.headline(findings, findings.title(name), each.top)
        yield Part(sections.VERDICT, [Lead(headline), Sentences(sentences)], topic=name)


def _summary(findings: Findings, verdicts: dict[str, Verdict]) -> Iterator[Part]:
    band = findings.standard.band
    tops = {name: each.top for name, each in verdicts.items()}
    yield column("Verdict", {name: Mark(top.verdict, VERDICT_WORDS[top.verdict]) for name, top in tops.items()})
    gauges = {
        name: Gauge(top.ratio, top.interval, band, ratio_with_interval(top.ratio, top.interval, band))
        for name, top in tops.items()
        if math.isfinite(top.ratio)
    }
    yield column("Share of the top ÷ fair share, with its 90% interval", gauges)
    for name, each in verdicts.items():
        yield caution(findings, name, words.cautions(findings, name, each))


VERDICT = Analysis("verdict", _run, _parts, _json, is_by_ranking=True)
