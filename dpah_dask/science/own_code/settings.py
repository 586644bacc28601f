"""Find the lines of a module's file that set a list, dict or object.

A digest takes those lines instead of what the object holds by now, which may be a cache.
"""

import ast
import copy
import linecache
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

_MUTATING_METHODS = {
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
    """How a module's file sets a variable.

    Attributes
    ----------
    lines
        The statements that set it, without comments and layout.
    names
        The variables that those statements name.
    attributes
        The attributes that they name, of any object.
    imported
        Where it may be imported from: each a module, perhaps with leading dots, and the variable's name there.
    """

    lines: list[str] = field(default_factory=list)
    names: set[str] = field(default_factory=set)
    attributes: set[str] = field(default_factory=set)
    imported: list[tuple[str, str]] = field(default_factory=list)


def setting_of(name: str, module_globals: Mapping[str, Any], members: Collection[str] = ()) -> Setting:
    """Find how a module's file sets the variable `name`. The result is empty if the module has no file.

    If `members` are given, the variable's other keys or attributes are left out where that is safe.
    """
    file = module_globals.get("__file__") or ""
    linecache.checkcache(file)
    text = "".join(linecache.getlines(file, dict(module_globals)))
    statements = _statements(text)

    setting = Setting()
    for statement in statements:
        setting.imported += _imports_of(name, statement)
    for statement in _statements_that_set(name, members, statements):
        setting.lines.append(ast.unparse(statement))
        for node in ast.walk(statement):
            if isinstance(node, ast.Name):
                setting.names.add(node.id)
            elif isinstance(node, ast.Attribute):
                setting.attributes.add(node.attr)
    return setting


def _imports_of(name: str, statement: ast.stmt) -> list[tuple[str, str]]:
    """List the modules from which a statement may import the variable, each with the variable's name there."""
    imports = []
    for node in ast.walk(statement):
        if isinstance(node, ast.ImportFrom):
            module = "." * node.level + (node.module or "")
            for alias in node.names:
                if alias.name == "*":
                    imports.append((module, name))
                elif (alias.asname or alias.name) == name:
                    imports.append((module, alias.name))
    return imports


def _statements_that_set(name: str, members: Collection[str], statements: list[ast.stmt]) -> list[ast.stmt]:
    setters = [statement for statement in statements if any(_sets(node, name) for node in ast.walk(statement))]
    if not members:
        return setters
    relevant = [statement for statement in setters if not _sets_another_member(statement, members)]
    # Only a single statement can be narrowed, as a later one may read any member.
    if len(relevant) == 1:
        return [_with_only(relevant[0], members)]
    return setters


@lru_cache(maxsize=16)
def _statements(text: str) -> list[ast.stmt]:
    """List the statements at a file's top level, but for its functions and classes."""
    try:
        return list(_one_by_one(ast.parse(text).body))
    except (SyntaxError, ValueError):
        return []


def _one_by_one(statements: list[ast.stmt]) -> Iterator[ast.stmt]:
    """Yield the statements, with a script's main block and its `with` blocks taken apart.

    Most of such a block only starts the sweep, and must not count along with a setting that it holds.
    """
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
    """Tell whether the node sets or changes the variable, as in `P = ...`, `P["a"] = ...` and `P.append(...)`."""
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute) and node.func.attr in _MUTATING_METHODS:
        node = node.func
    elif not isinstance(getattr(node, "ctx", None), ast.Store | ast.Del):
        return False
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return isinstance(node, ast.Name) and node.id == name


def _sets_another_member(statement: ast.stmt, members: Collection[str]) -> bool:
    """Tell whether it sets only a member that is not among these, as `P["runs"] = ...` or `P.grid.h = ...` may."""
    if not isinstance(statement, ast.Assign) or len(statement.targets) != 1:
        return False
    # Go down to the member next to the variable: in P.grid.h, that is P.grid.
    target = statement.targets[0]
    first_member = None
    while isinstance(target, ast.Attribute | ast.Subscript):
        first_member = target
        target = target.value
    if isinstance(first_member, ast.Subscript):
        return isinstance(first_member.slice, ast.Constant) and first_member.slice.value not in members
    return isinstance(first_member, ast.Attribute) and first_member.attr not in members


def _with_only(statement: ast.stmt, members: Collection[str]) -> ast.stmt:
    """Narrow the assignment of a dict, or of a call with keywords, to these members.

    So a function that reads CONFIG["power"] does not change with CONFIG["runs"].
    """
    if not isinstance(statement, ast.Assign | ast.AnnAssign):
        return statement
    narrowed = copy.deepcopy(statement)
    value = narrowed.value
    if isinstance(value, ast.Dict) and all(isinstance(key, ast.Constant) for key in value.keys):
        kept = [at for at, key in enumerate(value.keys) if isinstance(key, ast.Constant) and key.value in members]
        if kept:
            value.keys = [value.keys[at] for at in kept]
            value.values = [value.values[at] for at in kept]
    elif isinstance(value, ast.Call):
        given = {keyword.arg for keyword in value.keywords}
        if given.issuperset(members):
            value.keywords = [keyword for keyword in value.keywords if keyword.arg in members]
    return narrowed
