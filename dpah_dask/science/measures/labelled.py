"""What a measure returns, as one number or as numbers with labels."""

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


@dataclass(frozen=True)
class Labelled:
    """`values` has an axis for each of the dimensions in `labels`."""

    labels: dict[str, list[Label]]
    values: np.ndarray


def as_labels(keys: Iterable[Any]) -> list[Label]:
    """Numbers and booleans stay as they are, unless there is anything else among them. Then all become texts."""
    labels = [rounded(key.item() if isinstance(key, np.number | np.bool_) else key) for key in keys]
    if all(is_number(label) or isinstance(label, bool) for label in labels):
        return labels
    return [str(label) for label in labels]


def are_texts(labels: Sequence[Label]) -> bool:
    return bool(labels) and isinstance(labels[0], str)


def measured(result: Any, measure: str) -> float | Labelled:
    """Checks what the measure of this name returned."""
    subject = f"The measure {measure} returned"
    if isinstance(result, Mapping):
        return _labelled({UNNAMED: list(result)}, _numbers(result.values(), subject), subject)
    if isinstance(result, pd.Series):
        return _of_series(result, subject)
    if isinstance(result, xr.DataArray) and result.ndim:
        keys = {str(dim): list(result.get_index(dim)) for dim in result.dims}
        return _labelled(keys, _numbers(result.values.ravel(), subject).reshape(result.shape), subject)
    if not _is_one_number(result):
        raise InputError(
            f"{subject} a {type(result).__name__}, not one number. Give several as a dict, Series or DataArray."
        )
    return float(result)


def _is_one_number(value: Any) -> bool:
    return not isinstance(value, list | tuple) and np.ndim(value) == 0 and np.asarray(value).dtype.kind in "biuf"


def _numbers(values: Iterable[Any], subject: str) -> np.ndarray:
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        return values.astype(float)
    values = [math.nan if value is pd.NA else value for value in values]
    for value in values:
        if not _is_one_number(value):
            raise InputError(f"{subject} a {type(value).__name__} among its values. Each must be one number, or NaN.")
    return np.array([float(value) for value in values])


def _of_series(series: pd.Series, subject: str) -> Labelled:
    index, numbers = series.index, _numbers(series.to_numpy(), subject)
    if index.nlevels == 1:
        dim = UNNAMED if index.name is None else str(index.name)
        return _labelled({dim: list(index.get_level_values(0))}, numbers, subject)
    if None in index.names or len(set(index.names)) < index.nlevels:
        raise InputError(f"{subject} a Series whose levels need a name each. See its rename_axis.")
    if index.has_duplicates:
        raise InputError(f"{subject} the label {index[index.duplicated()][0]!r} twice.")
    codes, keys = [], {}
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
    labels = {}
    for dim, each in keys.items():
        for key in each:
            if isinstance(key, tuple):
                raise InputError(f"{subject} the label {key!r}. For several dimensions, give a Series named levels.")
            if pd.isna(key):
                raise InputError(f"{subject} the label {key!r}, which stands for no value. Drop it, or give it a name.")
        labels[dim] = as_labels(each)
        for label, times in Counter(labels[dim]).most_common(1):
            if times > 1:
                raise InputError(f"{subject} the label {label!r} twice.")
    return Labelled(labels, values)


def check_count(count: int, subject: str) -> None:
    if count > MAX_VALUES:
        raise InputError(f"{subject} {count:,} values for one network: the limit is {MAX_VALUES:,}.")
