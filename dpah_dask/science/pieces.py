"""What models, rankings, measures and recommenders share: parameters, and being found in their files."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, TypeVar

Value = float | str
Piece = TypeVar("Piece")


@dataclass(frozen=True)
class Parameter:
    """`check(name, value)` returns the value or raises InputError. `label` and `symbol` are for figures.

    A model's may be left out if it has a `default`, and another piece's unless it `is_required`. `usual` stands in
    where there is no default: in `dpah generate`, or inside the piece.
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
    """Every piece of this kind at the top of these files, by name."""
    modules = [import_module(f"{package}.{file}") for file in files]
    pieces: list[Any] = [value for module in modules for value in vars(module).values() if isinstance(value, kind)]
    return {piece.name: piece for piece in pieces}
