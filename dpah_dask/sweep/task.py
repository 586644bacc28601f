"""Generate, rank and score cells on a worker. A task touches no file, so it may safely run twice."""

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
    """The outcome of one task.

    `numbers` and `records` are those of the cells that worked. `errors` and `warnings` go by a cell's number.
    """

    numbers: np.ndarray
    records: np.ndarray
    errors: dict[int, str]
    warnings: dict[int, list[str]] = field(default_factory=dict)
    seconds: float = 0.0

    @property
    def cells(self) -> int:
        """The number of cells that were computed, with those that failed."""
        return len(self.numbers) + len(self.errors)


@dataclass(frozen=True)
class Tried:
    """A cell that was computed before the cube had its labels.

    `groups` are the named groups that its nodes are in, and `sides` the names of its majority and its minority.
    """

    number: int
    values: list[Value]
    warnings: list[str]
    groups: set[str]
    sides: tuple[str, str]


def measure_cell(layout: Layout, cell: Cell, first: Network) -> tuple[list[Value], list[str]]:
    """Return the values that the cell lacks, and the rankings' warnings. `first` is its network at step 0."""
    config = layout.config
    values: list[Value] = []
    warnings: list[str] = []
    seed = config.seed_of(cell)
    options = config.options(cell.values)
    place_of = {step: place for place, step in enumerate(config.steps)}
    # The steps come first in the zip, so that the loop computes no network beyond the last.
    steps = range(config.steps[-1] + 1)
    for step, (network, suggested) in zip(steps, config.networks(cell, first), strict=False):
        if step not in place_of:
            continue
        held = config.held if step in config.held.steps else Stage()
        ranker = Ranker(network, options, [seed], warnings=warnings)
        place = (place_of[step],) if config.feedback else ()
        values += _measure_network(layout, ranker, suggested, held, place)
    return values, sorted(set(warnings))


def _measure_network(
    layout: Layout, ranker: Ranker, suggested: np.ndarray, held: Stage, place: tuple[int, ...]
) -> Iterator[Value]:
    """Yield the values that a cell lacks at one step. `place` is that step's place in the cube, if it has steps."""
    config = layout.config
    network = ranker.network
    lacking = layout.lacking_at_a_step(held)

    def value_of(name: str, scores: np.ndarray | None = None) -> Any:
        result = config.measure_pieces[name].of(network, scores, ranker.seeds[0], ranker.options, suggested)
        return measured(result, name)

    edge_shares = network.edge_shares()
    if config.transform and not edge_shares.any():
        yield Value("edge_share", place, np.nan)  # the zeros of a sample without links would pull down the means
    else:
        yield Value("edge_share", place, edge_shares)

    for name in lacking.get(OF_NETWORK, ()):
        yield Value(layout.variable_of[name], place, value_of(name))

    for row, (ranking_name, ranking) in enumerate(config.ranking_pieces.items()):
        if ranking.needs_both_groups and not network.has_both_groups:
            continue
        for name in lacking.get(ranking_name, ()):
            scores = ranker.scores(ranking)[0]
            if name == PAPERS_MEASURES:
                for variable, value in _papers_measures(network, scores, config.top_k).items():
                    yield Value(variable, (*place, row), value)
                # A ranking's own variables have no dimension `ranking`.
                for variable, number in ranking.measure(ranker).items():
                    yield Value(variable, place, number)
            else:
                yield Value(layout.variable_of[name], (*place, row), value_of(name, scores))


def _papers_measures(network: Network, scores: np.ndarray, top: str) -> dict[str, np.ndarray]:
    """Return Gini, ME and their curves. A network that lacks a group gets no ME: it would be 0, which means fair."""
    if network.has_both_groups:
        return top_k.measure(scores, network.minority, network.labelled, top)
    values = top_k.measure(scores, network.minority, np.ones(network.n, bool), top)
    return {name: values[name] for name in ("gini", "gini_k")}


@lru_cache(maxsize=4)
def _layout_of(packed_config: bytes) -> Layout:
    return Layout(pickle.loads(packed_config))


def _unpack(packed_config: bytes) -> Layout:
    """Return the layout of a packed config, with the user's network in it."""
    layout = _layout_of(packed_config)
    given = layout.config.given
    if given is None:
        return layout
    # The network is added outside the cache, which must not keep it beyond its sweep.
    given = replace(given, network=opened(given.parcel))
    return Layout(replace(layout.config, given=given))


def score_cells(packed_config: bytes, numbers: np.ndarray, seconds_allowed: float = math.inf) -> Scored:
    """Compute the cells in order. None but the first is begun once the time is up."""
    layout = _unpack(packed_config)
    records = layout.blank(len(numbers))
    worked = np.zeros(len(numbers), bool)
    errors = {}
    warnings = {}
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
    """Compute one cell, and keep its values as they come, since the cube may have no labels for them yet."""
    config = layout.config
    grown = config.grown(cell)
    network = config.transformed(cell, grown)
    values, warnings = measure_cell(layout, cell, network)
    groups = set(network.named_groups())
    groups_before_transform = set(grown.named_groups())
    if groups <= groups_before_transform:  # another cell's sample may catch those that this one missed
        groups = groups_before_transform
    return Tried(number, values, warnings, groups, network.group_names)


def try_cells(packed_config: bytes, numbers: np.ndarray) -> Tried | Scored:
    """Try a batch of one cell. If that fails, return a `Scored` that holds the error."""
    layout = _unpack(packed_config)
    number = int(numbers.item())
    try:
        return try_cell(layout, number, layout.config.cell(number))
    except Exception as error:
        return failure(numbers, describe_error(error))


def failure(numbers: np.ndarray, error: str) -> Scored:
    """Return the outcome in which all these cells failed with this error."""
    return Scored(numbers=numbers[:0], records=np.empty(0), errors=dict.fromkeys(numbers.tolist(), error))


def describe_error(error: BaseException) -> str:
    """Return an error's message, after the name of its type unless it is worded for the user already."""
    if isinstance(error, InputError):
        return str(error)
    return f"{type(error).__name__}: {error}"
