"""Show what each ranking has to say of its own work, and its warnings."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...pages.blocks import Alert, Part, Sentences
from ...science.measures.top import share_of_top
from ...science.rankings.fair_pagerank import FAIR_SHARE
from .. import sections
from ..analysis import Analysis
from ..context import AuditContext
from ..findings import Findings
from ..phrases import not_at_the_quota, percent


@dataclass(frozen=True)
class Remarks:
    """What one ranking says of itself. `figures` are the numbers of its own that a cube would store."""

    sentences: list[str]
    figures: dict[str, float]


def _run(context: AuditContext) -> dict[str, Remarks]:
    remarks = {}
    for name, ranking_input in context.ranking_inputs.items():
        ranking = ranking_input.ranking
        sentences = ranking.says(context.ranker)
        figures = dict(ranking.measure(context.ranker)) if sentences else {}
        remarks[name] = Remarks([*sentences, *_on_a_tie_above_blanks(context, name)], figures)
        if FAIR_SHARE in ranking.parameters and context.standard.rankings_miss_the_quota(context.network):
            context.note(not_at_the_quota(ranking.title, context.standard), sections.VERDICT, name)
    return remarks


def _on_a_tie_above_blanks(context: AuditContext, name: str) -> list[str]:
    """Say so if nodes tied at the lowest given score are in the top only because others have no score."""
    given = context.ranking_inputs[name].given
    if given is None or not given.blanks:
        return []
    known = given.values[context.network.labelled]
    is_lowest = known == np.fmin.reduce(known)  # fmin passes over the blanks
    share = share_of_top(context.top_of(context.top_rows(name)), is_lowest)
    if is_lowest.sum() < 2 or not share > 0:  # the share is NaN where there is no top
        return []
    return [
        f"Nodes tied at the lowest score fill {percent(share)} of the top, as they stand above the {given.blanks:,} "
        "with none. If a blank means that lowest score, fill it in."
    ]


def _parts(findings: Findings, remarks: dict[str, Remarks], detailed: bool) -> Iterator[Part]:
    for name, each in remarks.items():
        warnings = findings.rankings[name].warnings
        yield Part(sections.VERDICT, [Sentences(each.sentences + warnings)], topic=name)
        if detailed:
            yield Part(sections.SUMMARY, [Alert(warning) for warning in warnings], topic=sections.CAUTIONS)


def _json(findings: Findings, remarks: dict[str, Remarks]) -> dict[str, Any]:
    return {"rankings": {name: each.figures for name, each in remarks.items()}}


REMARKS = Analysis("remarks", _run, _parts, _json, is_by_ranking=True)
