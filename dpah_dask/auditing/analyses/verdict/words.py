"""A verdict in plain sentences."""

import math

from ....science.measures.chance import LEVEL
from ...findings import Findings
from ...phrases import VERDICT_WORDS, best, group_names, no_top, p_words, percent, percents, ratio_words
from .judging import Verdict
from .top_test import Interval, Top

UNCLEAR = {
    "chance": "chance could give that gap",
    "few_nodes": "there is no sign of a gap, but too few nodes to rule one out",
    "band_edge": "the gap is more than chance, but at the edge of what counts as in proportion",
}


def unclear_words(because: str, interval: Interval) -> str:
    low, high = interval
    if because == "chance" and (high < 1 or low > 1):
        return f"{UNCLEAR[because]}: the 90% interval leaves out 1, but the test for chance asks for 95%"
    return UNCLEAR[because]


def headline(findings: Findings, title: str, top: Top) -> str:
    group, standard = group_names(findings)[1], findings.standard
    if not top.size:
        return f"{no_top(findings, title)} to judge."
    finding = {
        "under": f"{title} under-represents the group {group}",
        "over": f"{title} over-represents the group {group}",
        "proportional": f"{title} represents the group {group} in proportion",
        "unclear": f"It is unclear how {title} treats the group {group}",
    }[top.verdict]
    fair, share = percents(standard.baseline, top.share)
    fair = f"a quota of {fair}" if standard.is_quota else f"{fair} of the nodes"
    found = f"{share if top.share else 'none'} of {best(top.size)}"
    if math.isfinite(top.ratio):
        whole = "its quota" if standard.is_quota else "its share"
        found += f", or {ratio_words(top.ratio, top.interval, standard.band, whole)}"
    reason = ""
    if top.unclear_because:
        words = unclear_words(top.unclear_because, top.interval)
        reason = f" {words[0].upper()}{words[1:]}."
    return f"{finding}: {fair}, {'but' if top.verdict in ('under', 'over') else 'and'} {found}.{reason}"


def short_top(title: str, size: float, asked: int) -> list[str]:
    if not 0 < size < asked - 0.5:
        return []
    return [
        f"The top has {round(size):,} nodes and not {asked:,}, as {title} gives all others its lowest score, or none."
    ]


def cautions(findings: Findings, name: str, result: Verdict) -> list[str]:
    """Only those that apply."""
    top, title = result.top, findings.title(name)
    sentences = short_top(title, top.size, top.asked)
    if top.size and top.low == 0 and top.verdict == "unclear":
        sentences.append("In so short a top, even no place at all could be chance. Judge a longer one, with --top.")
    if result.tries and result.tries[1] - result.tries[0] > 0.2 * findings.standard.baseline:
        lowest, highest = percents(*result.tries)
        sentences.append(
            f"Random ties matter here: over {findings.rankings[name].tries} tries the group had {lowest} to {highest} "
            "of the top. The verdict is on the mean."
        )
    if _head_tells_more(findings, result):
        sentences += _shorter_lists(findings, result)
    if further := result.further_down:
        sentences.append(
            f"Further down the group is {VERDICT_WORDS[further.verdict]}: it has {percent(further.share)} of "
            f"{best(further.size)}. --top {further.size} judges that list."
        )
    return sentences


def details(findings: Findings, result: Verdict) -> list[str]:
    """For the page alone."""
    top = result.top
    if not top.size:
        return []
    sentences = ["Chance would give the group {} to {} of the top.".format(*percents(top.low, top.high))]
    if top.verdict == "proportional" and top.p_value < LEVEL:
        sentences.append("That gap is more than chance, but too small to count as out of proportion.")
    return sentences if _head_tells_more(findings, result) else sentences + _shorter_lists(findings, result)


def _head_tells_more(findings: Findings, result: Verdict) -> bool:
    if not (result.prefix and result.prefix.rejects):
        return False
    return result.top.verdict != ("under" if result.prefix.share < findings.standard.baseline else "over")


def _shorter_lists(findings: Findings, result: Verdict) -> list[str]:
    if (prefix := result.prefix) is None:
        return []
    typical, p = " in a typical try" if result.tries else "", p_words(prefix.p_value)
    if not prefix.rejects:
        return [f"No shorter list has a gap beyond chance{typical} ({p})."]
    return [
        f"Among the best {prefix.size:,}{typical}, {prefix.members:,} ({percent(prefix.share)}) are "
        f"{group_names(findings)[1]}, which is beyond chance ({p})."
    ]
