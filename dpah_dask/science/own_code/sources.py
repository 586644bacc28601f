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
# When each module was imported by a call of the user's function, so that a later edit of its file is noticed.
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
    """A function of the user's that a stored cube names, but whose code is not at hand.

    The cube keeps the digest of its code, and what it was given.
    """

    name: str
    digest: str
    parameters: tuple[str, ...] = ()
    with_scores: bool = False


@dataclass(frozen=True)
class Imported:
    """A function that was loaded from a `module:function`, and that keeps that name.

    While it runs, it can import from the `folder` that it was loaded in.
    """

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
                newly_imported = list(sys.modules)[before:]
                IMPORTED_AT.update(dict.fromkeys(newly_imported, time.time()))

    @property
    def __wrapped__(self) -> Callable[..., Any]:
        """What `inspect` looks at for a signature and a source."""
        return self.function


# How a piece is given: as a built-in name, a `module:function`, a function, or a stored cube's record of one.
Source = str | Callable[..., Any] | Absent


def is_own(source: Source) -> bool:
    """Tell whether it is the user's code, and no built-in name."""
    return not isinstance(source, str) or ":" in source


def name_of(source: Source) -> str:
    """Return the name that a piece has in cubes and messages."""
    if isinstance(source, str):
        return source
    if isinstance(source, Absent | Imported):
        return source.name
    named = getattr(source, "func", source)  # a functools.partial goes by its function's name
    return getattr(named, "__name__", type(named).__name__)


def check_source(kind: str, source: Any, built_in: Collection[str]) -> Source:
    """Refuse what is neither a built-in name nor the user's code. Nothing is imported."""
    is_function = callable(source) or isinstance(source, Absent)
    names_a_function = isinstance(source, str) and ":" in source
    if not (is_function or names_a_function):
        check_choice(kind, source, [*built_in, "module:function"])
    return source


def by_name(kind: str, sources: Any, built_in: Collection[str], *, may_be_empty: bool = False) -> dict[str, Source]:
    """Check one piece or a list of them, and return them by name. No name may occur twice."""
    if isinstance(sources, str) or callable(sources):
        sources = [sources]
    if not isinstance(sources, list | tuple) or not (sources or may_be_empty):
        example = next(iter(built_in))
        raise InputError(f'{kind}s = {sources!r} is not allowed: give a list such as ["{example}"].')
    named: dict[str, Source] = {}
    for source in sources:
        name = name_of(check_source(kind, source, built_in))
        if name in named:
            raise InputError(f"{kind}s holds {name} twice. Each needs a name of its own.")
        named[name] = source
    return named


def takes(function: Source, parameter: str) -> bool:
    """Tell whether it is a function whose signature names this parameter."""
    try:
        return callable(function) and parameter in inspect.signature(function).parameters
    except ValueError:  # a compiled function with no signature
        return False


def call(kind: str, function: Source, seed: int, /, *arguments: Any, **values: Any) -> Any:
    """Call the user's function, with the seed if it takes one, and name it in any error."""
    if not callable(function):
        raise InputError(f"The {kind} {name_of(function)} is a function of yours, which is needed here: pass it again.")
    is_seeded = takes(function, "seed")
    seed_argument = {"seed": seed} if is_seeded else {}
    lock = _SEEDED_CALL if is_seeded else nullcontext()
    try:
        with lock:
            return function(*arguments, **values, **seed_argument)
    except (Exception, SystemExit) as error:
        raise InputError(f"The {kind} {name_of(function)} raised {type(error).__name__}: {error}") from error


def seed_32_bits(seed: int) -> int:
    """Cut a seed down to 32 bits, as NumPy's RandomState and scikit-learn refuse a larger one."""
    return seed % 2**32
