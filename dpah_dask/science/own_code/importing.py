"""Import a `module:function` as its file is now, so that a notebook sees an edit as a new process would."""

import importlib
import os
import sys
from importlib.machinery import PathFinder
from types import FunctionType, ModuleType

from ...errors import InputError
from .running_code import is_loose, was_edited
from .sources import Imported, Source

# What the file of each loose module held when it last ran.
_TEXTS: dict[str, bytes] = {}


def load(kind: str, source: Source) -> Source:
    """It is looked for in the current folder too. Other sources pass through."""
    if not isinstance(source, str) or ":" not in source:
        return source
    module, _, name = source.partition(":")
    sys.path.append(os.getcwd())
    importlib.invalidate_caches()
    try:
        function = getattr(_current(importlib.import_module(module)), name)
    except Exception as error:
        raise InputError(
            f"Cannot load the {kind} {source}: {type(error).__name__}: {error}. "
            "The module must be installed or in the current folder."
        ) from error
    finally:
        sys.path.remove(os.getcwd())
    if not callable(function):
        raise InputError(f"The {kind} {source} is not a function.")
    return Imported(source, function)


def _current(module: ModuleType) -> ModuleType:
    name = module.__name__
    if not is_loose(module) or name == "__main__":
        return module
    found = None if "." in name else PathFinder.find_spec(name)  # the current folder may be another by now
    file = found.origin if found and found.origin else str(module.__file__)
    with open(file, "rb") as opened:
        text = opened.read()
    if file != module.__file__ or _TEXTS.get(name, text) != text or _has_old_function(module):
        # Not importlib.reload: it trusts a cached file that is as long as the source and as old to the second.
        module.__file__ = file
        exec(compile(text, file, "exec", dont_inherit=True), vars(module))
    _TEXTS[name] = text
    return module


def _has_old_function(module: ModuleType) -> bool:
    """For one that was imported, and then edited, before we first saw it."""
    functions = [value for value in vars(module).values() if isinstance(value, FunctionType)]
    own = [function for function in functions if function.__code__.co_filename == module.__file__]
    return module.__name__ not in _TEXTS and any(map(was_edited, own))
