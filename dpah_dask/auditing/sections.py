"""The sections of an audit, in their order. An analysis may also name one of its own."""

SUMMARY = "Summary"
VERDICT = "Verdict"
LINKS = "Who links to whom"
WHY = "Why"
HELP = "What would help"
FEEDBACK = "If users follow a recommender"
GUIDE = "How to read this"
BEST = "The best-ranked nodes"
NETWORK = "The network"
MEASURES = "Other measures"
PAPER = "In the paper's terms"
NOTES = "Notes"
AGAIN = "To get the same result"

_FINDINGS = (SUMMARY, VERDICT, LINKS, WHY, HELP, FEEDBACK)
FOLDED = (GUIDE, BEST, NETWORK, MEASURES, PAPER)
_LAST = (*FOLDED, NOTES, AGAIN)
# The summary's topics: the table with a row for each ranking, and the cautions below it.
BOARD = "board"
CAUTIONS = "cautions"


def in_order(names: list[str]) -> list[str]:
    """Sort the names of sections. An analysis's own sections come after the findings, and before the folded ones."""
    own = [name for name in names if name not in (*_FINDINGS, *_LAST)]
    return [name for name in (*_FINDINGS, *own, *_LAST) if name in names]
