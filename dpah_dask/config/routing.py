"""Decide which pieces get a name of the grid: the model if it takes it, and otherwise every listed piece that does."""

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
    """A piece that a config lists, other than the model, with the parameters that it takes.

    `settings` are the single values that reach it from outside the grid.
    """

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

    def value_without_grid(self, name: str) -> Any:
        """Return the value that it works with if the grid gives it none, or None if no value can stand for that."""
        parameter = self.parameters[name]
        for value in (self.settings.get(name), parameter.default, parameter.usual):
            if value is not None:
                return value
        return None


def takers_of(config: SweepConfig) -> Iterator[Taker]:
    """Yield the feedback loop, if there is one, and each listed piece other than the model."""
    loop_settings = {}
    if config.feedback:
        loop_settings = asdict(config.feedback.behaviour)
        yield Taker(LOOP, LOOP, LOOP_PARAMETERS, loop_settings)
    for kind, built_in in BUILT_IN.items():
        settings = config.settings
        if kind == "recommender":
            settings = settings | loop_settings
        for name, source in config.sources()[kind].items():
            if is_own(source):
                with_scores = config.call_of(kind, name).with_scores
                yield Taker(kind, name, own_parameters(kind, source, with_scores), settings={}, is_own=True)
            else:
                parameters = {parameter.name: parameter for parameter in built_in[name].parameters}
                yield Taker(kind, name, parameters, settings)


def withheld_in(config: SweepConfig) -> Iterator[tuple[Taker, str]]:
    """Yield each function of the user's with each name of the grid that it takes and yet does not get.

    That happens in a cube of an earlier release, for example: see `merging._to_withhold`.
    """
    for taker in takers_of(config):
        if not taker.is_own:
            continue
        passed = config.call_of(*taker.key).parameters
        for name in config.later:
            if name in taker.parameters and name not in passed:
                yield taker, name


def with_grid(config: SweepConfig, entries: Mapping[str, Any], of_model: Collection[str]) -> SweepConfig:
    """Return the config with these entries as its grid, each checked by a piece that takes it.

    The names `of_model` go to the model, and come first in the grid.
    """
    later = [name for name in entries if name not in of_model]
    calls, built_in = _route(config, later)

    accepted = config.model_with(of_model).accepted
    model_parameters = {name: parameter for name, parameter in accepted.items() if name in of_model}
    later_parameters = {name: built_in.get(name, Parameter(name, name, check_own_value)) for name in later}
    grid = parse_grid(entries, model_parameters | later_parameters)
    for name in built_in:
        _refuse_ambiguous_one(name, values_of(grid[name]))

    return replace(
        config,
        grid=grid,
        of_model=tuple(model_parameters),
        of_built_in=tuple(name for name in later if name in built_in),
        calls=calls,
    )


def _route(config: SweepConfig, later: list[str]) -> tuple[dict[Key, Call], dict[str, Parameter]]:
    """Return how to call each function of the user's, and those of the `later` parameters that built-in pieces take."""
    # Whether a measure gets scores is settled first, as the argument for them is no parameter.
    calls = {
        ("measure", name): Call(with_scores=scores_argument(source, later) is not None)
        for name, source in config.measures.items()
        if is_own(source)
    }
    built_in: dict[str, Parameter] = {}
    for taker in takers_of(replace(config, calls=calls)):
        taken = {name: taker.parameters[name] for name in later if name in taker.parameters}
        if taker.is_own:
            call = calls.get(taker.key, Call())
            calls[taker.key] = replace(call, parameters=tuple(taken))
        else:
            built_in |= taken
    return calls, built_in


def _refuse_ambiguous_one(name: str, values: list[Any]) -> None:
    """Refuse 1 among shares, and 1.0 among counts: a cube's coordinate cannot tell the two apart.

    Only the size of a top has values of both types.
    """
    has_one_node = any(type(value) is int and value == 1 for value in values)
    shares = [value for value in values if isinstance(value, float)]
    if has_one_node and shares:
        raise InputError(f"{name} has 1, which is one node, among shares. For all nodes, write 1.0.")
    if shares == [1.0] and len(values) > 1:
        raise InputError(
            f"{name} has 1.0, which is all nodes, among counts. For one node, write 1; for all, their number."
        )
