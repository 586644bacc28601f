"""The paper's nine regions of disparity."""

from typing import Any

import numpy as np

from ...errors import check_share
from .pairing import paired

BETA = 0.05
GINI_BOUNDS = (0.3, 0.6)
REGIONS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
INEQUALITY = ("high", "moderate", "low")
INEQUITY = ("under-represented", "fairly represented", "over-represented")
GINI_AND_ME = (
    "Gini measures inequality among all nodes: 0 when all score alike, near 1 when a few hold all the score. "
    "ME measures inequity between the groups: the minority's share of the top 5, 10, 20, … 100% less its fair "
    "share, averaged. Below 0 the minority is under-represented."
)
# 0.25 - 0.2 and 0.15 - 0.2 must both count as within 0.05.
ROUNDING = 1e-12


def side(me: Any, beta: float) -> Any:
    """Return the position in `INEQUITY` for a number or an array: 0 for under-represented, 1 for fair, 2 for over."""
    is_over = me > beta + ROUNDING
    is_under = me < -beta - ROUNDING
    return 1 + is_over * 1 - is_under * 1


def region_index(gini: Any, me: Any, beta: float = BETA) -> np.ndarray:
    """Return positions in `REGIONS`, and -1 where a measure is NaN."""
    check_share("beta", beta)
    gini, me = np.asarray(gini), np.asarray(me)
    # The number of bounds that Gini is below is its position in INEQUALITY.
    level = sum((gini < bound - ROUNDING) * 1 for bound in GINI_BOUNDS)
    is_missing = np.isnan(gini) | np.isnan(me)
    return np.where(is_missing, -1, len(INEQUITY) * level + side(me, beta))


def region(gini: Any, me: Any, beta: float = BETA) -> Any:
    """Place a ranking in one of the paper's nine regions, by its inequality and inequity.

    Regions I to III have high inequality, a Gini of 0.6 or more. IV to VI have moderate inequality, and VII to IX low,
    a Gini below 0.3. Within each three, the minority is under-represented, fairly represented and over-represented,
    in that order.

    Parameters
    ----------
    gini
        Inequality, as a number or an array.
    me
        Inequity, as a number or an array. Two DataArrays may have named dimensions, and labels, in different orders.
        All else is paired by position, with a notice if the labels disagree.
    beta
        ME within this distance of 0 counts as fair.

    Returns
    -------
    str or numpy.ndarray
        "I" to "IX", or an array of those. It is "" where a measure is NaN. The array is laid out as `gini` is, or as
        `me` if that has more dimensions.

    Examples
    --------
    >>> import dpah_dask as dpah
    >>> dpah.region(0.7, -0.1)
    'I'
    """
    gini, me = paired(gini, me)
    names = np.array([*REGIONS, ""])[region_index(gini, me, beta)]  # the index -1 picks ""
    return names if names.ndim else str(names)


def region_words(name: str) -> str:
    """Describe a region, as in "high inequality, minority under-represented" for I."""
    row, column = divmod(REGIONS.index(name), len(INEQUITY))
    return f"{INEQUALITY[row]} inequality, minority {INEQUITY[column]}"
