"""How many workers a sweep keeps busy. Usage: many_workers.py [WORKERS ...]

The scheduler, its TLS connections, the workers and the cube are real. The cells wait instead of computing, so that one
process can hold hundreds of workers.
"""

import asyncio
import multiprocessing
import resource
import sys
import tempfile
import time
from functools import partial
from unittest import mock

import dask
import numpy as np
from common import show
from distributed import Client, LocalCluster, Security, Worker

import dpah_dask as dpah
from dpah_dask.config.toml_files import read_toml
from dpah_dask.gc_tuning import collect_seldom
from dpah_dask.sweep import running
from dpah_dask.sweep.computing import compute_cells
from dpah_dask.sweep.task import Scored, _unpack

CELL_SECONDS = 0.033
WORK_SECONDS = 60
CELLS_PER_RUN = 605
# Real workers would do these on cores of their own.
QUIET_WORKERS = {
    "distributed.admin.tick.interval": "60s",
    "distributed.admin.tick.limit": "600s",
    "distributed.admin.system-monitor.interval": "60s",
    "distributed.worker.profile.enabled": False,
}


def waiting_cells(packed_config: bytes, numbers: np.ndarray, seconds_allowed: float = np.inf) -> Scored:
    """Random records of the paper's size, which compress worse than real ones."""
    started = time.perf_counter()
    records = _unpack(packed_config).blank(len(numbers))
    np.random.default_rng(numbers[0]).random(out=records.view(np.float64))
    time.sleep(len(numbers) * CELL_SECONDS)
    return Scored(numbers, records, {}, {}, time.perf_counter() - started)


def host_workers(address: str, security: Security, count: int) -> None:
    async def serve() -> None:
        options = {"nthreads": 1, "memory_limit": 0, "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
        workers = [await Worker(address, security=security, host="127.0.0.1", **options) for _ in range(count)]
        await asyncio.gather(*(worker.finished() for worker in workers))

    collect_seldom()
    with dask.config.set(QUIET_WORKERS):
        asyncio.run(serve())


def timed_sweep(client: Client, runs: int, **settings: int) -> tuple[float, float]:
    """Seconds on the clock, and of the driver's processor time."""
    waiting = mock.patch.object(running, "compute_cells", partial(compute_cells, work=waiting_cells))
    with tempfile.TemporaryDirectory() as folder, waiting:
        started = time.perf_counter()
        used = time.process_time()
        cube = dpah.run_sweep(read_toml("paper") | {"runs": runs} | settings, f"{folder}/cube.zarr", client, quiet=True)
        spent = time.perf_counter() - started, time.process_time() - used
        assert cube["done"].all()
    return spent


def measure(client: Client, workers: int) -> None:
    timed_sweep(client, 2)  # the workers import what they need
    runs = round(WORK_SECONDS * workers / CELL_SECONDS / CELLS_PER_RUN)
    cells = runs * CELLS_PER_RUN
    seconds, driver = timed_sweep(client, runs)
    busy = cells * CELL_SECONDS / (workers * seconds)
    measured = f"{busy:.0%} busy for {seconds:.0f} s; the driver takes {driver / cells * 1e6:.0f} µs a cell"
    show(f"{workers:,} workers, {cells:,} cells", measured, "80% busy", busy >= 0.8)


def with_workers(workers: int) -> None:
    security = Security.temporary()
    options = {"protocol": "tls://", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=0, security=security, **options) as cluster:
        arguments = (cluster.scheduler_address, security, workers)
        host = multiprocessing.get_context("spawn").Process(target=host_workers, args=arguments)
        host.start()
        try:
            # By its address, so that the sweep treats it as it does a job queue.
            with Client(cluster.scheduler_address, security=security) as client:
                client.wait_for_workers(workers)
                measure(client, workers)
        finally:
            host.kill()


if __name__ == "__main__":
    collect_seldom()  # as the command does
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    for count in [int(argument) for argument in sys.argv[1:]] or (32, 125, 500, 1000):
        with_workers(count)
