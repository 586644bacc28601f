"""What the driver must find out about its workers for itself, as Dask does not tell."""

import time
import types
from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import Any

from distributed import Client, LocalCluster

from .. import __version__
from ..errors import InputError

# A task is given up once it has used this many whole lives of workers, in sum over its attempts. So one that
# merely lands on several workers just before they retire is not.
MAX_LIVES = 2.5
SECONDS_TO_ANSWER = 5


class Outlived(Exception):
    """A task's workers kept retiring before it ended. Dask expects such a death, and would try for ever."""


class WorkerWatch:
    def __init__(self, client: Client) -> None:
        self.client = client
        self.threads = 0
        self._first_seen: dict[str, float] = {}
        self._share_of_life: dict[str, dict[Hashable, float]] = {}
        self._lives_used: dict[Hashable, float] = defaultdict(float)
        self._checked: set[str] = set()
        self._is_local = isinstance(client.cluster, LocalCluster)
        check_scheduler(client)

    def look(self) -> None:
        """Note what each worker runs, and charge the tasks of those that have gone."""
        workers, now = self.client.run_on_scheduler(_workers_and_tasks), time.monotonic()
        self.threads = sum(threads for threads, _ in workers.values())
        for address in self._first_seen.keys() - workers.keys():
            del self._first_seen[address]
            for key, share in self._share_of_life.pop(address).items():
                self._lives_used[key] += share
        for address, (_, running) in workers.items():
            life = max(now - self._first_seen.setdefault(address, now), 1.0)
            self._share_of_life[address] = {key: min(seconds / life, 1.0) for key, seconds in running.items()}
        if not self._is_local and (unchecked := workers.keys() - self._checked):
            self._check_workers(list(unchecked))

    def has_outlived(self, key: Hashable) -> bool:
        return self._lives_used.get(key, 0.0) >= MAX_LIVES

    def _check_workers(self, addresses: list[str]) -> None:
        async def ask() -> Any:
            return await self.client.run(_version_probe(), workers=addresses, on_error="ignore")

        try:
            versions = self.client.sync(ask, callback_timeout=SECONDS_TO_ANSWER)
        except TimeoutError:  # busy or just gone: asked again next time
            return
        for address, version in versions.items():
            _check_version(f"The worker {address}", version)
            self._checked.add(address)


def check_scheduler(client: Client) -> None:
    """Before any function of ours is sent to it."""
    if not isinstance(client.cluster, LocalCluster):
        _check_version("The scheduler", client.run_on_scheduler(_version_probe()))


def _workers_and_tasks(dask_scheduler: Any) -> dict[str, tuple[int, dict[Hashable, float]]]:
    """Each worker's threads, and the seconds that each of its running tasks has taken."""
    return {
        address: (worker.nthreads, {task.key: seconds for task, seconds in worker.executing.items()})
        for address, worker in dask_scheduler.workers.items()
    }


def _version_probe() -> Callable[[], str | None]:
    """A local function travels by value, so it also runs where this package is missing."""

    def version() -> str | None:
        try:
            return __import__("dpah_dask").__version__
        except Exception:
            return None

    # Unpickling by value would still import the package that the function names as its own.
    return types.FunctionType(version.__code__, {"__name__": "__main__"})


def _check_version(who: str, version: str | None) -> None:
    if version == __version__:
        return
    fault = "lacks dpah-dask" if version is None else f"has dpah-dask {version}, which could give other numbers"
    raise InputError(f"{who} {fault}. Install dpah-dask {__version__} for the scheduler and every worker.")
