"""Tell whether a function of the user's is the one whose values a cube holds.

A digest covers the code that runs, all that is bound to it, and the helpers and constants of the user's that it
names. It leaves out installed libraries, and a module's lists, dicts and other objects, which may be caches.
"""

import ast
import functools
import hashlib
import inspect
import os
import sys
import textwrap
from collections.abc import Callable, Iterator
from types import FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
from scipy import sparse

from ...console import notice_once
from .running_code import instructions, is_loose, nested, source_of, was_edited
from .sources import Absent, Imported, Source

_SCALARS = (type(None), bool, int, float, complex, str, bytes, range, np.generic, np.dtype, os.PathLike)
_CONSTANTS = (*_SCALARS, tuple, frozenset, np.ndarray, ModuleType)
_DEEPEST = 60


def digest_of(source: Source) -> str:
    if isinstance(source, Absent):
        return source.digest
    return _digest(source, lambda function: source_of(function) or instructions(function.__code__))


def has_digest(source: Source, stored: str) -> bool:
    """An empty one says nothing: releases up to 0.2.0 stored that for all but plain functions."""
    if stored in ("", digest_of(source)):
        return True
    if isinstance(source, Absent):
        return False
    without_sources = _digest(source, lambda function: instructions(function.__code__))
    return stored in (without_sources, _digest_of_release_0_2(source))


def reached_by(source: Source) -> list[Any]:
    """The functions, classes, modules and objects that make up a piece."""
    walk = _Walk(lambda function: "")
    for _ in walk.parts(source):
        pass
    return list(walk.seen.values())


def warn_of_edits(source: Source) -> None:
    for each in reached_by(source):
        if isinstance(each, FunctionType) and _is_the_users(each) and was_edited(each):
            notice_once(
                f"Warning: {os.path.basename(each.__code__.co_filename)} was edited after {each.__name__} was "
                "imported, so the old code runs. For the new, reload the module or restart Python."
            )


def _digest(source: Source, text_of: Callable[[FunctionType], str]) -> str:
    digest = hashlib.sha256()
    for part in _Walk(text_of).parts(source):
        digest.update(hashlib.sha256(part if isinstance(part, bytes) else ascii(part).encode()).digest())
    return digest.hexdigest()[:16]


def _digest_of_release_0_2(source: Any) -> str:
    """Of a plain function's own source."""
    function = inspect.unwrap(source)
    if not isinstance(function, FunctionType) or source_of(function) is None:
        return ""
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(function)))
    except (OSError, SyntaxError):
        return ""
    return hashlib.sha256(ast.unparse(tree).encode()).hexdigest()[:16]


def _is_the_users(code: Any) -> bool:
    module = sys.modules.get(getattr(code, "__module__", None) or "")
    return module is None or module.__name__ == "__main__" or is_loose(module)


class _Walk:
    """Yields all that tells one value from another."""

    def __init__(self, text_of: Callable[[FunctionType], str]) -> None:
        self.text_of = text_of
        self.seen: dict[int, Any] = {}

    def parts(self, value: Any, depth: int = 0) -> Iterator[str | bytes]:
        if isinstance(value, Imported):
            value = value.function
        if isinstance(value, _SCALARS):
            yield value if isinstance(value, bytes) else repr(value.item() if isinstance(value, np.generic) else value)
        elif isinstance(value, set | frozenset):
            yield from sorted(repr(list(self.parts(item, depth + 1))) for item in value)
        elif depth < _DEEPEST and (isinstance(value, tuple) or id(value) not in self.seen):
            self.seen[id(value)] = value
            yield "("
            for inner in self._contents(value):
                yield from self.parts(inner, depth + 1)
            yield ")"

    def _contents(self, value: Any) -> list[Any]:
        if isinstance(value, list | tuple):
            return list(value)
        if isinstance(value, dict):
            return sorted(value.items(), key=lambda item: item[0] if isinstance(item[0], str) else "")
        if isinstance(value, np.ndarray):
            return [value.tolist()] if value.dtype.kind in "OT" else [value.dtype, value.shape, value.tobytes()]
        if sparse.issparse(value):
            return [value.shape, *sparse.find(value)]
        if type(value).__module__.startswith("pandas") and hasattr(value, "to_csv"):
            return [value.to_csv()]
        if isinstance(value, functools.partial):
            return [value.func, value.args, value.keywords]
        if isinstance(value, MethodType):
            return [value.__func__, value.__self__]
        if isinstance(value, FunctionType):
            return self._of_function(value)
        if isinstance(value, type):
            return _of_class(value)
        if isinstance(value, ModuleType):
            return [value.__name__]
        return _of_object(value)

    def _of_function(self, function: FunctionType) -> list[Any]:
        cells = [cell.cell_contents for cell in function.__closure__ or () if cell != type(cell)()]
        if not _is_the_users(function):  # a library's decorator may hold the user's function
            return [function.__qualname__, *filter(_is_the_users, filter(inspect.isfunction, cells))]
        names = sorted({name for code in nested(function.__code__) for name in code.co_names})
        named = _named_in(function.__globals__, names)
        for module in [each for each in [*named.values(), *cells] if isinstance(each, ModuleType) and is_loose(each)]:
            named |= {f"{module.__name__}.{name}": each for name, each in _named_in(vars(module), names).items()}
        return [self.text_of(function), function.__defaults__, function.__kwdefaults__, cells, named]


def _named_in(space: Any, names: Any) -> dict[str, Any]:
    found = {name: space[name] for name in names if name in space and not name.startswith("__")}
    return {name: value for name, value in found.items() if isinstance(value, _CONSTANTS) or callable(value)}


def _of_class(kind: type) -> list[Any]:
    if not _is_the_users(kind):
        return [kind.__qualname__]
    members = {name: each for name, each in vars(kind).items() if not name.startswith(("__", "_abc_"))}
    special = {name: vars(kind).get(name) for name in ("__call__", "__getitem__")}
    return [kind.__bases__, members, special]


def _of_object(value: Any) -> list[Any]:
    # Wrappers, such as a cache, a property or a compiled kernel, stand for their function.
    for name in ("__wrapped__", "fget", "func", "py_func"):
        if inspect.isfunction(inner := getattr(value, name, None)) and not _is_the_users(type(value)):
            return [inner]
    if isinstance(value, np.random.Generator | np.random.RandomState):
        return [type(value)]
    try:
        pickled = value.__reduce_ex__(2)
    except Exception:  # a lock or an open file, which holds no value
        return [type(value)]
    if isinstance(pickled, str):
        return [pickled]
    _, arguments, state = [*pickled, None][:3]
    if isinstance(state, dict):
        cached = {name for name in state if isinstance(getattr(type(value), name, None), functools.cached_property)}
        state = {name: each for name, each in state.items() if name not in cached}
    return [type(value), arguments, state or None]
