"""Runs one network's long work in parts: here in threads, or on a cluster that follows the `Workers` protocol."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Protocol

from ...console import progress
from ..own_code.sources import Source

Advance = Callable[[int], None]


@dataclass(frozen=True)
class Job:
    """A list of independent items of work on one network.

    `work(ranker, item, advance)` does one item, and counts its part of the `total` by calling `advance`. It must be
    free of side effects, and give the same wherever it runs. `sources` are the user's functions that it calls.
    """

    label: str
    work: Callable[[Any, Any, Advance], Any]
    items: Sequence[Any]
    total: int
    sources: Sequence[Source] = ()
    max_threads: int | None = None


class Workers(Protocol):
    """Threads or processes that can run a `Job`."""

    @property
    def count(self) -> int:
        """How many items may run at once."""

    def check_room(self, ranker: Any) -> None:
        """Refuse a network that is too large for the workers' memory."""

    def run(self, ranker: Any, job: Job) -> Iterator[Any]:
        """Yield the job's results, in the order of its items."""


def cores() -> int:
    """Count the cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Threads:
    """The `Workers` of this process. With a count of 1, a job runs in the calling thread."""

    count: int = 1

    def check_room(self, ranker: Any) -> None:
        """Accept any network, since threads share the one that this process holds already."""

    def run(self, ranker: Any, job: Job) -> Iterator[Any]:
        count = min(self.count, job.max_threads or self.count, len(job.items))
        with progress(job.label, job.total, ranker.shown, only_if_slow=True) as advance:
            if count <= 1:
                yield from (job.work(ranker, item, advance) for item in job.items)
                return
            pool = ThreadPoolExecutor(count)
            try:
                yield from pool.map(lambda item: job.work(ranker, item, advance), job.items)
            finally:
                pool.shutdown(cancel_futures=True)
