"""The parts of a dict or object that a function picks by name, as in CONFIG["power"] and args.power."""

import argparse
import dis
import functools
import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from .importing import is_bare_folder, late_imports
from .running_code import is_loose, nested

_LACKING = object()
_WRAPPERS = (FunctionType, staticmethod, classmethod, type(functools.cache(len)))
_LOADS = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_ATTR", "LOAD_METHOD", "LOAD_FAST", "LOAD_DEREF")


@dataclass
class Picks:
    """The settings' `values` by their paths, and the `others` among the picked members, which may be caches."""

    values: dict[str, Any] = field(default_factory=dict)
    others: set[str] = field(default_factory=set)
    is_used_whole: bool = False


@dataclass(frozen=True)
class _Member:
    name: Any
    is_key: bool


@dataclass(frozen=True)
class Steps:
    """A function's `own` instructions, and those of every function of the user's that the walk has `met`."""

    own: list[dis.Instruction]
    met: dict[FunctionType, list[dis.Instruction]]

    @classmethod
    def of(cls, function: FunctionType, known: dict[FunctionType, list[dis.Instruction]]) -> "Steps":
        """Adds the function and its helpers to those `known` so far, any of which may fill a cache that it reads."""
        waiting = [function]
        while waiting:
            if (each := waiting.pop()) not in known:
                known[each] = [step for code in nested(each.__code__) for step in dis.get_instructions(code)]
                waiting += _helpers_of(each, known[each])
        return cls(known[function], known)


def _helpers_of(function: FunctionType, steps: list[dis.Instruction]) -> list[FunctionType]:
    named = [function.__globals__.get(step.argval) for step in steps if step.opname == "LOAD_GLOBAL"]
    members = {step.argval for step in steps if step.opname in ("LOAD_ATTR", "LOAD_METHOD", "IMPORT_FROM")}
    named += [vars(module).get(member) for module in _modules_of(function, steps) for member in members]
    functions = [inner for each in named for inner in functions_inside(each)]
    return [
        each
        for each in functions
        if each.__globals__ is function.__globals__ or is_loose(sys.modules.get(each.__globals__.get("__name__", "")))
    ]


def _modules_of(function: FunctionType, steps: list[dis.Instruction]) -> list[ModuleType]:
    """The user's modules that it names or imports."""
    named = [function.__globals__.get(step.argval) for step in steps if step.opname == "LOAD_GLOBAL"]
    members = {step.argval for step in steps if step.opname == "LOAD_ATTR"}
    waiting, modules = [*named, *late_imports(function)], []
    while waiting:
        module = waiting.pop()
        if isinstance(module, ModuleType) and module not in modules and (is_loose(module) or is_bare_folder(module)):
            modules.append(module)
            waiting += [vars(module).get(member) for member in members]  # as in tools.helpers
    return modules


def functions_inside(value: Any) -> list[FunctionType]:
    """Only known wrappers are opened, as asking any object for an attribute may run the user's code."""
    layers: list[Any] = []
    while isinstance(value, _WRAPPERS) and value not in layers:
        layers.append(value)
        value = getattr(value, "__wrapped__", None)
    return [each for each in layers if isinstance(each, FunctionType)]


def picks_of(name: str, whole: Any, steps: Steps) -> Picks:
    """What the function writes to is a cache or a counter, and no setting."""
    uses = list(_uses(name, steps.own))
    written = [members for function in steps.met for members in _writes_to(name, whole, function, steps.met[function])]
    picks = Picks(is_used_whole=not uses)
    for members, _ in uses:
        path, value = _followed(name, whole, members)
        is_a_cache = any(members[: len(each)] == each for each in written)
        is_a_method = bool(members) and path == name and not members[0].is_key and not is_a_cache
        if not members or is_a_method:
            picks.is_used_whole = True
            continue
        counts = path != name and not is_a_cache and _is_a_setting(value, isinstance(whole, argparse.Namespace))
        if counts:
            picks.values[path] = value
        if not counts or callable(value):  # a library's wrapper may hide what it was made from
            picks.others.add(members[0].name)
    return picks


def _writes_to(name: str, whole: Any, function: FunctionType, steps: list[dis.Instruction]) -> Iterator[list[_Member]]:
    """Another dict may have the same name. In doubt it is no write: a needless refusal is better than a mixed cube."""
    for at, step in enumerate(steps):
        if step.opname in _LOADS and step.argval == name:
            members, is_written = _chain(steps[at + 1 :])
            if is_written and _is_loaded(whole, function, steps, at):
                yield members


def _is_loaded(whole: Any, function: FunctionType, steps: list[dis.Instruction], at: int) -> bool:
    """Whether the step `at` loads that very object."""
    name = steps[at].argval
    if steps[at].opname == "LOAD_GLOBAL":
        return function.__globals__.get(name) is whole
    owner = steps[at - 1].argval if steps[at].opname == "LOAD_ATTR" else _imported_from(name, steps)
    for module in _modules_of(function, steps):
        if module is function.__globals__.get(owner) or module.__name__.rpartition(".")[2] == owner:
            return vars(module).get(name) is whole
    return False


def _imported_from(name: str, steps: list[dis.Instruction]) -> str:
    """The module's last name, if the local variable is set only by `from module import name`."""
    stores = [at for at, step in enumerate(steps) if step.opname.startswith("STORE_") and step.argval == name]
    if len(stores) != 1 or steps[stores[0] - 1].opname != "IMPORT_FROM":
        return ""
    imported = [str(step.argval) for step in steps[: stores[0]] if step.opname == "IMPORT_NAME"]
    return imported[-1].rpartition(".")[2]


def _uses(name: str, steps: list[dis.Instruction]) -> Iterator[tuple[list[_Member], bool]]:
    for at, step in enumerate(steps):
        if step.opname in _LOADS and step.argval == name:
            yield _chain(steps[at + 1 :])


def _chain(steps: list[dis.Instruction]) -> tuple[list[_Member], bool]:
    """The members that the first steps go through, as in ["a"].b.get("c"), and whether they write to the last."""
    members: list[_Member] = []
    while len(steps) > 1:
        first, second = steps[:2]
        is_attribute = first.opname in ("LOAD_METHOD", "LOAD_ATTR")
        is_key = first.opname == "LOAD_CONST" and isinstance(first.argval, str)
        is_subscript = second.opname == "BINARY_SUBSCR" or (second.opname == "BINARY_OP" and second.argrepr == "[]")
        if written := _written_by(first, second):
            return [*members, written], True
        if is_attribute and first.argval == "get" and _is_whole_key(steps[1:]):
            return [*members, _Member(second.argval, is_key=True)], False
        if not (is_attribute or (is_key and is_subscript)):
            break
        members.append(_Member(first.argval, is_key))
        steps = steps[1 + is_key :]
    return members, False


def _written_by(first: dis.Instruction, second: dis.Instruction) -> _Member | None:
    """The member that `=` or `+=` sets. The latter begins with a copy of its owner."""
    if first.opname == "STORE_ATTR":
        return _Member(first.argval, is_key=False)
    if first.opname == "COPY" and second.opname == "LOAD_ATTR":
        return _Member(second.argval, is_key=False)
    if first.opname == "LOAD_CONST" and (second.opname == "STORE_SUBSCR" or (second.opname, second.arg) == ("COPY", 2)):
        return _Member(first.argval, is_key=True)
    return None


def _is_whole_key(steps: list[dis.Instruction]) -> bool:
    """Whether a call's arguments are one text, and at most one plain default."""
    key, *rest = steps
    after = [step.opname for step in rest[:2]]
    if after and after[0] in ("LOAD_CONST", "LOAD_FAST", "LOAD_GLOBAL", "LOAD_SMALL_INT"):
        after = after[1:]
    return key.opname == "LOAD_CONST" and isinstance(key.argval, str) and after[:1] in (["PRECALL"], ["CALL"])


def _followed(path: str, value: Any, members: list[_Member]) -> tuple[str, Any]:
    """As far as the members are there."""
    for member in members:
        inner = _item(value, member.name) if member.is_key else _attribute(value, member.name)
        if inner is _LACKING:
            break
        path, value = f"{path}/{member.name}", inner
    return path, value


def _item(value: Any, key: str) -> Any:
    return value.get(key, _LACKING) if isinstance(value, dict) else _LACKING


def _attribute(value: Any, name: str) -> Any:
    """Only what the object holds itself. A method or a property may read anything."""
    if name in getattr(type(value), "__slots__", ()):
        return getattr(value, name, _LACKING)
    if hasattr(getattr(type(value), name, None), "__get__"):
        return _LACKING
    return getattr(value, "__dict__", {}).get(name, _LACKING)


def _is_a_setting(value: Any, may_be_a_list: bool) -> bool:
    """A list or an array may be a cache, and a full path changes when the project moves."""
    if isinstance(value, str):
        return not os.path.isabs(value)
    if isinstance(value, tuple) or (may_be_a_list and isinstance(value, list)):
        return all(each is None or _is_a_setting(each, may_be_a_list) for each in value)
    return isinstance(value, int | float | np.generic) or callable(value)
