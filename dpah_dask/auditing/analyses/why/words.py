"""The causes in plain sentences."""

import math

from ...findings import Findings
from ...phrases import group_names, minority_name, p_words, percent, percents
from .splitting import Why

ROUGH_BELOW_NODES = 1_000
# Fewer points than this would be written as 0.0.
_MIN_POINTS = 0.05
METHOD = (
    "Each figure comes from a what-if: as few links as needed are redirected at random, until they ignore the "
    "groups, and the network is ranked again. A point is one hundredth of the top. These are what-ifs about links, "
    "not claims about motives."
)


def lead(findings: Findings, title: str, top: Why) -> str:
    """Say what the minority would hold of the top if all linking were blind."""
    if _lacks_a_share(top):
        return f"{title} has no top here or in a what-if, so there is no gap to explain."
    group = minority_name(findings)
    f_m = findings.network.f_m
    now, blind, fair = percents(f_m + top.gap, top.if_blind["both"], f_m)
    return (
        f"If all linking were blind to groups, {group} would hold {blind} of the top under {title}, and not {now}. "
        f"It is {fair} of the nodes."
    )


def causes(findings: Findings, top: Why) -> list[str]:
    """Give a sentence for each part of the gap."""
    if _lacks_a_share(top):
        return []
    network = findings.network
    minority = minority_name(findings)
    effects = {part: _effect(minority, share, top.error(part)) for part, share in top.parts().items()}
    if not network.directed:
        sentences = [f"{_mixing(findings, top)} That {effects['mixing']}."]
    elif top.are_groups_alike:
        sentences = [_alike(findings, top, effects["mixing"])]
    else:
        sentences = _each_sender(findings, top, effects)
    sentences.append(f"All else, such as how evenly a group's links are spread over its nodes, {effects['other']}.")
    if network.n < ROUGH_BELOW_NODES:
        sentences.append(f"On {network.n:,} nodes this split is rough.")
    return sentences


def of_all_score(findings: Findings, name: str, why: Why) -> list[str]:
    """Give the minority's share of all score, unless ties are random: then it swings too widely to show."""
    if findings.rankings[name].is_random or _lacks_a_share(why):
        return []
    now, blind = percents(findings.network.f_m + why.gap, why.if_blind["both"])
    return [f"Of all score the group holds {now}, and with blind linking {blind}."]


def _lacks_a_share(why: Why) -> bool:
    """Tell whether the minority's share is NaN, in the network or with all linking blind."""
    return math.isnan(why.gap + why.other)


def _each_sender(findings: Findings, top: Why, effects: dict[str, str]) -> list[str]:
    majority, minority = group_names(findings)
    if majority == "the rest":
        by_majority = f"The rest send {_sent(top, 'majority', 'their', minority)}."
    else:
        by_majority = f"The group {majority} sends {_sent(top, 'majority', 'its', minority)}."
    by_minority = f"The group {minority} sends {_sent(top, 'minority', 'its', 'its own members')}."
    return [f"{by_majority} That {effects['majority']}.", f"{by_minority} That {effects['minority']}."]


def _links(top: Why, whose: str) -> str:
    return f"the weight of {whose} links" if top.by_weight else f"{whose} links"


def _sent(top: Why, sender: str, whose: str, to: str) -> str:
    share = top.sent[sender]
    if math.isnan(share):
        return "no links to either group"
    return f"{percent(share)} of {_links(top, whose)} to {to}"


def _effect(group: str, share: float, error: float) -> str:
    points = abs(100 * share)
    if points < _MIN_POINTS:
        return "makes no difference"
    verb = "costs" if share < 0 else "gains"
    effect = f"{verb} {group} {points:.1f} points of the top"
    error_points = 100 * error
    if error_points > max(points / 10, _MIN_POINTS):
        effect += f" (give or take {error_points:.1f})"
    return effect


def _alike(findings: Findings, top: Why, effect: str) -> str:
    sent = list(top.sent.values())
    if max(sent) < findings.network.f_m:
        both = f"Both groups pass {minority_name(findings)} over alike"
    else:
        both = "Both groups link alike"
    return (
        f"{both}, as far as the data show: they send it {percent(sent[0])} and {percent(sent[1])} of "
        f"{_links(top, 'their')} ({p_words(top.groups_differ_p or 0.0)}). That {effect}. Links alone cannot tell "
        "preference from activity or age."
    )


def _mixing(findings: Findings, top: Why) -> str:
    network = findings.network
    f_m = network.f_m
    links = network.weighted if top.by_weight else network.adjacency
    total = network.labelled @ links @ network.labelled
    if not total:
        return "No link joins two nodes that have a group."
    to_majority = network.minority @ links @ network.majority / total
    to_minority = network.minority @ links @ network.minority / total
    # A link between the groups counts in both directions.
    across, across_by_chance = percents(2 * to_majority, 2 * f_m * (1 - f_m))
    within, within_by_chance = percents(to_minority, f_m**2)
    return (
        f"Of {_links(top, 'the')}, {across} join the two groups and {within} lie inside {minority_name(findings)}, "
        f"where chance would give {across_by_chance} and {within_by_chance}."
    )
