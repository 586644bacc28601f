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
from .labels import GROUP, Labels, join_labels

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
    """The rankings, measures and steps that a cell was computed for. `Stage()` stands for an empty cell.

    A cube that gains a ranking, a measure or a step has cells at earlier stages.
    """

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
    """A checked config. It numbers the cells, gives each its seed, and makes its network.

    The names of the grid are of two kinds. Those `of_model` go to the model and enter the seed. All others are called
    `later`, as they go to the pieces that come after the model.
    """

    model: Source | None  # None if a network is `given`
    rankings: dict[str, Source]
    measures: dict[str, Source]
    runs: int
    seed: int
    target_pool: str
    top_k: str
    settings: dict[str, Any]  # the rankings' single values, from the top of the config
    cells_per_task: int | None
    grid: Grid = field(default_factory=dict)
    of_model: tuple[str, ...] = ()
    of_built_in: tuple[str, ...] = ()  # the later names that built-in pieces take
    # How each function of the user's is called, by kind and name.
    calls: dict[tuple[str, str], Call] = field(default_factory=dict)
    given: GivenNetwork | None = None
    transform: Source | None = None
    feedback: Feedback | None = None
    inherited: Inherited = field(default_factory=Inherited)
    # What the cells that are being computed hold already, and so need not compute again.
    held: Stage = field(default_factory=Stage)
    # The dimensions along which each measure of the user's has its values.
    forms: dict[str, tuple[str, ...]] = field(default_factory=dict)
    labels: Labels = field(default_factory=dict)  # of the measures' dimensions

    def __post_init__(self) -> None:
        if self.cells * len(self.steps) > MAX_CELLS:
            sizes = " x ".join(f"{size:,} {name}" for name, size in zip(self.dims, self.shape, strict=True))
            steps = f" of {len(self.steps):,} kept steps each" if self.feedback is not None else ""
            raise InputError(
                f"The grid has {self.cells:,} cells ({sizes}){steps}, too large for memory: the limit is {MAX_CELLS:,}."
            )

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the cached pieces, which a worker finds for itself."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def later(self) -> list[str]:
        """The names of the grid that are not the model's, and so are compared on the same networks."""
        return [name for name in self.grid if name not in self.of_model]

    def call_of(self, kind: str, name: str) -> Call:
        """Return how the user's function of this kind and name is called."""
        if kind == "model":
            return Call(self.of_model)
        return self.calls.get((kind, name), Call())

    @cached_property
    def model_piece(self) -> Model:
        return self.model_with(self.of_model)

    def model_with(self, names: Collection[str]) -> Model:
        """Return the model as it is when it gets these names of the grid."""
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
        call = self.call_of("transform", name_of(self.transform))
        return transform_for(self.transform, call.parameters)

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
        """Return the dimensions of a measure's own. For a new measure of the user's, only its trial finds them."""
        return self.measure_pieces[measure].along

    @property
    def label_dims(self) -> list[str]:
        """The dimensions of all measures, each once."""
        dims: list[str] = []
        for measure in self.measures:
            dims += self.along(measure)
        return list(dict.fromkeys(dims))

    @property
    def known_groups(self) -> tuple[str, ...]:
        """The named groups that its networks can have. It is empty where the user's code decides that."""
        has_own_transform = self.transform is not None and is_own(self.transform)
        if self.has_own_model or has_own_transform:
            return ()
        return self.model_piece.groups

    @cached_property
    def labels_in_use(self) -> Labels:
        """The labels of each dimension that a measure has, as far as they are known."""
        labels = dict(self.labels)
        has_built_in_by_group = any(
            GROUP in self.along(name) and not is_own(source) for name, source in self.measures.items()
        )
        if has_built_in_by_group or GROUP not in labels:
            labels[GROUP] = join_labels(GROUP, labels.get(GROUP, []), self.known_groups)
        return {dim: labels[dim] for dim in self.label_dims if labels.get(dim)}

    @cached_property
    def coordinates(self) -> Grid:
        """The grid and any recommenders: all that tells cells apart, but for the run."""
        coordinates = dict(self.grid)
        if self.feedback:
            coordinates["recommender"] = list(self.feedback.recommenders)
        return coordinates

    @cached_property
    def axes(self) -> dict[str, list[Any]]:
        """The coordinates that are lists, and so dimensions of the cube."""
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
        """The steps at which a cell is measured. Without a loop, that is step 0 alone."""
        return self.feedback.steps if self.feedback else [0]

    @property
    def stage(self) -> Stage:
        """What a finished cell holds."""
        return Stage(list(self.rankings), list(self.measures), self.steps)

    def options(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return the value of each later parameter in the cell with these values."""
        options = {name: parameter.default for name, parameter in LATER_PARAMETERS.items()} | self.settings
        options |= {name: values[name] for name in self.later if name in values}
        return options | self.inherited.options

    def behaviour(self, feedback: Feedback, values: Mapping[str, Any]) -> Behaviour:
        """Return how the loop's users behave in the cell with these values."""
        varied = {name: values[name] for name in LOOP_SETTINGS if name in self.of_built_in}
        return replace(feedback.behaviour, **varied)

    def cell(self, number: int) -> Cell:
        """Return the cell of this number. Cells are numbered through the cube in C order."""
        *places, run = np.unravel_index(number, self.shape)
        place_along = dict(zip(self.axes, places, strict=True))
        values = {name: values_of(entry)[place_along.get(name, 0)] for name, entry in self.coordinates.items()}
        return Cell(values, int(run))

    def number_near_the_middle(self, where: Mapping[str, Any], run: int = 0) -> int:
        """Return the number of the cell at these values, and in the middle of each other dimension."""
        # Of two middle values, the lower is the cheaper to compute.
        middle = {name: axis[(len(axis) - 1) // 2] for name, axis in self.axes.items()}
        places = [axis.index(where.get(name, middle[name])) for name, axis in self.axes.items()]
        return int(np.ravel_multi_index((*places, run), self.shape))

    def cell_at(self, run: int, where: Mapping[str, Any], needed: Collection[str]) -> Cell:
        """Return the cell at values that the user gave.

        Those of the `needed` names that vary must be in `where`. Any other that is left out gets its first value.
        """
        for name in where:
            check_choice("parameter of this cube", name, self.coordinates)
        values = {}
        for name, entry in self.coordinates.items():
            allowed = values_of(entry)
            if name in needed and name not in where and len(allowed) > 1:
                raise InputError(f"Say which {name}: the cube has {allowed}.")
            wanted = where.get(name, allowed[0])
            if hasattr(wanted, "item"):  # a NumPy or xarray scalar
                wanted = wanted.item()
            wanted = rounded(wanted)
            if wanted not in allowed:
                raise InputError(f"The cube has no {name} = {shown(wanted)}. It has {allowed}.")
            values[name] = allowed[allowed.index(wanted)]  # in the grid's own type: 100, if 100.0 was asked for
        if check_whole("run", run, 0) >= self.runs:
            raise InputError(f"The cube has no run {run}. It has runs 0 to {self.runs - 1}.")
        return Cell(values, int(run))

    def seed_of(self, cell: Cell) -> int:
        """Return a cell's 63-bit seed, hashed from the config's seed, the model's values and the run.

        Stored cubes depend on the exact text that is hashed.
        """
        values = sorted(self.model_piece.identity(cell.values).items())
        words = [f"{name}={value if isinstance(value, str) else float(value)!r}" for name, value in values]
        text = ";".join([str(self.seed), *words, str(cell.run)])
        digest = hashlib.sha256(text.encode()).digest()
        return int.from_bytes(digest[:8], "big") >> 1

    def network(self, cell: Cell) -> Network:
        """Make the cell's network as it is at step 0."""
        return self.transformed(cell, self.grown(cell))

    def grown(self, cell: Cell) -> Network:
        """Make the cell's network as the model gives it, before any transform."""
        return grow(self.model_piece, cell.values, self.target_pool, self.seed_of(cell))

    def transformed(self, cell: Cell, network: Network) -> Network:
        """Turn the model's network into that of step 0."""
        if self.transform_piece:
            network = self.transform_piece.apply(network, self.seed_of(cell), self.options(cell.values))
        if self.given and self.feedback:  # as in an audit, so that step 0 is measured like the others
            network = replace(network, weights=None)
        return network

    def networks(self, cell: Cell, first: Network) -> Iterator[Step]:
        """Iterate over the cell's network at step 0, 1, 2 and so on. Without a loop there is only the `first`."""
        if self.feedback is None:
            return iter([Step(first)])
        name = cell.values["recommender"]
        recommender = recommender_for(self.feedback.recommenders[name], self.call_of("recommender", name).parameters)
        behaviour = self.behaviour(self.feedback, cell.values)
        return evolution(first, recommender, self.seed_of(cell), behaviour, self.options(cell.values))

    def sources(self) -> dict[str, dict[str, Source]]:
        """Return its pieces by kind and name."""
        return {
            "model": _by_name(self.model),
            "transform": _by_name(self.transform),
            "ranking": self.rankings,
            "measure": self.measures,
            "recommender": self.feedback.recommenders if self.feedback else {},
        }

    def each_source(self) -> Iterator[tuple[str, str, Source]]:
        """Yield the kind, name and source of each piece."""
        for kind, named in self.sources().items():
            for name, source in named.items():
                yield kind, name, source

    @property
    def all_sources(self) -> list[Source]:
        return [source for _, _, source in self.each_source()]

    @property
    def own_names(self) -> list[str]:
        """The names of the pieces that are the user's."""
        return [name for _, name, source in self.each_source() if is_own(source)]

    def with_sources(self, change: Callable[[str, str, Source], Source]) -> "SweepConfig":
        """Return the same config, with each piece replaced by `change(kind, name, source)`."""
        changed = {}
        for kind, named in self.sources().items():
            changed[kind] = {name: change(kind, name, source) for name, source in named.items()}
        feedback = self.feedback
        if feedback:
            feedback = replace(feedback, recommenders=changed["recommender"])
        return replace(
            self,
            model=next(iter(changed["model"].values()), None),
            transform=next(iter(changed["transform"].values()), None),
            rankings=changed["ranking"],
            measures=changed["measure"],
            feedback=feedback,
        )

    def to_dict(self) -> dict[str, Any]:
        """Return all that decides the cube's values, as a config's table with the pieces by name."""
        # A key whose value is None is left out at the end. Tables come last, as TOML needs them to.
        table: dict[str, Any] = {
            "model": None if self.model is None else name_of(self.model),
            "transform": None if self.transform is None else name_of(self.transform),
            "rankings": list(self.rankings),
            "measures": list(self.measures) or None,
            "runs": self.runs,
            "seed": self.seed,
            "target_pool": self.target_pool,
            "top_k": self.top_k,
        }
        table |= {name: value for name, value in self.settings.items() if name not in self.later}
        labels = dict(sorted(self.labels_in_use.items()))
        if are_texts(labels.get(GROUP, [])):
            groups = labels.pop(GROUP)
            if groups != list(self.known_groups):
                table["groups"] = groups
        table["grid"] = self.grid
        if self.feedback:
            table["feedback"] = self.feedback.to_dict(self.later)
        if labels:
            table["labels"] = labels
        if self.given:
            table["network"] = self.given.shown
        return {key: value for key, value in table.items() if value is not None}

    def to_toml(self) -> str:
        """Return `to_dict` as the text of a config file."""
        lines = []
        for key, value in self.to_dict().items():
            if isinstance(value, dict):
                lines += ["", f"[{key}]"]
                lines += [f"{name} = {json.dumps(entry)}" for name, entry in value.items()]
                if key == "network":
                    lines.append(f"# {self.given}")
            else:
                lines.append(f"{key} = {json.dumps(value)}")
        return "\n".join(lines)


def _by_name(source: Source | None) -> dict[str, Source]:
    return {} if source is None else {name_of(source): source}
