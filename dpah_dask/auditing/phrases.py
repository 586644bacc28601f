"""Words and numbers that several analyses use."""

from .findings import Findings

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
