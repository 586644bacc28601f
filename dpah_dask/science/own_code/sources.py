"""How a function of the user's is named, checked and called."""

import inspect
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from ...errors import InputError, check_choice


@dataclass(frozen=True)
class Absent:
    """A function of the user's that a stored cube names, with the digest of its code."""

    name: str
    digest: str


@dataclass(frozen=True)
class Imported:
    """A `module:function`, which keeps that name."""

    name: str
    function: Callable[..., Any]

    def __call__(self, /, *arguments: Any, **values: Any) -> Any:
        return self.function(*arguments, **values)

    @property
    def __wrapped__(self) -> Callable[..., Any]:
        """What `inspect` looks at for a signature and a source."""
        return self.function


# A built-in name, a `module:function`, or a function.
Source = str | Callable[..., Any] | Absent


def is_own(source: Source) -> bool:
    return not isinstance(source, str) or ":" in source


def name_of(source: Source) -> str:
    if isinstance(source, str):
        return source
    if isinstance(source, Absent | Imported):
        return source.name
    named = getattr(source, "func", source)  # a functools.partial goes by its function's name
    return getattr(named, "__name__", type(named).__name__)


def check_source(kind: str, source: Any, built_in: Collection[str]) -> Source:
    """Nothing is imported."""
    if not (callable(source) or isinstance(source, Absent) or (isinstance(source, str) and ":" in source)):
        check_choice(kind, source, [*built_in, "module:function"])
    return source


def by_name(kind: str, sources: Any, built_in: Collection[str], *, may_be_empty: bool = False) -> dict[str, Source]:
    if isinstance(sources, str) or callable(sources):
        sources = [sources]
    if not isinstance(sources, list | tuple) or not (sources or may_be_empty):
        raise InputError(f'{kind}s = {sources!r} is not allowed: give a list such as ["{next(iter(built_in))}"].')
    named: dict[str, Source] = {}
    for source in sources:
        name = name_of(check_source(kind, source, built_in))
        if name in named:
            raise InputError(f"{kind}s holds {name} twice. Each needs a name of its own.")
        named[name] = source
    return named


def takes(function: Source, parameter: str) -> bool:
    try:
        return callable(function) and parameter in inspect.signature(function).parameters
    except ValueError:  # a compiled function with no signature
        return False


def call(kind: str, function: Source, seed: int, /, *arguments: Any, **values: Any) -> Any:
    """Call the user's function, with the seed if it takes one, and name it in any error."""
    if not callable(function):
        raise InputError(f"The {kind} {name_of(function)} is a function of yours, which is needed here: pass it again.")
    try:
        return function(*arguments, **values, **({"seed": seed} if takes(function, "seed") else {}))
    except (Exception, SystemExit) as error:
        raise InputError(f"The {kind} {name_of(function)} raised {type(error).__name__}: {error}") from error


def narrow(seed: int) -> int:
    """NumPy's RandomState and scikit-learn refuse a seed of 2**32 or more."""
    return seed % 2**32
