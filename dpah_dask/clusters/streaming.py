"""Feed delayed tasks to a cluster a bounded number at a time, and hand back what finishes."""

import itertools
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any, Protocol

import dask
from dask.delayed import Delayed
from distributed import Client, Future, LocalCluster

from ..console import notice
from ..errors import SweepError
from .fetching import Fetcher
from .watching import Outlived, WorkerWatch

POLL_SECONDS = 0.25
CHECKS_PER_POLL = 10
TASKS_PER_THREAD = 128
# Few, so that no worker is left with a long queue while another idles.
LONG_TASKS_PER_THREAD = 2
MAX_TASKS = 8_192
SECONDS_BETWEEN_WAITING_NOTICES = 60


def check_cluster(client: Client) -> None:
    """Raise if the cluster's `JobKeeper` has failed, or the scheduler is lost."""
    if error := getattr(client.cluster, "dpah_error", None):
        raise error
    if client.status != "running":
        raise SweepError("The connection to the Dask scheduler was lost.")


class Backlog(Protocol):
    """Work that has not been sent yet."""

    def limit(self, threads: int) -> int:
        """Return how many tasks a cluster with so many threads may hold."""

    def take(self, count: int, threads: int) -> list[Any]:
        """Remove and return the items of at most `count` tasks."""


class FixedBacklog:
    """A backlog whose items are known beforehand. Each item is one task."""

    def __init__(self, items: Iterable[Any], per_thread: int = TASKS_PER_THREAD, at_most: int = MAX_TASKS) -> None:
        self._items = iter(items)
        self._per_thread = per_thread
        self._at_most = at_most

    def limit(self, threads: int) -> int:
        return min(self._per_thread * threads, self._at_most)

    def take(self, count: int, threads: int) -> list[Any]:
        return list(itertools.islice(self._items, count))


def stream(client: Client, backlog: Backlog, task_for: Callable[[Any], Delayed]) -> Iterator[list[tuple[Any, Any]]]:
    """Run the backlog's tasks, and yield lists of (item, result or exception) as they finish.

    A list comes several times a second, and is empty when nothing has finished. So the caller can save, report and
    stop on time, even while the cluster has no workers.
    """
    running: dict[Future, Any] = {}
    fetcher = Fetcher(client)
    idle_since = time.monotonic()
    try:
        check_cluster(client)
        watch = WorkerWatch(client)
        watch.look()
        while True:
            check_cluster(client)
            _replace_given_up_workers(client)
            if watch.threads:
                idle_since = time.monotonic()
            elif time.monotonic() - idle_since > SECONDS_BETWEEN_WAITING_NOTICES:
                notice("No worker is connected. Still waiting.")
                idle_since = time.monotonic()

            fresh = _take_fresh(backlog, len(running), threads=max(watch.threads, 1))
            if fresh:
                futures = _submit(client, [task_for(item) for item in fresh])
                running.update(zip(futures, fresh, strict=True))
            if not running:
                return

            _wait_briefly(running)
            outcomes = _outcomes(fetcher, [future for future in running if future.done()])
            watch.look()  # before the outcomes are handed on, so that none comes from a worker of another version
            for future in running:
                if watch.has_outlived(future.key) and not future.done():
                    outcomes[future] = Outlived()
            for future in outcomes:
                # Dask computes a result again when its worker goes, for as long as a future wants it.
                future.release()
            yield [(running.pop(future), outcome) for future, outcome in outcomes.items()]
    except OSError as error:
        raise SweepError(f"The connection to the Dask scheduler was lost: {error}") from error
    finally:
        fetcher.cancel()
        for future in running:
            future.release()


def all_results(
    client: Client,
    items: Iterable[Any],
    task_for: Callable[[Any], Delayed],
    failure: Callable[[Any, BaseException], str],
    per_local_thread: int = LONG_TASKS_PER_THREAD,
) -> Iterator[tuple[Any, Any]]:
    """Run a long task for each item, and yield (item, result) as each finishes.

    The first task that fails raises a SweepError with the message `failure(item, error)`. A local cluster holds
    `per_local_thread` tasks for each of its threads.
    """
    # A cluster that grows with demand must see all the work.
    per_thread = per_local_thread if isinstance(client.cluster, LocalCluster) else TASKS_PER_THREAD
    # These tasks carry their data, so that a lost worker loses nothing that cannot be sent again.
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "10GB"}):
        for outcomes in stream(client, FixedBacklog(items, per_thread), task_for):
            for item, result in outcomes:
                if isinstance(result, BaseException):
                    raise SweepError(failure(item, result)) from result
                yield item, result


def _replace_given_up_workers(client: Client) -> None:
    """Start a local cluster's workers again if none is left, since we would otherwise wait for ever.

    Dask drops a local worker that is restarting again 15 s after a death.
    """
    cluster = client.cluster
    if isinstance(cluster, LocalCluster) and cluster.worker_spec and not cluster.workers:
        cluster.scale(len(cluster.worker_spec))


def _take_fresh(backlog: Backlog, in_flight: int, threads: int) -> list[Any]:
    """Take the items that fill the cluster up again, but none until a quarter of its room is free."""
    limit = backlog.limit(threads)
    if in_flight > limit * 3 // 4:
        return []
    return backlog.take(limit - in_flight, threads)


def _submit(client: Client, tasks: list[Delayed]) -> list[Future]:
    """Send the tasks as one graph, which runs after the earlier ones."""
    # Not `client.compute`, which would analyse each task's own graph twice.
    graph: dict[Any, Any] = {}
    for task in tasks:
        graph.update(task.dask)
    return client.get(graph, [task.key for task in tasks], sync=False, fifo_timeout="0s")


def _wait_briefly(futures: Collection[Future]) -> None:
    """Sleep for `POLL_SECONDS`, or until all are done."""
    for _ in range(CHECKS_PER_POLL):
        time.sleep(POLL_SECONDS / CHECKS_PER_POLL)
        if all(future.done() for future in futures):
            return


def _outcomes(fetcher: Fetcher, ended: list[Future]) -> dict[Future, Any]:
    """Return the results that have arrived, and the exceptions of the tasks that failed."""
    if any(future.status == "cancelled" for future in ended):
        raise SweepError("The Dask scheduler cancelled our tasks: it was stopped, restarted or lost.")
    results = fetcher.results([future for future in ended if future.status == "finished"])
    errors = {future: future.exception() for future in ended if future.status == "error"}
    return results | errors
