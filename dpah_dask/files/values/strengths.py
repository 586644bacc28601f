"""How strong a tie is, from the ways in which files write that."""

import numpy as np

from .arrow_columns import Texts, as_numbers, matching


def strengths(distinct: Texts) -> np.ndarray:
    """For the distinct texts of a column. NaN where one is neither a number nor a yes or no."""
    values = as_numbers(distinct).copy()
    values[matching(distinct, r"(?i)^(true|yes|x|wahr|vrai)$")] = 1
    values[matching(distinct, r"(?i)^(false|no|falsch|faux)$")] = 0
    for yes, no in ("TF", "YN"):  # a lone F may as well be a group
        if matching(distinct, f"(?i)^({yes}|{no}|na|)$").all():
            values[matching(distinct, f"(?i)^{yes}$")], values[matching(distinct, f"(?i)^{no}$")] = 1, 0
    return values
