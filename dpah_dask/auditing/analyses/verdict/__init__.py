"""Does the minority have its share of the top?"""

from collections.abc import Iterator
from functools import partial
from typing import Any

from ....pages.blocks import Block, Figure, Lead, Part, Sentences
from ... import sections
from ...analysis import Analysis
from ...findings import Findings
from . import words
from .judging import Verdict, judge


def _json(findings: Findings, verdicts: dict[str, Verdict]) -> dict[str, Any]:
    rankings: dict[str, Any] = {}
    for name, each in verdicts.items():
        rankings[name] = {"top": each.top, "prefix": each.prefix}
        if each.tries:
            rankings[name]["spread"] = {"top_lowest": each.tries[0], "top_highest": each.tries[1]}
    return {"rankings": rankings}


def _parts(findings: Findings, verdicts: dict[str, Verdict], in_full: bool) -> Iterator[Part]:
    if not findings.network.origin.has_minority:
        return
    for name, each in verdicts.items():
        title, cautions = findings.title(name), words.cautions(findings, name, each)
        details = words.details(findings, each) if in_full else []
        blocks: list[Block] = [Lead(words.headline(findings, title, each.top)), Sentences(details + cautions)]
        yield Part(sections.VERDICT, blocks, topic=name)
    if in_full:
        from .plot import draw_shares

        caption = (
            "Read from left to right, the list grows from the best few nodes to all of them. Where a line is below "
            "the grey band, the group has fewer places than chance would give it, and above it more. A line ends "
            "where the remaining nodes all tie. The verdict is on the list at the upright line."
        )
        yield Part(sections.VERDICT, [Figure("verdict", partial(draw_shares, findings, verdicts), caption)])


VERDICT = Analysis("verdict", lambda case: {name: judge(case, name) for name in case.entrants}, _parts, _json)
