"""Recognise the row of totals with which a spreadsheet may end."""

from ..values.arrow_columns import Texts, among, matching

_TOTALS = r"(?i)^((grand )?(total|sum|mean|average)s?:?|all)$"


def is_named_like_totals(last: Texts, known: Texts) -> bool:
    """Tell whether the one name in `last` is such as Total, and is not among the node table's ids, `known`."""
    return bool(matching(last, _TOTALS)[0] and not among(last, known)[0])
