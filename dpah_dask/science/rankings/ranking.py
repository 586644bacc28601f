"""`Ranking` declares a ranking, and `Ranker` runs rankings on one network."""

import threading
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from ...console import working
from ..network import Network
from ..pieces import Parameter
from .workers import Job, Threads, Workers

Options = Mapping[str, Any]
Shared = TypeVar("Shared")


@dataclass(frozen=True)
class Ranking:
    """The declaration of one ranking: how to compute it, and what audits and cubes need to know about it.

    Attributes
    ----------
    name, title
        What configs and flags call it, and what texts and figures call it.
    about
        Says in plain words what it rewards.
    score
        `score(ranker)` gives a score for each node or, if `is_random`, a row of them for each seed.
    parameters
        These may vary in a grid, and reach the ranking in `ranker.options`.
    check
        `check(nodes, edges, options)` refuses a network that is too large.
    details
        `details(ranker)` gives more entries for an audit's result.
    attributes
        `attributes(sizes, options)` gives more attributes for a cube.
    variables
        The long names, by name, of numbers of its own that a cube stores.
    measure
        `measure(ranker)` computes those variables.
    says
        `says(ranker)` gives sentences about its own work, which are passed on to the user.
    amends
        The ranking that this one modifies. An audit compares the two.
    """

    name: str
    title: str
    about: str
    score: Callable[["Ranker"], np.ndarray]
    colour: str | None = None
    is_random: bool = False
    uses_weights: bool = False
    uses_workers: bool = False
    needs_both_groups: bool = False
    parameters: tuple[Parameter, ...] = ()
    check: Callable[[int, int, Options], object] = lambda nodes, edges, options: None
    details: Callable[["Ranker"], dict[str, Any]] = lambda ranker: {}
    attributes: Callable[[Sequence[int], Options], dict[str, Any]] = lambda sizes, options: {}
    variables: Mapping[str, str] = field(default_factory=dict)
    measure: Callable[["Ranker"], Mapping[str, float]] = lambda ranker: {}
    says: Callable[["Ranker"], list[str]] = lambda ranker: []
    amends: "Ranking | None" = None


@dataclass
class Ranker:
    """Runs rankings on one network, and caches whatever another ranking of it may need.

    If `shown`, slow steps show their progress. A ranking adds to `warnings` what its user must know about the scores.
    """

    network: Network
    options: Options
    seeds: Sequence[int] = (0,)
    workers: Workers = Threads()
    shown: bool = False
    warnings: list[str] = field(default_factory=list)
    _cache: dict[Hashable, Any] = field(default_factory=dict)
    _locks: dict[Hashable, threading.Lock] = field(default_factory=dict)

    def shared(self, key: Hashable, compute: Callable[[], Shared]) -> Shared:
        """Return the result that is cached under `key`. Only the first caller computes it, also among threads."""
        with self._locks.setdefault(key, threading.Lock()):
            if key not in self._cache:
                self._cache[key] = compute()
        return self._cache[key]

    def run(self, job: Job) -> Iterator[Any]:
        """Run a job on the workers, and yield the results in the order of its items."""
        return self.workers.run(self, job)

    def scores(self, ranking: Ranking) -> np.ndarray:
        """Return a row of scores for each seed, or one row if the ranking is not random. The result is cached."""

        def compute() -> np.ndarray:
            ranking.check(self.network.n, self.network.edges, self.options)
            with working(ranking.title, self.shown):
                return np.atleast_2d(ranking.score(self)).astype(np.float64, copy=False)

        return self.shared(ranking.score, compute)
