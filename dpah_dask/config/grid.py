"""The parameter values of a sweep."""

import itertools
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from ..errors import InputError, is_number
from ..science.models import parameters

# A list is a dimension, a number a scalar coordinate.
Grid = dict[str, float | list[float]]
MOST_VALUES = 100_000


def rounded(value: float) -> float:
    """So that 0.1 + 0.2 is the grid value 0.3, and -0.0 is 0.0."""
    return value if isinstance(value, int) else float(f"{value:.12g}") + 0.0


def values_of(entry: float | list[float]) -> list[float]:
    return entry if isinstance(entry, list) else [entry]


def parse_grid(model: str, table: Any) -> Grid:
    if not isinstance(table, Mapping):
        raise InputError("The config needs a table [grid] with the model's parameters.")
    parameters.check_names(model, table)
    grid = {name: _parse_entry(name, table[name]) for name in parameters.PARAMETERS if name in table}
    check_corners(grid)
    return grid


def check_corners(grid: Grid) -> None:
    extremes = ({values_of(grid[name])[0], values_of(grid[name])[-1]} for name in parameters.SIZE)
    for n, d, f_m in itertools.product(*extremes):
        parameters.check_size(int(n), d, f_m)


def _parse_entry(name: str, entry: Any) -> float | list[float]:
    if isinstance(entry, Mapping):
        entry = _expand_range(name, entry)
    elif isinstance(entry, np.ndarray):
        entry = entry.tolist()
    if not isinstance(entry, list | tuple | range):
        return _parse_value(name, entry)
    if not 0 < len(entry) <= MOST_VALUES:
        raise InputError(f"{name} has {len(entry):,} values: a list must have from 1 to {MOST_VALUES:,}.")
    values = sorted(_parse_value(name, value) for value in entry)
    value, times = Counter(values).most_common(1)[0]
    if times > 1:
        raise InputError(f"{name} has the value {value} more than once: each value may be given once.")
    return values


def _parse_value(name: str, value: Any) -> float:
    return parameters.check_value(name, rounded(float(value)) if is_number(value) else value)


def _expand_range(name: str, bounds: Mapping[str, Any]) -> list[float]:
    if set(bounds) != {"start", "stop", "step"} or not all(map(is_number, bounds.values())):
        raise InputError(f"{name} = {dict(bounds)} is not allowed: a range has the numbers start, stop and step.")
    start, stop, step = (Decimal(str(bounds[key])) for key in ("start", "stop", "step"))
    if step <= 0 or stop < start:
        raise InputError(f"The range of {name} needs a step above 0 and a stop no lower than its start.")
    count = int((stop - start) / step + Decimal("1e-9")) + 1
    if count > MOST_VALUES:
        raise InputError(f"The range of {name} has {count:,} values: the limit is {MOST_VALUES:,}.")
    return [float(start + step * index) for index in range(count)]
