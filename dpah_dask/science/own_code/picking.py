"""The parts of a dict or object that a function picks by name, as in CONFIG["power"] and args.power."""

import dis
from collections.abc import Iterator, Mapping
from typing import Any

_LACKING = object()


def picked_parts(name: str, whole: Any, steps: list[dis.Instruction]) -> dict[str, Any] | None:
    """Their values by their paths, or None if the global `name` is also used in some other way."""
    parts = {}
    for at, step in enumerate(steps):
        if step.opname not in ("LOAD_GLOBAL", "LOAD_NAME") or step.argval != name:
            continue
        path, value = name, whole
        for is_key, member in _members_read(steps[at + 1 :]):
            inner = _item(value, member) if is_key else _attribute(value, member)
            if inner is _LACKING:
                break
            path, value = f"{path}/{member}", inner
        if path == name:
            return None
        parts[path] = value
    return parts or None


def _members_read(steps: list[dis.Instruction]) -> Iterator[tuple[bool, Any]]:
    """Each of a chain such as ["a"].b.get("c"), and whether it is a key."""
    while len(steps) > 1:
        first, second = steps[:2]
        is_attribute = first.opname in ("LOAD_METHOD", "LOAD_ATTR")
        is_subscript = second.opname == "BINARY_SUBSCR" or (second.opname == "BINARY_OP" and second.argrepr == "[]")
        if is_attribute and first.argval == "get" and second.opname == "LOAD_CONST":
            yield True, second.argval
            return
        if is_attribute:
            yield False, first.argval
            steps = steps[1:]
        elif first.opname == "LOAD_CONST" and is_subscript:
            yield True, first.argval
            steps = steps[2:]
        else:
            return


def _item(value: Any, key: Any) -> Any:
    return value.get(key, _LACKING) if isinstance(value, dict) and isinstance(key, str) else _LACKING


def _attribute(value: Any, name: str) -> Any:
    """Only what the object holds itself. A method or a property may read anything."""
    held: Mapping[str, Any] = getattr(value, "__dict__", {})
    if name in getattr(type(value), "__slots__", ()):
        return getattr(value, name, _LACKING)
    return _LACKING if hasattr(getattr(type(value), name, None), "__get__") else held.get(name, _LACKING)
