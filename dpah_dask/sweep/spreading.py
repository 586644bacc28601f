"""Spread one network's long work over a cluster. The network, and what a job's tasks share, travel as parcels."""

import pickle
import uuid
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cached_property
from typing import Any

import dask
from distributed import get_worker

from ..clusters.on_demand import OnDemand
from ..clusters.streaming import all_results
from ..console import progress
from ..errors import InputError
from ..science.rankings.ranking import Ranker
from ..science.rankings.workers import Job
from .packing import pack_with
from .parcels import check_workers, opened, send
from .task import describe_error

# Enough that a worker never waits for the driver's next look.
TASKS_PER_THREAD = 8
# What a worker needs: this much when idle, and in each of its threads this much for each node and edge.
IDLE_BYTES = 250e6
BYTES_PER_NODE = 800
BYTES_PER_EDGE = 70


def _run_item(network_parcel: str, work_parcel: str, item: bytes) -> tuple[Any, int]:
    """Do one item of a job on a worker. Return its result, and how far it advances the progress bar."""
    counts: list[int] = []
    parcel: Any = get_worker().plugins[work_parcel]
    with parcel.turns:
        work = parcel.opened()
        ranker = opened(network_parcel)
        result = work(ranker, pickle.loads(item), counts.append)
    return result, sum(counts)


class _RankerOnWorker:
    """A stand-in that unpickles as a Ranker that keeps nothing yet, and does its own work in one thread."""

    def __init__(self, ranker: Ranker, with_ids: bool) -> None:
        network = ranker.network if with_ids else ranker.network.bare()
        self.arguments = (network, ranker.options, ranker.seeds)

    def __reduce__(self) -> tuple[Any, ...]:
        return Ranker, self.arguments


class ClusterWorkers(ExitStack):
    """The `Workers` of one network. `with_ids` sends its ids and attributes too, which the user's code may read."""

    def __init__(self, cluster: OnDemand, with_ids: bool) -> None:
        super().__init__()
        self.cluster = cluster
        self.with_ids = with_ids
        self._network_parcel = ""  # its name, once it is sent

    @cached_property
    def count(self) -> int:
        """How many items may run at once."""
        cores = self.cluster.cores
        if cores:
            return cores
        # Only a cluster that is running already does not know its cores, and may have no worker yet.
        threads = sum(self.cluster.client.nthreads().values())
        return max(threads, 1)

    def check_room(self, ranker: Ranker) -> None:
        """Refuse a network that is too large for the memory of a worker."""
        network = ranker.network
        for memory, threads in self.cluster.worker_sizes():
            needed = IDLE_BYTES + threads * (BYTES_PER_NODE * network.n + BYTES_PER_EDGE * network.edges)
            if memory and needed > memory:
                raise InputError(
                    f"{network.n:,} nodes and {network.edges:,} links need about {needed / 1e9:.2g} GB of memory on "
                    f"each worker, and one has {memory / 1e9:.2g} GB. Use fewer workers with more memory and one "
                    "thread each, or audit without a cluster."
                )

    def run(self, ranker: Ranker, job: Job) -> Iterator[Any]:
        """Yield the results of a job, in the order of its items."""
        client = self.cluster.client
        token = uuid.uuid4().hex
        if not self._network_parcel:
            check_workers(client)
            packed = pickle.dumps(_RankerOnWorker(ranker, self.with_ids))
            self._network_parcel = send(client, self, f"dpah-network-{token}", packed)
        with ExitStack() as stack, progress(job.label, job.total, ranker.shown, only_if_slow=True) as advance:
            work_parcel = send(client, stack, f"dpah-work-{token}", pack_with(job.work, job.sources), job.max_threads)
            kind = job.label.lower().replace(" ", "-")

            def task_for(place: int) -> Any:
                item = pickle.dumps(job.items[place])
                key = (f"{kind}-{token}", place)
                return dask.delayed(_run_item)(self._network_parcel, work_parcel, item, dask_key_name=key)

            def failure(place: int, error: BaseException) -> str:
                return f"{job.label}: a task failed: {describe_error(error)}"

            # Results arrive in any order. Each waits here until all before it have been yielded.
            waiting = {}
            next_place = 0
            for place, (result, count) in all_results(
                client, range(len(job.items)), task_for, failure, TASKS_PER_THREAD
            ):
                advance(count)
                waiting[place] = result
                while next_place in waiting:
                    yield waiting.pop(next_place)
                    next_place += 1
