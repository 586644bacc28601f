"""An audit's verdicts, causes and remedies in plain sentences, for the terminal and the page alike."""

import math

import numpy as np
import pandas as pd

from ..errors import counted, listing
from ..science.measures.chance import LEVEL
from ..science.measures.regions import side
from .each_group import GroupResult
from .findings import Findings
from .scoring import RankingResult
from .verdict import Top, ratio_of, verdict_of

VERDICT_WORDS = {
    "under": "under-represented",
    "over": "over-represented",
    "proportional": "in proportion",
    "unclear": "unclear",
}


def percent(share: float) -> str:
    return f"{share:.1%}" if 0 < share < 0.025 or 0.975 < share < 1 else f"{share:.0%}"


def p_words(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.{3 if p_value < 0.1 else 2}f}"


def group_names(audit: Findings) -> tuple[str, str]:
    """The majority's and the minority's, quoted. A bare number means little without its attribute."""
    attribute = audit.network.origin.attribute
    prefix = f"{attribute} " if attribute not in ("", "group") and not attribute.isdigit() else ""
    majority, minority = (
        "the rest" if name == "all others" else f"'{prefix if name[:1].isdigit() else ''}{name}'"
        for name in audit.network.group_names
    )
    return majority, minority


def _best(size: float) -> str:
    return f"the best {max(round(size), 1):,}"


def verdict(audit: Findings, result: RankingResult) -> str:
    top, group, standard = result.top, group_names(audit)[1], audit.standard
    if not top.size:
        return f"{result.title} gives all nodes the same score, so it has no top to judge."
    finding = {
        "under": f"{result.title} under-represents the group {group}",
        "over": f"{result.title} over-represents the group {group}",
        "proportional": f"{result.title} represents the group {group} in proportion",
        "unclear": f"It is unclear how {result.title} treats the group {group}",
    }[top.verdict]
    fair = (
        f"a quota of {percent(standard.baseline)}"
        if standard.is_quota
        else f"{percent(standard.baseline)} of the nodes"
    )
    ratio = f", or {top.ratio:.2f} {'times' if top.ratio > 1 else 'of'} its {'quota' if standard.is_quota else 'share'}"
    found = f"{percent(top.share) if top.share else 'none'} of {_best(top.size)}"
    if 0 < top.ratio < math.inf:
        found += ratio
    chance = f"Chance would give {percent(top.low)} to {percent(top.high)}"
    if top.verdict == "unclear":
        chance += ", so this could be chance"
    return f"{finding}: {fair}, {'and' if top.verdict == 'proportional' else 'but'} {found}. {chance}."


def _short_top(result: RankingResult, top: Top | GroupResult, asked: int) -> list[str]:
    if not 0 < top.size < asked - 0.5:
        return []
    return [
        f"The top has {round(top.size):,} nodes and not {asked:,}, as {result.title} gives all others its lowest score."
    ]


def verdict_details(audit: Findings, result: RankingResult) -> list[str]:
    """What qualifies the verdict."""
    top, prefix, group = result.top, result.prefix, group_names(audit)[1]
    sentences = _short_top(result, top, top.asked)
    if top.verdict == "proportional" and top.p_value < LEVEL:
        sentences.append("That gap is more than chance, but too small to count as out of proportion.")
    if top.size and top.low == 0 and top.verdict != "over":
        sentences.append(
            "This top is so short that even a group with no place in it could be mere chance. Judge a longer one, "
            "with --top."
        )
    if (tries := result.spread) and tries["top_highest"] - tries["top_lowest"] > 0.2 * audit.standard.baseline:
        sentences.append(
            f"{result.title} breaks ties at random, and that matters here: over {tries['seeds']} tries the group had "
            f"from {percent(tries['top_lowest'])} to {percent(tries['top_highest'])} of the top. The verdict is on "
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
    return sentences + _further_down(audit, result) + _disagreement(audit, result)


def _further_down(audit: Findings, result: RankingResult) -> list[str]:
    """A top that looks fair can hide a gap in longer lists, which the picture then shows."""
    standard, top = audit.standard, result.top
    longer = {size: share for size, share in result.curve.items() if size > top.asked and not math.isnan(share)}
    if top.verdict in ("under", "over") or not longer:
        return []
    size = max(longer, key=lambda size: abs(longer[size] - standard.baseline))
    share = longer[size]
    p_value = standard.chance(audit.network).count_among(size).p_value(share * size)
    # The worst of many lists was picked, so it must be that much less likely.
    found = verdict_of(ratio_of(share, standard.baseline), bool(p_value * len(longer) < LEVEL), standard.band)
    if found not in ("under", "over"):
        return []
    return [
        f"Further down the group is {VERDICT_WORDS[found]}: it has {percent(share)} of {_best(size)}. "
        f"--top {size} judges that list."
    ]


def _disagreement(audit: Findings, result: RankingResult) -> list[str]:
    standard, ours = audit.standard, result.top.verdict
    theirs = ("under", "proportional", "over")[side(result.me, standard.beta)]
    if theirs == ours or not result.top.size or (theirs, ours) == ("proportional", "unclear"):
        return []
    if ours == "unclear" and result.shuffled["p_value"] >= LEVEL:
        reason = "it does not ask whether chance could explain the gap"
    elif (theirs, ours) == ("proportional", "under") and standard.baseline <= standard.beta:
        reason = "a group this small cannot move it far enough, even with no node at the top"
    elif theirs == "proportional":
        reason = "it averages over the whole ranking, where the lower half hides the top"
    else:
        reason = "it averages over lists of every length, from the very head to the whole ranking"
    word = "fairly represented" if theirs == "proportional" else VERDICT_WORDS[theirs]
    measure = f"The measure of the research paper behind this tool (ME, here {result.me:+.3f})"
    return [f"{measure} calls the group {word} instead, because {reason}."]


def verdict_rule(audit: Findings) -> str:
    band = audit.standard.band
    chance = (
        "drawing each node's group by the quota" if audit.standard.is_quota else "shuffling the groups among the nodes"
    )
    return (
        f"A group is in proportion if it has from {band:g} to {1 / band:.3g} times its fair share of the top. "
        "Outside that, it is under- or over-represented, unless chance could explain the gap. Chance is what "
        f"{chance} gives 19 times in 20. The band is a convention, not a legal finding."
    )


def why_sentences(audit: Findings, result: RankingResult) -> list[str]:
    if (why := result.why) is None:
        return []
    if math.isnan(why.gap + why.other):
        return [f"{result.title} gives the groups no score to share, so there is no gap to explain."]
    network, (majority, minority) = audit.network, group_names(audit)
    counts = network.edge_counts()
    whole = f"all {result.title}" if result.title.endswith("PageRank") else f"all the score that {result.title} gives"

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


def fair_list_sentence(audit: Findings, result: RankingResult) -> str:
    fair, group = result.fair_list, group_names(audit)[1]
    size, moved = len(fair.table), fair.to_dict()["moved"]
    if not moved:
        return (
            f"The best {size:,} under {result.title} already give both groups their share at every length, to within "
            "one node."
        )
    cost = "" if math.isnan(fair.score_lost) else f", and loses {fair.score_lost:.1%} of the top's total score"
    change = (
        f"brings in {counted(fair.new_nodes, 'new node')}{cost}"
        if fair.new_nodes
        else "keeps the same nodes, in another order"
    )
    return (
        f"A fair list of the best {size:,} under {result.title} gives {group} {percent(fair.minority_share)} of the "
        f"places. It {change}."
    )


def groups_verdict(result: RankingResult) -> list[str]:
    groups = result.groups or {}
    first = next(iter(groups.values()))
    if not first.size:
        return [f"{result.title} gives all nodes the same score, so it has no top to judge."]

    def named(wanted: str) -> str:
        found = [(value, group) for value, group in groups.items() if group.verdict == wanted]
        return listing(
            (
                f"the group '{value}' ({percent(each.baseline)} of the nodes, {percent(each.share)} of the top)"
                for value, each in found
            ),
            6,
        )

    findings = [f"{word}-represents {named(word)}" for word in ("under", "over") if named(word)]
    headline = " and ".join(findings) or f"clearly under- or over-represents none of the {len(groups):,} groups"
    counts = {
        word: sum(standing(each) == word for each in groups.values())
        for word in ("in proportion", "unclear", "too small to judge")
    }
    rest = ", ".join(f"{count:,} {'is' if count == 1 else 'are'} {word}" for word, count in counts.items() if count)
    unclear = " Unclear means out of proportion, but perhaps by chance." if counts["unclear"] else ""
    return [
        f"Among {_best(first.size)}, {result.title} {headline}.",
        *([f"Of the {'other ' if findings else ''}groups, {rest}.{unclear}"] if rest else []),
        *_short_top(result, first, result.top.asked if result.top.size == first.size else 0),
    ]


def standing(group: GroupResult) -> str:
    return "too small to judge" if group.too_small else VERDICT_WORDS[group.verdict]


def groups_table(result: RankingResult) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "group": value,
            "nodes": group.nodes,
            "share of the nodes": f"{group.baseline:.1%}",
            "share of the top": "" if np.isnan(group.share) else f"{group.share:.1%}",
            "ratio": round(group.ratio, 2),
            "p, corrected": "< 0.001" if group.p_value < 0.001 else f"{group.p_value:.3f}",
            "verdict": standing(group),
        }
        for value, group in (result.groups or {}).items()
    )


GROUPS_KEY = (
    "The ratio is a group's share of the top over its share of the nodes. p is how often chance gives so large a "
    "gap; it is corrected for looking at many groups at once, and below 0.05 counts as beyond chance."
)


def measures_table(audit: Findings) -> pd.DataFrame:
    """The standard measures, each with its meaning and with what equal treatment would give."""
    group, results = group_names(audit)[1], list(audit.rankings.values())
    rows = {
        "score_share": ("Score share", f"The share of all score that {group} holds", f"{audit.network.f_m:.3f}"),
        "exposure_ratio": (
            "Exposure ratio",
            f"The attention that a node of {group} gets from its position, over another node's",
            "1",
        ),
        "pair_share": ("Pair share", f"How often a node of {group} stands above a node from outside it", "0.5"),
        "ndkl": (
            "NDKL",
            "How far the mix of the groups strays down the ranking; 0 is none",
            f"up to {results[0].ndkl_shuffled['high']:.4f} by chance",
        ),
    }
    table = pd.DataFrame(rows.values(), columns=["measure", "meaning", "if both fare alike"])
    for result in results:
        values = [getattr(result, name) for name in rows]
        column = [
            "" if math.isnan(value) else f"{value:.{4 if name == 'ndkl' else 3}f}"
            for name, value in zip(rows, values, strict=True)
        ]
        table.insert(len(table.columns), result.title, column, allow_duplicates=True)
    return table
