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
    """A way to grow random networks. Below, `values` holds a value for each of its parameters.

    Attributes
    ----------
    name
        What configs and `generate` call it.
    title, colour
        How figures show it.
    parameters
        What it takes, in the order of a cube's dimensions.
    grow
        `grow(values, seed, target_pool)` returns a network. The values are checked already.
    check
        `check(values)` refuses values that do not go together.
    edges
        `edges(values)` is the number of edges, which lets memory be judged beforehand.
    theory
        `theory(values)` is the minority's expected share of the best tenth by in-degree, where it is known.
    shorthands
        Parameters that may be given instead of others.
    groups
        The names that its networks' groups can have.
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
        """Refuse names that the model does not take, that say the same thing twice, or that leave out one it needs.

        `known` are other models' parameters, which are not taken for misspellings.
        """
        required = [each.name for each in self.parameters if each.default is None]
        takes = listing(required) + self._shorthands_in_words()

        all_names = dict.fromkeys([*self.accepted, *known])
        for name in names:
            check_choice("parameter", name, all_names)
            if name not in self.accepted:
                raise InputError(f"The model {self.name} has no {name}. It takes {takes}.")

        given = set(names)
        for shorthand in self.shorthands:
            name = shorthand.parameter.name
            if name in names:
                if given & set(shorthand.stands_for):
                    raise InputError(f"Give either {name}, or {' and '.join(shorthand.stands_for)}, not both.")
                given |= set(shorthand.stands_for)

        missing = [name for name in required if name not in given]
        if missing:
            raise InputError(f"No value for {listing(missing)}. The model {self.name} takes {takes}.")

    def _shorthands_in_words(self) -> str:
        return "".join(
            f"; {shorthand.parameter.name} may stand for {' and '.join(shorthand.stands_for)}"
            for shorthand in self.shorthands
            if shorthand.parameter.name in self.accepted
        )

    def complete(self, values: Values) -> dict[str, Any]:
        """Return a value for each of its parameters and no other, with shorthands written out and defaults added."""
        given = dict(values)
        for shorthand in self.shorthands:
            name = shorthand.parameter.name
            if name in values:
                value = shorthand.value(values[name], values)
                given |= dict.fromkeys(shorthand.stands_for, value)
        return {each.name: given.get(each.name, each.default) for each in self.parameters}

    def identity(self, values: Values) -> dict[str, Any]:
        """Return the values that a cell's seed follows.

        Those at their default are left out, so that a model can gain an optional parameter and keep its seeds.
        """
        complete = self.complete(values)
        return {each.name: complete[each.name] for each in self.parameters if complete[each.name] != each.default}
