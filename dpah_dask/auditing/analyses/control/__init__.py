"""Like with like: is there a gap among nodes that are alike in other attributes?"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ....pages.blocks import Alert, Mark, Part, Sentences, Text
from ....science.measures.top import top_weights
from ... import sections
from ...analysis import Analysis
from ...case import Case
from ...findings import Findings
from ...phrases import VERDICT_WORDS, column, percent, ratio_words
from ..verdict.words import UNCLEAR
from .strata import Controlled, compare, control_names, strata_of


@dataclass(frozen=True)
class Control:
    attributes: list[str]
    rankings: dict[str, Controlled]


def _run(case: Case) -> Control:
    labelled, rankings = case.network.labelled, {}
    for name in case.entrants:
        weights = top_weights(case.rows(name)[:, labelled], case.top_size)
        rankings[name] = compare(weights, case.network.minority[labelled], strata_of(case), case.standard.band)
    return Control(control_names(case), rankings)


def _json(findings: Findings, control: Control) -> dict[str, Any]:
    rankings = {name: {"controlled": each} for name, each in control.rankings.items()}
    return {"control": control.attributes, "rankings": rankings}


def _sentence(findings: Findings, alike: str, result: Controlled) -> str:
    if result.unclear_because == "not_comparable":
        reason = f"only {percent(result.comparable)} of the top has a like in the other group"
        if not result.comparable < 0.5:
            reason = "that alone decides who is in the top"
        return f"Among nodes of the same {alike} it is unclear: {reason}."
    ratio = ratio_words(result.ratio, result.interval, findings.standard.band, "its share")
    if result.unclear_because:
        return f"Among nodes of the same {alike} it is unclear, at {ratio}: {UNCLEAR[result.unclear_because]}."
    return f"Among nodes of the same {alike} the group is {VERDICT_WORDS[result.verdict]}, at {ratio}."


def _parts(findings: Findings, control: Control, in_full: bool) -> Iterator[Part]:
    alike = " and ".join(f"column {name}" if name.isdigit() else name for name in control.attributes)
    for name, result in control.rankings.items() if findings.network.origin.has_minority else ():
        yield Part(sections.VERDICT, [Sentences([_sentence(findings, alike, result)])], topic=name)
    caution = f"If unfair treatment has itself shaped {alike}, comparing within it explains the gap away."
    if not in_full:
        yield Part(sections.VERDICT, [Text(caution)], topic="control")
        return
    if findings.network.origin.has_minority:
        yield column(f"Within {alike}", {name: _mark(each) for name, each in control.rankings.items()})
    yield Part(sections.SUMMARY, [Alert(caution)], topic=sections.CAUTIONS)


def _mark(result: Controlled) -> Mark:
    word = "in proportion" if result.verdict == "proportional" else result.verdict
    return Mark(result.verdict, word if result.unclear_because == "not_comparable" else f"{result.ratio:.2f}, {word}")


CONTROL = Analysis("control", _run, _parts, _json, is_wanted=control_names, check=strata_of)
