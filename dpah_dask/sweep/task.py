"""What runs on a worker: generate, rank and score. It touches no file, so it may safely run twice."""

import importlib
import pickle
import random
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from ..config.sweep_config import Cell, Stage
from ..cube.layout import OF_NETWORK, PAPERS_MEASURES, Layout
from ..errors import InputError, listing
from ..science.measures.top_k import measure
from ..science.network import Network
from ..science.rankings.ranking import Ranker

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


def score_cell(layout: Layout, cell: Cell, record: np.void) -> list[str]:
    """Fill in what the cell does not hold yet, and return the rankings' warnings."""
    config = layout.config
    warnings: list[str] = []
    seed, options = config.seed_of(cell), config.options(cell.values)
    place_of = {step: place for place, step in enumerate(config.steps)}
    for step, network in zip(range(config.steps[-1] + 1), config.networks(cell), strict=False):
        if step in place_of:
            held = config.held if step in config.held.steps else Stage()
            ranker = Ranker(network, options, [seed], warnings=warnings)
            for variable, within, value in _measured(layout, network, ranker, held):
                where = (place_of[step], *within) if config.feedback else within
                if where:
                    record[variable][where] = value
                else:
                    record[variable] = value
    return sorted(set(warnings))


def _measured(layout: Layout, network: Network, ranker: Ranker, held: Stage) -> list[tuple[str, tuple[int, ...], Any]]:
    """Each value with its variable, and its place along `ranking` if it has one."""
    config, seed, lacking = layout.config, ranker.seeds[0], layout.lacking_at_a_step(held)
    found: list[tuple[str, tuple[int, ...], Any]] = [("edge_share", (), network.edge_shares())]
    for name in lacking.get(OF_NETWORK, ()):
        found.append((layout.variable_of[name], (), config.measure_pieces[name].of(network, None, seed)))
    for place, (ranking_name, ranking) in enumerate(config.ranking_pieces.items()):
        for name in lacking.get(ranking_name, ()):
            scores = ranker.scores(ranking)[0]
            if name == PAPERS_MEASURES:
                values = measure(scores, network.minority, network.labelled, config.top_k)
                found += [(variable, (place,), value) for variable, value in values.items()]
                found += [(variable, (), value) for variable, value in ranking.measure(ranker).items()]
            else:
                value = config.measure_pieces[name].of(network, scores, seed)
                if config.measure_pieces[name].by_group:
                    value = _along_groups(value, config.groups)
                found.append((layout.variable_of[name], (place,), value))
    return found


def _along_groups(values: dict[str, float], groups: tuple[str, ...]) -> list[float]:
    if unknown := sorted(values.keys() - set(groups)):
        raise InputError(
            f"The network has the group {unknown[0]!r}, and the cube only {listing(groups)}. List all of the model's "
            "groups in the config, as groups = [...]."
        )
    return [values.get(name, np.nan) for name in groups]


@lru_cache(maxsize=4)
def _unpack(packed_config: bytes) -> Layout:
    return Layout(pickle.loads(packed_config))


def score_cells(packed_config: bytes, numbers: np.ndarray) -> Scored:
    layout = _unpack(packed_config)
    records, worked, errors = layout.blank(len(numbers)), np.ones(len(numbers), bool), {}
    warnings = {}
    for row, number in enumerate(numbers.tolist()):
        try:
            if warned := score_cell(layout, layout.config.cell(number), records[row]):
                warnings[number] = warned
        except Exception as error:
            worked[row], errors[number] = False, describe_error(error)
    return Scored(numbers[worked], records[worked], errors, warnings)


def describe_error(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
