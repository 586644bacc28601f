"""The groups' verdicts in plain sentences."""

from collections import Counter

import numpy as np
import pandas as pd

from ....errors import listing
from ....pages.blocks import Block, Sentences, Table
from ....science.network import has_weights
from ...findings import Findings
from ...phrases import VERDICT_WORDS, best, no_top, percents, ratios
from ..verdict.words import short_top
from .judging import GroupResult

MAX_ROWS_PRINTED = 30


def sentences(findings: Findings, title: str, groups: dict[str, GroupResult], asked: int) -> list[str]:
    first = next(iter(groups.values()))
    if not first.size:
        return [f"{no_top(findings, title)} to judge."]

    def named(wanted: str) -> str:
        chosen = [(value, group) for value, group in groups.items() if group.verdict == wanted]
        return listing(
            (
                "the group '{}' ({} of the nodes, {} of the top)".format(value, *percents(each.baseline, each.share))
                for value, each in chosen
            ),
            6,
        )

    found = [f"{word}-represents {named(word)}" for word in ("under", "over") if named(word)]
    headline = " and ".join(found) or f"clearly under- or over-represents none of the {len(groups):,} groups"
    counts = {
        word: sum(standing(each) == word for each in groups.values())
        for word in ("in proportion", "unclear", "too small to judge")
    }
    rest = ", ".join(f"{count:,} {'is' if count == 1 else 'are'} {word}" for word, count in counts.items() if count)
    unclear = " Unclear means that the data can neither show a gap nor rule one out." if counts["unclear"] else ""
    if any(standing(each) == "unclear" and not each.interval[0] <= 1 <= each.interval[1] for each in groups.values()):
        unclear += " An interval may leave out 1 all the same: the test is stricter, as it allows for the many groups."
    return [
        f"Among {best(first.size)}, {title} {headline}.",
        *([f"Of the {'other ' if found else ''}groups, {rest}.{unclear}"] if rest else []),
        *short_top(title, first.size, asked),
    ]


def tally(groups: dict[str, GroupResult]) -> str:
    counts = Counter(standing(group) for group in groups.values())
    return ", ".join(f"{count:,} {words.removesuffix('-represented')}" for words, count in counts.most_common())


def standing(group: GroupResult) -> str:
    return "too small to judge" if group.too_small else VERDICT_WORDS[group.verdict]


def table(groups: dict[str, GroupResult], band: float) -> pd.DataFrame:
    return pd.DataFrame({"group": value} | _row(group, band) for value, group in groups.items())


def short_table(judged: dict[str, GroupResult], band: float) -> list[Block]:
    """For the terminal: the groups with a finding, and the largest of the others."""
    if not judged:
        return []
    by_interest = sorted(judged, key=lambda value: judged[value].verdict not in ("under", "over"))
    chosen = set(by_interest[:MAX_ROWS_PRINTED])
    shown = {value: group for value, group in judged.items() if value in chosen}
    rows = table(shown, band).drop(columns=["of the nodes", "p"])
    rows["verdict"] = rows["verdict"].str.removesuffix("-represented")
    if "like with like" in rows:
        rows = rows.drop(columns="of the top")
        rows["like with like"] = rows["like with like"].str.replace(r" \(.*\)", ",", regex=True)
    blocks: list[Block] = [Table("groups", rows.rename(columns={"group": "group that can be judged"}), "")]
    if more := len(judged) - len(shown):
        blocks.append(Sentences([f"The page and the JSON have {more:,} more that can be judged."]))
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
    if alike := group.controlled:
        word = "in proportion" if alike.verdict == "proportional" else alike.verdict
        row["like with like"] = f"{_ratio(alike.ratio, alike.interval, band)} {word}".strip()
    return row


def _ratio(ratio: float, interval: tuple[float, float], band: float) -> str:
    return "" if np.isnan(sum(interval)) else "{} ({} to {})".format(*ratios(band, ratio, *interval))


def key(findings: Findings) -> str:
    links = "the mere sum of the links' weights" if has_weights(findings.network) else "a mere count of links"
    return (
        "The ratio is a group's share of the top over its share of the nodes, and in-degree gives the same for "
        f"{links}. p is how often chance gives so large a gap; it is corrected for looking at many groups at once, and "
        "below 0.05 counts as beyond chance."
    )
