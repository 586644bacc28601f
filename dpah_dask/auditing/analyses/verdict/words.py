"""A verdict in plain sentences."""

import math

from ....science.measures.chance import LEVEL
from ...findings import Findings
from ...phrases import VERDICT_WORDS, best, group_names, p_words, percent
from .judging import Verdict


def headline(findings: Findings, title: str, result: Verdict) -> str:
    top, group, standard = result.top, group_names(findings)[1], findings.standard
    if not top.size:
        return f"{title} gives all nodes the same score, so it has no top to judge."
    finding = {
        "under": f"{title} under-represents the group {group}",
        "over": f"{title} over-represents the group {group}",
        "proportional": f"{title} represents the group {group} in proportion",
        "unclear": f"It is unclear how {title} treats the group {group}",
    }[top.verdict]
    fair = (
        f"a quota of {percent(standard.baseline)}"
        if standard.is_quota
        else f"{percent(standard.baseline)} of the nodes"
    )
    ratio = f", or {top.ratio:.2f} {'times' if top.ratio > 1 else 'of'} its {'quota' if standard.is_quota else 'share'}"
    found = f"{percent(top.share) if top.share else 'none'} of {best(top.size)}"
    if 0 < top.ratio < math.inf:
        found += ratio
    chance = f"Chance would give {percent(top.low)} to {percent(top.high)}"
    if top.verdict == "unclear":
        chance += ", so this could be chance"
    return f"{finding}: {fair}, {'and' if top.verdict == 'proportional' else 'but'} {found}. {chance}."


def short_top(title: str, size: float, asked: int) -> list[str]:
    if not 0 < size < asked - 0.5:
        return []
    return [f"The top has {round(size):,} nodes and not {asked:,}, as {title} gives all others its lowest score."]


def details(findings: Findings, name: str, result: Verdict) -> list[str]:
    """What qualifies the verdict."""
    top, prefix, group = result.top, result.prefix, group_names(findings)[1]
    sentences = short_top(title := findings.title(name), top.size, top.asked)
    if top.verdict == "proportional" and top.p_value < LEVEL:
        sentences.append("That gap is more than chance, but too small to count as out of proportion.")
    if top.size and top.low == 0 and top.verdict != "over":
        sentences.append(
            "This top is so short that even a group with no place in it could be mere chance. Judge a longer one, "
            "with --top."
        )
    if (tries := result.tries) and tries[1] - tries[0] > 0.2 * findings.standard.baseline:
        sentences.append(
            f"{title} breaks ties at random, and that matters here: over {findings.rankings[name].tries} tries "
            f"the group had from {percent(tries[0])} to {percent(tries[1])} of the top. The verdict is on "
            "the mean."
        )
    typical = " in a typical try" if tries else ""
    if prefix and prefix.rejects:
        sentences.append(
            f"Checking every shorter list too, the clearest gap{typical} is among the best {prefix.size:,}: "
            f"{prefix.members:,} of them ({percent(prefix.share)}) are {group}. That is beyond chance "
            f"({p_words(prefix.p_value)})."
        )
    elif prefix:
        sentences.append(
            f"Checking every shorter list too finds no gap beyond chance{typical} ({p_words(prefix.p_value)})."
        )
    if further := result.further_down:
        sentences.append(
            f"Further down the group is {VERDICT_WORDS[further.verdict]}: it has {percent(further.share)} of "
            f"{best(further.size)}. --top {further.size} judges that list."
        )
    return sentences
