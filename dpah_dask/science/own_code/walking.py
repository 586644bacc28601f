"""Walk all that makes up a function of the user's: its code, what is bound to it, and what it names.

Installed libraries count only by their names.

Cubes store the digests of this walk. So what it yields, in which order, and even in which lists and tuples, must not
change, unless the old walk is kept in `released_digests`.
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
from types import BuiltinFunctionType, CellType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
from scipy import sparse

from .importing import late_imports, may_be_the_users
from .picking import Steps, picks_of
from .running_code import is_loose, nested
from .settings import Setting, setting_of
from .sources import Imported

SCALARS = (type(None), bool, int, float, complex, str, bytes, range, np.generic, np.dtype, os.PathLike)
_CONSTANTS = (*SCALARS, tuple, frozenset, np.ndarray, ModuleType)
_MAX_DEPTH = 60
# Where a cache, a property, a cached property and a compiled kernel keep their function.
_WRAPPED_FUNCTION_ATTRIBUTES = ("__wrapped__", "fget", "func", "py_func")

# A variable of a module: the module's globals, its name there, and which of its members count (all, if none).
_Variable = tuple[dict[str, Any], str, set[str]]


def is_the_users(code: Any) -> bool:
    """Tell whether a function or class is the user's, and not a library's. One of no known module is the user's."""
    module = sys.modules.get(getattr(code, "__module__", None) or "")
    return module is None or module.__name__ == "__main__" or is_loose(module)


class CodeWalker:
    """One walk over a value, which yields all that tells it from another. `text_of` gives a function's code as text.

    It remembers what it has met, so each digest needs a new walker.
    """

    # Keeps these digests apart from those of a walk that sees less.
    SALT = b"2"

    def __init__(self, text_of: Callable[[FunctionType], str]) -> None:
        self.text_of = text_of
        # All that was met, by id. Holding on to it keeps Python from giving an id out again.
        self.seen: dict[int, Any] = {}
        # The order in which they were met, by id, so that the walk can refer back to one.
        self._places: dict[int, int] = {}
        self._steps: dict[FunctionType, list[dis.Instruction]] = {}

    def digest(self, value: Any) -> str:
        """Hash the value's parts into 16 hexadecimal digits."""
        digest = hashlib.sha256(self.SALT)
        for part in self.parts(value):
            data = part if isinstance(part, bytes) else ascii(part).encode()
            digest.update(hashlib.sha256(data).digest())
        return digest.hexdigest()[:16]

    def parts(self, value: Any, depth: int = 0) -> Iterator[str | bytes]:
        """Yield a scalar as it is written, and anything else as the parts of its contents, in brackets."""
        if isinstance(value, Imported):
            value = value.function
        if isinstance(value, SCALARS):
            yield _scalar_part(value)
        elif isinstance(value, set | frozenset):
            yield from sorted(repr(list(self.parts(item, depth + 1))) for item in value)
        elif id(value) in self.seen and not isinstance(value, tuple):
            yield from self.met_again(value)
        elif depth < _MAX_DEPTH:
            self.seen[id(value)] = value
            if not isinstance(value, tuple):  # whether equal tuples are one object is up to Python
                self._places[id(value)] = len(self._places)
            yield "("
            for inner in self._contents(value):
                yield from self.parts(inner, depth + 1)
            yield ")"

    def met_again(self, value: Any) -> list[str]:
        """Return the parts that stand for a value that was walked before."""
        return [f"as {self._places[id(value)]}"]

    def field_names(self, value: Any) -> tuple[str, ...]:
        """Return the names of a named tuple's fields. Other sequences have none."""
        return tuple(getattr(value, "_fields", ()))

    def _contents(self, value: Any) -> list[Any]:
        """List the values that make up this one, to be walked in turn."""
        if isinstance(value, list | tuple):
            return [*value, *self.field_names(value)]
        if isinstance(value, dict):
            # Keys that are not texts may not be comparable, so they stay in their order.
            return sorted(value.items(), key=lambda item: item[0] if isinstance(item[0], str) else "")
        if isinstance(value, np.ndarray):
            holds_pointers = value.dtype.kind in "OT"  # objects, or texts of any length
            if holds_pointers:
                return [value.tolist()]
            return [value.dtype, value.shape, value.tobytes()]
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
        # A cell is empty while its variable has no value.
        cells = [cell.cell_contents for cell in function.__closure__ or () if cell != CellType()]
        if not is_the_users(function):
            return [self.library_name(function), *self.bound_by_library(function, cells)]
        named = self.named_by(function, _names_in(function), cells)
        return [self.text_of(function), function.__defaults__, function.__kwdefaults__, cells, named]

    def library_name(self, code: Any) -> str:
        """Name a library's function or class, with the public part of its module, which an upgrade seldom changes."""
        parts = (getattr(code, "__module__", None) or "").split(".")
        public = itertools.takewhile(lambda part: not part.startswith("_"), parts)
        return ".".join([*public, code.__qualname__])

    def bound_by_library(self, function: FunctionType, cells: list[Any]) -> list[Any]:
        """Pick the values that count from the closure of a library's function.

        A library's decorator may hold the user's function, and its factory the user's arguments.
        """
        is_made_for_the_user = "<locals>" in function.__qualname__
        return [each for each in cells if inspect.isroutine(each) or (is_made_for_the_user and is_fixed(each))]

    def named_by(self, function: FunctionType, names: list[str], cells: list[Any]) -> dict[str, Any]:
        """Collect what a function of the user's names. `names` are all globals and attributes in its code."""
        # The variables of its own module.
        steps = Steps.of(function, self._steps)
        global_names = sorted({step.argval for step in steps.own if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")})
        named = _values_in(function.__globals__, global_names, steps)

        # Attributes of the function itself, but for those that it sets, which are counters or caches.
        assigned = {step.argval for step in steps.own if step.opname == "STORE_ATTR"}
        for name, value in fixed_in(vars(function), names).items():
            if name not in assigned:
                named[f".{name}"] = value

        # What it uses of the user's other modules, which may lead to yet others.
        waiting = [*named.values(), *cells, *late_imports(function)]
        visited = set()
        while waiting:
            module = waiting.pop()
            if isinstance(module, ModuleType) and module not in visited and may_be_the_users(module):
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
        """Collect the special methods that the user wrote in a class.

        Those that a dataclass makes are left out, but the factories of its fields count.
        """
        fields = vars(kind).get("__dataclass_fields__", {}).values()
        written = {each.name: each.default_factory for each in fields if callable(each.default_factory)}
        for name, method in vars(kind).items():
            qualified_name = f"{kind.__name__}.{name}"
            is_written_here = inspect.isfunction(method) and method.__code__.co_qualname.endswith(qualified_name)
            if name in ("__call__", "__getitem__") or (name.startswith("__") and is_written_here):
                written[name] = method
        return written

    def _of_object(self, value: Any) -> list[Any]:
        # A library's wrapper stands for its function.
        for name in _WRAPPED_FUNCTION_ATTRIBUTES:
            inner = getattr(value, name, None)
            if inspect.isfunction(inner) and not is_the_users(type(value)):
                return [inner]
        if isinstance(value, np.random.Generator | np.random.RandomState):  # whose state changes with each draw
            return [type(value)]
        try:
            return self.as_pickled(value)
        except Exception:  # a lock or an open file, which holds no value
            return [type(value)]

    def as_pickled(self, value: Any) -> list[Any]:
        """List what pickle would store of an object."""
        if isinstance(value, np.ufunc):  # one from frompyfunc hides its function, but not from the collector
            return [value.__name__, *filter(inspect.isfunction, gc.get_referents(value))]
        reducer = copyreg.dispatch_table.get(type(value))
        pickled: Any = reducer(value) if reducer else value.__reduce_ex__(2)
        if isinstance(pickled, str):  # it is pickled by its global name
            return [self.library_name(value) if isinstance(value, BuiltinFunctionType) else pickled]
        # Only the first two of these must be there.
        _, arguments, state, items, pairs = [*pickled, None, None, None][:5]
        return [type(value), arguments, without_caches(value, state), list(items or ()), list(pairs or ())]


def _scalar_part(value: Any) -> str | bytes:
    if isinstance(value, bytes):
        return value
    if isinstance(value, np.generic):
        return repr(value.item())
    return repr(value)


def _names_in(function: FunctionType) -> list[str]:
    """List the globals and attributes that a function's code names, in alphabetical order."""
    names: set[str] = set()
    for code in nested(function.__code__):
        names.update(code.co_names)
    return sorted(names)


def without_caches(value: Any, state: Any) -> Any:
    """Return an object's pickled state without the values of its cached properties, or None if that is empty."""
    if not isinstance(state, dict):
        return state or None
    cached = {name for name in state if isinstance(getattr(type(value), name, None), functools.cached_property)}
    return {name: each for name, each in state.items() if name not in cached} or None


def is_fixed(value: Any) -> bool:
    """Tell whether a value is of a kind that is not taken for a cache, and so counts by what it is now."""
    return isinstance(value, _CONSTANTS) or callable(value)


def fixed_in(namespace: Mapping[str, Any], names: list[str]) -> dict[str, Any]:
    """Look up these names, and keep those whose values are fixed. Python's own, such as `__file__`, are left out."""
    present = [name for name in names if name in namespace and not name.startswith("__")]
    return {name: namespace[name] for name in present if is_fixed(namespace[name])}


def _values_in(module_globals: dict[str, Any], names: list[str], steps: Steps) -> dict[str, Any]:
    """Collect what stands in a digest for these variables of a module.

    Of a list, dict or object, the settings that the `steps` pick count by their values. The rest of it may be a
    cache, so that counts by the lines that set it, and whatever they use.
    """
    values, waiting = _picked_settings(module_globals, names, steps)
    while waiting:
        namespace, name, members = waiting.pop(0)
        is_same_module = namespace is module_globals
        key = name if is_same_module else f"{namespace['__name__']}:{name}"
        if members:
            key += str(sorted(members, key=str))
        if key in values or name not in namespace or name.startswith("__"):
            continue

        value = namespace[name]
        is_code = callable(value) or isinstance(value, ModuleType)
        # A value that only the lines of others use counts by its own lines, as it may be a path or the time.
        is_named_by_function = is_same_module and name in names
        if is_code or (is_named_by_function and is_fixed(value)):
            values[key] = value
            if isinstance(value, ModuleType) and is_loose(value):  # as in helpers.P["power"] = 3
                values[f"{key} set"] = "\n".join(setting_of(name, namespace).lines)
        else:
            setting = setting_of(name, namespace, members)
            values[key] = "\n".join(setting.lines)
            waiting += _used_by(setting, name, namespace)
            waiting += _origins_of(setting, namespace, members)
    return values


def _picked_settings(
    module_globals: dict[str, Any], names: list[str], steps: Steps
) -> tuple[dict[str, Any], list[_Variable]]:
    """Return the settings that the steps pick from these variables, and the variables of which more must count."""
    values: dict[str, Any] = {}
    rest: list[_Variable] = []
    for name in names:
        if name.startswith("__") or is_fixed(module_globals.get(name)):
            rest.append((module_globals, name, set()))
            continue
        picks = picks_of(name, module_globals[name], steps)
        values |= picks.values
        if picks.is_used_whole:
            rest.append((module_globals, name, set()))
        elif picks.others:
            rest.append((module_globals, name, picks.others))
    return values, rest


def _used_by(setting: Setting, name: str, namespace: dict[str, Any]) -> list[_Variable]:
    """List the other variables that are used by the lines that set `name`, in this module or through another."""
    used: list[_Variable] = []
    for other in sorted(setting.names):
        if other != name:
            used.append((namespace, other, set()))
        module = namespace.get(other)
        if isinstance(module, ModuleType) and is_loose(module):
            used += [(vars(module), attribute, set()) for attribute in sorted(setting.attributes)]
    return used


def _origins_of(setting: Setting, namespace: dict[str, Any], members: set[str]) -> list[_Variable]:
    """List the variables of the user's other modules that this one may be imported from."""
    origins: list[_Variable] = []
    for module_name, name_there in setting.imported:
        with suppress(ImportError):
            module = sys.modules.get(importlib.util.resolve_name(module_name, namespace.get("__package__")))
            if module and is_loose(module):
                origins.append((vars(module), name_there, members))
    return origins
