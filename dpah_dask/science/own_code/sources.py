"""How a function of the user's is named, checked and called."""

import inspect
import sys
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from typing import Any

from ...errors import InputError, check_choice

# A function that takes a seed may put it into a global generator, which threads would share.
_SEEDED_CALL = threading.RLock()
# For each module that a call imported, so that a later edit of its file is noticed.
IMPORTED_AT: dict[str, float] = {}


@contextmanager
def on_path(folder: str) -> Iterator[None]:
    """Let modules be found in this folder, after all others."""
    is_new = folder not in sys.path
    if is_new:
        sys.path.append(folder)
    try:
        yield
    finally:
        if is_new:
            with suppress(ValueError):  # the user's code may have replaced the path
                sys.path.remove(folder)


@dataclass(frozen=True)
class Absent:
    """A function of the user's that a stored cube names, with the digest of its code and what it was given."""

    name: str
    digest: str
    parameters: tuple[str, ...] = ()
    with_scores: bool = False


@dataclass(frozen=True)
class Imported:
    """A `module:function`, which keeps that name. While it runs, it can import from the `folder` it was loaded in."""

    name: str
    function: Callable[..., Any]
    folder: str

    def __call__(self, /, *arguments: Any, **values: Any) -> Any:
        before = len(sys.modules)
        try:
            with on_path(self.folder):
                return self.function(*arguments, **values)
        finally:
            if len(sys.modules) > before:
                IMPORTED_AT.update(dict.fromkeys(list(sys.modules)[before:], time.time()))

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
    is_seeded = takes(function, "seed")
    try:
        with _SEEDED_CALL if is_seeded else nullcontext():
            return function(*arguments, **values, **({"seed": seed} if is_seeded else {}))
    except (Exception, SystemExit) as error:
        raise InputError(f"The {kind} {name_of(function)} raised {type(error).__name__}: {error}") from error


def narrow(seed: int) -> int:
    """NumPy's RandomState and scikit-learn refuse a seed of 2**32 or more."""
    return seed % 2**32
