"""Let a worker import the user's modules that a function imports only when it is called.

They travel as text. A module that was pickled would have functions that no longer see its variables.
"""

import os
import pickle
import socket
import sys
import uuid
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle

from ..science.own_code.importing import imported_by
from ..science.own_code.picking import functions_inside
from ..science.own_code.walking import SCALARS


@dataclass(frozen=True)
class _Written(Loader):
    """A module's file, and its `values` as pickles, since the user may have set some after importing it."""

    file: str
    text: bytes
    is_package: bool
    values: dict[str, bytes]

    @classmethod
    def of(cls, module: ModuleType) -> "_Written":
        file = getattr(module, "__file__", None) or ""
        return cls(file, Path(file).read_bytes() if file else b"", hasattr(module, "__path__"), _pickled_values(module))

    def exec_module(self, module: ModuleType) -> None:
        module.__file__ = self.file or None
        exec(compile(self.text, self.file, "exec", dont_inherit=True), vars(module))
        as_the_file_sets = _pickled_values(module)
        for name, packed in self.values.items():
            if packed == as_the_file_sets.get(name):
                continue  # a copy would not be the object that its functions' defaults hold
            with suppress(Exception):  # it may hold an object of a module that is only on the driver
                _put(module, name, pickle.loads(packed))


def _put(module: ModuleType, path: str, value: Any) -> None:
    """A dict or list that is some function's default argument is refilled, so that the function sees the change."""
    owner, _, name = path.rpartition(".")
    holder = getattr(module, owner) if owner else module
    old = getattr(holder, name, None)
    spaces = [module, *(each for each in vars(module).values() if isinstance(each, type))]
    members = [each for space in spaces for each in vars(space).values()]
    functions = [function for each in members for function in functions_inside(each)]
    defaults = [each for one in functions for each in (*(one.__defaults__ or ()), *(one.__kwdefaults__ or {}).values())]
    is_a_default = type(old) is type(value) and any(each is old for each in defaults)
    if is_a_default and isinstance(old, dict):
        old.clear()
        old.update(value)
    elif is_a_default and isinstance(old, list):
        old[:] = value
    else:
        setattr(holder, name, value)


def _pickled_values(module: ModuleType) -> dict[str, bytes]:
    """Its variables, and those of its classes as in `Settings.power`."""
    values: dict[str, Any] = {}
    for name, value in vars(module).items():
        is_its_own = isinstance(value, FunctionType | type) and value.__module__ == module.__name__
        if is_its_own and isinstance(value, type):
            plain = {member: each for member, each in vars(value).items() if isinstance(each, (*SCALARS, dict, list))}
            values |= {f"{name}.{member}": each for member, each in plain.items() if not member.startswith("_")}
        elif not (is_its_own or isinstance(value, ModuleType) or name.startswith("__")):
            values[name] = value
    pickled = {}
    for path, value in values.items():
        with suppress(Exception):  # then the file's own value stands
            pickled[path] = cloudpickle.dumps(value)
    return pickled


class _Finder(MetaPathFinder):
    def __init__(self) -> None:
        self.modules: dict[str, _Written] = {}

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if (written := self.modules.get(name)) is None:
            return None
        spec = ModuleSpec(name, written, is_package=written.is_package)
        if written.is_package and written.file:
            spec.submodule_search_locations = [os.path.dirname(written.file)]
        return spec


_FINDER = _Finder()


class WithModules:
    """Unpickles as `value`, once these modules and the neighbours that they import can be imported."""

    def __init__(self, value: Any, modules: Iterable[ModuleType]) -> None:
        self.value = value
        self.written: dict[str, _Written] = {}
        waiting = list(modules)
        while waiting:
            if (module := waiting.pop()).__name__ not in self.written:
                written = self.written[module.__name__] = _Written.of(module)
                waiting += imported_by(module, written.text) if written.file else []

    def __reduce__(self) -> tuple[Any, ...]:
        # Unique, as a worker that remembered these bytes might hold other modules by now.
        return _installed, (self.value, self.written, _this_process(), uuid.uuid4().hex)


def _this_process() -> tuple[str, int]:
    return socket.gethostname(), os.getpid()


def _installed(value: Any, written: dict[str, _Written], sender: tuple[str, int], token: str) -> Any:
    if sender == _this_process():  # a worker in the user's own process has the real ones
        return value
    for name in written:
        sys.modules.pop(name, None)
    _FINDER.modules.update(written)
    if _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)
    return value
