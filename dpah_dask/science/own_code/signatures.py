"""Work out from its signature which parameters a function of the user's takes from a grid."""

import inspect
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError, is_number
from ..pieces import Parameter
from .sources import Absent, Imported, Source, takes

_Kind = inspect.Parameter
_BY_POSITION = (_Kind.POSITIONAL_ONLY, _Kind.POSITIONAL_OR_KEYWORD)
_BY_NAME = (_Kind.POSITIONAL_OR_KEYWORD, _Kind.KEYWORD_ONLY)
_STARRED = (_Kind.VAR_POSITIONAL, _Kind.VAR_KEYWORD)
# A model gets these only if it names them: not if it just catches them by **, nor if it has bound them by partial.
_ONLY_IF_ASKED_FOR = ("damping", "fair_share", "circles")


@dataclass(frozen=True)
class Call:
    """How a sweep calls a function of the user's: with these names of the grid, and a measure perhaps with scores."""

    parameters: tuple[str, ...] = ()
    with_scores: bool = False


def is_grid_value(value: Any) -> bool:
    return is_number(value) or isinstance(value, str | bool | np.bool_)


def check_own_value(name: str, value: Any) -> Any:
    """Check a value for a parameter of the user's own, and return it as a plain Python value."""
    if not is_grid_value(value):
        raise InputError(f"{name} = {value!r} is not allowed: it must be a number, a text, true or false.")
    return value.item() if isinstance(value, np.generic) else value


def _unwrap_imported(function: Any) -> Any:
    return function.function if isinstance(function, Imported) else function


def _declared(function: Any, follow_wrapped: bool) -> list[inspect.Parameter] | None:
    try:
        signature = inspect.signature(_unwrap_imported(function), follow_wrapped=follow_wrapped)
    except (ValueError, TypeError):  # a compiled function with no signature
        return None
    return list(signature.parameters.values())


def _arguments(function: Any) -> list[inspect.Parameter] | None:
    """List a function's arguments. Under a decorator they are the wrapper's, unless that just passes them on."""
    outer = _declared(function, follow_wrapped=False)
    if outer is None or any(each.kind in _STARRED for each in outer):
        return _declared(function, follow_wrapped=True)
    return outer


def _bound(function: Any) -> Collection[str]:
    """Return the names that functools.partial has given a value."""
    return getattr(_unwrap_imported(function), "keywords", ())


def model_takes(model: Source, name: str) -> bool:
    """Tell whether a model of the user's gets the grid's parameter of this name."""
    if isinstance(model, Absent):
        return name in model.parameters
    if name in _ONLY_IF_ASKED_FOR:
        return takes(model, name) and name not in _bound(model)
    catches_all = any(each.kind is _Kind.VAR_KEYWORD for each in _arguments(model) or ())
    return catches_all or takes(model, name)


def scores_argument(measure: Source, offered: Collection[str]) -> str | None:
    """Return the name of the measure's argument that gets the scores, or None if it is of the network alone.

    That is its second argument, unless that is plainly a parameter. `offered` are the names that the grid has for it.
    """
    if isinstance(measure, Absent):
        return "scores" if measure.with_scores else None
    arguments = _arguments(measure)
    if arguments is None:
        return "scores"
    positional = [each for each in arguments if each.kind in _BY_POSITION]
    if len(positional) < 2:
        takes_any_number = any(each.kind is _Kind.VAR_POSITIONAL for each in arguments)
        return "scores" if takes_any_number else None
    second = positional[1]
    if second.name == "scores":
        return "scores"
    is_a_parameter = second.name in (*offered, "seed") or is_grid_value(second.default)
    return None if is_a_parameter else second.name


def own_parameters(kind: str, function: Source, with_scores: bool) -> dict[str, Parameter]:
    """Return the parameters that a grid may give a function: those that it names after the network and any scores.

    What partial has bound stays bound.
    """
    if isinstance(function, Absent):
        return {name: Parameter(name, name, check_own_value) for name in function.parameters}
    arguments = _arguments(function) or []
    positional = [each.name for each in arguments if each.kind in _BY_POSITION]
    network_and_scores = positional[: 2 if with_scores else 1]
    reserved = {*network_and_scores, *_bound(function), "seed"}
    if kind == "recommender":
        reserved.add("user")

    # Only the outermost signature says what is required: a decorator may fill in what the function inside needs.
    outer = _declared(function, follow_wrapped=False) or []
    required = {each.name for each in outer if each.default is each.empty}

    parameters = {}
    for each in arguments:
        if each.kind in _BY_NAME and each.name not in reserved:
            default = each.default if is_grid_value(each.default) else None
            parameters[each.name] = Parameter(
                each.name, each.name, check_own_value, default=default, is_required=each.name in required
            )
    return parameters
