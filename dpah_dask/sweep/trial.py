"""Try the user's new code on one cell before a sweep starts. That cell runs on the cluster, and its values are kept."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np
from distributed import Client

from ..config.grid import corners
from ..config.labels import GROUP
from ..config.routing import Key
from ..config.sweep_config import Stage, SweepConfig
from ..console import working
from ..cube.contents import Contents
from ..cube.creating import digests_of
from ..cube.folder import CubeFolder
from ..cube.layout import Layout
from ..cube.records import fill
from ..errors import InputError, TrialError
from ..science.own_code.sources import is_own
from .computing import KILLED, compute_cells
from .labelling import measures_without_a_form, with_labels_found
from .task import Scored, Tried, failure, try_cells

# So many corners of the grid are tried, to find the groups of the user's networks.
MAX_CORNERS = 16
# So many more cells are tried if a measure gave no value, which hides whether it has labels.
MAX_FOR_A_FORM = 32
# So many cells are drawn, to stand in for the grid's middle.
MAX_CANDIDATES = 100
# A worker's death says little of the code, so this many cells may be tried.
MAX_DEATHS = 2


@dataclass
class Trial:
    """The cells that are computed before a cube is created or grown, to test new code and to find its labels.

    `config` is the planned one. `declared` are the dimensions whose labels the user has listed.
    """

    folder: CubeFolder
    config: SweepConfig
    declared: Collection[str]
    tried: list[Tried] = field(default_factory=list)
    errors: dict[int, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.contents = None if self.folder.is_free else Contents.read(self.folder)
        self.failures_file = self.folder.failed_trials

    @property
    def is_needed(self) -> bool:
        return bool(self._places_of_new_code() or self._corners_to_try(self.config))

    def run(self, client: Client, shown: bool) -> tuple[SweepConfig, list[Scored]]:
        """Try the cells. Return the config with its labels, and the outcome of each cell that was tried."""
        with working("Trying a cell", shown):
            for place in self._places_of_new_code():
                self._try_one(client, place)
            if measures_without_a_form(self.config, self._new_code(), self.tried):
                untried = filter(self._is_untried, self._candidates({}))
                self._compute(client, islice(untried, MAX_FOR_A_FORM))
            self._compute(client, self._corners_to_try(self._labelled()))
        config = self._labelled()
        outcomes = [self._as_scored(Layout(config), cell) for cell in self.tried]
        outcomes += [failure(np.array([number]), error) for number, error in self.errors.items()]
        return config, outcomes

    def forget_failures(self) -> None:
        """Delete the list of the cells that failed in earlier trials."""
        with suppress(OSError):
            self.failures_file.unlink()

    def _labelled(self) -> SweepConfig:
        return with_labels_found(self.config, self.tried, self.declared)

    def _as_scored(self, layout: Layout, cell: Tried) -> Scored:
        records = layout.blank(1)
        try:
            fill(layout, records[0], cell.values)
        except InputError as error:
            raise self._record_failure(cell.number, str(error)) from None
        return Scored(np.array([cell.number]), records, errors={}, warnings={cell.number: cell.warnings})

    def _new_code(self) -> list[Key]:
        """Return the user's functions that no cell has values of."""
        proven = {}
        if self.contents and self.contents.filled:
            proven = self.contents.filled.sources()
        return [
            (kind, name)
            for kind, name, source in self.config.each_source()
            if is_own(source) and name not in proven.get(kind, ())
        ]

    def _places_of_new_code(self) -> list[dict[str, Any]]:
        """Return, for each cell to try, the values that it must have."""
        new = self._new_code()
        recommenders = [name for kind, name in new if kind == "recommender"]
        if recommenders:  # each has cells of its own, in which all other new code runs too
            return [{"recommender": name} for name in recommenders]
        if new:  # any one cell will do
            return [{}]
        return []

    def _corners_to_try(self, config: SweepConfig) -> list[int]:
        """Return the corners of the grid to compute, if a measure needs groups that only the user's code knows.

        That code does not declare its networks' groups, which may differ across the grid.
        """
        if GROUP in self.declared or config.known_groups or GROUP not in config.label_dims:
            return []
        names = list(config.of_model)
        for transform in config.sources()["transform"]:
            names += config.call_of("transform", transform).parameters
        extremes = islice(corners({name: config.grid[name] for name in names}), MAX_CORNERS)
        numbers = [config.number_near_the_middle(values) for values in extremes]
        return [number for number in numbers if self._is_untried(number) and Layout(config).lacking(self._held(number))]

    def _is_untried(self, number: int) -> bool:
        return number not in self.errors and all(cell.number != number for cell in self.tried)

    def _held(self, number: int) -> Stage:
        """Return what the stored cube holds of this cell."""
        if self.contents is None:
            return Stage()
        return self.contents.held_by(self.config, self.config.cell(number))

    def _try_one(self, client: Client, place: Mapping[str, Any]) -> None:
        """Compute a cell that has these values, and raise if it fails. If its worker died, another cell is tried."""
        for number in islice(self._candidates(place), MAX_DEATHS):
            self._compute(client, [number])
            if number not in self.errors:
                return
            if self.errors[number] != KILLED:
                break
        raise self._record_failure(number, self.errors[number])

    def _candidates(self, place: Mapping[str, Any]) -> Iterator[int]:
        """Iterate over cells that have these values, in the order in which to try them.

        The grid's middle comes first, as its edges have the odd networks. Those that failed in earlier runs come last.
        """
        config = self.config
        numbers = [config.number_near_the_middle(place)]
        drawn = np.random.default_rng(0).choice(config.cells, min(config.cells, MAX_CANDIDATES), replace=False)
        for cell in map(config.cell, drawn):
            numbers.append(config.number_near_the_middle(cell.values | dict(place), cell.run))
        failed_before = self._failed_before()
        distinct = dict.fromkeys(numbers)
        return iter(sorted(distinct, key=lambda number: str(config.cell(number)) in failed_before))

    def _compute(self, client: Client, numbers: Iterable[int]) -> None:
        """Compute these cells, and add each to `tried` or to `errors`."""
        by_stage: dict[str, list[int]] = {}
        for number in numbers:
            stage = repr(self._held(number))  # a Stage holds lists, and so cannot be a key
            by_stage.setdefault(stage, []).append(number)
        for batch in by_stage.values():
            config = replace(self.config, held=self._held(batch[0]), cells_per_task=1)
            for outcomes in compute_cells(client, config, np.array(batch), try_cells):
                for outcome in outcomes:
                    if isinstance(outcome, Tried):
                        self.tried.append(outcome)
                    else:
                        self.errors |= outcome.errors
        self.tried.sort(key=lambda cell: cell.number)  # so that the labels' order does not depend on the workers

    def _code_digests(self) -> list[str]:
        return sorted(digests_of(self.config).values())

    def _failed_before(self) -> list[str]:
        """Return the cells in which this very code has failed its trial."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            noted = json.loads(self.failures_file.read_bytes())
            if noted["code"] == self._code_digests():
                return list(noted["cells"])
        return []

    def _record_failure(self, number: int, error: str) -> TrialError:
        """Note the cell on disk, so that the next run tries another, and return the error to raise."""
        cell = str(self.config.cell(number))
        noted = {"code": self._code_digests(), "cells": [*self._failed_before(), cell]}
        with suppress(OSError):
            self.failures_file.write_text(json.dumps(noted))
        return TrialError(
            f"The cell that was tried first failed, so the sweep did not start.\n  {cell}: {error}\n"
            "If only some cells fail like this, run the same command again: it will try another."
        )
