"""What a task costs the driver beside bare Dask, and small cells beside the best `cells_per_task`. Two workers."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import dask
from common import in_mirrored_order, seconds, show
from distributed import Client

import dpah_dask as dpah
from dpah_dask.config.toml_files import read_toml

PAPER = read_toml("paper")
ONE_MINORITY = PAPER | {"grid": PAPER["grid"] | {"f_m": 0.2}}
ONE_MINORITY_CELLS = 1_210
# From under a millisecond a cell to just too slow for shared tasks.
SMALL_SWEEPS = {
    "20 nodes, in-degree": PAPER | {"rankings": ["indegree"], "runs": 40, "grid": PAPER["grid"] | {"n": 20, "d": 0.1}},
    "500 nodes, both rankings": PAPER | {"runs": 6, "grid": PAPER["grid"] | {"n": 500, "d": 0.006}},
    "1,000 nodes, both rankings": PAPER | {"runs": 3, "grid": PAPER["grid"] | {"n": 1000, "d": 0.003}},
}
BY_HAND = (10, 50, 250)


def sweep(client: Client, config: dict[str, Any]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        dpah.run_sweep(config, f"{folder}/cube.zarr", client, quiet=True)


def bare_dask(client: Client) -> None:
    tasks = [dask.delayed(abs)(number) for number in range(ONE_MINORITY_CELLS)]
    client.gather(client.compute(tasks, optimize_graph=False))


def drivers_seconds(work: Callable[[], None]) -> float:
    """The processor time of this process, which also holds the scheduler."""
    started = time.process_time()
    work()
    time.sleep(0.5)  # the scheduler forgets the tasks afterwards
    return time.process_time() - started


def compare_tasks(client: Client) -> None:
    one_cell_a_task = partial(sweep, client, ONE_MINORITY | {"cells_per_task": 1})
    sides = [partial(drivers_seconds, work) for work in (one_cell_a_task, partial(bare_dask, client))]
    ours, bare = (spent / ONE_MINORITY_CELLS * 1e3 for spent in in_mirrored_order(*sides))
    measured = f"{ours:.2f} ms, bare Dask {bare:.2f} ms, {ours / bare:.2f} times"
    show("the driver's time for a task of the paper's cell", measured, "2 times", ours <= 2 * bare)


def compare_sizes(client: Client, name: str, config: dict[str, Any]) -> None:
    configs = [config, *(config | {"cells_per_task": size} for size in BY_HAND)]
    untuned, *tuned = in_mirrored_order(*(partial(seconds, sweep, client, each) for each in configs))
    best, size = min(zip(tuned, BY_HAND, strict=True))
    measured = f"{untuned:.1f} s, with {size} cells a task {best:.1f} s, {untuned / best:.2f} times"
    show(name, measured, "1.25 times", untuned <= 1.25 * best)


if __name__ == "__main__":
    with dpah.connect(workers=2) as client:
        sweep(client, ONE_MINORITY | {"runs": 1})  # loads the kernels
        compare_tasks(client)
        for name, config in SMALL_SWEEPS.items():
            compare_sizes(client, name, config)
