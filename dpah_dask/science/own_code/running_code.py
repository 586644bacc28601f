"""The code that a function runs, which need not be what its file says by now."""

import ast
import dis
import linecache
import os
import sysconfig
import warnings
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType, FunctionType, ModuleType

# These differ with the layout, and with whether a cell or a whole file was compiled.
_INCIDENTAL = {"NOP", "NOT_TAKEN", "PUSH_NULL", "EXTENDED_ARG"}
_OUR_PACKAGE = __name__.partition(".")[0]
_STANDARD_LIBRARY = sysconfig.get_path("stdlib") + os.sep


def is_loose(module: ModuleType | None) -> bool:
    """Whether it is a Python file of the user's, and no installed one."""
    file = getattr(module, "__file__", None) or ""
    if module is None or not file.endswith(".py") or module.__name__.partition(".")[0] == _OUR_PACKAGE:
        return False
    return not (file.startswith(_STANDARD_LIBRARY) or {"site-packages", "dist-packages"} & set(file.split(os.sep)))


def nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


def instructions(code: CodeType) -> str:
    """What the code does, without where it stands in its file. It depends on the version of Python."""
    kept = [each for each in dis.get_instructions(code) if each.opname not in _INCIDENTAL]
    words = [repr(code.co_varnames)]
    for each in kept:
        argument = each.argval
        if isinstance(argument, CodeType):
            argument = instructions(argument)
        elif isinstance(argument, frozenset):
            argument = sorted(map(repr, argument))
        elif each.opcode in dis.hasjrel:
            argument = sum(other.offset < argument for other in kept)
        words.append(f"{each.opname.replace('LOAD_METHOD', 'LOAD_ATTR')} {argument!r}")
    return ";".join(words)


def _file_text(function: FunctionType) -> str:
    linecache.checkcache(function.__code__.co_filename)
    return "".join(linecache.getlines(function.__code__.co_filename, function.__globals__))


def _compiled(source: str | ast.Expression, mode: str) -> CodeType:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the user has had them on importing
        return compile(source, "", mode, ast.PyCF_ALLOW_TOP_LEVEL_AWAIT, dont_inherit=True)


@lru_cache(maxsize=16)
def _definitions(text: str) -> dict[tuple[str, str], str]:
    """The source of each function in a file, by its name and instructions. Comments and layout are left out."""
    try:
        codes, tree = list(nested(_compiled(text, "exec"))), ast.parse(text)
    except (SyntaxError, ValueError):
        return {}
    sources: dict[tuple[str, int], list[ast.AST]] = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            sources.setdefault(
                (node.name, min([node.lineno, *(each.lineno for each in node.decorator_list)])), []
            ).append(node)
        elif isinstance(node, ast.Lambda):
            sources.setdefault(("<lambda>", node.lineno), []).append(node)
    found = {}
    for code in codes:
        if nodes := sources.get((code.co_name, code.co_firstlineno)):
            # Lambdas that share a line can be told apart only by what they do.
            steps = instructions(code)
            found[code.co_name, steps] = ast.unparse(nodes[0]) if len(nodes) == 1 else steps
    return found


def source_of(function: FunctionType) -> str | None:
    """None if it has no file, or its file no longer holds it."""
    return _definitions(_file_text(function)).get((function.__code__.co_name, instructions(function.__code__)))


def was_edited(function: FunctionType) -> bool:
    return os.path.isfile(function.__code__.co_filename) and source_of(function) is None
