"""Start a cluster only when there is work for it, so that bad input and finished work cost no job."""

import importlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from dask.system import CPU_COUNT
from distributed import Client, fire_and_forget
from distributed.system import MEMORY_LIMIT

from ..errors import InputError
from .cluster_file import load_cluster_file
from .connection import check_cluster_choice, connect
from .watching import check_scheduler


class OnDemand(ExitStack):
    """A cluster that is started or joined on the first use of `client`, and closed with the `with` block.

    It takes the arguments of `connect`, or the caller's own client, which it leaves open.

    Attributes
    ----------
    file
        The cluster file, for a job queue; otherwise None.
    local_workers
        The number of workers, if they are to be started on this machine; otherwise 0.
    was_named
        Whether the caller chose a cluster, rather than leave it to the default.
    """

    def __init__(self, client: Client | None = None, **choice: Any) -> None:
        super().__init__()
        self._client = client
        self._choice = dict.fromkeys(("workers", "cluster", "scheduler", "dashboard")) | choice
        check_cluster_choice(**self._choice)
        workers = self._choice["workers"]
        cluster = self._choice["cluster"]
        scheduler = self._choice["scheduler"]

        self.file = None if cluster is None else load_cluster_file(cluster)
        self.local_workers: int = 0
        if client is None and cluster is None and scheduler is None:
            self.local_workers = workers or CPU_COUNT
        self.was_named = client is not None or any((workers, cluster, scheduler))

    def worker_sizes(self) -> set[tuple[float, int]]:
        """Return each kind of worker's bytes of memory (0 for no limit) and threads. No job is submitted for this."""
        if self.local_workers:
            return {(MEMORY_LIMIT / self.local_workers, 1)}
        if self.file:
            job = self.file.sample_job()
            return {(job.worker_memory / job.worker_processes, job.worker_process_threads)}
        check_scheduler(self.client)
        return self.client.run_on_scheduler(_worker_sizes)

    @property
    def cores(self) -> int:
        """The most cores that the cluster will have, or 0 for a cluster that is running already."""
        if self.file:
            return self.file.sample_job().worker_cores * self.file.max_jobs
        return self.local_workers

    @property
    def is_at_hand(self) -> bool:
        """Whether it is connected already, or is several local workers, so that using it costs no wait in a queue."""
        return self._client is not None or self.local_workers > 1

    @property
    def client(self) -> Client:
        if self._client is None:
            self._client = self.enter_context(connect(**self._choice))
        return self._client

    def load_ahead(self, module: str) -> None:
        """Let local workers that are up import a slow module, while this process prepares their tasks."""
        if self._client is None or not self.local_workers:
            return
        for worker in self._client.nthreads():
            future = self._client.submit(_load, module, workers=[worker], allow_other_workers=True, pure=False)
            fire_and_forget(future)


def _worker_sizes(dask_scheduler: Any) -> set[tuple[float, int]]:
    return {(worker.memory_limit or 0, worker.nthreads) for worker in dask_scheduler.workers.values()}


def _load(module: str) -> None:
    importlib.import_module(module)


ClientSource = Client | OnDemand | None


@contextmanager
def using(client: ClientSource) -> Iterator[OnDemand]:
    """Yield the caller's cluster, left open, or a local one for this block."""
    if isinstance(client, OnDemand):
        yield client
    elif client is None or isinstance(client, Client):
        with OnDemand(client) as cluster:
            yield cluster
    else:
        raise InputError(f"client must be a distributed.Client, not a {type(client).__name__}.")
