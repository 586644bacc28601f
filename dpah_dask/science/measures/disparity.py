"""The measures of one ranking as a labelled Dataset."""

from typing import Any

import numpy as np
import xarray as xr

from ...errors import InputError, check_choice, check_share
from ..network import node_mask
from ..rankings.given import check_scores, is_series
from .top_k import LONG_NAMES, TOP_K, K, measure


def disparity(
    scores: Any, minority: Any, *, top_k: str = "scores", baseline: float | None = None, labelled: Any = None
) -> xr.Dataset:
    """The paper's inequality (Gini) and inequity (ME) of a list of scores.

    Parameters
    ----------
    scores : array
        A score of 0 or more for each node.
    minority : array of bool
        Which nodes are the minority.
    top_k : {"scores", "nodes"}
        Whether the top-k holds k% of the distinct scores, as in the paper, or of the nodes.
    baseline : float, optional
        A quota from 0 to 1 to judge by, instead of the minority's share of the nodes.
    labelled : array of bool, optional
        Nodes outside it count toward Gini and the cut, but not toward the groups' shares.

    Returns
    -------
    Dataset
        `gini` and `me`, and `gini_k` and `me_k` along `k`.

    Examples
    --------
    >>> import dpah_dask as dpah
    >>> float(dpah.disparity([0, 0, 0, 1], [True, False, False, False]).gini)
    0.75
    """
    n = np.size(minority)
    if is_series(minority):
        scores, labelled = (_in_order_of(minority.index, each) for each in (scores, labelled))
    minority = node_mask("minority", minority, n)
    labelled = np.ones(n, bool) if labelled is None else node_mask("labelled", labelled, n)
    if not labelled.any():
        raise InputError("There is no labelled node to measure.")
    check_choice("top_k", top_k, TOP_K)
    if baseline is not None:
        check_share("baseline", baseline)
    values = measure(check_scores(scores, n, "disparity was given"), minority & labelled, labelled, top_k, baseline)
    return xr.Dataset(
        {name: (("k",) * value.ndim, value, {"long_name": LONG_NAMES[name]}) for name, value in values.items()},
        coords={"k": ("k", K, {"long_name": LONG_NAMES["k"]})},
        attrs={"top_k": top_k},
    )


def _in_order_of(ids: Any, values: Any) -> Any:
    """A Series of the same nodes goes by id."""
    has_same_ids = is_series(values) and values.index.is_unique and set(values.index) == set(ids)
    return values.reindex(ids) if has_same_ids else values
