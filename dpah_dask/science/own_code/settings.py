"""How a module's file sets a list, dict or object. What it holds by now may be a cache, and cannot be trusted."""

import ast
import copy
import linecache
from collections.abc import Collection, Mapping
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


def setting_of(name: str, module_globals: Mapping[str, Any], keys: Collection[str]) -> Setting:
    """Empty if the module has no file. If the variable is a dict with some of the `keys`, its others are left out."""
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
    bearing = [each for each in statements if not _sets_another_key(each, keys)]
    if len(bearing) == 1:  # a later one may read any key
        statements = [_with_only(bearing[0], keys)]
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
    """Those that run on import. Of a script's main block each counts alone, as most of it starts the sweep."""
    try:
        waiting = ast.parse(text).body
    except (SyntaxError, ValueError):
        return []
    statements = []
    for statement in waiting:
        is_main_block = isinstance(statement, ast.If) and "__name__" in ast.unparse(statement.test)
        statements += statement.body if isinstance(statement, ast.If) and is_main_block else [statement]
    return [each for each in statements if not isinstance(each, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef)]


def _sets(node: ast.AST, name: str) -> bool:
    """As in `P = ...`, `P["a"] = ...` and `P.append(...)`."""
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute) and node.func.attr in _FILLING:
        node = node.func
    elif not isinstance(getattr(node, "ctx", None), ast.Store | ast.Del):
        return False
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return isinstance(node, ast.Name) and node.id == name


def _sets_another_key(statement: ast.stmt, keys: Collection[str]) -> bool:
    if not (keys and isinstance(statement, ast.Assign) and len(statement.targets) == 1):
        return False
    target = statement.targets[0]
    if not (isinstance(target, ast.Subscript) and isinstance(target.value, ast.Name)):
        return False
    return isinstance(target.slice, ast.Constant) and target.slice.value not in keys


def _with_only(statement: ast.stmt, keys: Collection[str]) -> ast.stmt:
    """So that a function which reads CONFIG["power"] does not change with CONFIG["runs"]."""
    if not isinstance(statement, ast.Assign | ast.AnnAssign):
        return statement
    narrowed = copy.deepcopy(statement)
    value = narrowed.value
    if isinstance(value, ast.Dict) and all(isinstance(key, ast.Constant) for key in value.keys):
        entries = zip(value.keys, value.values, strict=True)
        if read := [(key, each) for key, each in entries if isinstance(key, ast.Constant) and key.value in keys]:
            value.keys, value.values = [key for key, _ in read], [each for _, each in read]
    elif isinstance(value, ast.Call) and ast.unparse(value.func) == "dict" and all(each.arg for each in value.keywords):
        value.keywords = [each for each in value.keywords if each.arg in keys] or value.keywords
    return narrowed
