"""Import a `module:function` as its file is now, so that a notebook sees an edit as a new process would."""

import dis
import importlib
import importlib.util
import itertools
import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from importlib.machinery import PathFinder
from types import CodeType, FunctionType, ModuleType
from weakref import WeakKeyDictionary

from ...errors import InputError
from .running_code import is_loose, nested, was_edited
from .sources import IMPORTED_AT, Imported, Source, on_path

# What the file of each loose module held when it last ran, and the last edit of it or a neighbour that it has seen.
_TEXTS: WeakKeyDictionary[ModuleType, bytes] = WeakKeyDictionary()
_LAST_EDIT: WeakKeyDictionary[ModuleType, int] = WeakKeyDictionary()
_EDITS = itertools.count(1)


def load(kind: str, source: Source) -> Source:
    """It is looked for in the current folder too. Other sources pass through."""
    if not isinstance(source, str) or ":" not in source:
        return source
    module, _, name = source.partition(":")
    folder = os.getcwd()
    importlib.invalidate_caches()
    try:
        with on_path(folder):
            function = getattr(_current(importlib.import_module(module)), name)
    except Exception as error:
        raise InputError(
            f"Cannot load the {kind} {source}: {type(error).__name__}: {error}. "
            "The module must be installed or in the current folder."
        ) from error
    if not callable(function):
        raise InputError(f"The {kind} {source} is not a function.")
    return Imported(source, function, folder)


def root_of(module: ModuleType) -> str:
    """The folder from which it is imported."""
    folder = os.path.dirname(str(module.__file__))
    for _ in range(module.__name__.count(".") + hasattr(module, "__path__")):
        folder = os.path.dirname(folder)
    return folder


def late_imports(function: FunctionType) -> list[ModuleType]:
    """The modules beside a function of the user's that it imports only when it is called. They are imported now."""
    home = sys.modules.get(function.__module__ or "")
    folder = root_of(home) if home and is_loose(home) else os.getcwd()
    modules = []
    with on_path(folder):
        for name in dict.fromkeys(_names_imported_by(function)):
            if PathFinder.find_spec(name.partition(".")[0], [folder]) is None:
                continue
            with suppress(Exception, SystemExit):  # it is no module, or the function meets the error itself
                module = importlib.import_module(name)
                modules.append(module if module is home else _current(module))
    return [module for module in modules if is_loose(module) or is_bare_folder(module)]


def is_bare_folder(module: ModuleType) -> bool:
    """A package without an __init__.py."""
    return hasattr(module, "__path__") and getattr(module, "__file__", None) is None


def _names_imported_by(function: FunctionType) -> Iterator[str]:
    for code in nested(function.__code__):
        yield from _names_imported_in(code, function.__globals__.get("__package__"))


def _names_imported_in(code: CodeType, package: str | None) -> Iterator[str]:
    """Each with the packages above it. In `from a import b`, b may be a module too."""
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname != "IMPORT_NAME":
            continue
        try:
            name = importlib.util.resolve_name("." * level.argval + step.argval, package)
        except ImportError:
            continue
        parts = name.split(".")
        yield from (".".join(parts[:length]) for length in range(1, len(parts) + 1))
        yield from (f"{name}.{member}" for member in members.argval or ())


def _current(module: ModuleType) -> ModuleType:
    """It runs again if its file was edited, or that of a neighbour which it imports. The neighbours run first."""
    files: dict[ModuleType, tuple[str, bytes]] = {}
    order: list[ModuleType] = []

    def visit(each: ModuleType) -> None:
        if each not in files and is_loose(each) and each.__name__ != "__main__":
            files[each] = _file_and_text(each)
            for neighbour in imported_by(each, files[each][1]):
                visit(neighbour)
            order.append(each)

    visit(module)
    for each in order:  # which grows on the way: what is imported late runs after all that it may import from
        for neighbour in imported_by(each, files[each][1], late_too=True):
            visit(neighbour)
    now, last_edit = next(_EDITS), {each: _LAST_EDIT.get(each, 0) for each in order}
    for each, (file, text) in files.items():
        if file != each.__file__ or _TEXTS.get(each, text) != text or _was_edited_unseen(each):
            last_edit[each] = now
    for each in order * 2:  # twice, for circles of imports
        last_edit[each] = max(last_edit.get(other, 0) for other in [each, *imported_by(each, files[each][1])])
    for each in order:
        file, text = files[each]
        # One that is seen for the first time was imported after all but this round's edits.
        is_new = each not in _TEXTS and last_edit[each] < now
        if last_edit[each] > _LAST_EDIT.get(each, 0) and not is_new:
            # Not importlib.reload: it trusts a cached file that is as long as the source and as old to the second.
            each.__file__ = file
            exec(compile(text, file, "exec", dont_inherit=True), vars(each))
        _TEXTS[each], _LAST_EDIT[each] = text, last_edit[each]
    for each in imported_by(module, files[module][1]) if files else ():  # which may be new since it ran again
        _TEXTS.setdefault(each, _file_and_text(each)[1])
    return module


def _file_and_text(module: ModuleType) -> tuple[str, bytes]:
    name = module.__name__
    found = None if "." in name else PathFinder.find_spec(name)  # the current folder may be another by now
    file = found.origin if found and found.origin else str(module.__file__)
    with open(file, "rb") as opened:
        return file, opened.read()


def imported_by(module: ModuleType, text: bytes, late_too: bool = False) -> list[ModuleType]:
    """The loose modules beside it that have run, and that its text imports at the top level, or `late_too`."""
    modules = map(sys.modules.get, _names_imported_in_text(text, module.__package__, late_too))
    return [each for each in modules if each and is_loose(each) and root_of(each) == root_of(module)]


@lru_cache(maxsize=256)
def _names_imported_in_text(text: bytes, package: str | None, late_too: bool) -> list[str]:
    top = compile(text, "", "exec", dont_inherit=True)
    codes = nested(top) if late_too else [top]
    return list(dict.fromkeys(name for code in codes for name in _names_imported_in(code, package)))


def _was_edited_unseen(module: ModuleType) -> bool:
    """For one that we see for the first time. The user, or the function that was last loaded, has imported it."""
    if module in _TEXTS:
        return False
    if os.path.getmtime(str(module.__file__)) > IMPORTED_AT.get(module.__name__, math.inf):
        return True
    functions = [value for value in vars(module).values() if isinstance(value, FunctionType)]
    return any(was_edited(each) for each in functions if each.__code__.co_filename == module.__file__)
