"""The one description of a cube: its variables, their names on disk, and its chunks."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..config.sweep_config import Stage, SweepConfig
from ..errors import InputError
from ..science.catalogue import long_name
from ..science.measures.top_k import LONG_NAMES as MEASURE_NAMES
from ..science.measures.top_k import K
from ..science.network import GROUPS

FORMAT_VERSION = 2
CELLS_A_CHUNK = 4096
# The paper's names differ only by case, which macOS and Windows disks ignore.
DISK_NAMES = {"h_MM": "h_majority", "h_mm": "h_minority", "gamma_M": "gamma_majority", "gamma_m": "gamma_minority"}
_LONG_NAMES = {
    **MEASURE_NAMES,
    "edge_share": "share of all edges that go from the source group to the target group",
    "done": "whether the cell has been computed",
    "run": "repetition",
    "ranking": "ranking algorithm",
    "source_group": "group of the edge's source",
    "target_group": "group of the edge's target",
}
GROUP = "named group of the nodes"
_ALWAYS = {
    "gini": ("ranking",),
    "me": ("ranking",),
    "gini_k": ("ranking", "k"),
    "me_k": ("ranking", "k"),
    "edge_share": ("source_group", "target_group"),
}
# Dimensions of other cubes, and columns of the tables that are made from cubes.
_RESERVED = ("recommender", "step", "outcome", "r2", "r2_sd", "random", "note", *DISK_NAMES.values())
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
    def _of_rankings(self) -> dict[str, str]:
        return {name: about for each in self.config.ranking_pieces.values() for name, about in each.variables.items()}

    @cached_property
    def variables(self) -> dict[str, tuple[str, ...]]:
        """Each measured variable, with its dimensions after those of the cells."""
        variables: dict[str, tuple[str, ...]] = {**_ALWAYS, **dict.fromkeys(self._of_rankings, ())}
        for name, measure in self.config.measure_pieces.items():
            variables[self.variable_of[name]] = ("ranking",) if measure.of_ranking else ()
            variables[self.variable_of[name]] += ("group",) if measure.by_group else ()
        return {name: ("step", *dims) if self.config.feedback else dims for name, dims in variables.items()}

    @cached_property
    def labels(self) -> dict[str, Any]:
        labels = {"ranking": list(self.config.rankings), "k": K, "source_group": GROUPS, "target_group": GROUPS}
        labels |= {"group": self.config.groups} if self.config.groups else {}
        return labels | ({"step": self.config.steps} if self.config.feedback else {})

    def about(self, name: str) -> str:
        measured = {self.variable_of[key]: each.long_name for key, each in self.config.measure_pieces.items()}
        measured |= {"group": GROUP} if self.config.groups else {}
        return (_LONG_NAMES | self._of_rankings | measured).get(name) or long_name(name)

    def check_names(self) -> None:
        """The user's parameters and measures become folders and variables, so each needs a plain name of its own."""
        taken = {name.casefold() for name in (*_LONG_NAMES, *_RESERVED, *self._of_rankings, *self.labels)}
        for kind, names in (("parameter", self.config.grid), ("measure", self.variable_of.values())):
            for name in names:
                if not (isinstance(name, str) and name.isidentifier() and name.isascii()):
                    raise InputError(f"The {kind} {name!r} needs a name of letters, digits and _, as a function has.")
                if name.casefold() in taken and name not in DISK_NAMES:
                    raise InputError(
                        f"The cube uses the name {name} for something else, or in another case. Rename the {kind}."
                    )
                taken.add(DISK_NAMES.get(name, name).casefold())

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
        room, chunk = CELLS_A_CHUNK // len(self.config.steps), []
        for size in reversed(self.config.shape):
            pieces = math.ceil(size / max(room, 1))
            chunk.append(math.ceil(size / pieces))
            room = room // size
        return tuple(reversed(chunk))

    def chunks(self) -> Iterator[Region]:
        spans = zip(self.config.shape, self.chunk_shape, strict=True)
        return itertools.product(*([slice(at, at + step) for at in range(0, size, step)] for size, step in spans))
