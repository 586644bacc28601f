"""Find the parts of a dict or object that a function picks by name, as in CONFIG["power"] and args.power.

They are read off the function's bytecode, whose instructions are called steps here.
"""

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

from .importing import late_imports, may_be_the_users
from .running_code import is_loose, nested

_MISSING = object()
_WRAPPERS = (FunctionType, staticmethod, classmethod, type(functools.cache(len)))
_LOADS = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_ATTR", "LOAD_METHOD", "LOAD_FAST", "LOAD_DEREF")
# The steps that load a whole argument by themselves.
_PLAIN_ARGUMENTS = ("LOAD_CONST", "LOAD_FAST", "LOAD_GLOBAL", "LOAD_SMALL_INT")


@dataclass
class Picks:
    """What a function takes from one dict or object.

    Attributes
    ----------
    values
        The picked settings, by paths such as "CONFIG/power".
    others
        The keys or attributes under which it picks anything else, which may be a cache, or a function.
    is_used_whole
        Whether it also uses the whole, as by passing it on or calling a method.
    """

    values: dict[str, Any] = field(default_factory=dict)
    others: set[str] = field(default_factory=set)
    is_used_whole: bool = False


@dataclass(frozen=True)
class _Member:
    """A key of a dict, or else an attribute of an object."""

    name: Any
    is_key: bool


@dataclass(frozen=True)
class Steps:
    """A function's `own` instructions, and those of every function of the user's that the walk has `met`."""

    own: list[dis.Instruction]
    met: dict[FunctionType, list[dis.Instruction]]

    @classmethod
    def of(cls, function: FunctionType, known: dict[FunctionType, list[dis.Instruction]]) -> "Steps":
        """Add the function and its helpers to those `known` so far, any of which may fill a cache that it reads."""
        waiting = [function]
        while waiting:
            each = waiting.pop()
            if each not in known:
                known[each] = _steps_of(each)
                waiting += _helpers_of(each, known[each])
        return cls(known[function], known)


def _steps_of(function: FunctionType) -> list[dis.Instruction]:
    """List a function's instructions, and then those of the code that is nested in it."""
    steps: list[dis.Instruction] = []
    for code in nested(function.__code__):
        steps += dis.get_instructions(code)
    return steps


def _globals_loaded_by(function: FunctionType, steps: list[dis.Instruction]) -> list[Any]:
    return [function.__globals__.get(step.argval) for step in steps if step.opname == "LOAD_GLOBAL"]


def _helpers_of(function: FunctionType, steps: list[dis.Instruction]) -> list[FunctionType]:
    """List the user's functions that a function names, in its own module or through another."""
    named = _globals_loaded_by(function, steps)
    members = {step.argval for step in steps if step.opname in ("LOAD_ATTR", "LOAD_METHOD", "IMPORT_FROM")}
    for module in _modules_of(function, steps):
        named += [vars(module).get(member) for member in members]

    helpers = []
    for value in named:
        for inner in functions_inside(value):
            is_in_same_module = inner.__globals__ is function.__globals__
            if is_in_same_module or is_loose(sys.modules.get(inner.__globals__.get("__name__", ""))):
                helpers.append(inner)
    return helpers


def _modules_of(function: FunctionType, steps: list[dis.Instruction]) -> list[ModuleType]:
    """List the user's modules that a function names or imports."""
    members = {step.argval for step in steps if step.opname == "LOAD_ATTR"}
    waiting = [*_globals_loaded_by(function, steps), *late_imports(function)]
    modules = []
    while waiting:
        module = waiting.pop()
        if isinstance(module, ModuleType) and module not in modules and may_be_the_users(module):
            modules.append(module)
            waiting += [vars(module).get(member) for member in members]  # as in tools.helpers
    return modules


def functions_inside(value: Any) -> list[FunctionType]:
    """List the value, if it is a function, and the functions that it wraps.

    Only known wrappers are opened, as asking any object for an attribute may run the user's code.
    """
    layers: list[Any] = []
    while isinstance(value, _WRAPPERS) and value not in layers:
        layers.append(value)
        value = getattr(value, "__wrapped__", None)
    return [each for each in layers if isinstance(each, FunctionType)]


def picks_of(name: str, whole: Any, steps: Steps) -> Picks:
    """Find what a function picks from `whole`, a dict or object that it knows by `name`.

    What the function or its helpers write to is a cache or a counter, and no setting.
    """
    uses = list(_uses(name, steps.own))
    written: list[list[_Member]] = []
    for function, its_steps in steps.met.items():
        written += _writes_to(name, whole, function, its_steps)

    picks = Picks(is_used_whole=not uses)
    for members in uses:
        if not members:
            picks.is_used_whole = True
            continue
        path, value = _follow(name, whole, members)
        is_found = path != name
        is_a_cache = any(members[: len(each)] == each for each in written)
        is_a_method = not is_found and not members[0].is_key and not is_a_cache
        if is_a_method:
            picks.is_used_whole = True
            continue
        counts_by_value = (
            is_found and not is_a_cache and _is_a_setting(value, may_be_a_list=isinstance(whole, argparse.Namespace))
        )
        if counts_by_value:
            picks.values[path] = value
        if not counts_by_value or callable(value):  # a library's wrapper may hide what it was made from
            picks.others.add(members[0].name)
    return picks


def _writes_to(name: str, whole: Any, function: FunctionType, steps: list[dis.Instruction]) -> Iterator[list[_Member]]:
    """Yield the chain of members for each write that a function makes into `whole`.

    Another dict may have the same name. In doubt it is no write: a needless refusal is better than a mixed cube.
    """
    for at, step in enumerate(steps):
        if step.opname in _LOADS and step.argval == name:
            members, is_written = _chain(steps[at + 1 :])
            if is_written and _is_loaded(whole, function, steps, at):
                yield members


def _is_loaded(whole: Any, function: FunctionType, steps: list[dis.Instruction], at: int) -> bool:
    """Tell whether the step `at` loads that very object."""
    step = steps[at]
    name = step.argval
    if step.opname == "LOAD_GLOBAL":
        return function.__globals__.get(name) is whole
    # Otherwise it may be another module's, as in `owner.name` or after `from owner import name`.
    owner = steps[at - 1].argval if step.opname == "LOAD_ATTR" else _imported_from(name, steps)
    for module in _modules_of(function, steps):
        last_name = module.__name__.rpartition(".")[2]
        if module is function.__globals__.get(owner) or last_name == owner:
            return vars(module).get(name) is whole
    return False


def _imported_from(name: str, steps: list[dis.Instruction]) -> str:
    """Return the module's last name if the local variable is set only by `from module import name`, and else ""."""
    stores = [at for at, step in enumerate(steps) if step.opname.startswith("STORE_") and step.argval == name]
    if len(stores) != 1:
        return ""
    (store,) = stores
    if steps[store - 1].opname != "IMPORT_FROM":
        return ""
    imported = [str(step.argval) for step in steps[:store] if step.opname == "IMPORT_NAME"]
    return imported[-1].rpartition(".")[2]


def _uses(name: str, steps: list[dis.Instruction]) -> Iterator[list[_Member]]:
    """Yield the chain of members that follows each load of the name. It is empty where the whole is used."""
    for at, step in enumerate(steps):
        if step.opname in _LOADS and step.argval == name:
            members, _ = _chain(steps[at + 1 :])
            yield members


def _chain(steps: list[dis.Instruction]) -> tuple[list[_Member], bool]:
    """Return the members that the first steps go through, as in ["a"].b.get("c"), and whether they set the last."""
    members: list[_Member] = []
    while len(steps) > 1:
        first, second = steps[:2]
        written = _written_by(first, second)
        if written is not None:
            return [*members, written], True

        if first.opname in ("LOAD_METHOD", "LOAD_ATTR"):
            if first.argval == "get" and _is_plain_lookup(steps[1:]):
                return [*members, _Member(second.argval, is_key=True)], False
            members.append(_Member(first.argval, is_key=False))
            steps = steps[1:]
        elif _loads_text(first) and _is_subscript(second):
            members.append(_Member(first.argval, is_key=True))
            steps = steps[2:]
        else:
            break
    return members, False


def _loads_text(step: dis.Instruction) -> bool:
    return step.opname == "LOAD_CONST" and isinstance(step.argval, str)


def _is_subscript(step: dis.Instruction) -> bool:
    """Tell whether the step looks up a key. Versions of Python differ in the instruction for that."""
    return step.opname == "BINARY_SUBSCR" or (step.opname == "BINARY_OP" and step.argrepr == "[]")


def _written_by(first: dis.Instruction, second: dis.Instruction) -> _Member | None:
    """Return the member that these two steps set by `=` or `+=`, if any. A `+=` begins with a copy of its owner."""
    if first.opname == "STORE_ATTR":  # owner.name = ...
        return _Member(first.argval, is_key=False)
    if first.opname == "COPY" and second.opname == "LOAD_ATTR":  # owner.name += ...
        return _Member(second.argval, is_key=False)
    if first.opname == "LOAD_CONST":
        is_assigned = second.opname == "STORE_SUBSCR"  # owner[key] = ...
        is_updated = second.opname == "COPY" and second.arg == 2  # owner[key] += ...
        if is_assigned or is_updated:
            return _Member(first.argval, is_key=True)
    return None


def _is_plain_lookup(steps: list[dis.Instruction]) -> bool:
    """Tell whether the steps after a `.get` call it with one text, and at most one plain default."""
    key, *rest = steps
    after = [step.opname for step in rest[:2]]
    has_default = bool(after) and after[0] in _PLAIN_ARGUMENTS
    if has_default:
        after = after[1:]
    is_called = bool(after) and after[0] in ("PRECALL", "CALL")
    return _loads_text(key) and is_called


def _follow(path: str, value: Any, members: list[_Member]) -> tuple[str, Any]:
    """Go through the members as far as they are there, and return the path and the value that were reached."""
    for member in members:
        inner = _item(value, member.name) if member.is_key else _attribute(value, member.name)
        if inner is _MISSING:
            break
        path = f"{path}/{member.name}"
        value = inner
    return path, value


def _item(value: Any, key: str) -> Any:
    return value.get(key, _MISSING) if isinstance(value, dict) else _MISSING


def _attribute(value: Any, name: str) -> Any:
    """Return an attribute only if the object holds it itself. A method or a property may read anything."""
    if name in getattr(type(value), "__slots__", ()):
        return getattr(value, name, _MISSING)
    is_descriptor = hasattr(getattr(type(value), name, None), "__get__")
    if is_descriptor:
        return _MISSING
    return getattr(value, "__dict__", {}).get(name, _MISSING)


def _is_a_setting(value: Any, may_be_a_list: bool) -> bool:
    """Tell whether a picked value can count by what it is now.

    A list or an array may be a cache, and a full path changes when the project moves.
    """
    if isinstance(value, str):
        return not os.path.isabs(value)
    if isinstance(value, tuple) or (may_be_a_list and isinstance(value, list)):
        return all(each is None or _is_a_setting(each, may_be_a_list) for each in value)
    return isinstance(value, int | float | np.generic) or callable(value)
