"""Describe the code that a function runs, which need not be what its file says by now."""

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
_INSTALL_FOLDERS = {"site-packages", "dist-packages"}


def is_loose(module: ModuleType | None) -> bool:
    """Tell whether a module is a Python file of the user's, and no installed one."""
    file = getattr(module, "__file__", None) or ""
    if module is None or not file.endswith(".py"):
        return False
    is_ours = module.__name__.partition(".")[0] == _OUR_PACKAGE
    if is_ours or file.startswith(_STANDARD_LIBRARY):
        return False
    return _INSTALL_FOLDERS.isdisjoint(file.split(os.sep))


def nested(code: CodeType) -> Iterator[CodeType]:
    """Yield the code, and that of all functions, classes and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


def instructions(code: CodeType) -> str:
    """Write what the code does as text, without where it stands in its file. It depends on the version of Python."""
    kept = [step for step in dis.get_instructions(code) if step.opname not in _INCIDENTAL]
    words = [repr(code.co_varnames)]
    for step in kept:
        argument = step.argval
        if isinstance(argument, CodeType):
            argument = instructions(argument)
        elif isinstance(argument, frozenset):  # whose order differs between processes
            argument = sorted(map(repr, argument))
        elif step.opcode in dis.hasjrel:  # a jump, whose target becomes a place among the steps that are kept
            argument = sum(other.offset < argument for other in kept)
        operation = step.opname.replace("LOAD_METHOD", "LOAD_ATTR")
        words.append(f"{operation} {argument!r}")
    return ";".join(words)


def _file_text(function: FunctionType) -> str:
    linecache.checkcache(function.__code__.co_filename)
    return "".join(linecache.getlines(function.__code__.co_filename, function.__globals__))


def _compiled(text: str) -> CodeType:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the user has had them on importing
        return compile(text, "", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT, dont_inherit=True)


@lru_cache(maxsize=16)
def _definitions(text: str) -> dict[tuple[str, str], str]:
    """Return the source of each function in a file, by its name and instructions. Comments and layout are left out."""
    try:
        codes = list(nested(_compiled(text)))
        tree = ast.parse(text)
    except (SyntaxError, ValueError):
        return {}
    nodes_by_start = _function_nodes(tree)
    sources = {}
    for code in codes:
        nodes = nodes_by_start.get((code.co_name, code.co_firstlineno))
        if not nodes:
            continue
        steps = instructions(code)
        # Lambdas that share a line can be told apart only by what they do.
        sources[code.co_name, steps] = ast.unparse(nodes[0]) if len(nodes) == 1 else steps
    return sources


def _function_nodes(tree: ast.AST) -> dict[tuple[str, int], list[ast.AST]]:
    """Group the functions and lambdas of a syntax tree by the name and the first line that their code has."""
    nodes: dict[tuple[str, int], list[ast.AST]] = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            first_line = min([node.lineno, *(decorator.lineno for decorator in node.decorator_list)])
            nodes.setdefault((node.name, first_line), []).append(node)
        elif isinstance(node, ast.Lambda):
            nodes.setdefault(("<lambda>", node.lineno), []).append(node)
    return nodes


def source_of(function: FunctionType) -> str | None:
    """Return the source of the code that a function runs. It is None if it has no file, or that no longer holds it."""
    code = function.__code__
    return _definitions(_file_text(function)).get((code.co_name, instructions(code)))


def was_edited(function: FunctionType) -> bool:
    """Tell whether a function has a file that no longer holds the code that it runs."""
    return os.path.isfile(function.__code__.co_filename) and source_of(function) is None
