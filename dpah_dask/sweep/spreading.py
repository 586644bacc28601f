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
TASKS_A_THREAD = 8
IDLE_BYTES, BYTES_A_NODE, BYTES_AN_EDGE = 250e6, 800, 70


def _do(network: str, work: str, item: bytes) -> tuple[Any, int]:
    counts: list[int] = []
    parcel: Any = get_worker().plugins[work]
    with parcel.turns:
        return parcel.opened()(opened(network), pickle.loads(item), counts.append), sum(counts)


class _RankerOnWorker:
    """Unpickles as a Ranker that keeps nothing yet, and does its own work in one thread."""

    def __init__(self, ranker: Ranker, with_ids: bool) -> None:
        self.arguments = (ranker.network if with_ids else ranker.network.bare(), ranker.options, ranker.seeds)

    def __reduce__(self) -> tuple[Any, ...]:
        return Ranker, self.arguments


class ClusterWorkers(ExitStack):
    """The `Workers` of one network. `with_ids` sends its ids and attributes too, which the user's code may read."""

    def __init__(self, cluster: OnDemand, with_ids: bool) -> None:
        super().__init__()
        self.cluster, self.with_ids, self._network = cluster, with_ids, ""

    @cached_property
    def count(self) -> int:
        return self.cluster.cores or max(sum(self.cluster.client.nthreads().values()), 1)

    def check_room(self, ranker: Ranker) -> None:
        network = ranker.network
        for memory, threads in self.cluster.worker_sizes():
            needed = IDLE_BYTES + threads * (BYTES_A_NODE * network.n + BYTES_AN_EDGE * network.edges)
            if memory and needed > memory:
                raise InputError(
                    f"{network.n:,} nodes and {network.edges:,} links need about {needed / 1e9:.2g} GB of memory on "
                    f"each worker, and one has {memory / 1e9:.2g} GB. Use fewer workers with more memory and one "
                    "thread each, or audit without a cluster."
                )

    def run(self, ranker: Ranker, job: Job) -> Iterator[Any]:
        client, token = self.cluster.client, uuid.uuid4().hex
        if not self._network:
            check_workers(client)
            packed = pickle.dumps(_RankerOnWorker(ranker, self.with_ids))
            self._network = send(client, self, f"dpah-network-{token}", packed)
        with ExitStack() as stack, progress(job.label, job.total, ranker.shown, only_if_slow=True) as advance:
            work = send(client, stack, f"dpah-work-{token}", pack_with(job.work, job.sources), job.max_threads)
            kind = job.label.lower().replace(" ", "-")

            def task_for(place: int) -> Any:
                item = pickle.dumps(job.items[place])
                return dask.delayed(_do)(self._network, work, item, dask_key_name=(f"{kind}-{token}", place))

            def failure(place: int, error: BaseException) -> str:
                return f"{job.label}: a task failed: {describe_error(error)}"

            early, due = {}, 0
            for place, (result, count) in all_results(client, range(len(job.items)), task_for, failure, TASKS_A_THREAD):
                advance(count)
                early[place] = result
                while due in early:
                    yield early.pop(due)
                    due += 1
