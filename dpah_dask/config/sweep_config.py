"""A sweep's validated config, and the cells that it stands for."""

import hashlib
import json
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from ..errors import InputError, check_choice, check_whole
from ..science.catalogue import shown
from ..science.feedback.loop import evolution
from ..science.feedback.registry import recommender_for
from ..science.measures.measure import Measure
from ..science.measures.registry import measure_for
from ..science.models.model import Model
from ..science.models.parameters import rounded
from ..science.models.registry import grow, model_for
from ..science.network import Network
from ..science.own_code.sources import Source, is_own, name_of
from ..science.rankings.ranking import Ranking
from ..science.rankings.registry import RANKING_PARAMETERS, ranking_for
from .feedback import Feedback
from .grid import Grid, corners, values_of

MOST_CELLS = 20_000_000
MOST_CORNERS = 16


@dataclass(frozen=True)
class Cell:
    """One network: its parameter values and its run."""

    values: dict[str, Any]
    run: int

    def __str__(self) -> str:
        return ", ".join(f"{name}={value}" for name, value in {**self.values, "run": self.run}.items())


@dataclass(frozen=True)
class Stage:
    """What a cell was computed for. A cube that gains a ranking, a measure or a step has cells at earlier stages."""

    rankings: list[str] = field(default_factory=list)
    measures: list[str] = field(default_factory=list)
    steps: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class Inherited:
    """What a cube keeps from an earlier format: options of rankings, and the own rankings with 63-bit seeds."""

    options: dict[str, Any] = field(default_factory=dict)
    wide_seeds: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class SweepConfig:
    """`settings` are the rankings' top-level keys. `held` is what the cells at hand hold already.

    `own_groups` are those of a model of the user's, where a measure needs them.
    """

    model: Source
    rankings: dict[str, Source]
    measures: dict[str, Source]
    runs: int
    seed: int
    target_pool: str
    top_k: str
    settings: dict[str, Any]
    cells_per_task: int
    grid: Grid
    feedback: Feedback | None = None
    inherited: Inherited = field(default_factory=Inherited)
    held: Stage = field(default_factory=Stage)
    own_groups: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.cells * len(self.steps) > MOST_CELLS:
            sizes = " x ".join(f"{size:,} {name}" for name, size in zip(self.dims, self.shape, strict=True))
            steps = f" of {len(self.steps):,} kept steps each" if self.feedback is not None else ""
            raise InputError(
                f"The grid has {self.cells:,} cells ({sizes}){steps}, too large for memory: "
                f"the limit is {MOST_CELLS:,}."
            )

    def __getstate__(self) -> dict[str, Any]:
        """Without the cached pieces, which a worker finds for itself."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def model_piece(self) -> Model:
        return model_for(self.model, [name for name in self.grid if name not in RANKING_PARAMETERS])

    @cached_property
    def ranking_pieces(self) -> dict[str, Ranking]:
        return {name: ranking_for(source, name in self.inherited.wide_seeds) for name, source in self.rankings.items()}

    @cached_property
    def measure_pieces(self) -> dict[str, Measure]:
        return {name: measure_for(source) for name, source in self.measures.items()}

    @property
    def groups(self) -> tuple[str, ...]:
        """The labels of the dimension `group`, if a measure has it."""
        is_needed = any(measure.by_group for measure in self.measure_pieces.values())
        return (self.own_groups or self.model_piece.groups) if is_needed else ()

    def with_groups_found(self) -> "SweepConfig":
        """A function does not declare its groups, so it is tried at the corners of the grid."""
        if self.own_groups or not (self.groups and callable(self.model)):
            return self
        cells = [Cell(values, 0) for values in islice(corners(self.grid), MOST_CORNERS)]
        names = {name for cell in cells for name in self.network(cell).group_of_each().tolist()}
        return replace(self, own_groups=tuple(sorted(names - {""})))

    @cached_property
    def coordinates(self) -> Grid:
        """All that tells cells apart, but for the run."""
        return self.grid | ({"recommender": [*self.feedback.recommenders]} if self.feedback else {})

    @cached_property
    def axes(self) -> dict[str, list[Any]]:
        return {name: entry for name, entry in self.coordinates.items() if isinstance(entry, list)}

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
    def steps(self) -> list[int]:
        return self.feedback.steps if self.feedback else [0]

    @property
    def stage(self) -> Stage:
        return Stage([*self.rankings], [*self.measures], self.steps)

    @property
    def defaults(self) -> dict[str, Any]:
        """The values of the parameters that the grid may leave out."""
        known = self.model_piece.accepted | RANKING_PARAMETERS
        return {name: each.default for name, each in known.items() if each.default is not None}

    def options(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The rankings' options in a cell."""
        varying = {name: values.get(name, each.default) for name, each in RANKING_PARAMETERS.items()}
        return self.settings | varying | self.inherited.options

    def sizes(self) -> set[tuple[int, int]]:
        """Nodes and edges at the grid's corners, which are checked on the way. Empty if the model cannot tell."""
        model, sizes = self.model_piece, set()
        for values in map(model.complete, corners(self.grid) if not is_own(self.model) else ()):
            model.check(values)
            if model.edges:
                nodes, edges = values["n"], model.edges(values)
                if self.feedback:
                    edges = self.feedback.behaviour.edges_after(self.steps[-1], nodes, edges)
                sizes.add((nodes, edges))
        return sizes

    def check_sizes(self) -> None:
        for nodes, edges in self.sizes():
            for ranking in self.ranking_pieces.values():
                ranking.check(nodes, edges, self.options({}))

    def cell(self, number: int) -> Cell:
        """Cells are numbered through the cube in C order."""
        *places, run = np.unravel_index(number, self.shape)
        place = dict(zip(self.axes, places, strict=True))
        return Cell({name: values_of(entry)[place.get(name, 0)] for name, entry in self.coordinates.items()}, int(run))

    def cell_at(self, run: int, where: Mapping[str, Any]) -> Cell:
        for name in where:
            check_choice("parameter of this cube", name, self.coordinates)
        values = {}
        for name, entry in self.coordinates.items():
            allowed = values_of(entry)
            if name not in where and len(allowed) > 1 and name not in RANKING_PARAMETERS:
                raise InputError(f"Say which {name}: the cube has {allowed}.")
            wanted = where.get(name, allowed[0])
            if (wanted := rounded(wanted.item() if hasattr(wanted, "item") else wanted)) not in allowed:
                raise InputError(f"The cube has no {name} = {shown(wanted)}. It has {allowed}.")
            values[name] = allowed[allowed.index(wanted)]
        if check_whole("run", run, 0) >= self.runs:
            raise InputError(f"The cube has no run {run}. It has runs 0 to {self.runs - 1}.")
        return Cell(values, int(run))

    def seed_of(self, cell: Cell) -> int:
        """Stored cubes depend on this exact text. Only the model's parameters are in it."""
        values = sorted(self.model_piece.identity(cell.values).items())
        words = [f"{name}={value if isinstance(value, str) else float(value)!r}" for name, value in values]
        text = ";".join([str(self.seed), *words, str(cell.run)])
        return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "big") >> 1

    def network(self, cell: Cell) -> Network:
        return grow(self.model_piece, cell.values, self.target_pool, self.seed_of(cell))

    def networks(self, cell: Cell) -> Iterator[Network]:
        """The cell's network at step 0, 1, 2, ..."""
        if self.feedback is None:
            return iter([self.network(cell)])
        recommender = recommender_for(self.feedback.recommenders[cell.values["recommender"]])
        seed, behaviour = self.seed_of(cell), self.feedback.behaviour
        return evolution(self.network(cell), recommender, seed, behaviour, self.options(cell.values))

    def sources(self) -> dict[str, dict[str, Source]]:
        """Its pieces by kind and name."""
        recommenders = self.feedback.recommenders if self.feedback else {}
        model = {name_of(self.model): self.model}
        return {"model": model, "ranking": self.rankings, "measure": self.measures, "recommender": recommenders}

    @property
    def own_names(self) -> list[str]:
        """Of the pieces that are the user's."""
        return [name for named in self.sources().values() for name, source in named.items() if is_own(source)]

    def with_sources(self, change: Callable[[str, str, Source], Source]) -> "SweepConfig":
        """The same config, with each piece replaced by `change(kind, name, source)`."""
        new = {
            kind: {name: change(kind, name, source) for name, source in named.items()}
            for kind, named in self.sources().items()
        }
        feedback = self.feedback and replace(self.feedback, recommenders=new["recommender"])
        (model,) = new["model"].values()
        return replace(self, model=model, rankings=new["ranking"], measures=new["measure"], feedback=feedback)

    def to_dict(self) -> dict[str, Any]:
        """What decides the cube's values, with its pieces by name."""
        plain = {"model": name_of(self.model), "rankings": [*self.rankings], "measures": [*self.measures] or None}
        plain |= {key: getattr(self, key) for key in ("runs", "seed", "target_pool", "top_k")} | self.settings
        plain["groups"] = list(self.own_groups) if self.groups and self.own_groups else None
        tables = {"grid": self.grid, "feedback": self.feedback and self.feedback.to_dict()}
        return {key: value for key, value in (plain | tables).items() if value is not None}

    def to_toml(self) -> str:
        lines = []
        for key, value in self.to_dict().items():
            if isinstance(value, dict):
                lines += ["", f"[{key}]", *(f"{name} = {json.dumps(entry)}" for name, entry in value.items())]
            else:
                lines.append(f"{key} = {json.dumps(value)}")
        return "\n".join(lines)
