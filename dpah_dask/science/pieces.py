"""What models, rankings, measures and recommenders share: parameters, and being found in their files."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, TypeVar

Value = float | str
Piece = TypeVar("Piece")


@dataclass(frozen=True)
class Parameter:
    """A named value that a piece takes, and that a grid may vary.

    Attributes
    ----------
    name
        Its key in a config, and its dimension in a cube.
    long_name
        What it means, in words.
    check
        `check(name, value)` returns the value or raises InputError.
    label, symbol
        What figures call it.
    default
        Its value if it is left out. A model's parameter may be left out only if it has one.
    usual
        A value that stands in where there is no default: in `dpah generate`, or inside the piece.
    is_required
        Whether a piece other than a model must be given it.
    """

    name: str
    long_name: str
    check: Callable[[str, Any], Any]
    label: str = ""
    symbol: str = ""
    default: Value | None = None
    usual: Value | None = None
    is_required: bool = False


def declared(kind: type[Piece], package: str, files: Iterable[str]) -> dict[str, Piece]:
    """Import these files of the package, and return every piece of this kind at their top level, by name."""
    modules = [import_module(f"{package}.{file}") for file in files]
    pieces: list[Any] = []
    for module in modules:
        pieces += [value for value in vars(module).values() if isinstance(value, kind)]
    return {piece.name: piece for piece in pieces}
