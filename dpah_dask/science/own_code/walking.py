"""Walk all that makes up a function of the user's: its code, what is bound to it, and what it names.

Installed libraries count only by their names.
"""

import copyreg
import dis
import functools
import gc
import hashlib
import importlib.util
import inspect
import itertools
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from types import BuiltinFunctionType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
from scipy import sparse

from .importing import is_bare_folder, late_imports
from .picking import Steps, picks_of
from .running_code import is_loose, nested
from .settings import setting_of
from .sources import Imported

SCALARS = (type(None), bool, int, float, complex, str, bytes, range, np.generic, np.dtype, os.PathLike)
_CONSTANTS = (*SCALARS, tuple, frozenset, np.ndarray, ModuleType)
_DEEPEST = 60


def is_the_users(code: Any) -> bool:
    module = sys.modules.get(getattr(code, "__module__", None) or "")
    return module is None or module.__name__ == "__main__" or is_loose(module)


class CodeWalker:
    """Yields all that tells one value from another. `text_of` gives a function's code as text."""

    # Keeps these digests apart from those of a walk that sees less.
    SALT = b"2"

    def __init__(self, text_of: Callable[[FunctionType], str]) -> None:
        self.text_of = text_of
        self.seen: dict[int, Any] = {}
        self._places: dict[int, int] = {}
        self._steps: dict[FunctionType, list[dis.Instruction]] = {}

    def digest(self, value: Any) -> str:
        digest = hashlib.sha256(self.SALT)
        for part in self.parts(value):
            digest.update(hashlib.sha256(part if isinstance(part, bytes) else ascii(part).encode()).digest())
        return digest.hexdigest()[:16]

    def parts(self, value: Any, depth: int = 0) -> Iterator[str | bytes]:
        if isinstance(value, Imported):
            value = value.function
        if isinstance(value, SCALARS):
            yield value if isinstance(value, bytes) else repr(value.item() if isinstance(value, np.generic) else value)
        elif isinstance(value, set | frozenset):
            yield from sorted(repr(list(self.parts(item, depth + 1))) for item in value)
        elif id(value) in self.seen and not isinstance(value, tuple):
            yield from self.met_again(value)
        elif depth < _DEEPEST:
            self.seen[id(value)] = value
            if not isinstance(value, tuple):  # whether equal tuples are one object is up to Python
                self._places[id(value)] = len(self._places)
            yield "("
            for inner in self._contents(value):
                yield from self.parts(inner, depth + 1)
            yield ")"

    def met_again(self, value: Any) -> list[str]:
        return [f"as {self._places[id(value)]}"]

    def field_names(self, value: Any) -> tuple[str, ...]:
        """Of a named tuple."""
        return tuple(getattr(value, "_fields", ()))

    def _contents(self, value: Any) -> list[Any]:
        if isinstance(value, list | tuple):
            return [*value, *self.field_names(value)]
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
            return self._of_class(value)
        if isinstance(value, ModuleType):
            return [value.__name__]
        return self._of_object(value)

    def _of_function(self, function: FunctionType) -> list[Any]:
        cells = [cell.cell_contents for cell in function.__closure__ or () if cell != type(cell)()]
        if not is_the_users(function):
            return [self.library_name(function), *self.bound_by_library(function, cells)]
        names = sorted({name for code in nested(function.__code__) for name in code.co_names})
        named = self.named_by(function, names, cells)
        return [self.text_of(function), function.__defaults__, function.__kwdefaults__, cells, named]

    def library_name(self, code: Any) -> str:
        """With the public part of its module, which an upgrade seldom changes."""
        parts = (getattr(code, "__module__", None) or "").split(".")
        public = itertools.takewhile(lambda part: not part.startswith("_"), parts)
        return ".".join([*public, code.__qualname__])

    def bound_by_library(self, function: FunctionType, cells: list[Any]) -> list[Any]:
        """A library's decorator may hold the user's function, and its factory the user's arguments."""
        is_made_for_the_user = "<locals>" in function.__qualname__
        return [each for each in cells if inspect.isroutine(each) or (is_made_for_the_user and is_fixed(each))]

    def named_by(self, function: FunctionType, names: list[str], cells: list[Any]) -> dict[str, Any]:
        steps = Steps.of(function, self._steps)
        of_globals = sorted({step.argval for step in steps.own if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")})
        named = _values_in(function.__globals__, of_globals, steps)
        counters = {step.argval for step in steps.own if step.opname == "STORE_ATTR"}
        named |= {f".{name}": each for name, each in fixed_in(vars(function), names).items() if name not in counters}
        waiting, visited = [*named.values(), *cells, *late_imports(function)], set()
        while waiting:
            module = waiting.pop()
            if isinstance(module, ModuleType) and module not in visited and _may_be_the_users(module):
                visited.add(module)
                members = _values_in(vars(module), names, steps)
                named |= {f"{module.__name__}.{name}": each for name, each in members.items()}
                named[f"{module.__name__}."] = module
                waiting += members.values()
        return named

    def _of_class(self, kind: type) -> list[Any]:
        if not is_the_users(kind):
            return [self.library_name(kind)]
        members = {name: each for name, each in vars(kind).items() if not name.startswith(("__", "_abc_"))}
        return [kind.__bases__, members, self.special_methods(kind)]

    def special_methods(self, kind: type) -> dict[str, Any]:
        """Those that the user wrote, and not those that a dataclass makes, but its fields' factories."""
        fields = vars(kind).get("__dataclass_fields__", {}).values()
        written = {each.name: each.default_factory for each in fields if callable(each.default_factory)}
        for name, method in vars(kind).items():
            is_written_here = inspect.isfunction(method) and method.__code__.co_qualname.endswith(
                f"{kind.__name__}.{name}"
            )
            if name in ("__call__", "__getitem__") or (name.startswith("__") and is_written_here):
                written[name] = method
        return written

    def _of_object(self, value: Any) -> list[Any]:
        # Wrappers, such as a cache, a property or a compiled kernel, stand for their function.
        for name in ("__wrapped__", "fget", "func", "py_func"):
            if inspect.isfunction(inner := getattr(value, name, None)) and not is_the_users(type(value)):
                return [inner]
        if isinstance(value, np.random.Generator | np.random.RandomState):
            return [type(value)]
        try:
            return self.as_pickled(value)
        except Exception:  # a lock or an open file, which holds no value
            return [type(value)]

    def as_pickled(self, value: Any) -> list[Any]:
        if isinstance(value, np.ufunc):  # one from frompyfunc hides its function, but not from the collector
            return [value.__name__, *filter(inspect.isfunction, gc.get_referents(value))]
        reducer = copyreg.dispatch_table.get(type(value))
        pickled: Any = reducer(value) if reducer else value.__reduce_ex__(2)
        if isinstance(pickled, str):
            return [self.library_name(value) if isinstance(value, BuiltinFunctionType) else pickled]
        _, arguments, state, items, pairs = [*pickled, None, None, None][:5]
        return [type(value), arguments, without_caches(value, state), list(items or ()), list(pairs or ())]


def without_caches(value: Any, state: Any) -> Any:
    if not isinstance(state, dict):
        return state or None
    cached = {name for name in state if isinstance(getattr(type(value), name, None), functools.cached_property)}
    return {name: each for name, each in state.items() if name not in cached} or None


def is_fixed(value: Any) -> bool:
    """Whether it can be no cache."""
    return isinstance(value, _CONSTANTS) or callable(value)


def fixed_in(space: Mapping[str, Any], names: list[str]) -> dict[str, Any]:
    return {
        name: space[name] for name in names if name in space and not name.startswith("__") and is_fixed(space[name])
    }


def _values_in(module_globals: dict[str, Any], names: list[str], steps: Steps) -> dict[str, Any]:
    """Of a list, dict or object, the settings that the `steps` pick count by their values.

    The rest of it may be a cache, so that counts by the lines that set it, and whatever they use.
    """
    values: dict[str, Any] = {}
    waiting: list[tuple[dict[str, Any], str, set[str]]] = []
    for name in names:
        if name.startswith("__") or is_fixed(module_globals.get(name)):
            waiting.append((module_globals, name, set()))
            continue
        picks = picks_of(name, module_globals[name], steps)
        values |= picks.values
        if picks.is_used_whole or picks.others:
            waiting.append((module_globals, name, set() if picks.is_used_whole else picks.others))
    while waiting:
        space, name, read = waiting.pop(0)
        title = name if space is module_globals else f"{space['__name__']}:{name}"
        title += str(sorted(read, key=str)) if read else ""
        if title in values or name not in space or name.startswith("__"):
            continue
        value, is_named = space[name], space is module_globals and name in names
        # A value that only those lines use counts by its own lines, as it may be a path or the time.
        if callable(value) or isinstance(value, ModuleType) or (is_named and is_fixed(value)):
            values[title] = value
            if isinstance(value, ModuleType) and is_loose(value):  # as in helpers.P["power"] = 3
                values[f"{title} set"] = "\n".join(setting_of(name, space).lines)
            continue
        setting = setting_of(name, space, read)
        values[title] = "\n".join(setting.lines)
        for other in sorted(setting.use):
            if other != name:
                waiting.append((space, other, set()))
            if isinstance(module := space.get(other), ModuleType) and is_loose(module):
                waiting += [(vars(module), member, set()) for member in sorted(setting.members)]
        for module_name, its_name in setting.imported:
            with suppress(ImportError):
                home = sys.modules.get(importlib.util.resolve_name(module_name, space.get("__package__")))
                waiting += [(vars(home), its_name, read)] if home and is_loose(home) else []
    return values


def _may_be_the_users(module: ModuleType) -> bool:
    return is_loose(module) or is_bare_folder(module)
