"""Get the user's ranking functions to the workers, and notice when their code changes."""

import ast
import hashlib
import inspect
import sys
import textwrap
from dataclasses import replace
from pathlib import Path
from typing import Any

import cloudpickle

from ..config.sweep_config import SweepConfig
from ..errors import InputError
from ..science.rankings.registry import load_ranking


def with_loaded_rankings(config: SweepConfig) -> SweepConfig:
    return replace(config, rankings={name: load_ranking(ranking) for name, ranking in config.rankings.items()})


def ranking_code(config: SweepConfig) -> dict[str, str]:
    """A digest of each own function whose source can be found. Comments and layout do not count."""
    digests = {}
    for name, ranking in config.rankings.items():
        try:
            source = ast.parse(textwrap.dedent(inspect.getsource(ranking)))  # type: ignore[arg-type]
        except (OSError, TypeError, SyntaxError):
            continue
        if isinstance(source.body[0], ast.FunctionDef):  # a lambda's source is the whole line around it
            digests[name] = hashlib.sha256(ast.unparse(source).encode()).hexdigest()[:16]
    return digests


def pack(config: SweepConfig) -> bytes:
    """The config for the workers, with the code of any ranking whose module is not an installed one."""
    functions = [getattr(ranking, "func", ranking) for ranking in config.rankings.values() if callable(ranking)]
    modules = {sys.modules.get(getattr(function, "__module__", "")) for function in functions}
    loose = [module for module in modules if module and _is_loose(module)]
    for module in loose:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(config)
    except Exception as error:
        raise InputError(f"Your ranking cannot be sent to the workers: {error}") from error
    finally:
        for module in loose:
            cloudpickle.unregister_pickle_by_value(module)


def _is_loose(module: Any) -> bool:
    file = getattr(module, "__file__", None) or ""
    installed = {"site-packages", "dist-packages"} & set(Path(file).parts)
    return file.endswith(".py") and not installed and not module.__name__.startswith("dpah_dask.")
