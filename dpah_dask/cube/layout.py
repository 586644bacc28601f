"""Describe a cube, in this one place: its variables, their names on disk, and its chunks."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..config.labels import GROUP
from ..config.sweep_config import Stage, SweepConfig
from ..science.catalogue import long_name
from ..science.measures.top_k import LONG_NAMES as MEASURE_NAMES
from ..science.measures.top_k import K
from ..science.models.registry import MODEL_PARAMETERS
from ..science.network import GROUPS
from .names import DISK_NAMES, RESERVED, check_names, disk_names

FORMAT_VERSION = 3
CELLS_PER_CHUNK = 4096
# A chunk has fewer cells where a measure has more labels than this.
LABELS_PER_CELL = 256
_LONG_NAMES = {
    **MEASURE_NAMES,
    "edge_share": "share of all edges that go from the source group to the target group",
    "done": "whether the cell has been computed",
    "run": "repetition",
    "ranking": "ranking algorithm",
    "source_group": "group of the edge's source",
    "target_group": "group of the edge's target",
}
_LONG_NAME_OF_GROUP = "named group of the nodes"
_LONG_NAME_OF_LABEL = "label of a measure's values"
# By these, a reader tells a measure's dimensions from the grid's.
LONG_NAMES_OF_LABELS = (_LONG_NAME_OF_GROUP, _LONG_NAME_OF_LABEL)
EDGE_DIMS = ("source_group", "target_group")
_OF_EACH_RANKING = {"gini": ("ranking",), "me": ("ranking",), "gini_k": ("ranking", "k"), "me_k": ("ranking", "k")}
# Among the names of rankings, this stands for none: it goes with the measures of the network alone.
OF_NETWORK = ""
# Among the names of measures, this stands for Gini, ME and their curves.
PAPERS_MEASURES = ""
_BYTES_PER_VALUE = 8
Region = tuple[slice, ...]


@dataclass(frozen=True)
class Layout:
    """How the cube of a config is laid out."""

    config: SweepConfig

    @cached_property
    def variable_of(self) -> dict[str, str]:
        """Each measure's variable. One named like a parameter of the grid, as reciprocity may be, gets a prefix."""
        return {
            name: f"measured_{measure.name}" if measure.name in self.config.grid else measure.name
            for name, measure in self.config.measure_pieces.items()
        }

    @cached_property
    def measure_of(self) -> dict[str, str]:
        return {variable: name for name, variable in self.variable_of.items()}

    @cached_property
    def _ranking_variables(self) -> dict[str, str]:
        """The variables that rankings store of their own, with their long names."""
        variables: dict[str, str] = {}
        for ranking in self.config.ranking_pieces.values():
            variables.update(ranking.variables)
        return variables

    @cached_property
    def variables(self) -> dict[str, tuple[str, ...]]:
        """Each measured variable, with its dimensions after those of the cells."""
        variables: dict[str, tuple[str, ...]] = {}
        if self.config.rankings:
            variables |= _OF_EACH_RANKING
        variables["edge_share"] = EDGE_DIMS
        variables |= dict.fromkeys(self._ranking_variables, ())
        for name, measure in self.config.measure_pieces.items():
            variables[self.variable_of[name]] = ("ranking", *measure.along) if measure.of_ranking else measure.along
        if self.config.feedback:
            return {name: ("step", *dims) for name, dims in variables.items()}
        return variables

    @cached_property
    def labels(self) -> dict[str, Any]:
        """The labels of each dimension after those of the cells."""
        config = self.config
        labels: dict[str, Any] = {}
        if config.rankings:
            labels["ranking"] = list(config.rankings)
            labels["k"] = K
        labels |= {dim: config.labels_in_use.get(dim, []) for dim in self._measure_dims}
        labels |= dict.fromkeys(EDGE_DIMS, GROUPS)
        if config.feedback:
            labels["step"] = config.steps
        return labels

    @cached_property
    def place_of(self) -> dict[str, dict[Any, int]]:
        """The place of each label, by dimension."""
        return {dim: {label: place for place, label in enumerate(labels)} for dim, labels in self.labels.items()}

    @cached_property
    def _measure_dims(self) -> list[str]:
        """The measures' own dimensions. They may share those of edge_share, if they bring no labels of their own."""
        return [dim for dim in self.config.label_dims if dim not in EDGE_DIMS or dim in self.config.labels]

    def about(self, name: str) -> str:
        """Return the `long_name` of a variable or a coordinate."""
        config = self.config
        is_usual_model_parameter = name in config.of_model and name in MODEL_PARAMETERS
        has_the_usual_meaning = is_usual_model_parameter or name in config.of_built_in
        if name in config.grid and not has_the_usual_meaning:
            return f"parameter {name}"
        if name in config.of_model and config.transform:
            return f"{long_name(name)}, before the transform"
        return self._long_names.get(name) or long_name(name)

    @cached_property
    def _long_names(self) -> dict[str, str]:
        """The long names of all but the grid's parameters."""
        long_names = _LONG_NAMES | self._ranking_variables
        for name, measure in self.config.measure_pieces.items():
            long_names[self.variable_of[name]] = measure.long_name
        for dim in self._measure_dims:
            long_names[dim] = _LONG_NAME_OF_GROUP if dim == GROUP else _LONG_NAME_OF_LABEL
        return long_names

    @cached_property
    def _built_in_names(self) -> dict[str, str]:
        """The names that the user cannot choose, each with what it stands for."""
        meanings = {name: f'"{about}"' for name, about in (_LONG_NAMES | self._ranking_variables).items()}
        return meanings | RESERVED

    @cached_property
    def _chosen_names(self) -> list[tuple[str, str]]:
        """The names that come from the config, each with what it stands for."""
        names = [(name, f"the parameter {name}") for name in self.config.grid]
        names += [(variable, f"the measure {name}") for name, variable in self.variable_of.items()]
        for dim in self._measure_dims:
            measure = next(name for name in self.config.measures if dim in self.config.along(name))
            names.append((dim, f"the dimension {dim} of the measure {measure}"))
        return names

    def check_names(self) -> None:
        check_names(self._built_in_names, self._chosen_names)

    @cached_property
    def renamed_on_disk(self) -> dict[str, str]:
        """The user's names that are others on disk. The paper's names, which always are, are not among them."""
        return disk_names(self._built_in_names, [name for name, _ in self._chosen_names])

    def on_disk(self, name: str) -> str:
        return self.renamed_on_disk.get(name) or DISK_NAMES.get(name, name)

    def lacking_at_a_step(self, held: Stage) -> dict[str, list[str]]:
        """Return the measures still to compute, by ranking, at a step at which a cell holds this much."""
        measures = self.config.measure_pieces
        of_scores = [name for name, measure in measures.items() if measure.of_ranking]
        lacking = {OF_NETWORK: [name for name in measures if name not in of_scores and name not in held.measures]}
        for ranking in self.config.rankings:
            if ranking in held.rankings:
                lacking[ranking] = [name for name in of_scores if name not in held.measures]
            else:
                lacking[ranking] = [PAPERS_MEASURES, *of_scores]
        return {ranking: names for ranking, names in lacking.items() if names}

    def lacking(self, held: Stage) -> dict[str, list[str]]:
        """Return the measures that a cell lacks at any step, by ranking. It is empty only if the cell is complete."""
        if not held.steps:
            # An empty cell lacks its edge shares, even if there is no measure.
            return {OF_NETWORK: []} | self.lacking_at_a_step(held)
        if held.steps != self.config.steps:
            return self.lacking_at_a_step(Stage())  # at a new step it holds nothing
        return self.lacking_at_a_step(held)

    @cached_property
    def record(self) -> np.dtype:
        """The type of one cell's results, as a row of a structured array."""
        fields = []
        for name, dims in self.variables.items():
            shape = tuple(len(self.labels[dim]) for dim in dims)
            fields.append((name, "<f8", shape))
        return np.dtype(fields)

    def blank(self, cells: int) -> np.ndarray:
        """Return so many records, full of NaN."""
        return np.full(cells * self.record.itemsize // _BYTES_PER_VALUE, np.nan).view(self.record)

    @cached_property
    def chunk_shape(self) -> tuple[int, ...]:
        """The shape of a chunk. It takes whole trailing dimensions, so that a chunk is a run of consecutive cells."""
        most_labels = max([1, *map(self._count_labels, self.config.measures)])
        # How many cells fit into a chunk. Each dimension, from the last on, uses up a factor of that.
        room = CELLS_PER_CHUNK // len(self.config.steps) // math.ceil(most_labels / LABELS_PER_CELL)
        chunk = []
        for size in reversed(self.config.shape):
            parts = math.ceil(size / max(room, 1))
            chunk.append(math.ceil(size / parts))
            room = room // size
        return tuple(reversed(chunk))

    def _count_labels(self, measure: str) -> int:
        return math.prod(len(self.labels[dim]) for dim in self.config.along(measure))

    def chunks(self) -> Iterator[Region]:
        """Iterate over the region of each chunk."""
        slices_by_dim = []
        for size, step in zip(self.config.shape, self.chunk_shape, strict=True):
            slices_by_dim.append([slice(start, start + step) for start in range(0, size, step)])
        return itertools.product(*slices_by_dim)
