"""Get the user's own functions to the workers."""

import functools
import inspect
import io
import marshal
import os
from collections.abc import Callable, Iterable
from itertools import chain
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

from ..config.sweep_config import SweepConfig
from ..errors import InputError
from ..science.own_code.digests import own_functions_of, reached_by
from ..science.own_code.importing import late_imports, root_of
from ..science.own_code.running_code import is_loose
from ..science.own_code.sources import Imported, Source
from .late_modules import WithModules

# The type of a function under functools.cache or lru_cache, which has no public name.
_CACHED: Any = type(functools.cache(print))


def pack(config: SweepConfig) -> bytes:
    """Pickle a config for the workers, with the user's functions that it lists."""
    return pack_with(config, config.all_sources)


def pack_with(value: Any, sources: Iterable[Source]) -> bytes:
    """Pickle a value with the code that these sources need: the user's uninstalled modules, and their neighbours."""
    functions = [source.function if isinstance(source, Imported) else source for source in sources if callable(source)]
    # A functools.partial is at home where its function is.
    homes = _loose_modules(getattr(function, "func", function) for function in functions)
    folders = {os.getcwd(), *map(root_of, homes)}
    reached = _loose_modules(chain.from_iterable(map(reached_by, functions)))
    own_functions = list(chain.from_iterable(map(own_functions_of, functions)))
    imported_late = list(chain.from_iterable(map(late_imports, own_functions)))
    if imported_late:
        value = WithModules(value, imported_late)
    try:
        return _dumps(value, homes | _with_their_imports(reached, folders))
    except Exception:  # a neighbour that cannot be sent may be installed after all
        try:
            return _dumps(value, homes)
        except Exception as error:
            raise InputError(f"Your function cannot be sent to the workers: {error}") from error


def _with_their_imports(modules: set[ModuleType], folders: set[str]) -> set[ModuleType]:
    """Return the modules and all that they import, as far as they are in these folders.

    A module is sent whole, so it needs all that it has imported.
    """
    found: set[ModuleType] = set()
    waiting = list(_loose_modules(modules))
    while waiting:
        module = waiting.pop()
        if module in found or root_of(module) not in folders:
            continue
        found.add(module)
        members = (member for member in vars(module).values() if inspect.ismodule(member) or callable(member))
        waiting += _loose_modules(members)
    return found


def _loose_modules(values: Iterable[Any]) -> set[ModuleType]:
    """Return the modules that these values are or come from, if they are the user's files and not installed."""
    modules = [value if isinstance(value, ModuleType) else inspect.getmodule(value) for value in values]
    return {module for module in modules if module and is_loose(module)}


def _dumps(value: Any, by_value: set[ModuleType]) -> bytes:
    """Pickle a value. What comes from the modules `by_value` is sent as code, and not by its name."""
    for module in by_value:
        cloudpickle.register_pickle_by_value(module)
    try:
        buffer = io.BytesIO()
        _Pickler(buffer).dump(value)
        return buffer.getvalue()
    finally:
        for module in by_value:
            cloudpickle.unregister_pickle_by_value(module)


class _Pickler(cloudpickle.Pickler):
    """A pickler that sends functools' caches empty. Pickle would send only their name, or stumble over their lock."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            # A worker in the user's process puts these methods on the real class. The digest finds their source
            # by the file's name, which cloudpickle would drop.
            return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, _CACHED):
            return _cached_again, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, functools.cached_property):
            return functools.cached_property, (value.func,), {"attrname": value.attrname}
        return super().reducer_override(value)


def _cached_again(function: Callable[..., Any], parameters: dict[str, Any]) -> Callable[..., Any]:
    return functools.lru_cache(**parameters)(function)
