"""The one description of a cube: its variables, their names on disk, and its chunks."""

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
CELLS_A_CHUNK = 4096
# A chunk has fewer cells where a measure has more labels than this.
LABELS_A_CELL = 256
_LONG_NAMES = {
    **MEASURE_NAMES,
    "edge_share": "share of all edges that go from the source group to the target group",
    "done": "whether the cell has been computed",
    "run": "repetition",
    "ranking": "ranking algorithm",
    "source_group": "group of the edge's source",
    "target_group": "group of the edge's target",
}
# By these, a reader tells a measure's dimensions from the grid's.
LONG_NAMES_OF_LABELS = ("named group of the nodes", "label of a measure's values")
EDGE_DIMS = ("source_group", "target_group")
_OF_EACH_RANKING = {"gini": ("ranking",), "me": ("ranking",), "gini_k": ("ranking", "k"), "me_k": ("ranking", "k")}
# Stand-ins among the names of rankings and of measures: for no ranking, and for Gini, ME and their curves.
OF_NETWORK = PAPERS_MEASURES = ""
Region = tuple[slice, ...]


@dataclass(frozen=True)
class Layout:
    config: SweepConfig

    @cached_property
    def variable_of(self) -> dict[str, str]:
        """Each measure's variable. One named like a parameter of the grid, as reciprocity may be, makes way."""
        return {
            name: f"measured_{measure.name}" if measure.name in self.config.grid else measure.name
            for name, measure in self.config.measure_pieces.items()
        }

    @cached_property
    def measure_of(self) -> dict[str, str]:
        return {variable: name for name, variable in self.variable_of.items()}

    @cached_property
    def _of_rankings(self) -> dict[str, str]:
        return {name: about for each in self.config.ranking_pieces.values() for name, about in each.variables.items()}

    @cached_property
    def variables(self) -> dict[str, tuple[str, ...]]:
        """Each measured variable, with its dimensions after those of the cells."""
        variables: dict[str, tuple[str, ...]] = dict(_OF_EACH_RANKING) if self.config.rankings else {}
        variables |= {"edge_share": EDGE_DIMS, **dict.fromkeys(self._of_rankings, ())}
        for name, measure in self.config.measure_pieces.items():
            variables[self.variable_of[name]] = ("ranking", *measure.along) if measure.of_ranking else measure.along
        return {name: ("step", *dims) if self.config.feedback else dims for name, dims in variables.items()}

    @cached_property
    def labels(self) -> dict[str, Any]:
        """Of each dimension after those of the cells."""
        config = self.config
        labels: dict[str, Any] = {"ranking": list(config.rankings), "k": K} if config.rankings else {}
        labels |= {dim: config.labels_in_use.get(dim, []) for dim in self._own_dims}
        labels |= dict.fromkeys(EDGE_DIMS, GROUPS)
        return labels | ({"step": config.steps} if config.feedback else {})

    @cached_property
    def place_of(self) -> dict[str, dict[Any, int]]:
        return {dim: {label: place for place, label in enumerate(each)} for dim, each in self.labels.items()}

    @cached_property
    def _own_dims(self) -> list[str]:
        """The measures' dimensions. They may share those of edge_share, if they bring no labels of their own."""
        return [dim for dim in self.config.label_dims if dim not in EDGE_DIMS or dim in self.config.labels]

    def about(self, name: str) -> str:
        measured = {self.variable_of[key]: each.long_name for key, each in self.config.measure_pieces.items()}
        measured |= {dim: LONG_NAMES_OF_LABELS[dim != GROUP] for dim in self._own_dims}
        config = self.config
        has_the_usual_meaning = name in config.of_built_in or (name in config.of_model and name in MODEL_PARAMETERS)
        if name in config.grid and not has_the_usual_meaning:
            return f"parameter {name}"
        if name in config.of_model and config.transform:
            return f"{long_name(name)}, before the transform"
        return (_LONG_NAMES | self._of_rankings | measured).get(name) or long_name(name)

    @cached_property
    def _built_in_names(self) -> dict[str, str]:
        """What each stands for, of those that the user cannot choose."""
        meanings = {name: f'"{about}"' for name, about in (_LONG_NAMES | self._of_rankings).items()}
        return meanings | RESERVED

    @cached_property
    def _chosen_names(self) -> list[tuple[str, str]]:
        names = [(name, f"the parameter {name}") for name in self.config.grid]
        names += [(variable, f"the measure {name}") for name, variable in self.variable_of.items()]
        for dim in self._own_dims:
            measure = next(name for name in self.config.measures if dim in self.config.along(name))
            names.append((dim, f"the dimension {dim} of the measure {measure}"))
        return names

    def check_names(self) -> None:
        check_names(self._built_in_names, self._chosen_names)

    @cached_property
    def renamed_on_disk(self) -> dict[str, str]:
        """Apart from the paper's names, which always are."""
        return disk_names(self._built_in_names, [name for name, _ in self._chosen_names])

    def on_disk(self, name: str) -> str:
        return self.renamed_on_disk.get(name) or DISK_NAMES.get(name, name)

    def lacking_at_a_step(self, held: Stage) -> dict[str, list[str]]:
        """The measures still to compute, by ranking."""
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
        """As `lacking_at_a_step`. A cell that holds nothing lacks its edge shares, even if there is no measure."""
        if not held.steps:
            return {OF_NETWORK: []} | self.lacking_at_a_step(held)
        return self.lacking_at_a_step(held if held.steps == self.config.steps else Stage())

    @cached_property
    def record(self) -> np.dtype:
        """One cell's results as a row of a structured array."""
        shapes = {name: tuple(len(self.labels[dim]) for dim in dims) for name, dims in self.variables.items()}
        return np.dtype([(name, "<f8", shape) for name, shape in shapes.items()])

    def blank(self, cells: int) -> np.ndarray:
        return np.full(cells * self.record.itemsize // 8, np.nan).view(self.record)

    @cached_property
    def chunk_shape(self) -> tuple[int, ...]:
        """Whole trailing dimensions, so that a chunk is a run of consecutive cells."""
        counts = [math.prod(len(self.labels[dim]) for dim in self.config.along(name)) for name in self.config.measures]
        room = CELLS_A_CHUNK // len(self.config.steps) // math.ceil(max([1, *counts]) / LABELS_A_CELL)
        chunk = []
        for size in reversed(self.config.shape):
            pieces = math.ceil(size / max(room, 1))
            chunk.append(math.ceil(size / pieces))
            room = room // size
        return tuple(reversed(chunk))

    def chunks(self) -> Iterator[Region]:
        spans = zip(self.config.shape, self.chunk_shape, strict=True)
        return itertools.product(*([slice(at, at + step) for at in range(0, size, step)] for size, step in spans))
