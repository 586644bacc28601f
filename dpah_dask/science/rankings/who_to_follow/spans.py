"""Splits the users into ranges, each of which is served by one task."""

import numpy as np

from ..ranking import Ranker

MIN_USERS = 500
USUAL_TASKS = 200
MIN_TASKS_PER_WORKER = 8


def user_spans(ranker: Ranker) -> list[tuple[int, int]]:
    """Return each task's first user, and the one after its last. The tasks are few, as each sets up arrays of n."""
    n = ranker.network.n
    workers = ranker.workers.count
    if workers == 1 and not ranker.shown:
        return [(0, n)]
    wanted_tasks = max(USUAL_TASKS, MIN_TASKS_PER_WORKER * workers)
    tasks = min(n // MIN_USERS + 1, wanted_tasks)
    bounds = np.linspace(0, n, tasks + 1).astype(int).tolist()
    return list(zip(bounds[:-1], bounds[1:], strict=True))
