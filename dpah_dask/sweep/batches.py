"""Decide how many cells each task takes, from the times of the tasks that have ended."""

import math
from collections import deque

import numpy as np

from ..clusters.streaming import MAX_TASKS, TASKS_PER_THREAD

# The scheduler keeps up with this many tasks a second, and leaves the driver time to save them.
MAX_TASKS_PER_SECOND = 150
# Once cells share tasks, there is no reason to stay near that limit.
SHARED_TASKS_PER_SECOND = 100
MIN_TASK_SECONDS = 0.5
# Longer tasks would lose more work with a retiring worker, and leave a longer tail.
MAX_TASK_SECONDS = 10.0
MAX_CELLS_PER_TASK = 2_000
# Few, so that the next tasks are sized by fresh times.
SHARED_TASKS_PER_THREAD = 4
# A cluster that grows with demand asks for workers by the tasks that wait.
TASKS_TO_SHOW_DEMAND = 512
RECENT_TASKS = 64
# Enough to keep a few workers busy until the first times are in.
FIRST_TASKS = 64


def planned_task_seconds(threads: int) -> float:
    """Return how long a shared task should last on a cluster with so many threads."""
    return min(max(threads / SHARED_TASKS_PER_SECOND, MIN_TASK_SECONDS), MAX_TASK_SECONDS)


class GrowingBatches:
    """A backlog of cells: one a task while the scheduler keeps up, and else as many as keep the workers busy."""

    def __init__(self, numbers: np.ndarray, *, cluster_may_grow: bool) -> None:
        self._unsent = deque([numbers])
        self._unsent_count = len(numbers)
        self._cluster_may_grow = cluster_may_grow
        # The number of cells and the seconds of each of the latest tasks.
        self._recent: deque[tuple[int, float]] = deque(maxlen=RECENT_TASKS)
        self._threads = 1

    @property
    def seconds_allowed(self) -> float:
        """The time after which a task hands back the cells that it has not begun, as they cost more than planned."""
        return 2 * planned_task_seconds(self._threads)

    def limit(self, threads: int) -> int:
        """Return how many tasks a cluster with so many threads may hold."""
        usual = min(TASKS_PER_THREAD * threads, MAX_TASKS)
        if not self._recent:
            wanted = max(threads, FIRST_TASKS)
        elif self._ideal_size(threads) == 1:
            wanted = usual
        else:
            wanted = SHARED_TASKS_PER_THREAD * threads
        if self._cluster_may_grow:
            wanted = max(wanted, TASKS_TO_SHOW_DEMAND)
        return min(wanted, usual)

    def take(self, count: int, threads: int) -> list[np.ndarray]:
        """Remove and return the cells of at most `count` tasks."""
        self._threads = threads
        ideal = self._ideal_size(threads)
        batches: list[np.ndarray] = []
        while self._unsent_count and len(batches) < count:
            # A round has a task for each thread. The last is shared out evenly, so that all end together.
            size = min(ideal, math.ceil(self._unsent_count / threads))
            end_of_round = min(len(batches) + threads, count)
            while self._unsent_count and len(batches) < end_of_round:
                batches.append(self._pop_batch(size))
        return batches

    def note(self, cells: int, seconds: float, not_begun: np.ndarray) -> None:
        """Learn from a task that has ended, and take back the cells that it left."""
        self._recent.append((cells, seconds))
        if len(not_begun):
            self._unsent.appendleft(not_begun)
            self._unsent_count += len(not_begun)

    def _ideal_size(self, threads: int) -> int:
        """Return how many cells a task should take, by the latest times."""
        if not self._recent:
            return 1
        cells, seconds = np.sum(self._recent, axis=0)
        cells_per_second = cells / max(seconds, 1e-9)  # on one thread
        if threads * cells_per_second <= MAX_TASKS_PER_SECOND:
            return 1
        return min(math.ceil(planned_task_seconds(threads) * cells_per_second), MAX_CELLS_PER_TASK)

    def _pop_batch(self, size: int) -> np.ndarray:
        """Remove and return at most `size` cells from the front of the backlog."""
        numbers = self._unsent.popleft()
        if len(numbers) > size:
            self._unsent.appendleft(numbers[size:])
        self._unsent_count -= min(size, len(numbers))
        return numbers[:size]
