"""A verdict in plain sentences."""

import math

from ....science.measures.chance import LEVEL
from ...findings import Findings
from ...phrases import VERDICT_WORDS, as_sentence, best, minority_name, no_top, p_words, percent, percents, ratio_words
from .judging import Verdict
from .top_test import Interval, Top

UNCLEAR = {
    "chance": "chance could give that gap",
    "few_nodes": "there is no sign of a gap, but too few nodes to rule one out",
    "band_edge": "the gap is more than chance, but at the edge of what counts as in proportion",
}
# Random ties get a caution where they move the group's share of the top by more than this part of its fair share.
_NOTABLE_SWING = 0.2


def unclear_words(because: str, interval: Interval) -> str:
    """Give the reason for an unclear verdict, as a clause."""
    low, high = interval
    if because == "chance" and (high < 1 or low > 1):
        return f"{UNCLEAR[because]}: the 90% interval leaves out 1, but the test for chance asks for 95%"
    return UNCLEAR[because]


def headline(findings: Findings, title: str, top: Top) -> str:
    """State the verdict, with the shares that it rests on."""
    if not top.size:
        return f"{no_top(findings, title)} to judge."
    group = minority_name(findings)
    finding = {
        "under": f"{title} under-represents the group {group}",
        "over": f"{title} over-represents the group {group}",
        "proportional": f"{title} represents the group {group} in proportion",
        "unclear": f"It is unclear how {title} treats the group {group}",
    }[top.verdict]
    sentence = f"{finding}: {_shares(findings, top)}."
    if top.unclear_because:
        sentence += " " + as_sentence(unclear_words(top.unclear_because, top.interval))
    return sentence


def _shares(findings: Findings, top: Top) -> str:
    """Set the group's fair share against its share of the top."""
    standard = findings.standard
    fair, share = percents(standard.baseline, top.share)
    expected = f"a quota of {fair}" if standard.is_quota else f"{fair} of the nodes"
    found = f"{share if top.share else 'none'} of {best(top.size)}"
    if math.isfinite(top.ratio):
        whole = "its quota" if standard.is_quota else "its share"
        found += f", or {ratio_words(top.ratio, top.interval, standard.band, whole)}"
    conjunction = "but" if top.verdict in ("under", "over") else "and"
    return f"{expected}, {conjunction} {found}"


def short_top(title: str, size: float, asked: int) -> list[str]:
    """Say so if the top has fewer nodes than were asked for."""
    if not 0 < size < asked - 0.5:
        return []
    return [
        f"The top has {round(size):,} nodes and not {asked:,}, as {title} gives all others its lowest score, or none."
    ]


def cautions(findings: Findings, name: str, result: Verdict) -> list[str]:
    """Return those cautions about a verdict that apply."""
    top = result.top
    sentences = short_top(findings.title(name), top.size, top.asked)
    if top.size and top.low == 0 and top.verdict == "unclear":
        sentences.append("In so short a top, even no place at all could be chance. Judge a longer one, with --top.")
    sentences += _random_ties(findings, name, result)
    if _head_tells_more(findings, result):
        sentences += _shorter_lists(findings, result)
    further = result.further_down
    if further:
        sentences.append(
            f"Further down the group is {VERDICT_WORDS[further.verdict]}: it has {percent(further.share)} of "
            f"{best(further.size)}. --top {further.size} judges that list."
        )
    return sentences


def _random_ties(findings: Findings, name: str, result: Verdict) -> list[str]:
    if not result.tries:
        return []
    lowest, highest = result.tries
    if highest - lowest > _NOTABLE_SWING * findings.standard.baseline:
        low, high = percents(lowest, highest)
        return [
            f"Random ties matter here: over {findings.rankings[name].tries} tries the group had {low} to {high} "
            "of the top. The verdict is on the mean."
        ]
    return []


def details(findings: Findings, result: Verdict) -> list[str]:
    """Return the sentences about a verdict that only the page shows."""
    top = result.top
    if not top.size:
        return []
    low, high = percents(top.low, top.high)
    sentences = [f"Chance would give the group {low} to {high} of the top."]
    if top.verdict == "proportional" and top.p_value < LEVEL:
        sentences.append("That gap is more than chance, but too small to count as out of proportion.")
    if not _head_tells_more(findings, result):  # else it is among the cautions
        sentences += _shorter_lists(findings, result)
    return sentences


def _head_tells_more(findings: Findings, result: Verdict) -> bool:
    """Tell whether a shorter list has a gap that the verdict on the top does not show."""
    prefix = result.prefix
    if prefix is None or not prefix.rejects:
        return False
    verdict_on_head = "under" if prefix.share < findings.standard.baseline else "over"
    return result.top.verdict != verdict_on_head


def _shorter_lists(findings: Findings, result: Verdict) -> list[str]:
    prefix = result.prefix
    if prefix is None:
        return []
    typical = " in a typical try" if result.tries else ""
    p = p_words(prefix.p_value)
    if not prefix.rejects:
        return [f"No shorter list has a gap beyond chance{typical} ({p})."]
    return [
        f"Among the best {prefix.size:,}{typical}, {prefix.members:,} ({percent(prefix.share)}) are "
        f"{minority_name(findings)}, which is beyond chance ({p})."
    ]
