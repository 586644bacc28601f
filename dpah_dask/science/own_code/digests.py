"""Tell whether a function of the user's is the one whose values a cube holds."""

import os
from types import FunctionType
from typing import Any

from ...console import notice_once
from .released_digests import CodeWalkerOfRelease03, digest_of_release_0_2
from .running_code import instructions, source_of, was_edited
from .sources import Absent, Source
from .walking import CodeWalker, is_the_users


def _as_written(function: FunctionType) -> str:
    """Give a function as its source if its file still holds that, and else as its instructions."""
    return source_of(function) or _as_compiled(function)


def _as_compiled(function: FunctionType) -> str:
    return instructions(function.__code__)


def digest_of(source: Source) -> str:
    """Compute the digest that a cube stores for a function."""
    if isinstance(source, Absent):
        return source.digest
    return CodeWalker(_as_written).digest(source)


def has_digest(source: Source, stored: str) -> bool:
    """Tell whether a stored digest is this function's, in any of the ways in which a release has computed one.

    An empty digest fits any function: releases up to 0.2.0 stored that for all but plain functions.
    """
    if stored in ("", digest_of(source)):
        return True
    if isinstance(source, Absent):
        return False
    # The function may have had no file when the digest was made.
    walkers = [CodeWalker(_as_compiled), CodeWalkerOfRelease03(_as_written), CodeWalkerOfRelease03(_as_compiled)]
    if any(walker.digest(source) == stored for walker in walkers):
        return True
    return stored == digest_of_release_0_2(source)


def reached_by(source: Source) -> list[Any]:
    """List the functions, classes, modules and objects that make up a piece."""
    walker = CodeWalker(lambda function: "")
    for _ in walker.parts(source):  # only what the walk sees on its way matters
        pass
    return list(walker.seen.values())


def own_functions_of(source: Source) -> list[FunctionType]:
    """List the user's functions that make up a piece, without those of libraries."""
    return [each for each in reached_by(source) if isinstance(each, FunctionType) and is_the_users(each)]


def warn_of_edits(source: Source) -> None:
    """Warn of each function in a piece whose file no longer holds the code that runs."""
    for function in own_functions_of(source):
        if was_edited(function):
            notice_once(
                f"Warning: {os.path.basename(function.__code__.co_filename)} was edited after {function.__name__} was "
                "imported, so the old code runs. For the new, reload the module or restart Python."
            )
