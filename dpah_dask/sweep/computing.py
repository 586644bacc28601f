"""One dask.delayed task a cell, or a few cheap cells."""

import uuid
from collections.abc import Generator

import dask
import numpy as np
from dask.delayed import Delayed
from distributed import Client, KilledWorker

from ..clusters.streaming import stream
from ..clusters.watching import Outlived
from ..config.sweep_config import SweepConfig
from ..cube.layout import Layout
from ..science.own_code.sources import is_own
from .packing import pack
from .task import Scored, describe_error, score_cells

_KILLED = "its worker died each time it ran (out of memory, a crash, or longer than the worker's lifetime)"


def compute_cells(client: Client, config: SweepConfig, numbers: np.ndarray) -> Generator[list[Scored], None, None]:
    """Results as they arrive, several times a second. Each cell ends as a record or an error."""
    packed, task = pack(config), dask.delayed(score_cells, pure=False)

    def task_for(batch: np.ndarray) -> Delayed:
        cell = config.cell(batch[0])
        where = ",".join([*(f"{name}={cell.values[name]}" for name in config.axes), f"run={cell.run}"])
        # The dashboard groups tasks by the words before the first number.
        kind = f"{'own' if is_own(config.model) else config.model}-network{'s' if len(batch) > 1 else ''}"
        return task(packed, batch, dask_key_name=(f"{kind}-{token}", where))

    def failed(batch: np.ndarray, error: str) -> Scored:
        return Scored(batch[:0], Layout(config).blank(0), dict.fromkeys(batch.tolist(), error))

    step = config.cells_per_task
    singles: list[np.ndarray] = []
    suspects: list[np.ndarray] = []
    batches = (numbers[start : start + step] for start in range(0, len(numbers), step))
    # Dask blames every task that a dead worker held, so those run again one at a time to find the culprit.
    for items, at_once in ((batches, None), (singles, None), (suspects, 1)):
        if items is not batches and not items:
            continue
        token = uuid.uuid4().hex
        for outcomes in stream(client, items, task_for, at_once):
            results = []
            for batch, outcome in outcomes:
                if isinstance(outcome, Scored):
                    results.append(outcome)
                elif isinstance(outcome, Outlived) and len(batch) > 1:
                    singles.extend(batch.reshape(-1, 1))
                elif isinstance(outcome, KilledWorker) and not at_once:
                    suspects.extend(batch.reshape(-1, 1))
                else:
                    died = isinstance(outcome, Outlived | KilledWorker)
                    results.append(failed(batch, _KILLED if died else describe_error(outcome)))
            yield results
