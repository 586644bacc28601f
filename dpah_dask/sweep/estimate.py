"""What a sweep would cost, without starting it."""

import os
import time

import numpy as np

from ..clusters.on_demand import OnDemand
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


def dry_run_text(source: ConfigSource, out: str | os.PathLike[str], cluster: OnDemand) -> str:
    """The number of cells, an estimate of time and disk, and the script of a job."""
    config, folder = with_loaded_rankings(load_config(source)), CubeFolder(out)
    config = planned_config(folder, config, ranking_code(config))
    missing = config.cells - (0 if folder.is_free else cube_status(out).done)
    job = cluster.file.sample_job() if cluster.file else None
    cores = job.worker_cores * cluster.file.most_jobs if cluster.file and job else cluster.local_workers
    one_core = missing * _seconds_a_cell(config) if missing else 0.0
    lines = [
        f"Cells: {config.cells:,}, of which {missing:,} are to be computed",
        f"Time: about {clock(one_core)} on one core, from a few cells timed here",
    ]
    if cores > 1:
        scheduling = missing / config.cells_per_task * SECONDS_A_TASK
        lines[-1] += f"; about {clock(max(one_core / cores, scheduling))} on {cores:,}, once they have started"
        if scheduling > one_core / cores:
            lines.append("The scheduler is the limit for cells this cheap: raise cells_per_task.")
    megabytes = config.cells * (Layout(config).record.itemsize + 1) / 1e6
    lines.append(f"Disk: at most about {max(megabytes, 0.1):,.1f} MB")
    return "\n".join(lines + ([f"\nJob script:\n{job.job_script()}"] if job else []))


def _seconds_a_cell(config: SweepConfig) -> float:
    record = np.empty(1, Layout(config).record)[0]

    def timed(cell: Cell) -> float:
        # A large network is timed at a smaller size and the same mean degree, and scaled up.
        n, d, f_m = int(cell.values["n"]), cell.values["d"], cell.values["f_m"]
        size = min(n, TRIAL_NODES)
        smaller = {
            "n": size,
            "d": min(1.0, max(edge_count(n, d) / n, 1 / size) / (size - 1)),
            "f_m": min(max(f_m, 1 / size), 1 - 1 / size),
        }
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
