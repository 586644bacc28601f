"""Find out what Dask does not tell: the workers' version of this package, and which tasks outlive them."""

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
    """Follows a cluster's workers from one `look` to the next. `threads` is their total at the last."""

    def __init__(self, client: Client) -> None:
        self.client = client
        self.threads = 0
        self._is_local = isinstance(client.cluster, LocalCluster)
        # By a worker's address: when it was first seen, and the share of its life that each running task has taken.
        self._first_seen: dict[str, float] = {}
        self._share_of_life: dict[str, dict[Hashable, float]] = {}
        # By a task's key: the sum of those shares over the workers that have gone.
        self._lives_used: dict[Hashable, float] = defaultdict(float)
        self._version_checked: set[str] = set()
        check_scheduler(client)

    def look(self) -> None:
        """Note what each worker runs, charge the tasks of those that have gone, and check new workers' versions."""
        workers = self.client.run_on_scheduler(_workers_and_tasks)
        now = time.monotonic()
        self.threads = sum(threads for threads, _ in workers.values())

        gone = self._first_seen.keys() - workers.keys()
        for address in gone:
            del self._first_seen[address]
            for key, share in self._share_of_life.pop(address).items():
                self._lives_used[key] += share

        for address, (_, running) in workers.items():
            first_seen = self._first_seen.setdefault(address, now)
            life = max(now - first_seen, 1.0)
            self._share_of_life[address] = {key: min(seconds / life, 1.0) for key, seconds in running.items()}

        if not self._is_local:
            unchecked = workers.keys() - self._version_checked
            if unchecked:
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
            self._version_checked.add(address)


def check_scheduler(client: Client) -> None:
    """Check that the scheduler has our version. Call this before sending it any function of ours."""
    if not isinstance(client.cluster, LocalCluster):
        _check_version("The scheduler", client.run_on_scheduler(_version_probe()))


def _workers_and_tasks(dask_scheduler: Any) -> dict[str, tuple[int, dict[Hashable, float]]]:
    """Return each worker's threads, and the seconds that each of its running tasks has taken."""
    return {
        address: (worker.nthreads, {task.key: seconds for task, seconds in worker.executing.items()})
        for address, worker in dask_scheduler.workers.items()
    }


def _version_probe() -> Callable[[], str | None]:
    """Return a function that gives this package's version, or None where the package is missing.

    It is a local function, which is pickled by value, so that it can run there at all.
    """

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
