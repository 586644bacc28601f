"""The groups' verdicts in plain sentences."""

from collections import Counter

import numpy as np
import pandas as pd

from ....errors import listing
from ...phrases import VERDICT_WORDS, best, percents, ratios
from ..verdict.words import short_top
from .judging import GroupResult


def sentences(title: str, groups: dict[str, GroupResult], asked: int) -> list[str]:
    first = next(iter(groups.values()))
    if not first.size:
        return [f"{title} gives all nodes the same score, so it has no top to judge."]

    def named(wanted: str) -> str:
        found = [(value, group) for value, group in groups.items() if group.verdict == wanted]
        return listing(
            (
                "the group '{}' ({} of the nodes, {} of the top)".format(value, *percents(each.baseline, each.share))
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
    unclear = " Unclear means that the data can neither show a gap nor rule one out." if counts["unclear"] else ""
    return [
        f"Among {best(first.size)}, {title} {headline}.",
        *([f"Of the {'other ' if findings else ''}groups, {rest}.{unclear}"] if rest else []),
        *short_top(title, first.size, asked),
    ]


def tally(groups: dict[str, GroupResult]) -> str:
    counts = Counter(standing(group) for group in groups.values())
    return ", ".join(f"{count:,} {words.removesuffix('-represented')}" for words, count in counts.most_common())


def standing(group: GroupResult) -> str:
    return "too small to judge" if group.too_small else VERDICT_WORDS[group.verdict]


def table(groups: dict[str, GroupResult], band: float) -> pd.DataFrame:
    return pd.DataFrame({"group": value} | _row(group, band) for value, group in groups.items())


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
    if alike := group.controlled:
        row["like with like"] = f"{_ratio(alike.ratio, alike.interval, band)} {alike.verdict}".strip()
    return row


def _ratio(ratio: float, interval: tuple[float, float], band: float) -> str:
    return "" if np.isnan(sum(interval)) else "{} ({} to {})".format(*ratios(band, ratio, *interval))


KEY = (
    "The ratio is a group's share of the top over its share of the nodes, and in-degree gives the same for a "
    "mere count of links. p is how often chance gives so large a "
    "gap; it is corrected for looking at many groups at once, and below 0.05 counts as beyond chance."
)
