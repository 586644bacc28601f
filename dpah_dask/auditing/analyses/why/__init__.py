"""Why the gap is there: whom each group links to."""

import math
from collections.abc import Iterator

from ....pages.blocks import Heading, Part, Sentences, Text
from ... import sections
from ...analysis import Analysis
from ...case import Case
from ...findings import Findings
from ...phrases import group_names, percent
from ..standard_measures import STANDARD_MEASURES
from .splitting import Why, explain


def _sentences(findings: Findings, name: str, why: Why) -> list[str]:
    title, result = findings.title(name), STANDARD_MEASURES.of(findings)[name]
    if math.isnan(why.gap + why.other):
        return [f"{title} gives the groups no score to share, so there is no gap to explain."]
    network, (majority, minority) = findings.network, group_names(findings)
    counts = network.edge_counts()
    whole = f"all {title}" if title.endswith("PageRank") else f"all the score that {title} gives"

    def effect(part: str) -> str:
        points = 100 * getattr(why, part)
        if abs(points) < 0.05:
            return "makes no difference"
        is_uncertain = why.spread[part] > max(abs(points) / 500, 0.0005)
        spread = f" (give or take {100 * why.spread[part]:.1f})" if is_uncertain else ""
        return f"{'costs' if points < 0 else 'gains'} {minority} {abs(points):.1f} points of {whole}{spread}"

    sentences = [
        f"The group {minority} is {network.f_m:.1%} of the nodes and holds {result.score_share:.1%} of {whole}: "
        f"a gap of {100 * why.gap:+z.1f} points."
    ]
    if network.directed:
        senders = (
            "The rest send" if majority == "the rest" else f"The group {majority} sends",
            f"The group {minority} sends",
        )
        ends = (f"{minority}, which is {percent(network.f_m)} of the nodes", "its own members")
        for part, sender, sent, end in zip(("majority", "minority"), senders, counts, ends, strict=True):
            own = "their" if sender == "The rest send" else "its"
            share = (
                f"{percent(sent[1] / sent.sum())} of {own} links to {end}" if sent.sum() else "no links to either group"
            )
            sentences.append(f"{sender} {share}. That {effect(part)}.")
    else:
        across, by_chance = 2 * counts[0, 1] / max(counts.sum(), 1), 2 * network.f_m * (1 - network.f_m)
        within = counts[1, 1] / max(counts.sum(), 1)
        sentences.append(
            f"{percent(across)} of the links join the two groups and {percent(within)} lie inside {minority}, where "
            f"chance would give {percent(by_chance)} and {percent(network.f_m**2)}. That {effect('mixing')}."
        )
    return [*sentences, f"All else, such as who is most active, {effect('other')}."]


WHY_METHOD = (
    "Each figure comes from a what-if: as few links as needed are redirected at random, until they ignore the "
    "groups, and the network is ranked again. A point is one hundredth of all score. These are what-ifs about "
    "links, not claims about motives."
)


def _run(case: Case) -> dict[str, Why]:
    if not case.asked["why"]:
        return {}
    return explain(case.ranker, {name: case.entrants[name].ranking for name in case.sources})


def _parts(findings: Findings, results: dict[str, Why], in_full: bool) -> Iterator[Part]:
    for name, why in results.items():
        heading = findings.title(name) if in_full else f"Why, under {findings.title(name)}"
        yield Part(sections.WHY, [Heading(heading), Sentences(_sentences(findings, name, why))])
    if in_full and findings.network.origin.has_minority:
        unasked = (
            "This audit did not look for causes. Run it with --why to see how much each group's choice of links "
            "matters."
        )
        yield Part(sections.WHY, [Text(WHY_METHOD if results else unasked)])


WHY = Analysis(
    "why",
    _run,
    _parts,
    lambda findings, results: {"rankings": {name: {"why": why} for name, why in results.items()}},
    check=lambda case: case.need_sources("--why") if case.asked["why"] else None,
)
