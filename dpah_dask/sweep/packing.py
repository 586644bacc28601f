"""Get the user's own functions to the workers."""

import functools
import inspect
import io
import marshal
import os
from collections.abc import Callable, Iterable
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


def pack(config: SweepConfig) -> bytes:
    return pack_with(config, config.all_sources)


def pack_with(value: Any, sources: Iterable[Source]) -> bytes:
    """A pickle that holds the code of the user's modules that are not installed, with their neighbours."""
    functions = [source.function if isinstance(source, Imported) else source for source in sources if callable(source)]
    homes = _loose_modules(getattr(each, "func", each) for each in functions)
    folders = {os.getcwd(), *map(root_of, homes)}
    reached = _loose_modules(each for function in functions for each in reached_by(function))
    own = [each for function in functions for each in own_functions_of(function)]
    late = [module for function in own for module in late_imports(function)]
    if late:
        value = WithModules(value, late)
    try:
        return _dumps(value, homes | _with_their_imports(reached, folders))
    except Exception:  # a neighbour that cannot be sent may be installed after all
        try:
            return _dumps(value, homes)
        except Exception as error:
            raise InputError(f"Your function cannot be sent to the workers: {error}") from error


def _with_their_imports(modules: set[ModuleType], folders: set[str]) -> set[ModuleType]:
    """Those in these folders. A module is sent whole, so it needs all that it has imported."""
    found: set[ModuleType] = set()
    waiting = list(_loose_modules(modules))
    while waiting:
        if (module := waiting.pop()) not in found and root_of(module) in folders:
            found.add(module)
            waiting += _loose_modules(
                each for each in vars(module).values() if inspect.ismodule(each) or callable(each)
            )
    return found


def _loose_modules(values: Iterable[Any]) -> set[ModuleType]:
    modules = [each if isinstance(each, ModuleType) else inspect.getmodule(each) for each in values]
    return {module for module in modules if module and is_loose(module)}


def _dumps(value: Any, by_value: set[ModuleType]) -> bytes:
    for module in by_value:
        cloudpickle.register_pickle_by_value(module)
    try:
        _Pickler(packed := io.BytesIO()).dump(value)
        return packed.getvalue()
    finally:
        for module in by_value:
            cloudpickle.unregister_pickle_by_value(module)


class _Pickler(cloudpickle.Pickler):
    """Sends functools' caches empty. Pickle would send only their name, or stumble over their lock."""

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


_CACHED: Any = type(functools.cache(print))
