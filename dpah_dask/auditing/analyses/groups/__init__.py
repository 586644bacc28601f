"""Judge every value of an attribute against the rest."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ....errors import counted
from ....pages.blocks import Block, Figure, Lead, Part, Sentences, Table
from ....science.measures.top import share_of_top, top_count
from ... import sections
from ...analysis import Analysis
from ...context import AuditContext
from ...findings import Findings
from ...phrases import column, percent
from ..verdict import VERDICT
from . import words
from .judging import GroupResult, group_values, judge_groups

Groups = dict[str, GroupResult]
ByRanking = dict[str, Groups]


def _group_of_each(context: AuditContext) -> np.ndarray:
    return context.ranker.shared("groups", lambda: group_values(context.network, context.request.cross))


def _check(context: AuditContext) -> None:
    """Refuse too few or too many groups, and a top that is longer than the nodes that have one."""
    top_count(context.standard.top, int((_group_of_each(context) != "").sum()))


def _run(context: AuditContext) -> ByRanking:
    if context.standard.is_quota:
        note = "A quota is one group's, so in comparing all groups each is held to its own share of the nodes."
        context.note(note, sections.VERDICT, "groups")
    values = _group_of_each(context)
    labelled = context.network.labelled
    left_out = labelled & (values == "")
    if left_out.any():
        for name in context.ranking_inputs:
            _note_those_left_out(context, name, left_out[labelled])
    return {name: judge_groups(context, name, values) for name in context.ranking_inputs}


def _note_those_left_out(context: AuditContext, name: str, left_out: np.ndarray) -> None:
    """Say how much of the top is held by the labelled nodes that lack the crossed attribute."""
    in_top = share_of_top(context.top_of(context.top_rows(name)), left_out)
    holding = "" if np.isnan(in_top) else f": {percent(in_top)} of the top under {context.findings.title(name)}"
    note = f"The groups are compared without the {counted(int(left_out.sum()), 'node')} with no {context.request.cross}"
    context.note(f"{note}{holding}.", sections.VERDICT, name)


def _json(findings: Findings, results: ByRanking) -> dict[str, Any]:
    by_value = {}
    first_ranking = next(iter(results.values()))
    for value, group in first_ranking.items():
        rankings = {name: groups[value] for name, groups in results.items()}
        by_value[value] = {"nodes": group.nodes, "baseline": group.baseline, "rankings": rankings}
    return {"rankings": {name: {"groups": groups} for name, groups in results.items()}, "groups": by_value}


def _parts(findings: Findings, results: ByRanking, detailed: bool) -> Iterator[Part]:
    return _page_parts(findings, results) if detailed else _terminal_parts(findings, results)


def _terminal_parts(findings: Findings, results: ByRanking) -> Iterator[Part]:
    for name, groups in results.items():
        paragraph = _paragraph(findings, name, groups)
        table = words.short_table(_judged(groups), findings.standard.band)
        yield Part(sections.VERDICT, [*paragraph, *table], topic=name)


def _page_parts(findings: Findings, results: ByRanking) -> Iterator[Part]:
    from .plot import draw_groups

    tables: list[Table] = []
    for name, groups in results.items():
        yield Part(sections.VERDICT, _paragraph(findings, name, groups))
        tables += _tables(findings, name, groups)
    yield column("Each group", {name: words.tally(groups) for name, groups in results.items()})
    if any(_judged(groups) for groups in results.values()):
        caption = (
            "At 1, a group has exactly its share of the top. Among many groups a few intervals miss 1 by chance, so "
            "a verdict needs more than that. The groups are in the order of the table below."
        )
        yield Part(sections.VERDICT, [Figure("groups", partial(draw_groups, findings, results), caption)])
    yield Part(sections.VERDICT, tables, topic="groups")


def _judged(groups: Groups) -> Groups:
    return {value: group for value, group in groups.items() if not group.too_small}


def _paragraph(findings: Findings, name: str, groups: Groups) -> list[Block]:
    top = VERDICT.of(findings)[name].top
    # The size that the verdict asked for tells of the groups' top only if the two tops are the same.
    is_same_top = top.size == next(iter(groups.values())).size
    asked = top.asked if is_same_top else 0
    headline, *details = words.sentences(findings, findings.title(name), groups, asked)
    return [Lead(headline), Sentences(details)]


def _tables(findings: Findings, name: str, groups: Groups) -> Iterator[Table]:
    band = findings.standard.band
    title = findings.title(name)
    key = words.key(findings)
    judged = _judged(groups)
    small = len(groups) - len(judged)
    if not small:
        yield Table(f"groups_{name}", words.table(groups, band), f"Each group under {title}. {key}")
        return
    if judged:
        caption = f"The groups that can be judged under {title}. {key}"
        yield Table(f"judged_groups_{name}", words.table(judged, band), caption)
    caption = f"All groups under {title}, with the {small:,} too small to judge."
    yield Table(f"groups_{name}", words.table(groups, band), caption, folded=True)


GROUPS = Analysis(
    "groups",
    _run,
    _parts,
    _json,
    is_wanted=lambda context: context.request.each_group,
    check=_check,
    is_by_ranking=True,
)
