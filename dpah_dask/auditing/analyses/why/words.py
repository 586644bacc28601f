"""The causes in plain sentences."""

import math

from ...findings import Findings
from ...phrases import group_names, p_words, percent, percents
from .splitting import Why

ROUGH_BELOW_NODES = 1_000
METHOD = (
    "Each figure comes from a what-if: as few links as needed are redirected at random, until they ignore the "
    "groups, and the network is ranked again. A point is one hundredth of the top. These are what-ifs about links, "
    "not claims about motives."
)


def lead(findings: Findings, title: str, top: Why) -> str:
    group, nodes = group_names(findings)[1], findings.network.f_m
    if math.isnan(top.gap + top.other):
        return f"{title} has no top here or in a what-if, so there is no gap to explain."
    now, blind, fair = percents(nodes + top.gap, top.if_blind["both"], nodes)
    return (
        f"If all linking were blind to groups, {group} would hold {blind} of the top under {title}, and not {now}. "
        f"It is {fair} of the nodes."
    )


def causes(findings: Findings, top: Why) -> list[str]:
    if math.isnan(top.gap + top.other):
        return []
    network, (majority, minority) = findings.network, group_names(findings)
    effects = {part: _effect(minority, points, top.error(part)) for part, points in top.parts().items()}
    sentences = []
    if not network.directed:
        sentences.append(f"{_mixing(findings, top)} That {effects['mixing']}.")
    elif top.are_groups_alike:
        sentences.append(_alike(findings, top, effects["mixing"]))
    else:
        rest = majority == "the rest"
        sentences += [
            f"{'The rest send' if rest else f'The group {majority} sends'} "
            f"{_sent(top, 'majority', 'their' if rest else 'its', minority)}. That {effects['majority']}.",
            f"The group {minority} sends {_sent(top, 'minority', 'its', 'its own members')}. That "
            f"{effects['minority']}.",
        ]
    sentences.append(f"All else, such as how evenly a group's links are spread over its nodes, {effects['other']}.")
    if network.n < ROUGH_BELOW_NODES:
        sentences.append(f"On {network.n:,} nodes this split is rough.")
    return sentences


def of_all_score(findings: Findings, name: str, why: Why) -> list[str]:
    """Where ties are random, the share of all score swings too widely to show."""
    if findings.rankings[name].is_random or math.isnan(why.gap + why.other):
        return []
    now, blind = percents(findings.network.f_m + why.gap, why.if_blind["both"])
    return [f"Of all score the group holds {now}, and with blind linking {blind}."]


def _links(top: Why, whose: str) -> str:
    return f"the weight of {whose} links" if top.by_weight else f"{whose} links"


def _sent(top: Why, sender: str, whose: str, to: str) -> str:
    share = top.sent[sender]
    return "no links to either group" if math.isnan(share) else f"{percent(share)} of {_links(top, whose)} to {to}"


def _effect(group: str, share: float, error: float) -> str:
    points = 100 * share
    if abs(points) < 0.05:
        return "makes no difference"
    is_uncertain = 100 * error > max(abs(points) / 10, 0.05)
    spread = f" (give or take {100 * error:.1f})" if is_uncertain else ""
    return f"{'costs' if points < 0 else 'gains'} {group} {abs(points):.1f} points of the top{spread}"


def _alike(findings: Findings, top: Why, effect: str) -> str:
    minority, sent, nodes = group_names(findings)[1], list(top.sent.values()), findings.network.f_m
    both = "Both groups link alike"
    if max(sent) < nodes:
        both = f"Both groups pass {minority} over alike"
    return (
        f"{both}, as far as the data show: they send it {percent(sent[0])} and {percent(sent[1])} of "
        f"{_links(top, 'their')} ({p_words(top.groups_differ_p or 0.0)}). That {effect}. Links alone cannot tell "
        "preference from activity or age."
    )


def _mixing(findings: Findings, top: Why) -> str:
    network, nodes = findings.network, findings.network.f_m
    links = network.weighted if top.by_weight else network.adjacency
    whole = network.labelled @ links @ network.labelled
    if not whole:
        return "No link joins two nodes that have a group."
    between, inside = (network.minority @ links @ other / whole for other in (network.majority, network.minority))
    across, across_by_chance = percents(2 * between, 2 * nodes * (1 - nodes))
    within, within_by_chance = percents(inside, nodes**2)
    return (
        f"Of {_links(top, 'the')}, {across} join the two groups and {within} lie inside {group_names(findings)[1]}, "
        f"where chance would give {across_by_chance} and {within_by_chance}."
    )
