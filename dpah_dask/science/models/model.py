"""What a model declares, and how the values given for it are checked."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...errors import InputError, check_choice, listing
from ..network import GROUPS, Network
from ..pieces import Parameter
from .parameters import SHORTHANDS, Shorthand

Values = Mapping[str, Any]


@dataclass(frozen=True)
class Model:
    """`grow(values, seed, target_pool)` gets a checked value for each parameter.

    `check(values)` refuses values that do not go together, and `edges(values)` lets memory be judged
    beforehand. `theory(values)` is the minority's expected share of the best tenth by in-degree, where it is known.
    `groups` are the names that its networks' groups can have.
    """

    name: str
    title: str
    parameters: tuple[Parameter, ...]
    grow: Callable[[Values, int | None, str], Network]
    check: Callable[[Values], None] = lambda values: None
    edges: Callable[[Values], int] | None = None
    colour: str | None = None
    theory: Callable[[Values], float] | None = None
    shorthands: tuple[Shorthand, ...] = SHORTHANDS
    groups: tuple[str, ...] = GROUPS

    @cached_property
    def accepted(self) -> dict[str, Parameter]:
        """Its parameters and their shorthands, in the order of a cube's dimensions."""
        accepted = {}
        for parameter in self.parameters:
            for shorthand in self.shorthands:
                if shorthand.stands_for[0] == parameter.name:
                    accepted[shorthand.parameter.name] = shorthand.parameter
            accepted[parameter.name] = parameter
        return accepted

    @property
    def defaults(self) -> dict[str, Any]:
        """The values of the parameters that may be left out."""
        return {each.name: each.default for each in self.parameters if each.default is not None}

    def check_names(self, names: Collection[str], known: Collection[str] = ()) -> None:
        """`known` are other models' parameters, which are no misspellings."""
        required = [each.name for each in self.parameters if each.default is None]
        takes = f"{listing(required)}" + "".join(
            f"; {each.parameter.name} may stand for {' and '.join(each.stands_for)}"
            for each in self.shorthands
            if each.parameter.name in self.accepted
        )
        for name in names:
            if check_choice("parameter", name, dict.fromkeys([*self.accepted, *known])) not in self.accepted:
                raise InputError(f"The model {self.name} has no {name}. It takes {takes}.")
        given = set(names)
        for shorthand in self.shorthands:
            if (name := shorthand.parameter.name) in names:
                if given & set(shorthand.stands_for):
                    raise InputError(f"Give either {name}, or {' and '.join(shorthand.stands_for)}, not both.")
                given |= set(shorthand.stands_for)
        if missing := [name for name in required if name not in given]:
            raise InputError(f"No value for {listing(missing)}. The model {self.name} takes {takes}.")

    def complete(self, values: Values) -> dict[str, Any]:
        """A value for each of its parameters and no other: shorthands written out, defaults filled in."""
        given = dict(values)
        for shorthand in self.shorthands:
            if (name := shorthand.parameter.name) in values:
                given |= dict.fromkeys(shorthand.stands_for, shorthand.value(values[name], values))
        return {each.name: given.get(each.name, each.default) for each in self.parameters}

    def identity(self, values: Values) -> dict[str, Any]:
        """What a cell's seed follows. Defaults are left out, so that a model can gain an optional parameter."""
        complete = self.complete(values)
        return {each.name: complete[each.name] for each in self.parameters if complete[each.name] != each.default}
