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
    """Measure the paper's inequality (Gini) and inequity (ME) of a list of scores.

    Inequality is among all nodes: 0 when all score alike, and near 1 when a few hold all the score. Inequity is between
    the groups: the minority's share of the top 5, 10, 20, … 100% less its fair share, averaged. Below 0 the minority is
    under-represented.

    Parameters
    ----------
    scores
        A finite score of 0 or more for each node.
    minority
        For each node, whether it is in the minority. If this is a pandas Series, then `scores` and `labelled` are
        matched to it by id where they are Series of the same nodes.
    top_k
        With `"scores"`, as in the paper, the top-k is the nodes that hold the highest k% of the distinct scores. With
        `"nodes"` it is the best k% of the nodes, and those tied at the cut each count in part.
    baseline
        A quota from 0 to 1 to judge by, instead of the minority's share of the labelled nodes.
    labelled
        For each node, whether its group is known. The other nodes count toward Gini and the cut, but not toward the
        groups' shares. By default all are labelled.

    Returns
    -------
    xarray.Dataset
        The numbers `gini` and `me`. Along `k`, it has Gini within each top-k as `gini_k`, and the minority's share of
        it less the baseline as `me_k`. An empty top-k gives NaN.

    Raises
    ------
    InputError
        If a score is negative or not finite, the lengths differ, or no node is labelled.

    Examples
    --------
    >>> import dpah_dask as dpah
    >>> float(dpah.disparity([0, 0, 0, 1], [True, False, False, False]).gini)
    0.75
    """
    n = np.size(minority)
    if is_series(minority):
        scores = _in_order_of(minority.index, scores)
        labelled = _in_order_of(minority.index, labelled)
    minority = node_mask("minority", minority, n)
    labelled = np.ones(n, bool) if labelled is None else node_mask("labelled", labelled, n)
    if not labelled.any():
        raise InputError("There is no labelled node to measure.")
    check_choice("top_k", top_k, TOP_K)
    if baseline is not None:
        check_share("baseline", baseline)
    scores = check_scores(scores, n, "disparity was given")

    variables = {}
    for name, value in measure(scores, minority & labelled, labelled, top_k, baseline).items():
        dims = ("k",) if value.ndim else ()
        variables[name] = (dims, value, {"long_name": LONG_NAMES[name]})
    return xr.Dataset(
        variables,
        coords={"k": ("k", K, {"long_name": LONG_NAMES["k"]})},
        attrs={"top_k": top_k},
    )


def _in_order_of(ids: Any, values: Any) -> Any:
    """Put a Series that has just these ids in their order. Anything else passes through."""
    has_same_ids = is_series(values) and values.index.is_unique and set(values.index) == set(ids)
    return values.reindex(ids) if has_same_ids else values
