"""The parameter values of a sweep."""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from ..errors import InputError, is_number
from ..science.models.parameters import rounded
from ..science.pieces import Parameter

# A list is a dimension, a single value a scalar coordinate.
Grid = dict[str, Any]
MAX_VALUES = 100_000


def values_of(entry: Any) -> list[Any]:
    return entry if isinstance(entry, list) else [entry]


def is_several(entry: Any) -> bool:
    """Whether it is written as a list or a range."""
    return isinstance(entry, list | tuple | range | Mapping) or np.ndim(entry) > 0


def parse_grid(table: Mapping[str, Any], parameters: Mapping[str, Parameter]) -> Grid:
    return {name: _parse_entry(parameter, table[name]) for name, parameter in parameters.items() if name in table}


def corners(grid: Grid) -> Iterator[dict[str, Any]]:
    """Each combination of lowest and highest numbers, and of all texts. What holds for these holds for the grid."""
    extremes = []
    for values in map(values_of, grid.values()):
        extremes.append(values if isinstance(values[0], str) else sorted({values[0], values[-1]}))
    return (dict(zip(grid, values, strict=True)) for values in itertools.product(*extremes))


def _parse_entry(parameter: Parameter, entry: Any) -> Any:
    name = parameter.name
    if isinstance(entry, Mapping):
        entry = expand_range(name, entry)
    elif isinstance(entry, np.ndarray):
        entry = entry.tolist()
    if not isinstance(entry, list | tuple | range):
        return parse_value(parameter, entry)
    if not 0 < len(entry) <= MAX_VALUES:
        raise InputError(f"{name} has {len(entry):,} values: a list must have from 1 to {MAX_VALUES:,}.")
    values = [parse_value(parameter, value) for value in entry]
    if len({isinstance(value, str) for value in values}) > 1:
        raise InputError(f"{name} has both numbers and texts: its values must be of one kind.")
    value, times = Counter(values).most_common(1)[0]
    if times > 1:
        raise InputError(f"{name} has the value {value} more than once: each value may be given once.")
    return sorted(values)


def parse_value(parameter: Parameter, value: Any) -> Any:
    plain = value.item() if isinstance(value, np.generic) else value
    return rounded(parameter.check(parameter.name, rounded(plain)))


def expand_range(name: str, bounds: Mapping[str, Any]) -> list[float]:
    if set(bounds) != {"start", "stop", "step"} or not all(map(is_number, bounds.values())):
        raise InputError(f"{name} = {dict(bounds)} is not allowed: a range has the numbers start, stop and step.")
    start, stop, step = (Decimal(str(bounds[key])) for key in ("start", "stop", "step"))
    if step <= 0 or stop < start:
        raise InputError(f"The range of {name} needs a step above 0 and a stop no lower than its start.")
    count = int((stop - start) / step + Decimal("1e-9")) + 1
    if count > MAX_VALUES:
        raise InputError(f"The range of {name} has {count:,} values: the limit is {MAX_VALUES:,}.")
    kind = int if isinstance(bounds["start"], int) and isinstance(bounds["step"], int) else float
    return [kind(start + step * index) for index in range(count)]
