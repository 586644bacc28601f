"""Parse a config's table [grid]: the values of each parameter of a sweep."""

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
# A range includes a last value that overshoots its stop by no more than this share of a step.
_STOP_TOLERANCE = Decimal("1e-9")


def values_of(entry: Any) -> list[Any]:
    """Return an entry of a grid as a list, also if it is a single value."""
    return entry if isinstance(entry, list) else [entry]


def is_several(entry: Any) -> bool:
    """Tell whether a config's entry is written as a list or a range."""
    return isinstance(entry, list | tuple | range | Mapping) or np.ndim(entry) > 0


def parse_grid(table: Mapping[str, Any], parameters: Mapping[str, Parameter]) -> Grid:
    """Check the table's entries for these parameters, and return them in the parameters' order."""
    return {name: _parse_entry(parameter, table[name]) for name, parameter in parameters.items() if name in table}


def corners(grid: Grid) -> Iterator[dict[str, Any]]:
    """Yield each combination of the lowest and highest numbers, and of all texts.

    What holds for these is taken to hold for the whole grid.
    """
    extremes = []
    for values in map(values_of, grid.values()):
        if isinstance(values[0], str):
            extremes.append(values)
        else:
            extremes.append(sorted({values[0], values[-1]}))  # a grid's lists are sorted
    return (dict(zip(grid, values, strict=True)) for values in itertools.product(*extremes))


def _parse_entry(parameter: Parameter, entry: Any) -> Any:
    """Return one checked value, or a sorted list of distinct ones."""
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
    """List the values of a range `{ start, stop, step }`, with its stop included."""
    if set(bounds) != {"start", "stop", "step"} or not all(map(is_number, bounds.values())):
        raise InputError(f"{name} = {dict(bounds)} is not allowed: a range has the numbers start, stop and step.")
    # In decimals, three steps of 0.1 are exactly 0.3.
    start, stop, step = (Decimal(str(bounds[key])) for key in ("start", "stop", "step"))
    if step <= 0 or stop < start:
        raise InputError(f"The range of {name} needs a step above 0 and a stop no lower than its start.")
    count = int((stop - start) / step + _STOP_TOLERANCE) + 1
    if count > MAX_VALUES:
        raise InputError(f"The range of {name} has {count:,} values: the limit is {MAX_VALUES:,}.")
    is_whole = isinstance(bounds["start"], int) and isinstance(bounds["step"], int)
    number_type = int if is_whole else float
    return [number_type(start + step * index) for index in range(count)]
