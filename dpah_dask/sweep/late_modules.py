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
class _SentModule(Loader):
    """A module of the user's as it travels, and the loader that runs it on a worker.

    Beside its file's text it has its `values` as pickles, since the user may have set some after importing it.
    """

    file: str
    text: bytes
    is_package: bool
    values: dict[str, bytes]

    @classmethod
    def of(cls, module: ModuleType) -> "_SentModule":
        file = getattr(module, "__file__", None) or ""
        text = Path(file).read_bytes() if file else b""
        return cls(file, text, is_package=hasattr(module, "__path__"), values=_pickled_values(module))

    def exec_module(self, module: ModuleType) -> None:
        module.__file__ = self.file or None
        exec(compile(self.text, self.file, "exec", dont_inherit=True), vars(module))
        set_by_file = _pickled_values(module)
        for name, packed in self.values.items():
            if packed == set_by_file.get(name):
                continue  # a copy would not be the object that its functions' defaults hold
            with suppress(Exception):  # it may hold an object of a module that is only on the driver
                _set_variable(module, name, pickle.loads(packed))


def _set_variable(module: ModuleType, path: str, value: Any) -> None:
    """Set a variable of the module, or one of its classes as in `Settings.power`.

    A dict or list that is some function's default argument is refilled, so that the function sees the change.
    """
    class_name, _, name = path.rpartition(".")
    owner = getattr(module, class_name) if class_name else module
    old = getattr(owner, name, None)
    defaults = _default_arguments(module)
    is_a_default = type(old) is type(value) and any(default is old for default in defaults)
    if is_a_default and isinstance(old, dict):
        old.clear()
        old.update(value)
    elif is_a_default and isinstance(old, list):
        old[:] = value
    else:
        setattr(owner, name, value)


def _default_arguments(module: ModuleType) -> list[Any]:
    """Return the default values of all arguments of the module's functions, and of its classes' methods."""
    members = list(vars(module).values())
    for value in vars(module).values():
        if isinstance(value, type):
            members += vars(value).values()
    defaults: list[Any] = []
    for member in members:
        for function in functions_inside(member):
            defaults += function.__defaults__ or ()
            defaults += (function.__kwdefaults__ or {}).values()
    return defaults


def _pickled_values(module: ModuleType) -> dict[str, bytes]:
    """Pickle the module's variables, and those of its classes under names such as `Settings.power`."""
    values: dict[str, Any] = {}
    for name, value in vars(module).items():
        is_defined_here = isinstance(value, FunctionType | type) and value.__module__ == module.__name__
        if is_defined_here:
            if isinstance(value, type):
                values |= _class_variables(name, value)
        elif not isinstance(value, ModuleType) and not name.startswith("__"):
            values[name] = value
    pickled = {}
    for path, value in values.items():
        with suppress(Exception):  # then the file's own value stands
            pickled[path] = cloudpickle.dumps(value)
    return pickled


def _class_variables(class_name: str, cls: type) -> dict[str, Any]:
    """Return a class's public attributes that are plain data."""
    return {
        f"{class_name}.{name}": value
        for name, value in vars(cls).items()
        if isinstance(value, (*SCALARS, dict, list)) and not name.startswith("_")
    }


class _Finder(MetaPathFinder):
    """Lets a worker's imports find the modules that it was sent."""

    def __init__(self) -> None:
        self.modules: dict[str, _SentModule] = {}

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        sent = self.modules.get(name)
        if sent is None:
            return None
        spec = ModuleSpec(name, sent, is_package=sent.is_package)
        if sent.is_package and sent.file:
            spec.submodule_search_locations = [os.path.dirname(sent.file)]
        return spec


_FINDER = _Finder()


class WithModules:
    """A wrapper that unpickles as `value`, once these modules and the neighbours that they import can be imported."""

    def __init__(self, value: Any, modules: Iterable[ModuleType]) -> None:
        self.value = value
        self.modules: dict[str, _SentModule] = {}
        waiting = list(modules)
        while waiting:
            module = waiting.pop()
            if module.__name__ in self.modules:
                continue
            sent = _SentModule.of(module)
            self.modules[module.__name__] = sent
            if sent.file:
                waiting += imported_by(module, sent.text)

    def __reduce__(self) -> tuple[Any, ...]:
        # The token makes each pickle unique: a worker that remembered these bytes might hold other modules by now.
        return _install, (self.value, self.modules, _this_process(), uuid.uuid4().hex)


def _this_process() -> tuple[str, int]:
    return socket.gethostname(), os.getpid()


def _install(value: Any, modules: dict[str, _SentModule], sender: tuple[str, int], token: str) -> Any:
    """Make the modules importable in this process, in place of any older ones, and return the value."""
    if sender == _this_process():  # a worker in the user's own process has the real ones
        return value
    for name in modules:
        sys.modules.pop(name, None)
    _FINDER.modules.update(modules)
    if _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)
    return value
