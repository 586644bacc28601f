"""A spreadsheet's last row may sum up the others."""

from ..values.arrow_columns import Texts, among, matching

_TOTALS = r"(?i)^((grand )?(total|sum|mean|average)s?:?|all)$"


def are_totals(last: Texts, known: Texts) -> bool:
    """`last` has the last row's name. It is a node if the node table's ids, `known`, have it."""
    return bool(matching(last, _TOTALS)[0] and not among(last, known)[0])
