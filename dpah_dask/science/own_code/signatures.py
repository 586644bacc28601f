"""Which parameters a function of the user's takes from a grid."""

import inspect
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError, is_number
from ..pieces import Parameter
from .sources import Absent, Imported, Source, takes

_Kind = inspect.Parameter
_BY_PLACE = (_Kind.POSITIONAL_ONLY, _Kind.POSITIONAL_OR_KEYWORD)
_BY_NAME = (_Kind.POSITIONAL_OR_KEYWORD, _Kind.KEYWORD_ONLY)
_STARRED = (_Kind.VAR_POSITIONAL, _Kind.VAR_KEYWORD)
# No release has passed these to a model that catches them by **, or that has bound them by partial.
_ONLY_IF_ASKED_FOR = ("damping", "fair_share", "circles")


@dataclass(frozen=True)
class Call:
    """How a sweep calls a function of the user's: with these names of the grid, and a measure perhaps with scores."""

    parameters: tuple[str, ...] = ()
    with_scores: bool = False


def is_grid_value(value: Any) -> bool:
    return is_number(value) or isinstance(value, str | bool | np.bool_)


def check_own_value(name: str, value: Any) -> Any:
    if not is_grid_value(value):
        raise InputError(f"{name} = {value!r} is not allowed: it must be a number, a text, true or false.")
    return value.item() if isinstance(value, np.generic) else value


def _declared(function: Any, follow_wrapped: bool) -> list[inspect.Parameter] | None:
    function = function.function if isinstance(function, Imported) else function
    try:
        return list(inspect.signature(function, follow_wrapped=follow_wrapped).parameters.values())
    except (ValueError, TypeError):  # a compiled function with no signature
        return None


def _arguments(function: Any) -> list[inspect.Parameter] | None:
    """A decorator's own, unless it just passes them on."""
    outer = _declared(function, follow_wrapped=False)
    if outer is None or any(each.kind in _STARRED for each in outer):
        return _declared(function, follow_wrapped=True)
    return outer


def _bound(function: Any) -> Collection[str]:
    """The names that functools.partial has given a value."""
    return getattr(function.function if isinstance(function, Imported) else function, "keywords", ())


def model_takes(model: Source, name: str) -> bool:
    if isinstance(model, Absent):
        return name in model.parameters
    if name in _ONLY_IF_ASKED_FOR:
        return takes(model, name) and name not in _bound(model)
    catches_all = any(each.kind is _Kind.VAR_KEYWORD for each in _arguments(model) or ())
    return catches_all or takes(model, name)


def scores_argument(measure: Source, offered: Collection[str]) -> str | None:
    """The name of the argument that gets the scores, if any. `offered` are the names that the grid has for it."""
    if isinstance(measure, Absent):
        return "scores" if measure.with_scores else None
    arguments = _arguments(measure)
    if arguments is None:
        return "scores"
    by_place = [each for each in arguments if each.kind in _BY_PLACE]
    if len(by_place) < 2:
        return "scores" if any(each.kind is _Kind.VAR_POSITIONAL for each in arguments) else None
    second = by_place[1]
    is_a_parameter = second.name in (*offered, "seed") or is_grid_value(second.default)
    return None if is_a_parameter and second.name != "scores" else second.name


def own_parameters(kind: str, function: Source, with_scores: bool) -> dict[str, Parameter]:
    """Those that it names after the network and any scores. What partial has bound stays bound."""
    if isinstance(function, Absent):
        return {name: Parameter(name, name, check_own_value) for name in function.parameters}
    arguments = _arguments(function) or []
    given_by_place = [each.name for each in arguments if each.kind in _BY_PLACE][: 1 + with_scores]
    spoken_for = {*given_by_place, *_bound(function), "seed", *(["user"] if kind == "recommender" else [])}
    # A decorator may fill in what the function inside needs.
    needed = {each.name for each in _declared(function, follow_wrapped=False) or () if each.default is each.empty}
    parameters = {}
    for each in arguments:
        if each.kind in _BY_NAME and each.name not in spoken_for:
            default = each.default if is_grid_value(each.default) else None
            parameters[each.name] = Parameter(
                each.name, each.name, check_own_value, default=default, is_required=each.name in needed
            )
    return parameters
