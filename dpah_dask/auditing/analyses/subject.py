"""What was audited, and how to get the same result."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import PurePath
from typing import Any

from ... import __version__
from ...pages.blocks import Alert, Code, Column, Part, Sentences, Text
from .. import sections
from ..analysis import Analysis
from ..case import Case
from ..findings import Findings
from ..phrases import best, group_names, percent


@dataclass(frozen=True)
class Subject:
    """`files` has each one's name, without its folder, and its SHA-256."""

    files: list[tuple[str, str]]
    top_size: int
    call: str
    day: str


def _run(case: Case) -> Subject:
    origin = case.network.origin
    files = [(PurePath(path).name, digest) for path, digest in origin.files.items()]
    lines = [_call("audit", ["network"], case.asked["arguments"])]
    if origin.arguments:
        lines.insert(0, "network = " + _call("read_network", [], origin.arguments))
    return Subject(files, case.top_size, "\n".join(lines), date.today().isoformat())


def _call(function: str, first: list[str], arguments: Mapping[str, Any]) -> str:
    return f"dpah.{function}({', '.join([*first, *(f'{name}={value!r}' for name, value in arguments.items())])})"


def _facts(findings: Findings, subject: Subject) -> str:
    network, attribute = findings.network, findings.network.origin.attribute
    links = f"{network.edges:,} links" if network.directed else f"{network.edges // 2:,} mutual links"
    facts = [" and ".join(name for name, _ in subject.files), f"{network.n:,} nodes, {links}"]
    facts.append(attribute and f"groups by {'column ' if attribute.isdigit() else ''}{attribute}")
    if network.origin.has_minority:
        facts.append(f"minority {group_names(findings)[1]}, {percent(network.f_m)} of the nodes")
    return " · ".join(filter(None, [*facts, f"top: {best(subject.top_size)}"]))


def _parts(findings: Findings, subject: Subject, in_full: bool) -> Iterator[Part]:
    if not in_full:
        return
    yield Part(sections.SUMMARY, [Text(_facts(findings, subject))])
    titles = Column("Ranking", {name: findings.title(name) for name in findings.rankings})
    yield Part(sections.SUMMARY, [titles], topic=sections.BOARD)
    yield Part(sections.SUMMARY, [Alert(each) for each in findings.network.origin.warnings], topic=sections.CAUTIONS)
    digests = Sentences([f"SHA-256 of {name}: {digest}" for name, digest in subject.files])
    made = Text(f"Audited on {subject.day} with dpah-dask {__version__}, by:")
    yield Part(sections.AGAIN, [made, Code(findings.command or subject.call), digests])


SUBJECT = Analysis("subject", _run, _parts)
