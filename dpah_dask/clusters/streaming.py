"""Feed delayed tasks to a cluster a bounded number at a time, and hand back what finishes."""

import itertools
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Protocol

import dask
from dask.delayed import Delayed
from distributed import Client, Future, LocalCluster

from ..console import notice
from ..errors import SweepError
from .fetching import Fetcher
from .watching import Outlived, WorkerWatch

POLL_SECONDS = 0.25
TASKS_A_THREAD = 128
# Few, so that no worker is left with a long queue while another idles.
LONG_TASKS_A_THREAD = 2
MAX_TASKS = 8_192
SECONDS_BETWEEN_WAITING_NOTICES = 60


def check_cluster(client: Client) -> None:
    if error := getattr(client.cluster, "dpah_error", None):
        raise error
    if client.status != "running":
        raise SweepError("The connection to the Dask scheduler was lost.")


class Backlog(Protocol):
    """Work that has not been sent yet."""

    def limit(self, threads: int) -> int:
        """How many tasks a cluster with so many threads may hold."""

    def take(self, count: int, threads: int) -> list[Any]:
        """Remove and return the items of at most `count` tasks."""


class FixedBacklog:
    """Items that are known beforehand, one a task."""

    def __init__(self, items: Iterable[Any], a_thread: int = TASKS_A_THREAD, at_most: int = MAX_TASKS) -> None:
        self._items = iter(items)
        self._a_thread = a_thread
        self._at_most = at_most

    def limit(self, threads: int) -> int:
        return min(self._a_thread * threads, self._at_most)

    def take(self, count: int, threads: int) -> list[Any]:
        return list(itertools.islice(self._items, count))


def stream(client: Client, backlog: Backlog, task_for: Callable[[Any], Delayed]) -> Iterator[list[tuple[Any, Any]]]:
    """Lists of (item, result or exception), several a second and empty when nothing has finished.

    So the caller can save, report and stop on time, even while the cluster has no workers.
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
            threads = max(watch.threads, 1)
            limit = backlog.limit(threads)
            if len(running) <= limit * 3 // 4 and (fresh := backlog.take(limit - len(running), threads)):
                futures = _submit(client, [task_for(item) for item in fresh])
                running.update(zip(futures, fresh, strict=True))
            if not running:
                return
            for _ in range(10):
                time.sleep(POLL_SECONDS / 10)
                if all(future.done() for future in running):
                    break
            outcomes = _outcomes(fetcher, [future for future in running if future.done()])
            watch.look()  # before the outcomes are handed on, so that none comes from a worker of another version
            outcomes |= {
                future: Outlived() for future in running if watch.has_outlived(future.key) and not future.done()
            }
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
    a_local_thread: int = LONG_TASKS_A_THREAD,
) -> Iterator[tuple[Any, Any]]:
    """Each item with its long task's result. The first that fails ends it, with the message `failure(item, error)`."""
    # A cluster that grows with demand must see all the work.
    a_thread = a_local_thread if isinstance(client.cluster, LocalCluster) else TASKS_A_THREAD
    # These tasks carry their data, so that a lost worker loses nothing that cannot be sent again.
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "10GB"}):
        for outcomes in stream(client, FixedBacklog(items, a_thread), task_for):
            for item, result in outcomes:
                if isinstance(result, BaseException):
                    raise SweepError(failure(item, result)) from result
                yield item, result


def _replace_given_up_workers(client: Client) -> None:
    """Dask drops a local worker that is restarting again 15 s after a death. With none left, we would wait for ever."""
    cluster = client.cluster
    if isinstance(cluster, LocalCluster) and cluster.worker_spec and not cluster.workers:
        cluster.scale(len(cluster.worker_spec))


def _submit(client: Client, tasks: list[Delayed]) -> list[Future]:
    """As one graph, which runs after the earlier ones. `client.compute` would analyse each task's own graph twice."""
    graph: dict[Any, Any] = {}
    for task in tasks:
        graph.update(task.dask)
    return client.get(graph, [task.key for task in tasks], sync=False, fifo_timeout="0s")


def _outcomes(fetcher: Fetcher, ended: list[Future]) -> dict[Future, Any]:
    if any(future.status == "cancelled" for future in ended):
        raise SweepError("The Dask scheduler cancelled our tasks: it was stopped, restarted or lost.")
    results = fetcher.results([future for future in ended if future.status == "finished"])
    return results | {future: future.exception() for future in ended if future.status == "error"}
