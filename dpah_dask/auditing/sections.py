"""The sections of an audit, in their order. An analysis may also name one of its own."""

VERDICT = "Verdict"
WHY = "Why"
HELP = "What would help"
FEEDBACK = "If users follow a recommender"
BEST = "The best-ranked nodes"
NETWORK = "The network"
MEASURES = "Other measures"
PAPER = "In the paper's terms"
NOTES = "Notes"

_FINDINGS = (VERDICT, WHY, HELP, FEEDBACK)
_DETAILS = (BEST, NETWORK, MEASURES, PAPER, NOTES)


def in_order(names: list[str]) -> list[str]:
    own = [name for name in names if name not in (*_FINDINGS, *_DETAILS)]
    return [name for name in (*_FINDINGS, *own, *_DETAILS) if name in names]
