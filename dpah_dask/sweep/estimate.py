"""What a sweep would cost, without starting it."""

import os
import time
from dataclasses import dataclass

import numpy as np

from ..config.sweep_config import Cell, ConfigSource, SweepConfig, load_config
from ..console import clock
from ..cube.creating import planned_config
from ..cube.folder import CubeFolder
from ..cube.layout import Layout
from ..cube.reading import cube_status
from ..science.models.parameters import edge_count
from .own_rankings import ranking_code, with_loaded_rankings
from .task import score_cell

TRIAL_CELLS = 12
TRIAL_SECONDS = 5
TRIAL_NODES = 20_000
SECONDS_A_TASK = 0.003


@dataclass(frozen=True)
class Estimate:
    cells: int
    missing: int
    core_seconds: float
    scheduler_seconds: float
    disk_bytes: int

    def describe(self, cores: int | None) -> str:
        lines = [
            f"Cells: {self.cells:,}, of which {self.missing:,} are to be computed",
            f"Time: about {clock(self.core_seconds)} on one core, from a few cells timed here",
        ]
        if cores:
            seconds = max(self.core_seconds / cores, self.scheduler_seconds)
            lines[-1] += f"; about {clock(seconds)} on {cores:,}, not counting any wait in a queue"
            if seconds > self.core_seconds / cores:
                lines.append("The scheduler is the limit for cells this cheap: raise cells_per_task.")
        return "\n".join([*lines, f"Disk: at most about {max(self.disk_bytes / 1e6, 0.1):,.1f} MB"])


def estimate(source: ConfigSource, out: str | os.PathLike[str] | None) -> Estimate:
    config, done = with_loaded_rankings(load_config(source)), 0
    if out is not None and not (folder := CubeFolder(out)).is_free:
        config, done = planned_config(folder, config, ranking_code(config)), cube_status(out).done
    missing = config.cells - done
    return Estimate(
        config.cells,
        missing,
        missing * _seconds_a_cell(config) if missing else 0.0,
        missing / config.cells_per_task * SECONDS_A_TASK,
        config.cells * (Layout(config).record.itemsize + 1),
    )


def _seconds_a_cell(config: SweepConfig) -> float:
    record = np.empty(1, Layout(config).record)[0]

    def timed(cell: Cell) -> float:
        # A large network is timed at a smaller size and the same mean degree, and scaled up.
        n, d, f_m = int(cell.values["n"]), cell.values["d"], cell.values["f_m"]
        size = min(n, TRIAL_NODES)
        smaller = {"n": size, "d": min(1.0, max(edge_count(n, d) / n, 1 / size) / (size - 1)),
                   "f_m": min(max(f_m, 1 / size), 1 - 1 / size)}  # fmt: skip
        started = time.perf_counter()
        score_cell(config, Cell(cell.values | smaller, cell.run), record)
        return (time.perf_counter() - started) * n / size

    timed(config.cell(0))  # compiles the kernels
    seconds, deadline = [], time.monotonic() + TRIAL_SECONDS
    for number in np.random.default_rng(0).integers(config.cells, size=TRIAL_CELLS):
        seconds.append(timed(config.cell(int(number))))
        if time.monotonic() > deadline:
            break
    return float(np.mean(seconds))
