"""What a sweep would cost, without starting it."""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..clusters.on_demand import OnDemand
from ..config.parsing import load_config
from ..config.sizes import check_size, sizes_of
from ..config.sweep_config import Cell, SweepConfig
from ..config.toml_files import ConfigSource
from ..console import clock
from ..cube.attributes import stored_config
from ..cube.creating import planned_config
from ..cube.folder import CubeFolder
from ..cube.layout import Layout
from ..cube.reading import cube_status
from ..errors import InputError
from ..science.models.parameters import memory_line
from .labelling import with_labels_found
from .task import Tried, try_cell

TRIAL_CELLS = 12
TRIAL_SECONDS = 5
TRIAL_NODES = 20_000
# The driver's time on a large cluster, with its scheduler's.
SECONDS_A_TASK = 0.003
SECONDS_A_SHARED_CELL = 0.00005


def dry_run_text(source: ConfigSource, out: str | os.PathLike[str], cluster: OnDemand) -> str:
    """The number of cells, an estimate of time and disk, and the script of a job."""
    folder, asked = CubeFolder(out), load_config(source)
    config = planned_config(folder, asked)
    stored = None if folder.is_free else stored_config(folder.attributes())
    done = cube_status(out).done if stored else 0
    gaining = done if stored and stored.stage != config.stage else 0
    missing = config.cells - done
    job = cluster.file.sample_job() if cluster.file else None
    cores = cluster.cores
    tried: list[Tried] = []
    one_core = missing * _seconds_a_cell(config, tried) if missing else 0.0
    if stored and gaining:
        one_core += gaining * _seconds_a_cell(replace(config, held=stored.stage), tried)
    lines = [
        f"Cells: {config.cells:,}, of which {missing:,} are to be computed"
        + (f" and {gaining:,} completed" if gaining else ""),
        f"Time: about {clock(one_core)} on one core, from a few cells timed here",
    ]
    if cores > 1:
        scheduling = (missing + gaining) * _drivers_seconds_a_cell(config)
        lines[-1] += f"; about {clock(max(one_core / cores, scheduling))} on {cores:,}, once they have started"
        if scheduling > one_core / cores:
            are_tasks_too_small = _drivers_seconds_a_cell(config) > SECONDS_A_SHARED_CELL
            advice = "leave out cells_per_task" if are_tasks_too_small else "fewer workers would do"
            lines.append(f"The scheduler is the limit for cells this cheap: {advice}.")
    labelled = with_labels_found(config, tried, asked.labels)
    megabytes = config.cells * (Layout(labelled).record.itemsize + 1) / 1e6
    if sizes := sizes_of(config):
        lines.append(memory_line(sizes))
    lines.append(f"Disk: at most about {max(megabytes, 0.1):,.1f} MB")
    return "\n".join(lines + ([f"\nJob script:\n{job.job_script()}"] if job else []))


def _drivers_seconds_a_cell(config: SweepConfig) -> float:
    if config.cells_per_task is None:
        return SECONDS_A_SHARED_CELL
    return max(SECONDS_A_TASK / config.cells_per_task, SECONDS_A_SHARED_CELL)


def _seconds_a_cell(config: SweepConfig, tried: list[Tried]) -> float:
    """A long loop is timed over its first steps, and a large network at a smaller size, and scaled up.

    The cells are added to `tried`.
    """
    last, kept, plain = config.steps[-1], len(config.steps), config
    if config.feedback:
        plain = replace(config, feedback=replace(config.feedback, steps=[0]))

    def seconds(work: Callable[[], object]) -> float:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    def timed(cell: Cell) -> float:
        cell, scale = _smaller(config, cell)
        spent = kept * seconds(lambda: tried.append(try_cell(Layout(plain), 0, cell)))
        if last:
            networks = config.networks(cell, config.network(cell))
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
    """The cell with about TRIAL_NODES nodes, or as many as its top needs, and how much larger it really is."""
    model, nodes = config.model_piece, TRIAL_NODES
    if config.transform_piece and config.transform_piece.size is None:  # nothing tells what it needs
        return cell, 1.0
    while model.edges and nodes < cell.values["n"]:
        values = _with_fewer_nodes(cell.values, nodes)
        with suppress(InputError):
            check_size(config, values, (nodes, model.edges(model.complete(values))))
            return Cell(values, cell.run), cell.values["n"] / nodes
        nodes *= 2
    return cell, 1.0


def _with_fewer_nodes(values: dict[str, Any], nodes: int) -> dict[str, Any]:
    """And the same mean degree."""
    smaller: dict[str, float] = {"n": nodes}
    if "f_m" in values:
        smaller["f_m"] = min(max(values["f_m"], 1 / nodes), 1 - 1 / nodes)
    if "d" in values:
        smaller["d"] = min(1.0, max(values["d"] * (values["n"] - 1), 1 / nodes) / (nodes - 1))
    return values | smaller
