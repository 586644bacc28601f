"""Every value of an attribute against the rest."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ....pages.blocks import Figure, Lead, Part, Sentences, Table
from ... import sections
from ...analysis import Analysis
from ...case import Case
from ...findings import Findings
from ...phrases import column
from ..verdict import VERDICT
from . import words
from .judging import GroupResult, group_values, judge_groups

ByRanking = dict[str, dict[str, GroupResult]]


def _values(case: Case) -> np.ndarray:
    return case.ranker.shared("groups", lambda: group_values(case.network, case.asked["cross"]))


def _run(case: Case) -> ByRanking:
    return {name: judge_groups(case, name, _values(case)) for name in case.entrants}


def _json(findings: Findings, results: ByRanking) -> dict[str, Any]:
    by_value = {}
    for value, group in next(iter(results.values())).items():
        rankings = {name: groups[value] for name, groups in results.items()}
        by_value[value] = {"nodes": group.nodes, "baseline": group.baseline, "rankings": rankings}
    return {"rankings": {name: {"groups": groups} for name, groups in results.items()}, "groups": by_value}


def _parts(findings: Findings, results: ByRanking, in_full: bool) -> Iterator[Part]:
    tables = []
    for name, groups in results.items():
        title, top = findings.title(name), VERDICT.of(findings)[name].top
        is_same_top = top.size == next(iter(groups.values())).size
        headline, *details = words.sentences(title, groups, top.asked if is_same_top else 0)
        tables.append(
            Table(
                f"groups_{name}", words.table(groups, findings.standard.band), f"Each group under {title}. {words.KEY}"
            )
        )
        if in_full:
            yield Part(sections.VERDICT, [Lead(headline), Sentences(details)])
        else:
            yield Part(sections.VERDICT, [Lead(headline), Sentences(details), tables[-1]], topic=name)
    if in_full:
        from .plot import draw_groups

        yield column("Each group", {name: words.tally(groups) for name, groups in results.items()})
        caption = (
            "At 1, a group has exactly its share of the top. Among many groups a few intervals miss 1 by chance, so "
            "a verdict needs more than that."
        )
        yield Part(sections.VERDICT, [Figure("groups", partial(draw_groups, findings, results), caption), *tables])


GROUPS = Analysis("groups", _run, _parts, _json, is_wanted=lambda case: case.asked["each_group"], check=_values)
