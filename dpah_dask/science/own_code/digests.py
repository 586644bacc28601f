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
    return source_of(function) or _as_compiled(function)


def _as_compiled(function: FunctionType) -> str:
    return instructions(function.__code__)


def digest_of(source: Source) -> str:
    return source.digest if isinstance(source, Absent) else CodeWalker(_as_written).digest(source)


def has_digest(source: Source, stored: str) -> bool:
    """An empty one says nothing: releases up to 0.2.0 stored that for all but plain functions."""
    if stored in ("", digest_of(source)):
        return True
    if isinstance(source, Absent):
        return False
    others = [CodeWalker(_as_compiled), CodeWalkerOfRelease03(_as_written), CodeWalkerOfRelease03(_as_compiled)]
    return any(walk.digest(source) == stored for walk in others) or stored == digest_of_release_0_2(source)


def reached_by(source: Source) -> list[Any]:
    """The functions, classes, modules and objects that make up a piece."""
    walk = CodeWalker(lambda function: "")
    for _ in walk.parts(source):
        pass
    return list(walk.seen.values())


def own_functions_of(source: Source) -> list[FunctionType]:
    return [each for each in reached_by(source) if isinstance(each, FunctionType) and is_the_users(each)]


def warn_of_edits(source: Source) -> None:
    for each in filter(was_edited, own_functions_of(source)):
        notice_once(
            f"Warning: {os.path.basename(each.__code__.co_filename)} was edited after {each.__name__} was "
            "imported, so the old code runs. For the new, reload the module or restart Python."
        )
