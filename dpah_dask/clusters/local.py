"""Start a Dask cluster on this machine, on loopback."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import dask
from distributed import Client, LocalCluster, Worker, WorkerPlugin

from ..gc_tuning import collect_seldom

DASHBOARD = "127.0.0.1:8787"
# Here the scheduler takes its time from the workers' cores, so it is woken as seldom as is harmless.
_SETTINGS = {
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.interval": "1s",
    "distributed.worker.memory.monitor-interval": "500ms",
    "distributed.worker.profile.enabled": False,
    "distributed.scheduler.worker-saturation": 32.0,
    # Dask's default hands freed memory back at once, and each cell then pays to fault it in again.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": 2**26,
    "distributed.nanny.pre-spawn-environ.MALLOC_MMAP_THRESHOLD_": 2**25,
    # A cell that outlives two workers is tried again on its own.
    "distributed.scheduler.allowed-failures": 1,
}


class _SpareTheCores(WorkerPlugin):
    """Makes a worker send its messages in larger batches, and collect garbage less often."""

    name = "dpah-spare-the-cores"

    def setup(self, worker: Worker) -> None:
        worker.batched_stream.interval = 0.1  # seconds
        collect_seldom()


@contextmanager
def local_client(workers: int, dashboard: str) -> Iterator[Client]:
    """Yield a client for so many worker processes, of one thread each."""
    with (
        dask.config.set(_SETTINGS),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=dashboard,
            worker_dashboard_address=None,  # each would import Bokeh for it
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        client.register_plugin(_SpareTheCores())
        yield client
