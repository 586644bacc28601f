"""Feed delayed tasks to a cluster a bounded number at a time, and hand back what finishes."""

import itertools
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import dask
from dask.delayed import Delayed
from distributed import Client, Future, LocalCluster

from ..console import notice
from ..errors import SweepError
from .watching import Outlived, WorkerWatch

POLL_SECONDS = 0.25
TASKS_A_THREAD = 128
# Few, so that no worker is left with a long queue while another idles.
LONG_TASKS_A_THREAD = 2
MOST_TASKS = 8_192
SECONDS_BETWEEN_WAITING_NOTICES = 60


def check_cluster(client: Client) -> None:
    if error := getattr(client.cluster, "dpah_error", None):
        raise error
    if client.status != "running":
        raise SweepError("The connection to the Dask scheduler was lost.")


def stream(
    client: Client,
    items: Iterable[Any],
    task_for: Callable[[Any], Delayed],
    at_once: int | None = None,
    *,
    a_thread: int = TASKS_A_THREAD,
) -> Iterator[list[tuple[Any, Any]]]:
    """Lists of (item, result or exception), several a second and empty when nothing has finished.

    So the caller can save, report and stop on time, even while the cluster has no workers.
    """
    items = iter(items)
    running: dict[Future, Any] = {}
    idle_since = time.monotonic()
    try:
        check_cluster(client)
        watch = WorkerWatch(client)
        watch.look()
        while True:
            check_cluster(client)
            if watch.threads:
                idle_since = time.monotonic()
            elif time.monotonic() - idle_since > SECONDS_BETWEEN_WAITING_NOTICES:
                notice("No worker is connected. Still waiting.")
                idle_since = time.monotonic()
            limit = at_once or min(a_thread * max(watch.threads, 1), MOST_TASKS)
            if len(running) <= limit * 3 // 4 and (fresh := list(itertools.islice(items, limit - len(running)))):
                futures = client.compute([task_for(item) for item in fresh], optimize_graph=False)
                running.update(zip(futures, fresh, strict=True))
            if not running:
                return
            for _ in range(10):
                time.sleep(POLL_SECONDS / 10)
                if all(future.done() for future in running):
                    break
            outcomes = _outcomes(client, [future for future in running if future.done()])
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
        for outcomes in stream(client, items, task_for, a_thread=a_thread):
            for item, result in outcomes:
                if isinstance(result, BaseException):
                    raise SweepError(failure(item, result)) from result
                yield item, result


def _outcomes(client: Client, ended: list[Future]) -> dict[Future, Any]:
    finished = [future for future in ended if future.status == "finished"]
    if any(future.status == "cancelled" for future in ended):
        raise SweepError("The Dask scheduler cancelled our tasks: it was stopped, restarted or lost.")

    async def fetch() -> Any:
        return await client.gather({future.key: future for future in finished}, errors="skip", asynchronous=True)

    try:
        # A result lost with its worker is computed again, which may be a long wait: fetch it next time.
        results = client.sync(fetch, callback_timeout=5) if finished else {}
    except TimeoutError:
        results = {}
    outcomes = {future: results[future.key] for future in finished if results.get(future.key) is not None}
    return outcomes | {future: future.exception() for future in ended if future.status == "error"}
