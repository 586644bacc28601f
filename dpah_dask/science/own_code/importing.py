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

# Each refresh has a number, and the edits that it finds are known by that number.
_REFRESH_NUMBERS = itertools.count(1)
# What the file of each loose module held when the module last ran.
_TEXTS: WeakKeyDictionary[ModuleType, bytes] = WeakKeyDictionary()
# The last edit that each module has caught up with, of its own file or of a neighbour that it imports.
_LAST_EDIT: WeakKeyDictionary[ModuleType, int] = WeakKeyDictionary()

# The path of each module's file, and what that holds now.
_Files = dict[ModuleType, tuple[str, bytes]]


def load(kind: str, source: Source) -> Source:
    """Import the function that a `module:function` names. Other sources pass through.

    The module is looked for in the current folder too.
    """
    if not isinstance(source, str) or ":" not in source:
        return source
    module, _, name = source.partition(":")
    folder = os.getcwd()
    importlib.invalidate_caches()
    try:
        with on_path(folder):
            function = getattr(_refreshed(importlib.import_module(module)), name)
    except Exception as error:
        raise InputError(
            f"Cannot load the {kind} {source}: {type(error).__name__}: {error}. "
            "The module must be installed or in the current folder."
        ) from error
    if not callable(function):
        raise InputError(f"The {kind} {source} is not a function.")
    return Imported(source, function, folder)


def root_of(module: ModuleType) -> str:
    """Return the folder from which a module is imported: the one that holds it, or its outermost package."""
    folder = os.path.dirname(str(module.__file__))
    is_package = hasattr(module, "__path__")
    for _ in range(module.__name__.count(".") + is_package):
        folder = os.path.dirname(folder)
    return folder


def late_imports(function: FunctionType) -> list[ModuleType]:
    """Import and return the modules beside a function of the user's that it imports only when it is called."""
    home = sys.modules.get(function.__module__ or "")
    folder = root_of(home) if home and is_loose(home) else os.getcwd()
    modules = []
    with on_path(folder):
        for name in dict.fromkeys(_names_imported_by(function)):
            top_level_name = name.partition(".")[0]
            if PathFinder.find_spec(top_level_name, [folder]) is None:
                continue
            with suppress(Exception, SystemExit):  # it is no module, or the function meets the error itself
                module = importlib.import_module(name)
                modules.append(module if module is home else _refreshed(module))
    return [module for module in modules if may_be_the_users(module)]


def may_be_the_users(module: ModuleType) -> bool:
    """Tell whether a module is a file of the user's, or a folder that could hold such files."""
    return is_loose(module) or _is_namespace_package(module)


def _is_namespace_package(module: ModuleType) -> bool:
    """Tell whether it is a package without an __init__.py."""
    return hasattr(module, "__path__") and getattr(module, "__file__", None) is None


def _names_imported_by(function: FunctionType) -> Iterator[str]:
    for code in nested(function.__code__):
        yield from _names_imported_in(code, function.__globals__.get("__package__"))


def _names_imported_in(code: CodeType, package: str | None) -> Iterator[str]:
    """Yield the name of each module that the code imports, after those of the packages above it.

    In `from a import b`, b may be a module too, so `a.b` is among the names.
    """
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    # The two instructions before an import load its number of leading dots, and the names after `import`.
    for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname != "IMPORT_NAME":
            continue
        try:
            name = importlib.util.resolve_name("." * level.argval + step.argval, package)
        except ImportError:
            continue
        parts = name.split(".")
        for length in range(1, len(parts) + 1):
            yield ".".join(parts[:length])
        for member in members.argval or ():
            yield f"{name}.{member}"


def _refreshed(module: ModuleType) -> ModuleType:
    """Run a module again if its file was edited, or that of a neighbour which it imports. The neighbours run first."""
    files, order = _with_neighbours(module)
    now = next(_REFRESH_NUMBERS)
    last_edit = _last_edits(files, order, now)

    for each in order:
        file, text = files[each]
        is_outdated = last_edit[each] > _LAST_EDIT.get(each, 0)
        # One that is seen for the first time was imported after all edits but those that are found now.
        is_newly_imported = each not in _TEXTS and last_edit[each] < now
        if is_outdated and not is_newly_imported:
            # Not importlib.reload: it trusts a cached file that is as long as the source and as old to the second.
            each.__file__ = file
            exec(compile(text, file, "exec", dont_inherit=True), vars(each))
        _TEXTS[each] = text
        _LAST_EDIT[each] = last_edit[each]

    if module in files:
        # In running again, it may have imported new neighbours.
        _, text = files[module]
        for neighbour in imported_by(module, text):
            _, its_text = _file_and_text(neighbour)
            _TEXTS.setdefault(neighbour, its_text)
    return module


def _with_neighbours(module: ModuleType) -> tuple[_Files, list[ModuleType]]:
    """Read the files of a loose module and of the neighbours that it imports, directly or not.

    The list has the same modules in the order in which to run them: each after those that it imports at its top level.
    """
    files: _Files = {}
    order: list[ModuleType] = []

    def visit(each: ModuleType) -> None:
        if each in files or not is_loose(each) or each.__name__ == "__main__":
            return
        file, text = _file_and_text(each)
        files[each] = file, text
        for neighbour in imported_by(each, text):
            visit(neighbour)
        order.append(each)

    visit(module)
    # The list grows on the way: what is imported late runs after all that it may import from.
    for each in order:
        _, text = files[each]
        for neighbour in imported_by(each, text, late_too=True):
            visit(neighbour)
    return files, order


def _last_edits(files: _Files, order: list[ModuleType], now: int) -> dict[ModuleType, int]:
    """Find the last edit of each module, or of a neighbour that it imports. A new edit gets the number `now`."""
    last_edit = {module: _LAST_EDIT.get(module, 0) for module in order}
    for module, (file, text) in files.items():
        is_another_file = file != module.__file__
        has_another_text = _TEXTS.get(module, text) != text
        if is_another_file or has_another_text or _was_edited_unseen(module):
            last_edit[module] = now

    # Pass each edit on to the modules that import the edited one. Twice, for circles of imports.
    for module in order * 2:
        _, text = files[module]
        neighbours = imported_by(module, text)
        last_edit[module] = max(last_edit.get(each, 0) for each in [module, *neighbours])
    return last_edit


def _file_and_text(module: ModuleType) -> tuple[str, bytes]:
    """Return the file that an import of the module would find now, and what it holds."""
    name = module.__name__
    found = None if "." in name else PathFinder.find_spec(name)  # the current folder may be another by now
    file = found.origin if found and found.origin else str(module.__file__)
    with open(file, "rb") as opened:
        return file, opened.read()


def imported_by(module: ModuleType, text: bytes, late_too: bool = False) -> list[ModuleType]:
    """List the loose modules beside this one that its text imports, and that have run.

    Only imports at the top level count, or with `late_too` also those inside functions and classes.
    """
    modules = map(sys.modules.get, _names_imported_in_text(text, module.__package__, late_too))
    return [each for each in modules if each and is_loose(each) and root_of(each) == root_of(module)]


@lru_cache(maxsize=256)
def _names_imported_in_text(text: bytes, package: str | None, late_too: bool) -> list[str]:
    top = compile(text, "", "exec", dont_inherit=True)
    codes = nested(top) if late_too else [top]
    names: list[str] = []
    for code in codes:
        names += _names_imported_in(code, package)
    return list(dict.fromkeys(names))


def _was_edited_unseen(module: ModuleType) -> bool:
    """Tell whether a module that we see for the first time was edited after it was imported.

    The user, or a function that was loaded earlier, has imported it, so there is no earlier text to compare with.
    """
    if module in _TEXTS:
        return False
    if os.path.getmtime(str(module.__file__)) > IMPORTED_AT.get(module.__name__, math.inf):
        return True
    functions = [value for value in vars(module).values() if isinstance(value, FunctionType)]
    return any(was_edited(each) for each in functions if each.__code__.co_filename == module.__file__)
