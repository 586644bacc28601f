"""Explain how to read the verdict, and show the notes on what was left out or assumed."""

from collections.abc import Iterator
from typing import Any

from ...pages.blocks import Part, Text
from .. import sections
from ..analysis import Analysis
from ..findings import Findings


def _rule(findings: Findings) -> str:
    band = findings.standard.band
    if findings.standard.is_quota:
        chance = "drawing each node's group by the quota"
    else:
        chance = "shuffling the groups among the nodes"
    return (
        f"The ratio is a group's share of the top over its fair share. The group is in proportion if the ratio's whole "
        f"90% interval lies from {band:g} to {1 / band:.3g}. It is under- or over-represented if the ratio lies "
        f"outside that, and beyond chance: what {chance} gives 19 times in 20. All else is unclear. The band is a "
        "convention, not a legal finding."
    )


def _explanations(findings: Findings) -> Iterator[str]:
    rankings = " ".join(f"{each.title} {each.about}." for each in findings.rankings.values())
    yield f"A node is one member of the network, such as a person or a page. {rankings}"
    for each in findings.rankings.values():
        if each.tries > 1:
            yield f"Chance plays a part in {each.title}, so it was run {each.tries} times: these are its tries."
    yield f"{_rule(findings)} The smaller p is, the less chance can explain a gap."


def _parts(findings: Findings, result: None, detailed: bool) -> Iterator[Part]:
    if detailed:
        yield Part(sections.GUIDE, [Text(paragraph) for paragraph in _explanations(findings)])
    for note in findings.notes:
        section, topic = findings.places.get(note, (sections.NOTES, None))
        yield Part(section, [Text(note)], topic)


def _json(findings: Findings, result: None) -> dict[str, Any]:
    settings = {name: getattr(findings.standard, name) for name in ("baseline", "band", "beta", "top_k", "seed")}
    notes = [*findings.network.notes, *findings.notes]
    for ranked in findings.rankings.values():
        notes += ranked.warnings
    return settings | {"notes": notes}


GUIDE = Analysis("guide", lambda context: None, _parts, _json)
