"""Compare like with like: find whether there is a gap among nodes that are alike in other attributes."""

import math
from collections.abc import Iterator
from typing import Any

from ....pages.blocks import Alert, Mark, Part, Sentences, Text
from ... import sections
from ...analysis import Analysis
from ...context import AuditContext
from ...findings import Findings
from ...phrases import VERDICT_WORDS, as_sentence, column, percent, ratio_words, short_verdict
from ..verdict.words import unclear_words
from .strata import MIN_COMPARABLE, Controlled, compare, control_names, strata_of


def _run(context: AuditContext) -> dict[str, Controlled]:
    _note_limits(context)
    members = context.network.minority[context.network.labelled]
    results = {}
    for name in context.ranking_inputs:
        weights = context.top_of(context.top_rows(name))
        results[name] = compare(weights, members, strata_of(context), context.standard.band)
    return results


def _note_limits(context: AuditContext) -> None:
    request = context.request
    if context.standard.is_quota:
        context.note(
            "The quota plays no part among nodes that are alike: there the group is held to its share of them.",
            sections.VERDICT,
            "control",
        )
    if request.why or request.remedies or request.fit or request.feedback:
        context.note(
            "Only the verdicts compare like with like. All that follows is about the plain gap.",
            sections.VERDICT,
            "control",
        )


def _json(findings: Findings, results: dict[str, Controlled]) -> dict[str, Any]:
    rankings = {name: {"controlled": each} for name, each in results.items()}
    return {"control": control_names(findings), "rankings": rankings}


def _sentence(findings: Findings, alike: str, result: Controlled) -> str:
    if math.isnan(result.comparable):
        return f"Among nodes of the same {alike} there is no top to judge either."
    if result.unclear_because == "not_comparable":
        if result.comparable < MIN_COMPARABLE:
            reason = f"only {percent(result.comparable)} of the top has a like in the other group"
        else:
            reason = "that alone decides who is in the top"
        return f"Among nodes of the same {alike} it is unclear: {reason}."
    ratio = ratio_words(result.ratio, result.interval, findings.standard.band, "its share")
    if result.unclear_because:
        reason = unclear_words(result.unclear_because, result.interval)
        return f"Among nodes of the same {alike} it is unclear, at {ratio}. {as_sentence(reason)}"
    return f"Among nodes of the same {alike} the group is {VERDICT_WORDS[result.verdict]}, at {ratio}."


def _parts(findings: Findings, results: dict[str, Controlled], detailed: bool) -> Iterator[Part]:
    alike = " and ".join(f"column {name}" if name.isdigit() else name for name in control_names(findings))
    if findings.network.origin.has_minority:
        for name, result in results.items():
            yield Part(sections.VERDICT, [Sentences([_sentence(findings, alike, result)])], topic=name)

    caution = f"If unfair treatment has itself shaped {alike}, comparing within it explains the gap away."
    if not detailed:
        yield Part(sections.VERDICT, [Text(caution)], topic="control")
        return
    if findings.network.origin.has_minority:
        title = f"Within {alike}" + (", quota aside" if findings.standard.is_quota else "")
        yield column(title, {name: _mark(each) for name, each in results.items()})
    yield Part(sections.SUMMARY, [Alert(caution)], topic=sections.CAUTIONS)


def _mark(result: Controlled) -> Mark:
    word = short_verdict(result.verdict)
    if result.unclear_because == "not_comparable":
        return Mark(result.verdict, word)
    return Mark(result.verdict, f"{result.ratio:.2f}, {word}")


CONTROL = Analysis(
    "control",
    _run,
    _parts,
    _json,
    is_wanted=lambda context: context.request.control,
    check=strata_of,
    is_by_ranking=True,
)
