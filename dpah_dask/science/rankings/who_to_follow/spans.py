"""The blocks of users that are served by one task each."""

import numpy as np

from ..ranking import Ranker

MIN_USERS = 500
USUAL_TASKS = 200


def user_spans(ranker: Ranker) -> list[tuple[int, int]]:
    """Each one's first user, and the one after its last. Each task sets up arrays of n, so they are few."""
    n, workers = ranker.network.n, ranker.workers.count
    if workers == 1 and not ranker.shown:
        return [(0, n)]
    tasks = min(n // MIN_USERS + 1, max(USUAL_TASKS, 8 * workers))
    bounds = np.linspace(0, n, tasks + 1).astype(int).tolist()
    return list(zip(bounds[:-1], bounds[1:], strict=True))
