"""Say what was audited, at the head of the page."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePath

from ...pages.blocks import Alert, Column, Part, Text
from ...science.network import checksum_of
from .. import sections
from ..analysis import Analysis
from ..context import AuditContext
from ..findings import Findings
from ..phrases import best, minority_name, percent


@dataclass(frozen=True)
class Subject:
    """What was audited.

    `files` has each file's name, without its folder, and its SHA-256. `was_changed` tells whether the network was
    changed after it was read.
    """

    files: list[tuple[str, str]]
    was_changed: bool
    top_size: int


def _run(context: AuditContext) -> Subject:
    origin = context.network.origin
    files = [(PurePath(path).name, digest) for path, digest in origin.files.items()]
    was_changed = origin.checksum is not None and origin.checksum != checksum_of(context.network)
    return Subject(files, was_changed, context.top_size)


def _facts(findings: Findings, subject: Subject) -> str:
    network = findings.network
    facts = []

    files = " and ".join(name for name, _ in subject.files)
    if files:
        facts.append(f"{files}, changed after reading" if subject.was_changed else files)

    links = f"{network.edges:,} links" if network.directed else f"{network.edges // 2:,} mutual links"
    facts.append(f"{network.n:,} nodes, {links}")

    attribute = network.origin.attribute
    if attribute:
        facts.append(f"groups by column {attribute}" if attribute.isdigit() else f"groups by {attribute}")
    if network.origin.has_minority:
        facts.append(f"minority {minority_name(findings)}, {percent(network.f_m)} of the nodes")
    facts.append(f"top: {best(subject.top_size)}")
    return " · ".join(facts)


def _parts(findings: Findings, subject: Subject, detailed: bool) -> Iterator[Part]:
    if not detailed:
        return
    yield Part(sections.SUMMARY, [Text(_facts(findings, subject))])
    titles = Column("Ranking", {name: findings.title(name) for name in findings.rankings})
    yield Part(sections.SUMMARY, [titles], topic=sections.BOARD)
    yield Part(sections.SUMMARY, [Alert(each) for each in findings.network.origin.warnings], topic=sections.CAUTIONS)


SUBJECT = Analysis("subject", _run, _parts)
