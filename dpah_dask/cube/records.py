"""Put what was measured in a cell into its record, each value at its labels."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ..config.labels import GROUP, NO_GROUP
from ..errors import InputError, listing
from ..science.measures.labelled import UNNAMED, Label, Labelled, are_texts
from .layout import Layout


class Value(NamedTuple):
    """`place` is along the variable's `step` and `ranking`, as far as it has those."""

    variable: str
    place: tuple[int, ...]
    value: Any


def fill(layout: Layout, record: np.void, values: Iterable[Value]) -> None:
    for variable, place, value in values:
        if variable in layout.measure_of:
            value = _along_the_cubes_labels(layout, layout.measure_of[variable], value)
        if place:
            record[variable][place] = value
        else:
            record[variable] = value


def _along_the_cubes_labels(layout: Layout, measure: str, value: float | Labelled) -> float | np.ndarray:
    dims = layout.config.along(measure)
    if not isinstance(value, Labelled):
        if dims and not math.isnan(value):
            raise _another_form(measure, dims, "one number")
        return value
    if dims and not value.values.size:
        return math.nan
    labels = value.labels
    if UNNAMED in labels and len(dims) == 1:
        labels = {dims[0]: labels[UNNAMED]}
    if set(labels) != set(dims):
        raise _another_form(measure, dims, "labelled values" if UNNAMED in labels else _in_words(list(labels)))
    values = value.values.transpose([list(labels).index(dim) for dim in dims])
    if NO_GROUP in labels.get(GROUP, ()):
        values = np.delete(values, labels[GROUP].index(NO_GROUP), axis=dims.index(GROUP))
        labels = labels | {GROUP: [name for name in labels[GROUP] if name != NO_GROUP]}
    places = [_places(layout, measure, dim, labels[dim]) for dim in dims]
    laid_out = np.full([len(layout.labels[dim]) for dim in dims], np.nan)
    laid_out[np.ix_(*places)] = values
    return laid_out


def _places(layout: Layout, measure: str, dim: str, labels: list[Label]) -> np.ndarray:
    if are_texts(layout.labels[dim]):
        labels = [str(label) for label in labels]
    place_of = layout.place_of[dim]
    if unknown := [label for label in labels if label not in place_of]:
        advice = f"List all that can occur in the config, as labels = {{ {dim} = [...] }}."
        if dim == GROUP:
            advice = "List all of the model's groups in the config, as groups = [...]."
        raise InputError(
            f"The measure {measure} returned {listing(map(repr, unknown), 5)} along {dim}, where the cube has only "
            f"{listing(map(repr, place_of), 5)}. {advice}"
        )
    return np.array([place_of[label] for label in labels], int)


def _another_form(measure: str, dims: tuple[str, ...], returned: str) -> InputError:
    return InputError(
        f"The measure {measure} returned {returned}, and the cube has {_in_words(list(dims))} for it. "
        "Let it return one form for every network, with NaN for a value that it lacks. Then write to a new cube."
    )


def _in_words(dims: list[str]) -> str:
    return f"values along {' and '.join(dims)}" if dims else "one number"
