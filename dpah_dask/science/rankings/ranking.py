"""What a ranking declares, and the one network's work that its rankings share."""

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
    """`score(ranker)` gives a score for each node or, if `is_random`, a row of them for each seed.

    `about` says in plain words what it rewards. `parameters` may vary in a grid, and reach it in
    `ranker.options`. `check(nodes, edges, options)` refuses what is too large.
    `details(ranker)` adds to an audit, and `attributes(sizes, options)` to a cube's attributes. `variables`
    are numbers of its own for a cube, by name and long name, which `measure(ranker)` computes. An audit
    compares it with the ranking that it `amends`, and repeats what it `says` of its own work.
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
    """Ranks one network, and keeps whatever another ranking of it may need. `shown` shows slow steps.

    A ranking adds to `warnings` what its user must know about these scores.
    """

    network: Network
    options: Options
    seeds: Sequence[int] = (0,)
    workers: Workers = Threads()
    shown: bool = False
    warnings: list[str] = field(default_factory=list)
    _kept: dict[Hashable, Any] = field(default_factory=dict)
    _locks: dict[Hashable, threading.Lock] = field(default_factory=dict)

    def shared(self, key: Hashable, compute: Callable[[], Shared]) -> Shared:
        with self._locks.setdefault(key, threading.Lock()):
            if key not in self._kept:
                self._kept[key] = compute()
        return self._kept[key]

    def run(self, job: Job) -> Iterator[Any]:
        return self.workers.run(self, job)

    def scores(self, ranking: Ranking) -> np.ndarray:
        """A row of scores for each seed, or one row if the ranking is not random."""

        def compute() -> np.ndarray:
            ranking.check(self.network.n, self.network.edges, self.options)
            with working(ranking.title, self.shown):
                return np.atleast_2d(ranking.score(self)).astype(np.float64, copy=False)

        return self.shared(ranking.score, compute)
