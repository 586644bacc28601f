"""How a module's file sets a list, dict or object. What it holds by now may be a cache, and cannot be trusted."""

import ast
import copy
import linecache
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

_FILLING = {
    "append",
    "extend",
    "insert",
    "add",
    "update",
    "setdefault",
    "pop",
    "remove",
    "discard",
    "sort",
    "reverse",
    "clear",
}


@dataclass
class Setting:
    """The `lines` that set a variable, the names and `members` that they `use`, and where it is `imported` from."""

    lines: list[str] = field(default_factory=list)
    use: set[str] = field(default_factory=set)
    members: set[str] = field(default_factory=set)
    imported: list[tuple[str, str]] = field(default_factory=list)


def setting_of(name: str, module_globals: Mapping[str, Any], members: Collection[str] = ()) -> Setting:
    """Empty if the module has no file. If `members` are given, its other keys or attributes are left out."""
    file = module_globals.get("__file__") or ""
    linecache.checkcache(file)
    setting = Setting()
    statements = _statements("".join(linecache.getlines(file, dict(module_globals))))
    for node in (node for statement in statements for node in ast.walk(statement)):
        if isinstance(node, ast.ImportFrom):
            module = "." * node.level + (node.module or "")
            setting.imported += [(module, each.name) for each in node.names if (each.asname or each.name) == name]
            setting.imported += [(module, name) for each in node.names if each.name == "*"]
    statements = [each for each in statements if any(_sets(node, name) for node in ast.walk(each))]
    bearing = [each for each in statements if not _sets_another_member(each, members)]
    if members and len(bearing) == 1:  # a later one may read any member
        statements = [_with_only(bearing[0], members)]
    for statement in statements:
        setting.lines.append(ast.unparse(statement))
        for node in ast.walk(statement):
            if isinstance(node, ast.Name):
                setting.use.add(node.id)
            elif isinstance(node, ast.Attribute):
                setting.members.add(node.attr)
    return setting


@lru_cache(maxsize=16)
def _statements(text: str) -> list[ast.stmt]:
    """Those that run on import."""
    try:
        return list(_one_by_one(ast.parse(text).body))
    except (SyntaxError, ValueError):
        return []


def _one_by_one(statements: list[ast.stmt]) -> Iterator[ast.stmt]:
    """A script's main block and its `with` blocks are taken apart, as most of them starts the sweep."""
    for statement in statements:
        if isinstance(statement, ast.If) and "__name__" in ast.unparse(statement.test):
            yield from _one_by_one([*statement.body, *statement.orelse])
        elif isinstance(statement, ast.With):
            opening = copy.copy(statement)
            opening.body = [ast.Pass()]
            yield from (opening, *_one_by_one(statement.body))
        elif not isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield statement


def _sets(node: ast.AST, name: str) -> bool:
    """As in `P = ...`, `P["a"] = ...` and `P.append(...)`."""
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute) and node.func.attr in _FILLING:
        node = node.func
    elif not isinstance(getattr(node, "ctx", None), ast.Store | ast.Del):
        return False
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return isinstance(node, ast.Name) and node.id == name


def _sets_another_member(statement: ast.stmt, members: Collection[str]) -> bool:
    """As `P["runs"] = ...` and `P.grid.h = ...` do."""
    if not (members and isinstance(statement, ast.Assign) and len(statement.targets) == 1):
        return False
    target, first = statement.targets[0], None
    while isinstance(target, ast.Attribute | ast.Subscript):
        target, first = target.value, target
    if isinstance(first, ast.Subscript):
        return isinstance(first.slice, ast.Constant) and first.slice.value not in members
    return isinstance(first, ast.Attribute) and first.attr not in members


def _with_only(statement: ast.stmt, members: Collection[str]) -> ast.stmt:
    """So that a function which reads CONFIG["power"] does not change with CONFIG["runs"]."""
    if not isinstance(statement, ast.Assign | ast.AnnAssign):
        return statement
    narrowed = copy.deepcopy(statement)
    value = narrowed.value
    if isinstance(value, ast.Dict) and all(isinstance(key, ast.Constant) for key in value.keys):
        entries = zip(value.keys, value.values, strict=True)
        if read := [(key, each) for key, each in entries if isinstance(key, ast.Constant) and key.value in members]:
            value.keys, value.values = [key for key, _ in read], [each for _, each in read]
    elif isinstance(value, ast.Call) and {each.arg for each in value.keywords}.issuperset(members):
        value.keywords = [each for each in value.keywords if each.arg in members]
    return narrowed
