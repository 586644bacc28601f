"""The paper's nine regions of disparity."""

from typing import Any

import numpy as np

from ...errors import check_share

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
    """0, 1 or 2: a position in `INEQUITY`."""
    return 1 + (me > beta + ROUNDING) * 1 - (me < -beta - ROUNDING) * 1


def region_index(gini: Any, me: Any, beta: float = BETA) -> np.ndarray:
    """Positions in `REGIONS`, and -1 where a measure is NaN."""
    check_share("beta", beta)
    gini, me = np.asarray(gini), np.asarray(me)
    level = sum((gini < bound - ROUNDING) * 1 for bound in GINI_BOUNDS)
    return np.where(np.isnan(gini) | np.isnan(me), -1, 3 * level + side(me, beta))


def region(gini: Any, me: Any, beta: float = BETA) -> Any:
    """The paper's region of Gini and ME.

    Parameters
    ----------
    gini : float or array
        Inequality.
    me : float or array
        Inequity.
    beta : float
        ME within this distance of 0 counts as fair.

    Returns
    -------
    str or array
        "I" to "IX"; "" where a measure is NaN.

    Examples
    --------
    >>> import dpah_dask as dpah
    >>> dpah.region(0.7, -0.1)
    'I'
    """
    names = np.array([*REGIONS, ""])[region_index(gini, me, beta)]
    return names if names.ndim else str(names)


def region_words(name: str) -> str:
    level, which = divmod(REGIONS.index(name), 3)
    return f"{INEQUALITY[level]} inequality, minority {INEQUITY[which]}"
