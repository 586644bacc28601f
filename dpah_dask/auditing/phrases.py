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
_MAX_EXTRA_DIGITS = 4


def percent(share: float) -> str:
    """Write a share as a whole percentage, or with one decimal near 0% and 100%."""
    is_near_an_end = 0 < share < 0.025 or 0.975 < share < 1
    return f"{share:.1%}" if is_near_an_end else f"{share:.0%}"


def _distinct_texts(values: Sequence[float], write: Callable[[float, int], str]) -> list[str]:
    """Write the values with as many extra digits as it takes for different ones to read differently."""
    distinct_values = len({f"{value:.7f}" for value in values})
    for extra_digits in range(_MAX_EXTRA_DIGITS + 1):
        texts = [write(value, extra_digits) for value in values]
        if len(set(texts)) >= distinct_values:
            break
    return texts


def percents(*shares: float) -> list[str]:
    """Write shares as percentages, so that different ones read differently."""

    def write(share: float, extra_digits: int) -> str:
        return f"{share:.{extra_digits}%}" if extra_digits else percent(share)

    return _distinct_texts(shares, write)


def ratios(band: float, *values: float) -> list[str]:
    """Write ratios so that none reads like another, or like an edge of the band that it is not on."""

    def write(value: float, extra_digits: int) -> str:
        return f"{value:.{2 + extra_digits}f}"

    with_edges = _distinct_texts([*values, band, 1 / band], write)
    return with_edges[: len(values)]


def ratio_with_interval(ratio: float, interval: tuple[float, float], band: float) -> str:
    """Write a ratio for a table, as in "0.62 (0.48 to 0.79)"."""
    value, low, high = ratios(band, ratio, *interval)
    return f"{value} ({low} to {high})"


def ratio_words(ratio: float, interval: tuple[float, float], band: float, whole: str) -> str:
    """Write a ratio for a sentence, as in "0.62 of its share (90% interval 0.48 to 0.79)"."""
    value, low, high = ratios(band, ratio, *interval)
    return f"{value} {'times' if ratio > 1 else 'of'} {whole} (90% interval {low} to {high})"


def not_at_the_quota(who: str, standard: Standard) -> str:
    """Say that a fair ranking or recommender does not follow the quota, and how to make it."""
    sentence = f"{who} aims at the group's share of the nodes, and not at the quota."
    if 0 < standard.baseline < 1:
        sentence += f" To aim it there, give --fair-share {standard.baseline:g}."
    return sentence


def no_top(findings: Findings, title: str) -> str:
    """Begin a sentence that says why the ranking with this title has no top."""
    nodes = "all nodes" if findings.network.labelled.all() else "all nodes that have a group"
    has_blanks = any(each.title == title and np.isnan(each.scores).any() for each in findings.rankings.values())
    return f"{title} gives {nodes} the same score{' or none' if has_blanks else ''}, so it has no top"


def caution(findings: Findings, name: str, sentences: Sequence[str]) -> Part:
    """Make an alert about one ranking, for the page's first screen."""
    alerts = [Alert(f"{findings.title(name)}: {' '.join(sentences)}")] if sentences else []
    return Part(sections.SUMMARY, alerts, topic=sections.CAUTIONS)


def column(title: str, cells: Mapping[str, str | Mark | Gauge]) -> Part:
    """Make a column of the table on the page's first screen, with a cell for each ranking."""
    return Part(sections.SUMMARY, [Column(title, cells)], topic=sections.BOARD)


def p_words(p_value: float) -> str:
    if p_value < 0.001:
        return "p < 0.001"
    digits = 3 if p_value < 0.1 else 2
    return f"p = {p_value:.{digits}f}"


def short_verdict(verdict: str) -> str:
    """Word a verdict for a narrow cell of a table."""
    return "in proportion" if verdict == "proportional" else verdict


def as_sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."


def group_names(findings: Findings) -> tuple[str, str]:
    """Return the names of the majority and the minority, as they stand in a sentence."""
    attribute = findings.network.origin.attribute
    is_attribute_telling = attribute not in ("", "group") and not attribute.isdigit()

    def quoted(name: str) -> str:
        if name == "all others":
            return "the rest"
        if is_attribute_telling and name[:1].isdigit():  # a bare number means little without its attribute
            return f"'{attribute} {name}'"
        return f"'{name}'"

    majority, minority = findings.network.group_names
    return quoted(majority), quoted(minority)


def minority_name(findings: Findings) -> str:
    return group_names(findings)[1]


def best(size: float) -> str:
    """Name a top by its size, as in "the best 100"."""
    return f"the best {max(round(size), 1):,}"
