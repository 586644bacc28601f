"""Get the user's own functions to the workers."""

import functools
import inspect
import io
from collections.abc import Callable, Iterable
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from ..config.sweep_config import SweepConfig
from ..errors import InputError
from ..science.models.registry import check_own_model
from ..science.own_code.digests import reached_by, warn_of_edits
from ..science.own_code.importing import load
from ..science.own_code.running_code import is_loose
from ..science.own_code.sources import Imported, Source


def with_loaded_code(config: SweepConfig) -> SweepConfig:
    loaded = config.with_sources(lambda kind, name, source: load(kind, source))
    check_own_model(loaded.model, loaded.model_piece.accepted)
    for function in filter(callable, _sources(loaded)):
        warn_of_edits(function)
    return loaded.with_groups_found()


def _sources(config: SweepConfig) -> list[Source]:
    return [source for named in config.sources().values() for source in named.values()]


def pack(config: SweepConfig) -> bytes:
    return pack_with(config, _sources(config))


def pack_with(value: Any, sources: Iterable[Source]) -> bytes:
    """A pickle that holds the code of the user's modules that are not installed, with their neighbours."""
    functions = [source.function if isinstance(source, Imported) else source for source in sources if callable(source)]
    homes = _loose_modules(getattr(each, "func", each) for each in functions)
    folders = {Path.cwd(), *(_root_of(module) for module in homes)}
    reached = _loose_modules(each for function in functions for each in reached_by(function))
    try:
        return _dumps(value, homes | {module for module in reached if _root_of(module) in folders})
    except Exception:  # a neighbour that cannot be sent may be installed after all
        try:
            return _dumps(value, homes)
        except Exception as error:
            raise InputError(f"Your function cannot be sent to the workers: {error}") from error


def _loose_modules(values: Iterable[Any]) -> set[ModuleType]:
    modules = [each if isinstance(each, ModuleType) else inspect.getmodule(each) for each in values]
    return {module for module in modules if module and is_loose(module)}


def _root_of(module: ModuleType) -> Path:
    """The folder from which it is imported."""
    return Path(str(module.__file__)).parents[module.__name__.count(".") + hasattr(module, "__path__")]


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
        if isinstance(value, _CACHED):
            return _cached_again, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, functools.cached_property):
            return functools.cached_property, (value.func,), {"attrname": value.attrname}
        return super().reducer_override(value)


def _cached_again(function: Callable[..., Any], parameters: dict[str, Any]) -> Callable[..., Any]:
    return functools.lru_cache(**parameters)(function)


_CACHED: Any = type(functools.cache(print))
