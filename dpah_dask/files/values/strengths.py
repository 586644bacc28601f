"""Read how strong a tie is, from the ways in which files write that."""

import numpy as np

from .arrow_columns import Texts, as_numbers, matching


def strengths(distinct: Texts) -> np.ndarray:
    """Return a number for each distinct text of a column: 1 for a yes, 0 for a no, and NaN for any other word."""
    values = as_numbers(distinct).copy()
    values[matching(distinct, r"(?i)^(true|yes|x|wahr|vrai)$")] = 1
    values[matching(distinct, r"(?i)^(false|no|falsch|faux)$")] = 0
    # Single letters count only if the column has nothing else, since a lone F may as well be a group.
    for yes, no in (("T", "F"), ("Y", "N")):
        if matching(distinct, f"(?i)^({yes}|{no}|na|)$").all():
            values[matching(distinct, f"(?i)^{yes}$")] = 1
            values[matching(distinct, f"(?i)^{no}$")] = 0
    return values
