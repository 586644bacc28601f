"""A sweep's validated config, and the cells that it stands for."""

import hashlib
import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import InputError, check_choice, check_whole
from ..science.measures.top_k import TOP_K
from ..science.models import parameters
from ..science.models.growth import grow
from ..science.network import Network
from ..science.rankings.registry import Ranking, RankingOptions, check_rankings
from .grid import Grid, parse_grid, rounded, values_of
from .toml_files import read_toml

ConfigSource = str | os.PathLike[str] | Mapping[str, Any]
MOST_CELLS = 20_000_000


@dataclass(frozen=True)
class Cell:
    """One network: its parameter values and its run."""

    values: dict[str, float]
    run: int

    def __str__(self) -> str:
        return ", ".join(f"{name}={value}" for name, value in {**self.values, "run": self.run}.items())

    def seed(self, sweep_seed: int) -> int:
        """Stored cubes depend on this exact text."""
        values = sorted(parameters.split_gamma(self.values).items())
        text = ";".join([str(sweep_seed), *(f"{name}={float(value)!r}" for name, value in values), str(self.run)])
        return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "big") >> 1


@dataclass(frozen=True)
class SweepConfig:
    model: str
    rankings: dict[str, Ranking]
    runs: int
    seed: int
    target_pool: str
    top_k: str
    circles: str
    fair_share: float | None
    cells_per_task: int
    grid: Grid

    def __post_init__(self) -> None:
        if self.cells > MOST_CELLS:
            sizes = " x ".join(f"{size:,} {name}" for name, size in zip(self.dims, self.shape, strict=True))
            raise InputError(
                f"The grid has {self.cells:,} cells ({sizes}), too large for memory: the limit is {MOST_CELLS:,}."
            )

    @cached_property
    def axes(self) -> dict[str, list[float]]:
        return {name: entry for name, entry in self.grid.items() if isinstance(entry, list)}

    @property
    def dims(self) -> tuple[str, ...]:
        return (*self.axes, "run")

    @property
    def shape(self) -> tuple[int, ...]:
        return (*map(len, self.axes.values()), self.runs)

    @property
    def cells(self) -> int:
        return math.prod(self.shape)

    @property
    def options(self) -> RankingOptions:
        return RankingOptions(self.circles, self.fair_share)

    def largest(self, name: str) -> float:
        return values_of(self.grid[name])[-1]

    def cell(self, number: int) -> Cell:
        """Cells are numbered through the cube in C order."""
        *places, run = np.unravel_index(number, self.shape)
        place = dict(zip(self.axes, places, strict=True))
        values = {name: values_of(entry)[place.get(name, 0)] for name, entry in self.grid.items()}
        return Cell(values, int(run))

    def cell_at(self, run: int, where: Mapping[str, float]) -> Cell:
        for name in where:
            check_choice("parameter of this cube", name, self.grid)
        values = {}
        for name, entry in self.grid.items():
            allowed = values_of(entry)
            if name not in where and len(allowed) > 1:
                raise InputError(f"Say which {name}: the cube has {allowed}.")
            values[name] = rounded(parameters.check_value(name, where.get(name, allowed[0])))
            if values[name] not in allowed:
                raise InputError(f"The cube has no {name} = {where[name]}. It has {allowed}.")
        if check_whole("run", run, 0) >= self.runs:
            raise InputError(f"The cube has no run {run}. It has runs 0 to {self.runs - 1}.")
        return Cell(values, int(run))

    def network(self, cell: Cell) -> Network:
        return grow(self.model, cell.values, self.target_pool, cell.seed(self.seed))

    def to_dict(self) -> dict[str, Any]:
        """What decides the cube's values, with rankings by name."""
        plain = {field.name: getattr(self, field.name) for field in fields(self)} | {"rankings": [*self.rankings]}
        return {key: value for key, value in plain.items() if value is not None and key != "cells_per_task"}

    def to_toml(self) -> str:
        plain = self.to_dict()
        top, grid = (
            [f"{key} = {json.dumps(value)}" for key, value in table.items() if key != "grid"]
            for table in (plain, plain["grid"])
        )
        return "\n".join([*top, "", "[grid]", *grid])


def load_config(source: ConfigSource) -> SweepConfig:
    """From a path, the name of a built-in config, or a dict."""
    table = source if isinstance(source, Mapping) else read_toml(source)
    return parse_config(table, check_rankings(table.get("rankings", ["pagerank", "wtf"])))


def parse_config(table: Mapping[str, Any], rankings: dict[str, Ranking]) -> SweepConfig:
    keys = [field.name for field in fields(SweepConfig)]
    for key in table:
        if key in parameters.PARAMETERS:
            raise InputError(f"The key {key} belongs in the table [grid].")
        check_choice("key", key, keys)
    for key in keys:
        if isinstance(table.get("grid"), Mapping) and key in table["grid"]:
            raise InputError(f"The key {key} belongs at the top of the config, above [grid].")
    model = check_choice("model", table.get("model", "dpah"), parameters.MODELS)
    options = RankingOptions(table.get("circles", "auto"), table.get("fair_share"))
    config = SweepConfig(
        model=model,
        rankings=rankings,
        runs=check_whole("runs", table.get("runs", 10), 1),
        seed=check_whole("seed", table.get("seed", 0), 0),
        target_pool=check_choice("target_pool", table.get("target_pool", "joined"), parameters.TARGET_POOLS),
        top_k=check_choice("top_k", table.get("top_k", "scores"), TOP_K),
        circles=options.circles,
        fair_share=options.fair_share,
        cells_per_task=check_whole("cells_per_task", table.get("cells_per_task", 1), 1),
        grid=parse_grid(model, table.get("grid")),
    )
    options.circle_method(int(config.largest("n")))
    return config
