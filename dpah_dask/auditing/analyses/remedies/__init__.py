"""What would help PageRank, and at what cost: four remedies side by side."""

import math
from collections.abc import Iterator
from functools import partial

from ....pages.blocks import Block, Figure, Lead, Part, Sentences, Table
from ....science.new_links.suggesting import MAX_LINKS, Suggestion, suggest
from ... import sections
from ...analysis import Analysis
from ...findings import Findings
from ...phrases import minority_name, no_top, ratios
from ..verdict.words import short_top
from .comparing import TITLES, Outcome, Remedies, compare_remedies

NEED_GROUPS = "All four need each node's group, which may be unknown, or unlawful to use."


def _lead(findings: Findings, remedies: Remedies) -> str:
    if not remedies.size_before:
        return f"{no_top(findings, 'PageRank')} to mend."
    least = remedies.least_replaced
    if not findings.standard.baseline:
        return f"A quota of 0 gives no ratio. To reach the target under PageRank, {least:.1%} of the top must change."
    before, target = ratios(findings.standard.band, remedies.ratio_before, remedies.target_ratio)
    return (
        f"To bring the ratio of {minority_name(findings)} under PageRank from {before} all the way to {target}, "
        f"{least:.1%} of the top must change."
    )


def _sentence(name: str, outcome: Outcome) -> str:
    if math.isnan(outcome.top_replaced):
        return f"{TITLES[name]}: no top to compare."
    judgement = " That makes things worse." if outcome.worse else ""
    if name == "balanced_pagerank" and not outcome.reached:
        judgement += " It cannot reach the target."
    elif round(outcome.top_replaced, 3) < round(outcome.least_replaced, 3):  # as they are printed
        how_near = "only comes within half a node of the target" if outcome.reached else "stops short of the target"
        judgement += f" This remedy replaces under {outcome.least_replaced:.1%}, as it {how_near}."
    figures = f"{outcome.top_replaced:.1%} of the top replaced"
    if math.isfinite(outcome.ratio):
        figures = f"ratio {outcome.ratio:.2f}, with {figures}"
    return f"{TITLES[name]}: {figures}. {outcome.change}{judgement}"


def _parts(findings: Findings, remedies: Remedies, detailed: bool) -> Iterator[Part]:
    sentences = [_sentence(name, outcome) for name, outcome in remedies.outcomes.items()]
    short = short_top("PageRank", remedies.size_before, remedies.size_asked)
    if short:
        sentences.insert(0, f"{short[0]} Nodes that a remedy adds to it count as replaced.")
    blocks: list[Block] = [Lead(_lead(findings, remedies)), Sentences([*sentences, NEED_GROUPS])]
    if detailed and math.isfinite(remedies.ratio_before):
        from .plot import draw_remedies

        caption = "A good remedy reaches the grey band, and lies far to the left."
        blocks.insert(0, Figure("remedies", partial(draw_remedies, findings, remedies), caption))
    links = remedies.suggestion.links
    if detailed and len(links):
        caption = "The new links, best first, with the minority's share of the top after each."
        blocks.append(Table("new_links", links.drop(columns="gain"), caption, folded=True))
    yield Part(sections.HELP, blocks)


REMEDIES = Analysis(
    "remedies",
    compare_remedies,
    _parts,
    lambda findings, remedies: {"remedies": remedies.outcomes},
    is_wanted=lambda context: context.request.remedies,
    check=lambda context: context.need_minority("--remedies"),
)


def suggestion_for(findings: Findings) -> Suggestion:
    """Return the new links that would mend PageRank's top. Those that the remedies found are used if complete."""
    if REMEDIES.has_run(findings):
        found = REMEDIES.of(findings).suggestion
        # On a large network, the remedies try fewer links than the limit.
        stopped_early = found.outcome == "ran_out" and len(found.links) != MAX_LINKS
        if not stopped_early:
            return found
    standard = findings.standard
    return suggest(findings.network, standard.top, standard.target, MAX_LINKS, standard.options["damping"])
