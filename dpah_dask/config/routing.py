"""Who gets a name of the grid: the model if it takes it, and otherwise every listed piece that does."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from ..errors import InputError
from ..science.catalogue import BUILT_IN
from ..science.feedback.loop import LOOP_PARAMETERS
from ..science.own_code.signatures import Call, check_own_value, own_parameters, scores_argument
from ..science.own_code.sources import is_own
from ..science.pieces import Parameter
from .grid import parse_grid, values_of
from .sweep_config import SweepConfig

LOOP = "loop"
# A piece's kind and name.
Key = tuple[str, str]


@dataclass(frozen=True)
class Taker:
    """A listed piece other than the model. `settings` are the single values that reach it from outside the grid."""

    kind: str
    name: str
    parameters: Mapping[str, Parameter]
    settings: Mapping[str, Any]
    is_own: bool = False

    def __str__(self) -> str:
        return "the feedback loop" if self.kind == LOOP else f"the {self.kind} {self.name}"

    @property
    def key(self) -> Key:
        return self.kind, self.name

    def without_the_grid(self, name: str) -> Any:
        """The value that it works with if the grid gives it none. None if no value can stand for that."""
        parameter = self.parameters[name]
        candidates = (self.settings.get(name), parameter.default, parameter.usual)
        return next((value for value in candidates if value is not None), None)


def takers_of(config: SweepConfig) -> Iterator[Taker]:
    of_loop = asdict(config.feedback.behaviour) if config.feedback else {}
    if config.feedback:
        yield Taker(LOOP, LOOP, LOOP_PARAMETERS, of_loop)
    for kind, built_in in BUILT_IN.items():
        settings = config.settings | of_loop if kind == "recommender" else config.settings
        for name, source in config.sources()[kind].items():
            if is_own(source):
                with_scores = config.call_of(kind, name).with_scores
                yield Taker(kind, name, own_parameters(kind, source, with_scores), {}, is_own=True)
            else:
                yield Taker(kind, name, {each.name: each for each in built_in[name].parameters}, settings)


def withheld_in(config: SweepConfig) -> Iterator[tuple[Taker, str]]:
    """Each name of the grid that a function of the user's has and does not get, as in a cube of an earlier release."""
    for taker in takers_of(config):
        for name in config.later:
            if taker.is_own and name in taker.parameters and name not in config.call_of(*taker.key).parameters:
                yield taker, name


def with_grid(config: SweepConfig, entries: Mapping[str, Any], of_model: Collection[str]) -> SweepConfig:
    """The config with these entries as its grid, each checked by a piece that takes it. The model's come first."""
    later = [name for name in entries if name not in of_model]
    calls = {
        ("measure", name): Call(with_scores=scores_argument(source, later) is not None)
        for name, source in config.measures.items()
        if is_own(source)
    }
    built_in: dict[str, Parameter] = {}
    for taker in takers_of(replace(config, calls=calls)):
        taken = {name: taker.parameters[name] for name in later if name in taker.parameters}
        if taker.is_own:
            calls[taker.key] = replace(calls.get(taker.key, Call()), parameters=tuple(taken))
        else:
            built_in |= taken
    accepted = config.model_with(of_model).accepted
    parameters = {name: each for name, each in accepted.items() if name in of_model}
    parameters |= {name: built_in.get(name, Parameter(name, name, check_own_value)) for name in later}
    grid = parse_grid(entries, parameters)
    for name in built_in:
        _refuse_unclear_one(name, values_of(grid[name]))
    return replace(
        config,
        grid=grid,
        of_model=tuple(name for name in accepted if name in of_model),
        of_built_in=tuple(name for name in later if name in built_in),
        calls=calls,
    )


def _refuse_unclear_one(name: str, values: list[Any]) -> None:
    """Only a top has values of both types. A cube's coordinate cannot tell 1 from 1.0."""
    has_one_node = any(type(value) is int and value == 1 for value in values)
    if has_one_node and any(isinstance(value, float) for value in values):
        raise InputError(f"{name} has 1, which is one node, among shares. For all nodes, write 1.0.")
    shares = [value for value in values if isinstance(value, float)]
    if shares == [1.0] and len(values) > 1:
        raise InputError(
            f"{name} has 1.0, which is all nodes, among counts. For one node, write 1; for all, their number."
        )
