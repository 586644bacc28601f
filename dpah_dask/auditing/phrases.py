"""Words, numbers and blocks that several analyses use."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ..pages.blocks import Alert, Column, Gauge, Mark, Part
from . import sections
from .findings import Findings
from .standard import Standard

VERDICT_WORDS = {
    "under": "under-represented",
    "over": "over-represented",
    "proportional": "in proportion",
    "unclear": "unclear",
}


def percent(share: float) -> str:
    return f"{share:.1%}" if 0 < share < 0.025 or 0.975 < share < 1 else f"{share:.0%}"


def _apart(values: Sequence[float], spell: Callable[[float, int], str]) -> list[str]:
    """With as many more digits as it takes for different values to read differently."""
    for more in range(5):
        texts = [spell(value, more) for value in values]
        if len(set(texts)) >= len({f"{value:.7f}" for value in values}):
            break
    return texts


def percents(*shares: float) -> list[str]:
    return _apart(shares, lambda share, more: f"{share:.{more}%}" if more else percent(share))


def ratios(band: float, *values: float) -> list[str]:
    """None of them reads like another, or like an edge of the band that it is not on."""
    return _apart([*values, band, 1 / band], lambda value, more: f"{value:.{2 + more}f}")[:-2]


def ratio_words(ratio: float, interval: tuple[float, float], band: float, whole: str) -> str:
    value, low, high = ratios(band, ratio, *interval)
    return f"{value} {'times' if ratio > 1 else 'of'} {whole} (90% interval {low} to {high})"


def not_at_the_quota(who: str, standard: Standard) -> str:
    advice = f" To aim it there, give --fair-share {standard.baseline:g}." if 0 < standard.baseline < 1 else ""
    return f"{who} aims at the group's share of the nodes, and not at the quota.{advice}"


def no_top(findings: Findings, title: str) -> str:
    nodes = "all nodes" if findings.network.labelled.all() else "all nodes that have a group"
    has_blanks = any(each.title == title and np.isnan(each.scores).any() for each in findings.rankings.values())
    return f"{title} gives {nodes} the same score{' or none' if has_blanks else ''}, so it has no top"


def caution(findings: Findings, name: str, sentences: Sequence[str]) -> Part:
    """About one ranking, for the page's first screen."""
    alerts = [Alert(f"{findings.title(name)}: {' '.join(sentences)}")] if sentences else []
    return Part(sections.SUMMARY, alerts, topic=sections.CAUTIONS)


def column(title: str, cells: Mapping[str, str | Mark | Gauge]) -> Part:
    """With a cell for each ranking, for the page's first screen."""
    return Part(sections.SUMMARY, [Column(title, cells)], topic=sections.BOARD)


def p_words(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.{3 if p_value < 0.1 else 2}f}"


def group_names(findings: Findings) -> tuple[str, str]:
    """The majority's and the minority's, quoted. A bare number means little without its attribute."""
    attribute = findings.network.origin.attribute
    prefix = f"{attribute} " if attribute not in ("", "group") and not attribute.isdigit() else ""
    majority, minority = (
        "the rest" if name == "all others" else f"'{prefix if name[:1].isdigit() else ''}{name}'"
        for name in findings.network.group_names
    )
    return majority, minority


def best(size: float) -> str:
    return f"the best {max(round(size), 1):,}"
