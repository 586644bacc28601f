"""Estimate what a sweep would cost, without starting it."""

import os
import time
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

# So many cells are timed, within about so many seconds, and with about so many nodes at most.
TRIAL_CELLS = 12
TRIAL_SECONDS = 5
TRIAL_NODES = 20_000
# The driver's time on a large cluster, with its scheduler's.
SECONDS_PER_TASK = 0.003
SECONDS_PER_SHARED_CELL = 0.00005


def dry_run_text(source: ConfigSource, out: str | os.PathLike[str], cluster: OnDemand) -> str:
    """Describe a sweep: its number of cells, an estimate of time, memory and disk, and the script of a job."""
    folder = CubeFolder(out)
    asked = load_config(source)
    config = planned_config(folder, asked)
    stored = None if folder.is_free else stored_config(folder.attributes())
    done = cube_status(out).done if stored else 0
    missing = config.cells - done
    # Cells that are done have more to compute if the cube gains a ranking, a measure or a step.
    incomplete = done if stored and stored.stage != config.stage else 0
    job = cluster.file.sample_job() if cluster.file else None
    cores = cluster.cores

    tried: list[Tried] = []
    one_core_seconds = 0.0
    if missing:
        one_core_seconds += missing * _seconds_per_cell(config, tried)
    if stored and incomplete:
        one_core_seconds += incomplete * _seconds_per_cell(replace(config, held=stored.stage), tried)

    lines = [_cells_line(config.cells, missing, incomplete)]
    lines += _time_lines(config, missing + incomplete, one_core_seconds, cores)
    with_labels = with_labels_found(config, tried, asked.labels)
    sizes = sizes_of(config)
    if sizes:
        lines.append(memory_line(sizes))
    lines.append(_disk_line(with_labels))
    if job:
        lines.append(f"\nJob script:\n{job.job_script()}")
    return "\n".join(lines)


def _cells_line(cells: int, missing: int, incomplete: int) -> str:
    line = f"Cells: {cells:,}, of which {missing:,} are to be computed"
    if incomplete:
        line += f" and {incomplete:,} completed"
    return line


def _time_lines(config: SweepConfig, cells: int, one_core_seconds: float, cores: int) -> list[str]:
    line = f"Time: about {clock(one_core_seconds)} on one core, from a few cells timed here"
    if cores <= 1:
        return [line]
    computing = one_core_seconds / cores
    scheduling = cells * _drivers_seconds_per_cell(config)
    lines = [f"{line}; about {clock(max(computing, scheduling))} on {cores:,}, once they have started"]
    if scheduling > computing:
        are_tasks_too_small = _drivers_seconds_per_cell(config) > SECONDS_PER_SHARED_CELL
        advice = "leave out cells_per_task" if are_tasks_too_small else "fewer workers would do"
        lines.append(f"The scheduler is the limit for cells this cheap: {advice}.")
    return lines


def _disk_line(config: SweepConfig) -> str:
    bytes_per_cell = Layout(config).record.itemsize + 1  # one for `done`
    megabytes = config.cells * bytes_per_cell / 1e6
    return f"Disk: at most about {max(megabytes, 0.1):,.1f} MB"


def _drivers_seconds_per_cell(config: SweepConfig) -> float:
    if config.cells_per_task is None:
        return SECONDS_PER_SHARED_CELL
    return max(SECONDS_PER_TASK / config.cells_per_task, SECONDS_PER_SHARED_CELL)


def _seconds_per_cell(config: SweepConfig, tried: list[Tried]) -> float:
    """Time a few cells, add them to `tried`, and return the mean of their seconds."""
    # Recommenders differ a hundredfold in cost, so each is timed.
    variants: list[dict[str, Any]] = [{}]
    if config.feedback:
        variants = [{"recommender": name} for name in config.feedback.recommenders]
    means = []
    for variant in variants:
        numbers = np.random.default_rng(0).integers(config.cells, size=TRIAL_CELLS + 1)
        cells = [config.cell(int(number)) for number in numbers]
        first, *others = (Cell(cell.values | variant, cell.run) for cell in cells)
        _time_cell(config, first, tried)  # compiles the kernels
        seconds = []
        deadline = time.monotonic() + TRIAL_SECONDS / len(variants)
        for cell in others:
            seconds.append(_time_cell(config, cell, tried))
            if time.monotonic() > deadline:
                break
        means.append(np.mean(seconds))
    return float(np.mean(means))


def _time_cell(config: SweepConfig, cell: Cell, tried: list[Tried]) -> float:
    """Estimate the seconds of one cell, and add it to `tried`.

    A loop is timed over its first step, and a large network at a smaller size. The time is then scaled up.
    """
    at_step_0 = config
    if config.feedback:
        at_step_0 = replace(config, feedback=replace(config.feedback, steps=[0]))
    cell, scale = _smaller(config, cell)

    started = time.perf_counter()
    tried.append(try_cell(Layout(at_step_0), 0, cell))
    seconds = len(config.steps) * (time.perf_counter() - started)

    last_step = config.steps[-1]
    if last_step:
        networks = config.networks(cell, config.network(cell))
        next(networks)  # step 0
        started = time.perf_counter()
        next(networks)
        seconds += last_step * (time.perf_counter() - started)
    return seconds * scale


def _smaller(config: SweepConfig, cell: Cell) -> tuple[Cell, float]:
    """Return the cell with about TRIAL_NODES nodes, or as many as its top needs, and how much larger it really is."""
    model = config.model_piece
    if config.transform_piece and config.transform_piece.size is None:  # nothing tells what it needs
        return cell, 1.0
    nodes = TRIAL_NODES
    while model.edges and nodes < cell.values["n"]:
        values = _with_fewer_nodes(cell.values, nodes)
        with suppress(InputError):  # too small for some piece, so try twice the nodes
            edges = model.edges(model.complete(values))
            check_size(config, values, (nodes, edges))
            return Cell(values, cell.run), cell.values["n"] / nodes
        nodes *= 2
    return cell, 1.0


def _with_fewer_nodes(values: dict[str, Any], nodes: int) -> dict[str, Any]:
    """Return the values for so many nodes, with the same mean degree, at least one edge, and a node in each group."""
    smaller: dict[str, float] = {"n": nodes}
    if "f_m" in values:
        smaller["f_m"] = min(max(values["f_m"], 1 / nodes), 1 - 1 / nodes)
    if "d" in values:
        mean_degree = max(values["d"] * (values["n"] - 1), 1 / nodes)
        smaller["d"] = min(1.0, mean_degree / (nodes - 1))
    return values | smaller
