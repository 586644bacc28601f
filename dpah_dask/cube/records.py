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
    """One result of a cell. `place` is along the variable's `step` and `ranking`, as far as it has those."""

    variable: str
    place: tuple[int, ...]
    value: Any


def fill(layout: Layout, record: np.void, values: Iterable[Value]) -> None:
    """Write a cell's results into its record."""
    for variable, place, value in values:
        if variable in layout.measure_of:
            value = _align_to_labels(layout, layout.measure_of[variable], value)
        if place:
            record[variable][place] = value
        else:
            record[variable] = value


def _align_to_labels(layout: Layout, measure: str, value: float | Labelled) -> float | np.ndarray:
    """Lay a measure's result out along the cube's labels, with NaN where it has none. Refuse one of another form."""
    dims = layout.config.along(measure)
    if not isinstance(value, Labelled):
        if dims and not math.isnan(value):  # one NaN may stand for all labels
            raise _wrong_form_error(measure, dims, "one number")
        return value
    if dims and not value.values.size:
        return math.nan

    labels = value.labels
    if UNNAMED in labels and len(dims) == 1:
        labels = {dims[0]: labels[UNNAMED]}
    if set(labels) != set(dims):
        returned = "labelled values" if UNNAMED in labels else _describe_form(list(labels))
        raise _wrong_form_error(measure, dims, returned)
    axes_in_cubes_order = [list(labels).index(dim) for dim in dims]
    values = value.values.transpose(axes_in_cubes_order)

    if NO_GROUP in labels.get(GROUP, ()):
        values = np.delete(values, labels[GROUP].index(NO_GROUP), axis=dims.index(GROUP))
        labels = labels | {GROUP: [name for name in labels[GROUP] if name != NO_GROUP]}

    places = [_places(layout, measure, dim, labels[dim]) for dim in dims]
    laid_out = np.full([len(layout.labels[dim]) for dim in dims], np.nan)
    laid_out[np.ix_(*places)] = values
    return laid_out


def _places(layout: Layout, measure: str, dim: str, labels: list[Label]) -> np.ndarray:
    """Return the places of a result's labels along a dimension of the cube."""
    if are_texts(layout.labels[dim]):
        labels = [str(label) for label in labels]
    place_of = layout.place_of[dim]
    unknown = [label for label in labels if label not in place_of]
    if unknown:
        if dim == GROUP:
            advice = "List all of the model's groups in the config, as groups = [...]."
        else:
            advice = f"List all that can occur in the config, as labels = {{ {dim} = [...] }}."
        raise InputError(
            f"The measure {measure} returned {listing(map(repr, unknown), 5)} along {dim}, where the cube has only "
            f"{listing(map(repr, place_of), 5)}. {advice}"
        )
    return np.array([place_of[label] for label in labels], int)


def _wrong_form_error(measure: str, dims: tuple[str, ...], returned: str) -> InputError:
    return InputError(
        f"The measure {measure} returned {returned}, and the cube has {_describe_form(list(dims))} for it. "
        "Let it return one form for every network, with NaN for a value that it lacks. Then write to a new cube."
    )


def _describe_form(dims: list[str]) -> str:
    return f"values along {' and '.join(dims)}" if dims else "one number"
