"""The digests that earlier releases stored. They see less than today's, and must never change."""

import ast
import hashlib
import inspect
import textwrap
from types import FunctionType, ModuleType
from typing import Any

from .running_code import is_loose, source_of
from .walking import CodeWalker, fixed_in, is_the_users, without_caches


def digest_of_release_0_2(source: Any) -> str:
    """Compute the digest of a plain function's own source, and nothing that it names. Anything else gives ""."""
    function = inspect.unwrap(source)
    if not isinstance(function, FunctionType) or source_of(function) is None:
        return ""
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(function)))
    except (OSError, SyntaxError):
        return ""
    return hashlib.sha256(ast.unparse(tree).encode()).hexdigest()[:16]


class CodeWalkerOfRelease03(CodeWalker):
    """The walk of release 0.3. Each method undoes something that today's walk sees in addition."""

    SALT = b""

    def met_again(self, value: Any) -> list[str]:
        return []

    def field_names(self, value: Any) -> tuple[str, ...]:
        return ()

    def library_name(self, code: Any) -> str:
        return str(code.__qualname__)

    def bound_by_library(self, function: FunctionType, cells: list[Any]) -> list[Any]:
        return [each for each in cells if inspect.isfunction(each) and is_the_users(each)]

    def named_by(self, function: FunctionType, names: list[str], cells: list[Any]) -> dict[str, Any]:
        named = fixed_in(function.__globals__, names)
        modules = [each for each in [*named.values(), *cells] if isinstance(each, ModuleType) and is_loose(each)]
        for module in modules:
            named |= {f"{module.__name__}.{name}": each for name, each in fixed_in(vars(module), names).items()}
        return named

    def special_methods(self, kind: type) -> dict[str, Any]:
        return {name: vars(kind).get(name) for name in ("__call__", "__getitem__")}

    def as_pickled(self, value: Any) -> list[Any]:
        pickled = value.__reduce_ex__(2)
        if isinstance(pickled, str):
            return [pickled]
        _, arguments, state = [*pickled, None][:3]
        return [type(value), arguments, without_caches(value, state)]
