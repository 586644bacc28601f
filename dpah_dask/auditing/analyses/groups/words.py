"""The groups' verdicts in plain sentences."""

from collections import Counter

import numpy as np
import pandas as pd

from ....errors import listing
from ....pages.blocks import Block, Sentences, Table
from ....science.network import has_weights
from ...findings import Findings
from ...phrases import VERDICT_WORDS, best, no_top, percents, ratio_with_interval, short_verdict
from ..verdict.words import short_top
from .judging import GroupResult

MAX_ROWS_PRINTED = 30
MAX_GROUPS_NAMED = 6


def sentences(findings: Findings, title: str, groups: dict[str, GroupResult], asked: int) -> list[str]:
    """Return the headline on one ranking's groups, and then the details."""
    top_size = next(iter(groups.values())).size
    if not top_size:
        return [f"{no_top(findings, title)} to judge."]

    gaps = []
    for verdict in ("under", "over"):
        named = [_with_shares(value, group) for value, group in groups.items() if group.verdict == verdict]
        if named:
            gaps.append(f"{verdict}-represents {listing(named, MAX_GROUPS_NAMED)}")
    headline = " and ".join(gaps) or f"clearly under- or over-represents none of the {len(groups):,} groups"
    return [
        f"Among {best(top_size)}, {title} {headline}.",
        *_without_a_gap(groups, are_others=bool(gaps)),
        *short_top(title, top_size, asked),
    ]


def _with_shares(value: str, group: GroupResult) -> str:
    of_nodes, of_top = percents(group.baseline, group.share)
    return f"the group '{value}' ({of_nodes} of the nodes, {of_top} of the top)"


def _without_a_gap(groups: dict[str, GroupResult], are_others: bool) -> list[str]:
    """Count the groups that are neither under- nor over-represented, if there are any."""
    counts = Counter(standing(group) for group in groups.values())
    clauses = []
    for words in ("in proportion", "unclear", "too small to judge"):
        count = counts[words]
        if count:
            clauses.append(f"{count:,} {'is' if count == 1 else 'are'} {words}")
    if not clauses:
        return []

    text = f"Of the {'other ' if are_others else ''}groups, {', '.join(clauses)}."
    unclear_intervals = [group.interval for group in groups.values() if standing(group) == "unclear"]
    if unclear_intervals:
        text += " Unclear means that the data can neither show a gap nor rule one out."
    if not all(low <= 1 <= high for low, high in unclear_intervals):
        text += " An interval may leave out 1 all the same: the test is stricter, as it allows for the many groups."
    return [text]


def tally(groups: dict[str, GroupResult]) -> str:
    """Count the groups by their standing, as in "3 under, 1 unclear"."""
    counts = Counter(standing(group) for group in groups.values())
    return ", ".join(f"{count:,} {words.removesuffix('-represented')}" for words, count in counts.most_common())


def standing(group: GroupResult) -> str:
    """Word a group's verdict, or say that it is too small for one."""
    return "too small to judge" if group.too_small else VERDICT_WORDS[group.verdict]


def table(groups: dict[str, GroupResult], band: float) -> pd.DataFrame:
    return pd.DataFrame({"group": value} | _row(group, band) for value, group in groups.items())


def short_table(judged: dict[str, GroupResult], band: float) -> list[Block]:
    """Make the terminal's narrow table, of the groups with a gap and the largest of the others."""
    if not judged:
        return []
    gaps_first = sorted(judged, key=lambda value: judged[value].verdict not in ("under", "over"))
    chosen = set(gaps_first[:MAX_ROWS_PRINTED])
    shown = {value: group for value, group in judged.items() if value in chosen}

    rows = table(shown, band).drop(columns=["of the nodes", "p"])
    rows["verdict"] = rows["verdict"].str.removesuffix("-represented")
    if "like with like" in rows:
        rows = rows.drop(columns="of the top")
        rows["like with like"] = rows["like with like"].str.replace(r" \(.*\)", ",", regex=True)  # no interval

    blocks: list[Block] = [Table("groups", rows.rename(columns={"group": "group that can be judged"}), "")]
    not_shown = len(judged) - len(shown)
    if not_shown:
        blocks.append(Sentences([f"The page and the JSON have {not_shown:,} more that can be judged."]))
    return blocks


def _row(group: GroupResult, band: float) -> dict[str, object]:
    row = {
        "nodes": group.nodes,
        "of the nodes": f"{group.baseline:.1%}",
        "of the top": "" if np.isnan(group.share) else f"{group.share:.1%}",
        "ratio (90% interval)": _ratio(group.ratio, group.interval, band),
        "in-degree": "" if np.isnan(group.indegree_ratio) else f"{group.indegree_ratio:.2f}",
        "p": "< 0.001" if group.p_value < 0.001 else f"{group.p_value:.3f}",
        "verdict": standing(group),
    }
    controlled = group.controlled
    if controlled:
        ratio = _ratio(controlled.ratio, controlled.interval, band)
        row["like with like"] = f"{ratio} {short_verdict(controlled.verdict)}".strip()
    return row


def _ratio(ratio: float, interval: tuple[float, float], band: float) -> str:
    return "" if np.isnan(sum(interval)) else ratio_with_interval(ratio, interval, band)


def key(findings: Findings) -> str:
    """Explain the table's columns."""
    links = "the mere sum of the links' weights" if has_weights(findings.network) else "a mere count of links"
    return (
        "The ratio is a group's share of the top over its share of the nodes, and in-degree gives the same for "
        f"{links}. p is how often chance gives so large a gap; it is corrected for looking at many groups at once, and "
        "below 0.05 counts as beyond chance."
    )
