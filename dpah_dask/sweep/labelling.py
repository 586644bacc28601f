"""Find the dimensions and labels of the measures' variables from the cells that were tried."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from ..config.labels import GROUP, NO_GROUP, join_labels
from ..config.routing import Key
from ..config.sweep_config import SweepConfig
from ..cube.layout import EDGE_DIMS, Layout
from ..errors import InputError
from ..science.measures.labelled import UNNAMED, Label, Labelled, as_labels, check_count
from ..science.network import GROUPS
from .task import Tried


def with_labels_found(config: SweepConfig, cells: Sequence[Tried], declared: Collection[str]) -> SweepConfig:
    """Return the config with the dimensions and labels that its measures returned in these cells.

    The dimensions whose labels the user has `declared` get no more.
    """
    groups = _groups_of(config, cells)
    names_of_groups = {*groups, *config.labels.get(GROUP, ())}
    for cell in cells:
        names_of_groups.update(cell.sides)

    forms = dict(config.forms)
    labels = config.labels | config.labels_in_use
    for measure, variable in Layout(config).variable_of.items():
        results = [result for result in _results(variable, cells) if isinstance(result, Labelled)]
        if not results:
            continue
        dims = config.along(measure)
        if not dims:
            dims = _dims_of(config.measure_pieces[measure].name, results, names_of_groups)
        forms[measure] = dims
        for dim in dims:
            found = _labels_along(dim, results)
            if dim == GROUP:
                found = [label for label in found if label != NO_GROUP]
            shares_edge_dim = dim in EDGE_DIMS and set(found) <= set(GROUPS)
            if dim in declared or shares_edge_dim:
                continue
            if dim == GROUP and set(found) <= set(groups):
                found = list(groups)  # other cells may have values for the rest
            labels[dim] = join_labels(dim, labels.get(dim, []), found)

    labelled_config = replace(config, forms=forms, labels=labels)
    _check_labels(labelled_config)
    return labelled_config


def measures_without_a_form(config: SweepConfig, new: Collection[Key], cells: Sequence[Tried]) -> list[str]:
    """List the measures among the `new` pieces that have returned only NaN or nothing, which hides their form."""
    variables = {name: Layout(config).variable_of[name] for kind, name in new if kind == "measure"}
    return [name for name, variable in variables.items() if not any(map(_shows_its_form, _results(variable, cells)))]


def _shows_its_form(result: float | Labelled) -> bool:
    if isinstance(result, Labelled):
        return result.values.size > 0
    return not math.isnan(result)


def _groups_of(config: SweepConfig, cells: Sequence[Tried]) -> list[str]:
    """Return the model's named groups or, where the user's code decides them, those that these cells have."""
    if config.known_groups:
        return list(config.known_groups)
    groups: set[str] = set()
    for cell in cells:
        groups |= cell.groups
    return sorted(groups)


def _results(variable: str, cells: Sequence[Tried]) -> list[float | Labelled]:
    results = []
    for cell in cells:
        results += [entry.value for entry in cell.values if entry.variable == variable]
    return results


def _dims_of(name: str, results: list[Labelled], names_of_groups: set[Label]) -> tuple[str, ...]:
    """Return the dimensions that a measure's results name, or else choose a name for their one dimension."""
    for result in results:
        if UNNAMED not in result.labels:
            return tuple(result.labels)
    keys = set(_labels_along(UNNAMED, results)) - {NO_GROUP}
    if keys and keys <= names_of_groups:
        return (GROUP,)
    return (f"{name}_label",)  # xarray allows no variable to have the name of its dimension


def _labels_along(dim: str, results: list[Labelled]) -> list[Label]:
    """Return the distinct labels that the results have along this dimension, or along their unnamed one."""
    labels: list[Label] = []
    for result in results:
        unnamed = result.labels.get(UNNAMED, [])
        labels += result.labels.get(dim, unnamed)
    return list(dict.fromkeys(as_labels(labels)))


def _check_labels(config: SweepConfig) -> None:
    """Refuse a dimension with an unfit name or without labels, and a measure with too many values."""
    layout = Layout(config)
    layout.check_names()
    for measure in config.measures:
        sizes = {dim: len(layout.labels[dim]) for dim in config.along(measure)}
        for dim, size in sizes.items():
            if not size:
                raise InputError(
                    f"The measure {measure} returned no label in the cells that were tried. List those that can occur "
                    f"in the config, as labels = {{ {dim} = [...] }}."
                )
        check_count(math.prod(sizes.values()), f"The measure {measure} would have")
