"""An audit's findings as JSON, as text and as a page. Nothing here knows an analysis by name."""

import math
from dataclasses import is_dataclass
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from ..pages.blocks import Block, Part, Section, by_section, reworded
from ..pages.terminal import as_text
from . import sections
from .analyses.registry import ANALYSES
from .findings import Findings

if TYPE_CHECKING:
    from ..pages.html import Page


def as_json(findings: Findings) -> dict[str, Any]:
    """Merge the JSON of all analyses that have run."""
    merged: dict[str, Any] = {}
    for analysis in ANALYSES:
        if analysis.has_run(findings):
            _merge(merged, _plain(analysis.json(findings, analysis.of(findings))))
    return merged | {"rankings": merged.get("rankings", {})}


def _plain(value: Any) -> Any:
    """Turn dataclasses into dicts, tuples into lists, and the numbers that JSON lacks into None."""
    if is_dataclass(value):
        return _plain(vars(value))
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def _merge(into: dict[str, Any], more: dict[str, Any]) -> None:
    for key, value in more.items():
        if isinstance(value, dict) and isinstance(into.get(key), dict):
            _merge(into[key], value)
        else:
            into[key] = value


def _sections(findings: Findings, detailed: bool) -> dict[str, list[Block]]:
    """Return the blocks of each section that has any, in the page's order."""
    parts: list[Part] = []
    for analysis in ANALYSES:
        if analysis.has_run(findings):
            parts += analysis.parts(findings, analysis.of(findings), detailed)
    blocks = by_section(parts)
    return {name: blocks[name] for name in sections.in_order(list(blocks)) if blocks[name]}


def as_terminal_text(findings: Findings) -> str:
    return as_text(block for blocks in _sections(findings, detailed=False).values() for block in blocks)


def as_page(findings: Findings, name: str) -> "Page":
    """Lay out the whole page of an audit. `name` is what it calls the network."""
    from ..pages.html import Page

    # The page is made to be sent on, so it names no folder. The longest path goes first, as it may contain another.
    paths = sorted(findings.network.origin.files, key=len, reverse=True)

    def without_folders(text: str) -> str:
        for path in paths:
            text = text.replace(path, PurePath(path).name)
        return text

    page: list[Block] = []
    for section, blocks in _sections(findings, detailed=True).items():
        if section != sections.SUMMARY:
            page.append(Section(section, folded=section in sections.FOLDED))
        page += [reworded(block, without_folders) for block in blocks]
    return Page(without_folders(f"Ranking audit of {name}"), page)
