"""Write the code that gives the same result, and say what it cannot repeat."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import PurePath
from typing import Any

from ... import __version__
from ...errors import listing
from ...pages.blocks import Code, Part, Sentences, Text
from ...science.own_code.sources import Imported, name_of
from .. import sections
from ..analysis import Analysis
from ..context import AuditContext
from ..findings import Findings
from .subject import SUBJECT

_FOLDERS_OF_PIPES = ("/dev", "/dev/fd", "/proc/self/fd")


@dataclass(frozen=True)
class Recipe:
    """How to repeat an audit. `limits` say what neither the `code` nor a command repeats by itself."""

    code: str
    limits: list[str]
    day: str


class _Variable(str):
    """The name of a variable, whose repr has no quotes."""

    def __repr__(self) -> str:
        return str(self)


@dataclass
class _Writer:
    """Turns values into code.

    A value that cannot be written becomes a variable that is never set, so that the code cannot run without it.
    `unset` says what each of those stands for. `modules` are the user's functions that were named as `module:function`.
    """

    unset: dict[str, str] = field(default_factory=dict)
    modules: list[str] = field(default_factory=list)

    def variable(self, name: str, about: str) -> _Variable:
        """Return a new variable that stands for what `about` describes."""
        variable = "your_" + re.sub(r"\W+", "_", name, flags=re.ASCII).strip("_")
        while variable in self.unset:
            variable += "_"
        self.unset[variable] = about
        return _Variable(variable)

    def source(self, source: Any, name: str) -> str:
        """Return the name of a ranking or recommender, or a variable for a function that has none to import it by."""
        if isinstance(source, Imported):
            source = source.name
        if not isinstance(source, str):
            return self.variable(name, f"your function {name_of(source)}")
        if ":" in source:
            self.modules.append(source)
        return source


def _call(function: str, positional: list[str], keywords: Mapping[str, Any]) -> str:
    arguments = list(positional)
    for name, value in keywords.items():
        shown = list(value) if isinstance(value, tuple) else value
        arguments.append(f"{name}={shown!r}")
    return f"dpah.{function}({', '.join(arguments)})"


def _reading_lines(context: AuditContext, writer: _Writer) -> list[str]:
    """Write the line that reads the network, or none if no line can."""
    arguments = dict(context.network.origin.arguments)
    if not arguments:
        writer.unset["network"] = "the network, which was made in Python"
        return []
    if SUBJECT.of(context.findings).was_changed:
        writer.unset["network"] = "the network, which was changed after reading"
        return []
    for name, part in (("network", "links"), ("nodes", "nodes")):
        if arguments.get(name) is ...:
            arguments[name] = writer.variable(part, f"the {part}, which came from no file")
    return [f"network = {_call('read_network', [], arguments)}"]


def _rankings_argument(context: AuditContext, writer: _Writer) -> list[str] | dict[str, str]:
    """Write the rankings as a list if each goes by its own name, and else as a dict."""
    written = {}
    for name, ranking_input in context.ranking_inputs.items():
        if ranking_input.source is not None:
            written[name] = writer.source(ranking_input.source, str(name))
        elif name not in context.request.score_columns:
            written[name] = writer.variable(str(name), f"your scores {name!r}, by node id")
    are_own_names = all(name == each and not isinstance(each, _Variable) for name, each in written.items())
    return list(written) if are_own_names else written


def _code(context: AuditContext, writer: _Writer) -> str:
    lines = ["import dpah_dask as dpah", *_reading_lines(context, writer)]
    arguments = context.request.changed()
    rankings = _rankings_argument(context, writer)
    if rankings:
        arguments = {"rankings": rankings} | arguments
    if context.request.feedback:
        arguments["feedback"] = [writer.source(each, name_of(each)) for each in context.request.feedback]
    lines.append(_call("audit", ["network"], arguments))
    return "\n".join(lines)


def _run(context: AuditContext) -> Recipe:
    writer = _Writer()
    code = _code(context, writer)
    limits = [f"It cannot repeat {about}: set {variable} first." for variable, about in writer.unset.items()]
    if writer.modules:
        limits.append(f"It runs {listing(writer.modules)}, and cannot tell whether that code has changed.")
    limits += _limits_of_files(context)
    return Recipe(code, limits, date.today().isoformat())


def _limits_of_files(context: AuditContext) -> Iterator[str]:
    paths = list(map(PurePath, context.network.origin.files))
    # The page names files without their folders.
    if len({path.name for path in paths}) < len(paths):
        yield f"It cannot repeat the folders of the two files called {paths[0].name}: put them back in."
    for path in paths:
        if path.parent.as_posix() in _FOLDERS_OF_PIPES:
            yield f"It cannot repeat the input {path.name}, which came through a pipe: give it as a file."


def _parts(findings: Findings, recipe: Recipe, detailed: bool) -> Iterator[Part]:
    if not detailed:
        return
    subject = SUBJECT.of(findings)
    sentences = list(recipe.limits)
    if findings.edited:
        sentences.append("It cannot repeat the changes that were made to the result afterwards.")
    if not subject.was_changed:
        sentences += [f"SHA-256 of {name}: {digest}" for name, digest in subject.files]
    made = Text(f"Audited on {recipe.day} with dpah-dask {__version__}, by:")
    yield Part(sections.AGAIN, [made, Code(findings.command or recipe.code), Sentences(sentences)])


REPEATING = Analysis("repeating", _run, _parts)
