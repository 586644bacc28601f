"""A sweep's validated config, and the cells that it stands for."""

import hashlib
import json
import math
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import InputError, check_choice, check_whole
from ..science.catalogue import LATER_PARAMETERS, shown
from ..science.feedback.loop import Behaviour, Step, evolution
from ..science.feedback.registry import recommender_for
from ..science.measures.labelled import are_texts
from ..science.measures.measure import Measure
from ..science.measures.registry import measure_for
from ..science.models.model import Model
from ..science.models.parameters import rounded
from ..science.models.registry import grow, model_for
from ..science.network import Network
from ..science.own_code.signatures import Call
from ..science.own_code.sources import Source, is_own, name_of
from ..science.rankings.ranking import Ranking
from ..science.rankings.registry import ranking_for
from ..science.transforms.registry import transform_for
from ..science.transforms.transform import Transform
from .feedback import LOOP_SETTINGS, Feedback
from .given_network import GivenNetwork
from .grid import Grid, values_of
from .labels import GROUP, Labels, joined

MAX_CELLS = 20_000_000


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

    It has a `model`, or else the network that is `given`.
    Of the grid's names, those `of_model` go to the model. The later ones go to the user's functions as `calls` says,
    by kind and name, and those `of_built_in` to built-in pieces.
    `forms` has the dimensions along which each measure of the user's has its values, and `labels` their labels.
    """

    model: Source | None
    rankings: dict[str, Source]
    measures: dict[str, Source]
    runs: int
    seed: int
    target_pool: str
    top_k: str
    settings: dict[str, Any]
    cells_per_task: int | None
    grid: Grid = field(default_factory=dict)
    of_model: tuple[str, ...] = ()
    of_built_in: tuple[str, ...] = ()
    calls: dict[tuple[str, str], Call] = field(default_factory=dict)
    given: GivenNetwork | None = None
    transform: Source | None = None
    feedback: Feedback | None = None
    inherited: Inherited = field(default_factory=Inherited)
    held: Stage = field(default_factory=Stage)
    forms: dict[str, tuple[str, ...]] = field(default_factory=dict)
    labels: Labels = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.cells * len(self.steps) > MAX_CELLS:
            sizes = " x ".join(f"{size:,} {name}" for name, size in zip(self.dims, self.shape, strict=True))
            steps = f" of {len(self.steps):,} kept steps each" if self.feedback is not None else ""
            raise InputError(
                f"The grid has {self.cells:,} cells ({sizes}){steps}, too large for memory: the limit is {MAX_CELLS:,}."
            )

    def __getstate__(self) -> dict[str, Any]:
        """Without the cached pieces, which a worker finds for itself."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def later(self) -> list[str]:
        """The names of the grid that are not the model's, and so are compared on the same networks."""
        return [name for name in self.grid if name not in self.of_model]

    def call_of(self, kind: str, name: str) -> Call:
        return Call(self.of_model) if kind == "model" else self.calls.get((kind, name), Call())

    @cached_property
    def model_piece(self) -> Model:
        return self.model_with(self.of_model)

    def model_with(self, names: Collection[str]) -> Model:
        if self.given:
            return self.given.as_model()
        assert self.model is not None
        return model_for(self.model, names)

    @property
    def has_own_model(self) -> bool:
        return self.model is not None and is_own(self.model)

    @cached_property
    def transform_piece(self) -> Transform | None:
        if self.transform is None:
            return None
        return transform_for(self.transform, self.call_of("transform", name_of(self.transform)).parameters)

    @cached_property
    def ranking_pieces(self) -> dict[str, Ranking]:
        return {
            name: ranking_for(source, name in self.inherited.wide_seeds, self.call_of("ranking", name).parameters)
            for name, source in self.rankings.items()
        }

    @cached_property
    def measure_pieces(self) -> dict[str, Measure]:
        return {
            name: measure_for(source, self.call_of("measure", name), self.forms.get(name, ()))
            for name, source in self.measures.items()
        }

    def along(self, measure: str) -> tuple[str, ...]:
        """The dimensions of a measure's own. For a new one of the user's, only its trial finds them."""
        return self.measure_pieces[measure].along

    @property
    def label_dims(self) -> list[str]:
        return list(dict.fromkeys(dim for measure in self.measures for dim in self.along(measure)))

    @property
    def known_groups(self) -> tuple[str, ...]:
        """Those that its networks can have. Empty where the user's code decides that."""
        has_own_transform = self.transform is not None and is_own(self.transform)
        return () if self.has_own_model or has_own_transform else self.model_piece.groups

    @cached_property
    def labels_in_use(self) -> Labels:
        labels = dict(self.labels)
        is_built_in = any(GROUP in self.along(name) and not is_own(source) for name, source in self.measures.items())
        if is_built_in or GROUP not in labels:
            labels[GROUP] = joined(GROUP, labels.get(GROUP, []), self.known_groups)
        return {dim: labels[dim] for dim in self.label_dims if labels.get(dim)}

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

    def options(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The value of each later parameter in a cell."""
        options = {name: each.default for name, each in LATER_PARAMETERS.items()} | self.settings
        options |= {name: values[name] for name in self.later if name in values}
        return options | self.inherited.options

    def behaviour(self, feedback: Feedback, values: Mapping[str, Any]) -> Behaviour:
        varied = {name: values[name] for name in LOOP_SETTINGS if name in self.of_built_in}
        return replace(feedback.behaviour, **varied)

    def cell(self, number: int) -> Cell:
        """Cells are numbered through the cube in C order."""
        *places, run = np.unravel_index(number, self.shape)
        place = dict(zip(self.axes, places, strict=True))
        return Cell({name: values_of(entry)[place.get(name, 0)] for name, entry in self.coordinates.items()}, int(run))

    def number_near_the_middle(self, where: Mapping[str, Any], run: int = 0) -> int:
        """Of the cell at these values, and in the middle of each other dimension. Of two, the lower is the cheaper."""
        middle = {name: axis[(len(axis) - 1) // 2] for name, axis in self.axes.items()}
        places = [axis.index(where.get(name, middle[name])) for name, axis in self.axes.items()]
        return int(np.ravel_multi_index((*places, run), self.shape))

    def cell_at(self, run: int, where: Mapping[str, Any], needed: Collection[str]) -> Cell:
        """Only the `needed` names must be in `where`, if they vary."""
        for name in where:
            check_choice("parameter of this cube", name, self.coordinates)
        values = {}
        for name, entry in self.coordinates.items():
            allowed = values_of(entry)
            if name not in where and len(allowed) > 1 and name in needed:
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
        """The cell's network at step 0."""
        return self.transformed(cell, self.grown(cell))

    def grown(self, cell: Cell) -> Network:
        return grow(self.model_piece, cell.values, self.target_pool, self.seed_of(cell))

    def transformed(self, cell: Cell, network: Network) -> Network:
        if self.transform_piece:
            network = self.transform_piece.apply(network, self.seed_of(cell), self.options(cell.values))
        if self.given and self.feedback:  # as in an audit, so that step 0 is measured like the others
            network = replace(network, weights=None)
        return network

    def networks(self, cell: Cell, first: Network) -> Iterator[Step]:
        """The cell's network at step 0, 1, 2, ..."""
        if self.feedback is None:
            return iter([Step(first)])
        name = cell.values["recommender"]
        recommender = recommender_for(self.feedback.recommenders[name], self.call_of("recommender", name).parameters)
        behaviour = self.behaviour(self.feedback, cell.values)
        return evolution(first, recommender, self.seed_of(cell), behaviour, self.options(cell.values))

    def sources(self) -> dict[str, dict[str, Source]]:
        """Its pieces by kind and name."""
        recommenders = self.feedback.recommenders if self.feedback else {}
        return {
            "model": {} if self.model is None else {name_of(self.model): self.model},
            "transform": {} if self.transform is None else {name_of(self.transform): self.transform},
            "ranking": self.rankings,
            "measure": self.measures,
            "recommender": recommenders,
        }

    @property
    def all_sources(self) -> list[Source]:
        return [source for named in self.sources().values() for source in named.values()]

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
        model, transform = (next(iter(new[kind].values()), None) for kind in ("model", "transform"))
        return replace(
            self, model=model, transform=transform, rankings=new["ranking"], measures=new["measure"], feedback=feedback
        )

    def to_dict(self) -> dict[str, Any]:
        """What decides the cube's values, with its pieces by name."""
        plain: dict[str, Any] = {kind: next(iter(self.sources()[kind]), None) for kind in ("model", "transform")}
        plain |= {"rankings": [*self.rankings], "measures": [*self.measures] or None}
        plain |= {key: getattr(self, key) for key in ("runs", "seed", "target_pool", "top_k")}
        plain |= {name: value for name, value in self.settings.items() if name not in self.later}
        labels = dict(sorted(self.labels_in_use.items()))
        if are_texts(labels.get(GROUP, [])):
            groups = labels.pop(GROUP)
            plain["groups"] = None if groups == list(self.known_groups) else groups
        tables: dict[str, Any] = {"grid": self.grid, "feedback": self.feedback and self.feedback.to_dict(self.later)}
        tables |= {"labels": labels or None, "network": self.given and self.given.shown}
        return {key: value for key, value in (plain | tables).items() if value is not None}

    def to_toml(self) -> str:
        lines = []
        for key, value in self.to_dict().items():
            if isinstance(value, dict):
                lines += ["", f"[{key}]", *(f"{name} = {json.dumps(entry)}" for name, entry in value.items())]
                lines += [f"# {self.given}"] if key == "network" else []
            else:
                lines.append(f"{key} = {json.dumps(value)}")
        return "\n".join(lines)
