"""The one description of a cube: its variables, their names on disk, and its chunks."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..config.sweep_config import SweepConfig
from ..science.measures.top_k import LONG_NAMES as MEASURE_NAMES
from ..science.measures.top_k import K
from ..science.models.parameters import PARAMETERS
from ..science.network import GROUPS

FORMAT_VERSION = 1
CELLS_A_CHUNK = 4096
# The paper's names differ only by case, which macOS and Windows disks ignore.
DISK_NAMES = {"h_MM": "h_majority", "h_mm": "h_minority", "gamma_M": "gamma_majority", "gamma_m": "gamma_minority"}
LONG_NAMES = {
    **PARAMETERS,
    **MEASURE_NAMES,
    "edge_share": "share of all edges that go from the source group to the target group",
    "score_moved": "share of PageRank's total score that fair_pagerank gives to other nodes",
    "top_replaced": "share of PageRank's best tenth of the nodes that fair_pagerank replaces",
    "done": "whether the cell has been computed",
    "run": "repetition",
    "ranking": "ranking algorithm",
    "source_group": "group of the edge's source",
    "target_group": "group of the edge's target",
}
Region = tuple[slice, ...]


@dataclass(frozen=True)
class Layout:
    config: SweepConfig

    @property
    def variables(self) -> dict[str, tuple[str, ...]]:
        """Each measured variable, with its dimensions after the grid's and `run`."""
        variables: dict[str, tuple[str, ...]] = {
            "gini": ("ranking",),
            "me": ("ranking",),
            "gini_k": ("ranking", "k"),
            "me_k": ("ranking", "k"),
            "edge_share": ("source_group", "target_group"),
        }
        if "fair_pagerank" in self.config.rankings:
            variables |= {"score_moved": (), "top_replaced": ()}
        return variables

    @property
    def labels(self) -> dict[str, Any]:
        return {"ranking": list(self.config.rankings), "k": K, "source_group": GROUPS, "target_group": GROUPS}

    @property
    def record(self) -> np.dtype:
        """One cell's results as a row of a structured array."""
        labels = self.labels
        shapes = {name: tuple(len(labels[dim]) for dim in dims) for name, dims in self.variables.items()}
        return np.dtype([(name, "<f8", shape) for name, shape in shapes.items()])

    @property
    def chunk_shape(self) -> tuple[int, ...]:
        """Whole trailing dimensions, so that a chunk is a run of consecutive cells."""
        room, chunk = CELLS_A_CHUNK, []
        for size in reversed(self.config.shape):
            pieces = math.ceil(size / max(room, 1))
            chunk.append(math.ceil(size / pieces))
            room = room // size
        return tuple(reversed(chunk))

    def chunks(self) -> Iterator[Region]:
        spans = zip(self.config.shape, self.chunk_shape, strict=True)
        return itertools.product(*([slice(at, at + step) for at in range(0, size, step)] for size, step in spans))
