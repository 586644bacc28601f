"""What a sweep would cost, without starting it."""

import os
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..clusters.on_demand import OnDemand
from ..config.parsing import load_config
from ..config.sweep_config import Cell, SweepConfig
from ..config.toml_files import ConfigSource
from ..console import clock
from ..cube.attributes import stored_config
from ..cube.creating import planned_config
from ..cube.folder import CubeFolder
from ..cube.layout import Layout
from ..cube.reading import cube_status
from ..science.models.parameters import memory_line
from .packing import with_loaded_code
from .task import score_cell

TRIAL_CELLS = 12
TRIAL_SECONDS = 5
TRIAL_NODES = 20_000
SECONDS_A_TASK = 0.003


def dry_run_text(source: ConfigSource, out: str | os.PathLike[str], cluster: OnDemand) -> str:
    """The number of cells, an estimate of time and disk, and the script of a job."""
    folder = CubeFolder(out)
    config = planned_config(folder, with_loaded_code(load_config(source)))
    stored = None if folder.is_free else stored_config(folder.attributes())
    done = cube_status(out).done if stored else 0
    gaining = done if stored and stored.stage != config.stage else 0
    missing = config.cells - done
    job = cluster.file.sample_job() if cluster.file else None
    cores = cluster.cores
    one_core = missing * _seconds_a_cell(config) if missing else 0.0
    if stored and gaining:
        one_core += gaining * _seconds_a_cell(replace(config, held=stored.stage))
    lines = [
        f"Cells: {config.cells:,}, of which {missing:,} are to be computed"
        + (f" and {gaining:,} completed" if gaining else ""),
        f"Time: about {clock(one_core)} on one core, from a few cells timed here",
    ]
    if cores > 1:
        scheduling = (missing + gaining) / config.cells_per_task * SECONDS_A_TASK
        lines[-1] += f"; about {clock(max(one_core / cores, scheduling))} on {cores:,}, once they have started"
        if scheduling > one_core / cores:
            lines.append("The scheduler is the limit for cells this cheap: raise cells_per_task.")
    megabytes = config.cells * (Layout(config).record.itemsize + 1) / 1e6
    if sizes := config.sizes():
        lines.append(memory_line(sizes))
    lines.append(f"Disk: at most about {max(megabytes, 0.1):,.1f} MB")
    return "\n".join(lines + ([f"\nJob script:\n{job.job_script()}"] if job else []))


def _seconds_a_cell(config: SweepConfig) -> float:
    """A long loop is timed over its first steps, and a large network at a smaller size, and scaled up."""
    last, kept, plain = config.steps[-1], len(config.steps), config
    if config.feedback:
        plain = replace(config, feedback=replace(config.feedback, steps=[0]))

    def seconds(work: Callable[[], object]) -> float:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    def timed(cell: Cell) -> float:
        cell, scale = _smaller(config, cell)
        layout, networks = Layout(plain), config.networks(cell)
        spent = kept * seconds(lambda: score_cell(layout, cell, layout.blank(1)[0]))
        if last:
            next(networks)
            spent += last * seconds(lambda: next(networks))
        return spent * scale

    # Recommenders differ a hundredfold in cost, so each is timed.
    kinds = [{"recommender": name} for name in config.feedback.recommenders] if config.feedback else [{}]
    means = []
    for kind in kinds:
        cells = [config.cell(int(at)) for at in np.random.default_rng(0).integers(config.cells, size=TRIAL_CELLS + 1)]
        first, *others = (Cell(cell.values | kind, cell.run) for cell in cells)
        timed(first)  # compiles the kernels
        trials, deadline = [], time.monotonic() + TRIAL_SECONDS / len(kinds)
        for cell in others:
            trials.append(timed(cell))
            if time.monotonic() > deadline:
                break
        means.append(np.mean(trials))
    return float(np.mean(means))


def _smaller(config: SweepConfig, cell: Cell) -> tuple[Cell, float]:
    """The cell with at most TRIAL_NODES nodes and the same mean degree, and how much larger it really is."""
    values = cell.values
    if config.model_piece.edges is None or (n := values["n"]) <= TRIAL_NODES:
        return cell, 1.0
    smaller: dict[str, float] = {"n": TRIAL_NODES}
    if "f_m" in values:
        smaller["f_m"] = min(max(values["f_m"], 1 / TRIAL_NODES), 1 - 1 / TRIAL_NODES)
    if "d" in values:
        smaller["d"] = min(1.0, max(values["d"] * (n - 1), 1 / TRIAL_NODES) / (TRIAL_NODES - 1))
    return Cell(values | smaller, cell.run), n / TRIAL_NODES
