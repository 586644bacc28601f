"""The paper's nine regions of disparity."""

from typing import Any

import numpy as np

from ...errors import InputError, check_share, listing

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
        Inequity, as a number or an array. Two DataArrays, Series or DataFrames are paired by their labels.
    beta
        ME within this distance of 0 counts as fair.

    Returns
    -------
    str or numpy.ndarray
        "I" to "IX", or an array of those. It is "" where a measure is NaN. The array is laid out as `gini` is, or as
        `me` if that has more dimensions.

    Raises
    ------
    InputError
        If two DataArrays are of different settings.

    Examples
    --------
    >>> import dpah_dask as dpah
    >>> dpah.region(0.7, -0.1)
    'I'
    """
    gini, me = paired(gini, me)
    names = np.array([*REGIONS, ""])[region_index(gini, me, beta)]  # the index -1 picks ""
    return names if names.ndim else str(names)


def paired(gini: Any, me: Any) -> tuple[Any, Any]:
    """Lay labelled measures out alike, so that each position is of one setting. Others are returned as they are."""
    # Told by their attributes, as xarray and pandas are slow to load.
    if hasattr(gini, "indexes") and hasattr(me, "indexes"):
        return _paired_data_arrays(gini, me)
    if hasattr(gini, "axes") and hasattr(me, "axes") and gini.ndim == me.ndim:
        for axis, labels in enumerate(gini.axes):
            if _are_reordered(labels, me.axes[axis]):
                me = me.reindex(labels, axis=axis)
    return gini, me


def _paired_data_arrays(gini: Any, me: Any) -> tuple[Any, Any]:
    fuller = me if me.ndim > gini.ndim else gini
    if {*gini.dims, *me.dims} != set(fuller.dims):
        raise InputError(
            f"gini is along {listing(gini.dims)}, and me along {listing(me.dims)}. Select both in the same way."
        )

    def like_fuller(measure: Any) -> Any:
        for dim in measure.dims:
            labels = fuller.indexes.get(dim)
            own_labels = measure.indexes.get(dim)
            if labels is None or own_labels is None or own_labels.equals(labels):
                continue
            if not _are_reordered(labels, own_labels):
                raise InputError(f"gini and me have different values of {dim}. Select both in the same way.")
            measure = measure.isel({dim: own_labels.get_indexer(labels)})
        return measure.broadcast_like(fuller).transpose(*fuller.dims)

    return like_fuller(gini), like_fuller(me)


def _are_reordered(labels: Any, others: Any) -> bool:
    """Tell whether two pandas indexes have the same labels, each once."""
    return labels.is_unique and len(labels) == len(others) and labels.isin(others).all()


def region_words(name: str) -> str:
    """Describe a region, as in "high inequality, minority under-represented" for I."""
    row, column = divmod(REGIONS.index(name), len(INEQUITY))
    return f"{INEQUALITY[row]} inequality, minority {INEQUITY[column]}"
