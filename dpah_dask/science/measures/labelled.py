"""Check what a measure returns, and turn it into one number or into numbers with labels.

Throughout, `subject` is the start of an error's message, such as "The measure spread returned".
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ...errors import InputError, is_number
from ..models.parameters import rounded

Label = str | float
MAX_VALUES = 100_000
# The dimension of a dict or an unnamed index, until the cube gives it a name.
UNNAMED = ""
# NumPy's kinds of booleans, signed and unsigned integers, and floats.
_NUMBER_KINDS = "biuf"


@dataclass(frozen=True)
class Labelled:
    """A measure's result of several numbers. `values` has an axis for each of the dimensions in `labels`."""

    labels: dict[str, list[Label]]
    values: np.ndarray


def as_labels(keys: Iterable[Any]) -> list[Label]:
    """Turn keys into the labels of one dimension.

    Numbers and booleans stay what they are, unless there is anything else among them. Then all become texts.
    """
    plain = [key.item() if isinstance(key, np.number | np.bool_) else key for key in keys]
    labels = [rounded(key) for key in plain]
    if all(is_number(label) or isinstance(label, bool) for label in labels):
        return labels
    return [str(label) for label in labels]


def are_texts(labels: Sequence[Label]) -> bool:
    """Tell whether a dimension's labels are texts. They are all of one kind, so the first decides."""
    return bool(labels) and isinstance(labels[0], str)


def measured(result: Any, measure: str) -> float | Labelled:
    """Check what the measure of this name returned, and give it as a float or as labelled values."""
    subject = f"The measure {measure} returned"
    if isinstance(result, Mapping):
        return _labelled({UNNAMED: list(result)}, _numbers(result.values(), subject), subject)
    if isinstance(result, pd.Series):
        return _of_series(result, subject)
    if isinstance(result, xr.DataArray) and result.ndim:
        keys = {str(dim): list(result.get_index(dim)) for dim in result.dims}
        values = _numbers(result.values.ravel(), subject).reshape(result.shape)
        return _labelled(keys, values, subject)
    if not _is_one_number(result):
        raise InputError(
            f"{subject} a {type(result).__name__}, not one number. Give several as a dict, Series or DataArray."
        )
    return float(result)


def _is_one_number(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return False
    return np.ndim(value) == 0 and np.asarray(value).dtype.kind in _NUMBER_KINDS


def _numbers(values: Iterable[Any], subject: str) -> np.ndarray:
    if isinstance(values, np.ndarray) and values.dtype.kind in _NUMBER_KINDS:
        return values.astype(float)
    values = [math.nan if value is pd.NA else value for value in values]
    for value in values:
        if not _is_one_number(value):
            raise InputError(f"{subject} a {type(value).__name__} among its values. Each must be one number, or NaN.")
    return np.array([float(value) for value in values])


def _of_series(series: pd.Series, subject: str) -> Labelled:
    """Give each level of the index a dimension. Combinations that the Series lacks are NaN."""
    index = series.index
    numbers = _numbers(series.to_numpy(), subject)
    if index.nlevels == 1:
        dim = UNNAMED if index.name is None else str(index.name)
        return _labelled({dim: list(index.get_level_values(0))}, numbers, subject)
    if None in index.names or len(set(index.names)) < index.nlevels:
        raise InputError(f"{subject} a Series whose levels need a name each. See its rename_axis.")
    if index.has_duplicates:
        raise InputError(f"{subject} the label {index[index.duplicated()][0]!r} twice.")

    codes = []
    keys = {}
    for name in index.names:
        places, distinct = pd.factorize(index.get_level_values(name), use_na_sentinel=False)
        codes.append(places)
        keys[str(name)] = list(distinct)
    shape = [len(each) for each in keys.values()]
    check_count(math.prod(shape), subject)
    values = np.full(shape, np.nan)
    values[tuple(codes)] = numbers
    return _labelled(keys, values, subject)


def _labelled(keys: dict[str, list[Any]], values: np.ndarray, subject: str) -> Labelled:
    check_count(values.size, subject)
    labels = {dim: _checked_labels(keys_of_dim, subject) for dim, keys_of_dim in keys.items()}
    return Labelled(labels, values)


def _checked_labels(keys: list[Any], subject: str) -> list[Label]:
    for key in keys:
        if isinstance(key, tuple):
            raise InputError(f"{subject} the label {key!r}. For several dimensions, give a Series named levels.")
        if pd.isna(key):
            raise InputError(f"{subject} the label {key!r}, which stands for no value. Drop it, or give it a name.")
    labels = as_labels(keys)
    counts = Counter(labels)
    if len(counts) < len(labels):
        repeated, _ = counts.most_common(1)[0]
        raise InputError(f"{subject} the label {repeated!r} twice.")
    return labels


def check_count(count: int, subject: str) -> None:
    if count > MAX_VALUES:
        raise InputError(f"{subject} {count:,} values for one network: the limit is {MAX_VALUES:,}.")
