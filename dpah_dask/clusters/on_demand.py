"""A cluster that starts only when there is work for it, so that bad input and finished work cost no job."""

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
    """Takes a client, or the arguments of `connect`."""

    def __init__(self, client: Client | None = None, **choice: Any) -> None:
        super().__init__()
        self._client = client
        self._choice = dict.fromkeys(("workers", "cluster", "scheduler", "dashboard")) | choice
        check_cluster_choice(**self._choice)
        self.file = None if self._choice["cluster"] is None else load_cluster_file(self._choice["cluster"])
        is_local = client is None and self.file is None and self._choice["scheduler"] is None
        self.local_workers: int = (self._choice["workers"] or CPU_COUNT) if is_local else 0

        self.was_named = client is not None or any(self._choice[key] for key in ("workers", "cluster", "scheduler"))

    def worker_sizes(self) -> set[tuple[float, int]]:
        """Each kind of worker's bytes of memory, or 0 for no limit, and its threads. No job is submitted for this."""
        if self.local_workers:
            return {(MEMORY_LIMIT / self.local_workers, 1)}
        if self.file:
            job = self.file.sample_job()
            return {(job.worker_memory / job.worker_processes, job.worker_process_threads)}
        check_scheduler(self.client)
        return self.client.run_on_scheduler(_worker_sizes)

    @property
    def cores(self) -> int:
        """At most, or 0 for a cluster that is running already."""
        return self.file.sample_job().worker_cores * self.file.max_jobs if self.file else self.local_workers

    @property
    def is_at_hand(self) -> bool:
        """Whether using it costs no wait in a queue."""
        return self._client is not None or self.local_workers > 1

    @property
    def client(self) -> Client:
        if self._client is None:
            self._client = self.enter_context(connect(**self._choice))
        return self._client

    def load_ahead(self, module: str) -> None:
        """Let local workers that are up import a slow module, while this process prepares their tasks."""
        if self._client is not None and self.local_workers:
            for worker in self._client.nthreads():
                fire_and_forget(
                    self._client.submit(_load, module, workers=[worker], allow_other_workers=True, pure=False)
                )


def _worker_sizes(dask_scheduler: Any) -> set[tuple[float, int]]:
    return {(worker.memory_limit or 0, worker.nthreads) for worker in dask_scheduler.workers.values()}


def _load(module: str) -> None:
    importlib.import_module(module)


ClientSource = Client | OnDemand | None


@contextmanager
def using(client: ClientSource) -> Iterator[OnDemand]:
    """The caller's cluster, left open, or a local one for this block."""
    if isinstance(client, OnDemand):
        yield client
    elif client is None or isinstance(client, Client):
        with OnDemand(client) as cluster:
            yield cluster
    else:
        raise InputError(f"client must be a distributed.Client, not a {type(client).__name__}.")
