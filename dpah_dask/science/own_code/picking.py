"""The parts of a dict or object that a function picks by name, as in CONFIG["power"] and args.power."""

import dis
import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np

_LACKING = object()
_LOADS = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_ATTR", "LOAD_METHOD", "LOAD_FAST", "LOAD_DEREF")
_WRITES = ("STORE_ATTR", "STORE_SUBSCR", "DELETE_ATTR", "DELETE_SUBSCR", "COPY")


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


def picks_of(name: str, whole: Any, steps: list[dis.Instruction]) -> Picks:
    """`steps` are those of a function that knows `whole` by this name."""
    uses = [_chain(steps[at + 1 :]) for at, step in enumerate(steps) if step.opname in _LOADS and step.argval == name]
    is_written_to = any(is_written for _, is_written in uses)
    picks = Picks(is_used_whole=not uses)
    for members, _ in uses:
        path, value = _followed(name, whole, members)
        if not members or (path == name and not members[0].is_key):
            picks.is_used_whole = True
        elif _is_a_setting(value) and not is_written_to:
            picks.values[path] = value
        else:
            picks.others.add(members[0].name)
    return picks


def _chain(steps: list[dis.Instruction]) -> tuple[list[_Member], bool]:
    """The members that the first steps read, as in ["a"].b.get("c"), and whether they then write to one."""
    members: list[_Member] = []
    while len(steps) > 1:
        first, second = steps[:2]
        is_attribute = first.opname in ("LOAD_METHOD", "LOAD_ATTR")
        is_subscript = second.opname == "BINARY_SUBSCR" or (second.opname == "BINARY_OP" and second.argrepr == "[]")
        if is_attribute and first.argval == "get" and _is_whole_key(steps[1:]):
            return [*members, _Member(second.argval, is_key=True)], False
        if is_attribute:
            members.append(_Member(first.argval, is_key=False))
            steps = steps[1:]
        elif first.opname == "LOAD_CONST" and is_subscript and isinstance(first.argval, str):
            members.append(_Member(first.argval, is_key=True))
            steps = steps[2:]
        else:
            return members, first.opname in _WRITES or (first.opname == "LOAD_CONST" and second.opname in _WRITES)
    return members, False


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


def _is_a_setting(value: Any) -> bool:
    """A number or a text. A full path changes when the project moves."""
    if isinstance(value, str):
        return not os.path.isabs(value)
    return isinstance(value, int | float | np.number | np.bool_)
