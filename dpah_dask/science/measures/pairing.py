"""Pair a user's Gini with their ME, where both may have labels.

DataArrays and pandas' objects are told by their attributes, as both libraries are slow to load.
"""

from typing import Any

from ...console import notice


def paired(gini: Any, me: Any) -> tuple[Any, Any]:
    """Lay two DataArrays out alike. Say so if the labels at one position still disagree."""
    are_axes_swapped = False
    if hasattr(gini, "indexes") and hasattr(me, "indexes"):
        if gini.dims != me.dims and (_has_default_names(gini) or _has_default_names(me)):
            # Nothing is laid out anew: the user may have turned one to line it up with the other.
            are_axes_swapped = set(gini.dims) == set(me.dims)
        elif me.ndim > gini.ndim:
            gini = _laid_out_like(me, gini)
        else:
            me = _laid_out_like(gini, me)

    # NumPy pairs the axes from the last.
    axes = zip(reversed(_labels_by_axis(gini)), reversed(_labels_by_axis(me)), strict=False)
    if are_axes_swapped or not all(_agree(labels, others) for labels, others in axes):
        notice("gini and me differ in their labels or dimensions, and were paired by position. Check that they match.")
    return gini, me


def _has_default_names(measure: Any) -> bool:
    """Tell whether the dimensions are xarray's dim_0, dim_1 and so on, which say nothing of what they are."""
    return set(measure.dims) == {f"dim_{axis}" for axis in range(measure.ndim)}


def _laid_out_like(model: Any, measure: Any) -> Any:
    """Give a DataArray the model's order of dimensions and of labels, as far as the model has them."""
    if not set(measure.dims) <= set(model.dims):
        return measure
    for dim in measure.dims:
        labels = model.indexes.get(dim)
        own_labels = measure.indexes.get(dim)
        if _are_reordered(labels, own_labels):
            measure = measure.isel({dim: own_labels.get_indexer(labels)})
    lacking = [dim for dim in model.dims if dim not in measure.dims]
    # What is left of a selected dimension would stand in the way of adding it again.
    return measure.drop_vars(lacking, errors="ignore").expand_dims(lacking).transpose(*model.dims)


def _are_reordered(labels: Any, others: Any) -> bool:
    """Tell whether two pandas indexes have the same names, and the same labels in another order, each once."""
    if labels is None or others is None or labels.names != others.names or labels.equals(others):
        return False
    return labels.is_unique and len(labels) == len(others) and labels.isin(others).all()


def _labels_by_axis(measure: Any) -> list[Any]:
    """Return a pandas index for each axis, or None where it has no labels."""
    if hasattr(measure, "indexes"):
        return [measure.indexes.get(dim) for dim in measure.dims]
    return list(getattr(measure, "axes", []))


def _agree(labels: Any, others: Any) -> bool:
    if labels is None or others is None:
        return True
    are_both_named = None not in (*labels.names, *others.names)
    if are_both_named and labels.names != others.names:
        return False
    return labels.equals(others)
