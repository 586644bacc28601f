"""From the cells that were tried to the dimensions and labels of the measures' variables."""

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
    """The dimensions that the user has `declared` get no more labels."""
    groups = list(config.known_groups) or sorted({name for cell in cells for name in cell.groups})
    names_of_groups = {*groups, *config.labels.get(GROUP, ()), *(name for cell in cells for name in cell.sides)}
    forms, labels = dict(config.forms), config.labels | config.labels_in_use
    for measure, variable in Layout(config).variable_of.items():
        labelled = [result for result in _results(variable, cells) if isinstance(result, Labelled)]
        if not labelled:
            continue
        dims = config.along(measure) or _dims_of(config.measure_pieces[measure].name, labelled, names_of_groups)
        forms[measure] = dims
        for dim in dims:
            found = [label for label in _labels_along(dim, labelled) if (dim, label) != (GROUP, NO_GROUP)]
            if dim in declared or (dim in EDGE_DIMS and set(found) <= set(GROUPS)):
                continue
            if dim == GROUP and set(found) <= set(groups):
                found = list(groups)
            labels[dim] = join_labels(dim, labels.get(dim, []), found)
    labelled_config = replace(config, forms=forms, labels=labels)
    _check_labels(labelled_config)
    return labelled_config


def measures_without_a_form(config: SweepConfig, new: Collection[Key], cells: Sequence[Tried]) -> list[str]:
    """Those of the `new` pieces that have returned only NaN, or nothing."""

    def shows_its_form(result: float | Labelled) -> bool:
        return result.values.size > 0 if isinstance(result, Labelled) else not math.isnan(result)

    variables = {name: Layout(config).variable_of[name] for kind, name in new if kind == "measure"}
    return [name for name, variable in variables.items() if not any(map(shows_its_form, _results(variable, cells)))]


def _results(variable: str, cells: Sequence[Tried]) -> list[float | Labelled]:
    return [each.value for cell in cells for each in cell.values if each.variable == variable]


def _dims_of(name: str, results: list[Labelled], names_of_groups: set[Label]) -> tuple[str, ...]:
    for result in results:
        if UNNAMED not in result.labels:
            return tuple(result.labels)
    keys = set(_labels_along(UNNAMED, results)) - {NO_GROUP}
    # xarray allows no variable to have the name of its dimension.
    return (GROUP if keys and keys <= names_of_groups else f"{name}_label",)


def _labels_along(dim: str, results: list[Labelled]) -> list[Label]:
    lists = [result.labels.get(dim, result.labels.get(UNNAMED, [])) for result in results]
    return list(dict.fromkeys(as_labels(label for labels in lists for label in labels)))


def _check_labels(config: SweepConfig) -> None:
    layout = Layout(config)
    layout.check_names()
    for measure in config.measures:
        sizes = {dim: len(layout.labels[dim]) for dim in config.along(measure)}
        for dim in (dim for dim, size in sizes.items() if not size):
            raise InputError(
                f"The measure {measure} returned no label in the cells that were tried. List those that can occur in "
                f"the config, as labels = {{ {dim} = [...] }}."
            )
        check_count(math.prod(sizes.values()), f"The measure {measure} would have")
