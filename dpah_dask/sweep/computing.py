"""Compute cells on a cluster: one dask.delayed task a cell, or one for several where the workers would wait."""

import uuid
from collections.abc import Callable, Generator, Iterator
from typing import Any

import dask
import numpy as np
from dask.delayed import Delayed
from distributed import Client, KilledWorker, LocalCluster

from ..clusters.streaming import Backlog, FixedBacklog, stream
from ..clusters.watching import Outlived
from ..config.sweep_config import SweepConfig
from .batches import GrowingBatches
from .packing import pack
from .task import describe_error, failure, score_cells

KILLED = "its worker died each time it ran (out of memory, a crash, or longer than the worker's lifetime)"
SHARING = "These cells are so quick that workers would wait, so a task now takes several. The results are the same."


def compute_cells(
    client: Client, config: SweepConfig, numbers: np.ndarray, work: Callable[..., Any] = score_cells
) -> Generator[list[Any], None, None]:
    """Compute the cells with these numbers, and yield lists of results as they arrive, several times a second.

    Each cell ends as what `work` makes of it, or as an error. Unless the config sets `cells_per_task`, `work` must
    take and give what `score_cells` does.
    """
    packed = pack(config)
    task = dask.delayed(work, pure=False)
    # Dask blames every task that a dead worker held. So shared tasks run again as single cells, and single cells
    # one at a time, to find the culprit.
    singles: list[np.ndarray] = []
    suspects: list[np.ndarray] = []

    def results_of(backlog: Backlog, *, are_alone: bool = False) -> Iterator[list[Any]]:
        token = uuid.uuid4().hex
        growing = backlog if isinstance(backlog, GrowingBatches) else None

        def task_for(batch: np.ndarray) -> Delayed:
            key = _task_key(config, batch, token)
            if growing:
                return task(packed, batch, growing.seconds_allowed, dask_key_name=key)
            return task(packed, batch, dask_key_name=key)

        for outcomes in stream(client, backlog, task_for):
            results = []
            for batch, outcome in outcomes:
                has_died = isinstance(outcome, Outlived | KilledWorker)
                if not isinstance(outcome, BaseException):
                    results.append(outcome)
                    if growing:
                        not_begun = batch[outcome.cells :]  # a task takes its cells in order
                        growing.note(outcome.cells, outcome.seconds, not_begun)
                elif has_died and len(batch) > 1:
                    singles.extend(batch.reshape(-1, 1))
                elif isinstance(outcome, KilledWorker) and not are_alone:
                    # Another task on that worker may have killed it. A cell that is too long has only itself to blame.
                    suspects.append(batch)
                else:
                    results.append(failure(batch, KILLED if has_died else describe_error(outcome)))
            yield results

    yield from results_of(_first_backlog(client, numbers, config.cells_per_task))
    if singles:
        yield from results_of(FixedBacklog(singles))
    if suspects:
        yield from results_of(FixedBacklog(suspects, at_most=1), are_alone=True)


def _first_backlog(client: Client, numbers: np.ndarray, cells_per_task: int | None) -> Backlog:
    """Return batches of the size that the config sets, or else batches that adapt to the tasks' times."""
    if cells_per_task is None:
        return GrowingBatches(numbers, cluster_may_grow=not isinstance(client.cluster, LocalCluster))
    starts = range(0, len(numbers), cells_per_task)
    return FixedBacklog(numbers[start : start + cells_per_task] for start in starts)


def _task_key(config: SweepConfig, batch: np.ndarray, token: str) -> tuple[str, str]:
    """Name a task for its first cell. The dashboard groups tasks by the words before the token."""
    model = "own" if config.has_own_model else config.model_piece.name
    kind = "networks" if len(batch) > 1 else "network"
    cell = config.cell(batch[0])
    where = [f"{name}={cell.values[name]}" for name in config.axes]
    return f"{model}-{kind}-{token}", ",".join([*where, f"run={cell.run}"])
