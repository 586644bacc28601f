"""Feedback loops on the user's own network, a Dask task for each recommender and seed."""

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

KEPT_STEPS = 10
# A function of the user's need not be safe in threads.
_OWN_CODE = threading.Lock()


@dataclass(frozen=True)
class Loops:
    network: Network
    feedback: Feedback
    runs: int
    rankings: dict[str, Source]
    standard: Standard

    @classmethod
    def of(
        cls, network: Network, recommenders: Any, steps: int, runs: int, rankings: dict[str, Source], standard: Standard
    ) -> "Loops":
        if not check_steps(steps):
            raise InputError("steps = 0 is not allowed: a loop needs a step.")
        table = {"recommenders": recommenders, "steps": steps, "every": -(-steps // KEPT_STEPS)}
        feedback = parse_feedback(table | {"fair_share": standard.options["fair_share"]})
        feedback.recommenders.update(
            {name: load("recommender", source) for name, source in feedback.recommenders.items()}
        )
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

    def _networks(self, name: str, seed: int) -> Any:
        recommender = recommender_for(self.feedback.recommenders[name])
        return evolution(self.network, recommender, seed, self.feedback.behaviour, self.standard.options)

    def _measured(self, step: Step, seed: int) -> list[list[float]]:
        """The share of the top, Gini, clustering and the share of the suggestions, for each ranking."""
        network, rows = step.network, []
        ranker = Ranker(network, self.standard.options, [seed])
        of_network = [clustering(network), suggested_share(*step)]
        for source in self.rankings.values():
            scores = ranker.scores(ranking_for(source))[0]
            gini = measure(scores, network.minority, network.labelled, "nodes")["gini"]
            rows.append([top_share(network, scores, self.standard.top), float(gini), *of_network])
        return rows

    def one(self, name: str, run: int) -> np.ndarray:
        seed, steps = self.standard.seed + run, self.feedback.steps
        networks = zip(range(steps[-1] + 1), self._networks(name, seed), strict=False)
        return np.array([self._measured(step, seed) for number, step in networks if number in steps])

    def run(self, client: Client) -> xr.Dataset:
        names, token = list(self.feedback.recommenders), uuid.uuid4().hex
        packed = pack_with(self, self.sources)
        shared = dask.delayed(packed, name=f"network-{token}")

        def task_for(item: tuple[str, int]) -> Any:
            return dask.delayed(_run_one)(
                shared, *item, dask_key_name=(f"feedback-loop-{token}", f"{item[0]},{item[1]}")
            )

        values = np.empty((len(names), self.runs, len(self.feedback.steps), len(self.rankings), 4))
        with progress("Loops", len(names) * self.runs) as advance:
            for (name, run), result in all_results(client, product(names, range(self.runs)), task_for, _failure):
                values[names.index(name), run] = result
                advance(1)
        dims = ("recommender", "run", "step", "ranking")
        labels = dict(zip(dims, (names, range(self.runs), self.feedback.steps, list(self.rankings)), strict=True))
        variables = {"top_share": (dims, values[..., 0]), "gini": (dims, values[..., 1])}
        of_network = {"clustering": (dims[:3], values[..., 0, 2]), "suggested_share": (dims[:3], values[..., 0, 3])}
        return xr.Dataset(variables | of_network, labels | {"f_m": self.standard.baseline})

    def estimate(self, cores: int) -> str:
        """From one step of each recommender and one measurement, each timed after a first that compiles."""
        seconds, seed, steps = 0.0, self.standard.seed, self.feedback.steps
        for name in self.feedback.recommenders:
            networks = self._networks(name, seed)
            self._measured(next(networks), seed)
            next(networks)
            started = time.perf_counter()
            step = next(networks)
            stepped = time.perf_counter()
            self._measured(step, seed)
            seconds += self.runs * (steps[-1] * (stepped - started) + len(steps) * (time.perf_counter() - stepped))
        return (
            f"Loops: {len(self.feedback.recommenders) * self.runs:,} of {steps[-1]:,} steps each\n"
            f"Time: about {clock(seconds)} on one core, and {clock(seconds / cores)} on {cores:,}\n"
            + memory_line([(self.network.n, self.network.edges)])
        )


def estimate_loops(
    network: Network, rankings: Any, recommenders: Any, steps: int, cores: int, *, seed: int, seeds: int, **options: Any
) -> str:
    sources = {name: load("ranking", source) for name, source in by_name("ranking", rankings, RANKINGS).items()}
    standard = Standard(network.f_m, BETA, "scores", check_whole("seed", seed, 0), ranking_options(**options))
    return Loops.of(network, recommenders, steps, check_seeds(seeds, network), sources, standard).estimate(
        max(cores, 1)
    )


def _run_one(packed: bytes, name: str, run: int) -> np.ndarray:
    loops = pickle.loads(packed)
    with _OWN_CODE if loops.has_own_code else nullcontext():
        return loops.one(name, run)


def _failure(item: tuple[str, int], error: BaseException) -> str:
    return f"A loop of {item[0]} failed: {describe_error(error)}"
