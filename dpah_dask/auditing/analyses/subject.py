"""What was audited."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePath

from ...pages.blocks import Alert, Column, Part, Text
from ...science.network import checksum_of
from .. import sections
from ..analysis import Analysis
from ..context import AuditContext
from ..findings import Findings
from ..phrases import best, group_names, percent


@dataclass(frozen=True)
class Subject:
    """`files` has each one's name, without its folder, and its SHA-256. The network `was_changed` after reading."""

    files: list[tuple[str, str]]
    was_changed: bool
    top_size: int


def _run(context: AuditContext) -> Subject:
    origin = context.network.origin
    files = [(PurePath(path).name, digest) for path, digest in origin.files.items()]
    was_changed = origin.checksum is not None and origin.checksum != checksum_of(context.network)
    return Subject(files, was_changed, context.top_size)


def _facts(findings: Findings, subject: Subject) -> str:
    network, attribute = findings.network, findings.network.origin.attribute
    links = f"{network.edges:,} links" if network.directed else f"{network.edges // 2:,} mutual links"
    files = " and ".join(name for name, _ in subject.files)
    if files and subject.was_changed:
        files += ", changed after reading"
    facts = [files, f"{network.n:,} nodes, {links}"]
    facts.append(attribute and f"groups by {'column ' if attribute.isdigit() else ''}{attribute}")
    if network.origin.has_minority:
        facts.append(f"minority {group_names(findings)[1]}, {percent(network.f_m)} of the nodes")
    return " · ".join(filter(None, [*facts, f"top: {best(subject.top_size)}"]))


def _parts(findings: Findings, subject: Subject, detailed: bool) -> Iterator[Part]:
    if not detailed:
        return
    yield Part(sections.SUMMARY, [Text(_facts(findings, subject))])
    titles = Column("Ranking", {name: findings.title(name) for name in findings.rankings})
    yield Part(sections.SUMMARY, [titles], topic=sections.BOARD)
    yield Part(sections.SUMMARY, [Alert(each) for each in findings.network.origin.warnings], topic=sections.CAUTIONS)


SUBJECT = Analysis("subject", _run, _parts)
