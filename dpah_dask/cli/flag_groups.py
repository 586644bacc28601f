"""Flags that belong together are declared once, as a dataclass, and stand under its heading in the help."""

import copy
import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, get_args


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command so that Typer sees a flag for each field of its dataclass parameters.

    The command itself still gets the dataclasses.
    """
    parameters = inspect.signature(command).parameters
    groups = {}
    flags = []
    for name, parameter in parameters.items():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            flags += _flags_of(parameter.annotation)
        else:
            flags.append(parameter.replace(kind=parameter.KEYWORD_ONLY))

    @functools.wraps(command)
    def with_groups(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = _pop_group(group, given)
        command(**given)

    with_groups.__signature__ = inspect.Signature(flags)  # type: ignore[attr-defined]
    with_groups.__annotations__ = {flag.name: flag.annotation for flag in flags}
    return with_groups


def _pop_group(group: Any, given: dict[str, Any]) -> Any:
    """Move the values of a group's flags out of `given`, into an instance of its dataclass."""
    return group(**{field.name: given.pop(field.name) for field in dataclasses.fields(group)})


def _flags_of(group: Any) -> list[inspect.Parameter]:
    """Make a parameter for each field of a group, under the group's heading."""
    flags = []
    for field in dataclasses.fields(group):
        kind, option = get_args(field.type)
        option = copy.copy(option)  # other commands may use the same option with no heading
        option.rich_help_panel = group.HEADING
        annotation = Annotated[kind, option]  # type: ignore[valid-type]
        flags.append(
            inspect.Parameter(field.name, inspect.Parameter.KEYWORD_ONLY, default=field.default, annotation=annotation)
        )
    return flags
