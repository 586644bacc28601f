"""An audit's findings as JSON, as text and as a page. Nothing here knows an analysis by name."""

import math
import os
from dataclasses import is_dataclass
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from ..pages.blocks import Block, by_section, reworded
from ..pages.terminal import as_text
from . import sections
from .analyses.registry import ANALYSES
from .findings import Findings

if TYPE_CHECKING:
    from ..pages.html import Page


def as_json(findings: Findings) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for analysis in ANALYSES:
        if analysis.has_run(findings):
            _merge(merged, _plain(analysis.json(findings, analysis.of(findings))))
    return merged | {"rankings": merged.get("rankings", {})}


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return _plain(vars(value))
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _merge(into: dict[str, Any], more: dict[str, Any]) -> None:
    for key, value in more.items():
        if isinstance(value, dict) and isinstance(into.get(key), dict):
            _merge(into[key], value)
        else:
            into[key] = value


def _sections(findings: Findings, detailed: bool) -> dict[str, list[Block]]:
    ran = [analysis for analysis in ANALYSES if analysis.has_run(findings)]
    blocks = by_section(part for each in ran for part in each.parts(findings, each.of(findings), detailed))
    return {name: blocks[name] for name in sections.in_order(list(blocks)) if blocks[name]}


def as_terminal_text(findings: Findings) -> str:
    return as_text(block for blocks in _sections(findings, detailed=False).values() for block in blocks)


def as_page(findings: Findings, name: str, out: str | os.PathLike[str] | None) -> "Page":
    from ..pages.html import Page

    names = {path: PurePath(path).name for path in sorted(findings.network.origin.files, key=len, reverse=True)}

    def without_folders(text: str) -> str:
        """The page is made to be sent on."""
        for path, its_name in names.items():
            text = text.replace(path, its_name)
        return text

    page = Page(out, without_folders(f"Ranking audit of {name}"))
    for section, blocks in _sections(findings, detailed=True).items():
        if section != sections.SUMMARY:
            page.add("folded" if section in sections.FOLDED else "section", section)
        page.lay_out([reworded(block, without_folders) for block in blocks])
    return page
