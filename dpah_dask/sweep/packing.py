"""Get the user's own functions to the workers."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import cloudpickle

from ..config.sweep_config import SweepConfig
from ..errors import InputError
from ..science.models.registry import check_own_model
from ..science.own_code import Imported, Source, load


def with_loaded_code(config: SweepConfig) -> SweepConfig:
    loaded = config.with_sources(lambda kind, name, source: load(kind, source))
    check_own_model(loaded.model, loaded.model_piece.accepted)
    return loaded


def pack(config: SweepConfig) -> bytes:
    return pack_with(config, [source for named in config.sources().values() for source in named.values()])


def pack_with(value: Any, sources: Iterable[Source]) -> bytes:
    """A pickle that holds the code of those functions whose module is not an installed one."""
    functions = [source.function if isinstance(source, Imported) else source for source in sources if callable(source)]
    modules = {sys.modules.get(getattr(getattr(each, "func", each), "__module__", "")) for each in functions}
    loose = [module for module in modules if module and _is_loose(module)]
    for module in loose:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(value)
    except Exception as error:
        raise InputError(f"Your function cannot be sent to the workers: {error}") from error
    finally:
        for module in loose:
            cloudpickle.unregister_pickle_by_value(module)


def _is_loose(module: Any) -> bool:
    file = getattr(module, "__file__", None) or ""
    installed = {"site-packages", "dist-packages"} & set(Path(file).parts)
    return file.endswith(".py") and not installed and not module.__name__.startswith("dpah_dask.")
