"""Simulate feedback loops on the user's own network, in a Dask task for each recommender and seed."""

import pickle
import threading
import time
import uuid
from contextlib import nullcontext
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import dask
import numpy as np
import xarray as xr
from distributed import Client

from ....clusters.streaming import all_results
from ....config.feedback import Feedback, parse_feedback
from ....console import clock, progress
from ....errors import InputError, check_whole
from ....science.feedback.loop import Step, check_steps, evolution
from ....science.feedback.registry import recommender_for
from ....science.measures.exposure import suggested_share
from ....science.measures.regions import BETA
from ....science.measures.structure import clustering
from ....science.measures.top import top_share
from ....science.measures.top_k import measure
from ....science.models.parameters import memory_line
from ....science.network import Network
from ....science.own_code.importing import load
from ....science.own_code.sources import Source, by_name
from ....science.rankings.ranking import Ranker
from ....science.rankings.registry import RANKINGS, ranking_for, ranking_options
from ....sweep.packing import pack_with
from ....sweep.task import describe_error
from ...standard import Standard, check_seeds

# Beside the start, at most this many steps of a loop are measured.
KEPT_STEPS = 10
# A function of the user's need not be safe in threads.
_OWN_CODE_LOCK = threading.Lock()


@dataclass(frozen=True)
class Loops:
    """The loops to run: each recommender `runs` times from one network, measured under each ranking."""

    network: Network
    feedback: Feedback
    runs: int
    rankings: dict[str, Source]
    standard: Standard

    @classmethod
    def of(
        cls, network: Network, recommenders: Any, steps: int, runs: int, rankings: dict[str, Source], standard: Standard
    ) -> "Loops":
        """Check the steps, load the recommenders, and strip the network of what the loops do not use."""
        if not check_steps(steps):
            raise InputError("steps = 0 is not allowed: a loop needs a step.")
        every = -(-steps // KEPT_STEPS)  # rounded up
        feedback = parse_feedback(
            {"recommenders": recommenders, "steps": steps, "every": every, "fair_share": standard.options["fair_share"]}
        )
        loaded = {name: load("recommender", source) for name, source in feedback.recommenders.items()}
        feedback.recommenders.update(loaded)

        loops = cls(network, feedback, runs, rankings, standard)
        # Only the user's code reads the ids, the named groups and the attributes.
        start = network if loops.has_own_code else network.bare()
        # Without its weights from the start, so that step 0 is measured like the others.
        return replace(loops, network=replace(start, weights=None, directed=True))

    @property
    def sources(self) -> list[Source]:
        return [*self.rankings.values(), *self.feedback.recommenders.values()]

    @property
    def has_own_code(self) -> bool:
        return any(map(callable, self.sources))

    def _evolution(self, name: str, seed: int) -> Any:
        recommender = recommender_for(self.feedback.recommenders[name])
        return evolution(self.network, recommender, seed, self.feedback.behaviour, self.standard.options)

    def _measure(self, step: Step, seed: int) -> list[list[float]]:
        """Return a row for each ranking: the share of the top, Gini, clustering and the share of the suggestions."""
        network = step.network
        ranker = Ranker(network, self.standard.options, [seed])
        of_network = [clustering(network), suggested_share(*step)]
        rows = []
        for source in self.rankings.values():
            scores = ranker.scores(ranking_for(source))[0]
            gini = measure(scores, network.minority, network.labelled, "nodes")["gini"]
            rows.append([top_share(network, scores, self.standard.top), float(gini), *of_network])
        return rows

    def run_one(self, recommender: str, run: int) -> np.ndarray:
        """Run one loop here, and return its measures by kept step and ranking."""
        seed = self.standard.seed + run
        kept_steps = self.feedback.steps
        numbered = zip(range(kept_steps[-1] + 1), self._evolution(recommender, seed), strict=False)
        return np.array([self._measure(step, seed) for number, step in numbered if number in kept_steps])

    def run(self, client: Client) -> xr.Dataset:
        """Run all loops on the cluster."""
        recommenders = list(self.feedback.recommenders)
        token = uuid.uuid4().hex
        shared = dask.delayed(pack_with(self, self.sources), name=f"network-{token}")

        def task_for(loop: tuple[str, int]) -> Any:
            recommender, run = loop
            key = (f"feedback-loop-{token}", f"{recommender},{run}")
            return dask.delayed(_run_one)(shared, recommender, run, dask_key_name=key)

        loops = product(recommenders, range(self.runs))
        # The last axis has the four measures of `_measure`.
        values = np.empty((len(recommenders), self.runs, len(self.feedback.steps), len(self.rankings), 4))
        with progress("Loops", len(recommenders) * self.runs) as advance:
            for (recommender, run), result in all_results(client, loops, task_for, _failure):
                values[recommenders.index(recommender), run] = result
                advance(1)
        return self._as_dataset(values)

    def _as_dataset(self, values: np.ndarray) -> xr.Dataset:
        by_step = ("recommender", "run", "step")
        by_ranking = (*by_step, "ranking")
        variables = {
            "top_share": (by_ranking, values[..., 0]),
            "gini": (by_ranking, values[..., 1]),
            # These are the same under every ranking, so the first one's will do.
            "clustering": (by_step, values[..., 0, 2]),
            "suggested_share": (by_step, values[..., 0, 3]),
        }
        coords = {
            "recommender": list(self.feedback.recommenders),
            "run": range(self.runs),
            "step": self.feedback.steps,
            "ranking": list(self.rankings),
            "f_m": self.standard.baseline,
        }
        return xr.Dataset(variables, coords)

    def estimate(self, cores: int) -> str:
        """Say how much time and memory the loops would take."""
        kept_steps = self.feedback.steps
        seconds = 0.0
        for recommender in self.feedback.recommenders:
            per_step, per_measurement = self._time_one_step(recommender)
            seconds += self.runs * (kept_steps[-1] * per_step + len(kept_steps) * per_measurement)
        return (
            f"Loops: {len(self.feedback.recommenders) * self.runs:,} of {kept_steps[-1]:,} steps each\n"
            f"Time: about {clock(seconds)} on one core, and {clock(seconds / cores)} on {cores:,}\n"
            + memory_line([(self.network.n, self.network.edges)])
        )

    def _time_one_step(self, recommender: str) -> tuple[float, float]:
        """Return the seconds that a step takes, and those that measuring it takes."""
        seed = self.standard.seed
        steps = self._evolution(recommender, seed)
        # The first of each compiles, and is not timed.
        self._measure(next(steps), seed)
        next(steps)

        started = time.perf_counter()
        step = next(steps)
        stepped = time.perf_counter()
        self._measure(step, seed)
        return stepped - started, time.perf_counter() - stepped


def estimate_loops(
    network: Network, rankings: Any, recommenders: Any, steps: int, cores: int, *, seed: int, seeds: int, **options: Any
) -> str:
    """Say how much time and memory an audit's loops would take, without running them."""
    sources = {name: load("ranking", source) for name, source in by_name("ranking", rankings, RANKINGS).items()}
    standard = Standard(network.f_m, BETA, "scores", check_whole("seed", seed, 0), ranking_options(**options))
    loops = Loops.of(network, recommenders, steps, check_seeds(seeds, network), sources, standard)
    return loops.estimate(max(cores, 1))


def _run_one(packed: bytes, recommender: str, run: int) -> np.ndarray:
    loops = pickle.loads(packed)
    lock = _OWN_CODE_LOCK if loops.has_own_code else nullcontext()
    with lock:
        return loops.run_one(recommender, run)


def _failure(loop: tuple[str, int], error: BaseException) -> str:
    recommender, _ = loop
    return f"A loop of {recommender} failed: {describe_error(error)}"
