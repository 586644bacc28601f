"""What runs on a worker: generate, rank and score. It touches no file, so it may safely run twice."""

import importlib
import math
import pickle
import random
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ..config.sweep_config import Cell, Stage
from ..cube.layout import OF_NETWORK, PAPERS_MEASURES, Layout
from ..cube.records import Value, fill
from ..errors import InputError
from ..science.measures import top_k
from ..science.measures.labelled import measured
from ..science.network import Network
from ..science.rankings.ranking import Ranker
from .parcels import opened

# Dask sizes its messages by sampling them, in a thread of its own. From the global generator, that would change the
# draws of a user's function that has called random.seed. Every process that runs such a function imports this module.
vars(importlib.import_module("dask.sizeof"))["random"] = random.Random()


@dataclass(frozen=True)
class Scored:
    """The numbers and records of the cells that worked, and an error for each that did not, and warnings by cell."""

    numbers: np.ndarray
    records: np.ndarray
    errors: dict[int, str]
    warnings: dict[int, list[str]] = field(default_factory=dict)
    seconds: float = 0.0

    @property
    def cells(self) -> int:
        """How many were computed, with those that failed."""
        return len(self.numbers) + len(self.errors)


@dataclass(frozen=True)
class Tried:
    """A cell that was computed before the cube had its labels. `groups` are those that its nodes are in."""

    number: int
    values: list[Value]
    warnings: list[str]
    groups: set[str]
    sides: tuple[str, str]


def measure_cell(layout: Layout, cell: Cell, first: Network) -> tuple[list[Value], list[str]]:
    """What the cell does not hold yet, from its first network on, and the rankings' warnings."""
    config = layout.config
    values: list[Value] = []
    warnings: list[str] = []
    seed, options = config.seed_of(cell), config.options(cell.values)
    place_of = {step: place for place, step in enumerate(config.steps)}
    for step, (network, suggested) in zip(range(config.steps[-1] + 1), config.networks(cell, first), strict=False):
        if step in place_of:
            held = config.held if step in config.held.steps else Stage()
            ranker = Ranker(network, options, [seed], warnings=warnings)
            place = (place_of[step],) if config.feedback else ()
            values += _measure_network(layout, ranker, suggested, held, place)
    return values, sorted(set(warnings))


def _measure_network(
    layout: Layout, ranker: Ranker, suggested: np.ndarray, held: Stage, place: tuple[int, ...]
) -> Iterator[Value]:
    config, network, lacking = layout.config, ranker.network, layout.lacking_at_a_step(held)

    def value_of(name: str, scores: np.ndarray | None = None) -> Any:
        result = config.measure_pieces[name].of(network, scores, ranker.seeds[0], ranker.options, suggested)
        return measured(result, name)

    edge_shares = network.edge_shares()
    # A sample without links would pull down their means.
    yield Value("edge_share", place, np.nan if config.transform and not edge_shares.any() else edge_shares)
    for name in lacking.get(OF_NETWORK, ()):
        yield Value(layout.variable_of[name], place, value_of(name))
    for row, (ranking_name, ranking) in enumerate(config.ranking_pieces.items()):
        if ranking.needs_both_groups and not network.has_both_groups:
            continue
        for name in lacking.get(ranking_name, ()):
            scores = ranker.scores(ranking)[0]
            if name == PAPERS_MEASURES:
                papers = _papers_measures(network, scores, config.top_k)
                yield from (Value(variable, (*place, row), value) for variable, value in papers.items())
                yield from (Value(variable, place, value) for variable, value in ranking.measure(ranker).items())
            else:
                yield Value(layout.variable_of[name], (*place, row), value_of(name, scores))


def _papers_measures(network: Network, scores: np.ndarray, top: str) -> dict[str, np.ndarray]:
    """ME of a network that lacks a group would be 0, which means fair."""
    if network.has_both_groups:
        return top_k.measure(scores, network.minority, network.labelled, top)
    values = top_k.measure(scores, network.minority, np.ones(network.n, bool), top)
    return {name: values[name] for name in ("gini", "gini_k")}


@lru_cache(maxsize=4)
def _layout_of(packed_config: bytes) -> Layout:
    return Layout(pickle.loads(packed_config))


def _unpack(packed_config: bytes) -> Layout:
    """With the user's network, which the cache must not keep beyond its sweep."""
    layout = _layout_of(packed_config)
    if (given := layout.config.given) is None:
        return layout
    return Layout(replace(layout.config, given=replace(given, network=opened(given.parcel))))


def score_cells(packed_config: bytes, numbers: np.ndarray, seconds_allowed: float = math.inf) -> Scored:
    """Compute the cells in order. None but the first is begun once the time is up."""
    layout = _unpack(packed_config)
    records, worked = layout.blank(len(numbers)), np.zeros(len(numbers), bool)
    errors, warnings = {}, {}
    started = time.perf_counter()
    for row, number in enumerate(numbers.tolist()):
        cell = layout.config.cell(number)
        try:
            values, warned = measure_cell(layout, cell, layout.config.network(cell))
            fill(layout, records[row], values)
            worked[row] = True
            if warned:
                warnings[number] = warned
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in a Rust extension is no Exception
            errors[number] = describe_error(error)
        if time.perf_counter() - started > seconds_allowed:
            break
    return Scored(numbers[worked], records[worked], errors, warnings, time.perf_counter() - started)


def try_cell(layout: Layout, number: int, cell: Cell) -> Tried:
    config = layout.config
    grown = config.grown(cell)
    network = config.transformed(cell, grown)
    values, warnings = measure_cell(layout, cell, network)
    groups = set(network.named_groups())
    if groups <= set(grown.named_groups()):  # another cell's sample may catch those that this one missed
        groups = set(grown.named_groups())
    return Tried(number, values, warnings, groups, network.group_names)


def try_cells(packed_config: bytes, numbers: np.ndarray) -> Tried | Scored:
    """Try a batch of one cell. If that fails, return a `Scored` that holds the error."""
    layout, number = _unpack(packed_config), int(numbers.item())
    try:
        return try_cell(layout, number, layout.config.cell(number))
    except Exception as error:
        return failure(numbers, describe_error(error))


def failure(numbers: np.ndarray, error: str) -> Scored:
    return Scored(numbers[:0], np.empty(0), dict.fromkeys(numbers.tolist(), error))


def describe_error(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
