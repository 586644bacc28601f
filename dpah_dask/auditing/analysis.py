"""What an analysis declares."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from ..pages.blocks import Part
from .case import Case
from .findings import Findings

Result = TypeVar("Result")


@dataclass(frozen=True)
class Analysis(Generic[Result]):
    """`run(case)` computes its result, and may use those of the analyses before it.

    `json(findings, result)` is merged into the audit's JSON. `parts(findings, result, in_full)` is what it has to
    say: in full on the page, and briefly in the terminal. It computes nothing. `check(case)` refuses what it
    cannot do, before any analysis has run.
    """

    name: str
    run: Callable[[Case], Result]
    parts: Callable[[Findings, Result, bool], Iterable[Part]]
    json: Callable[[Findings, Result], dict[str, Any]] = lambda findings, result: {}
    is_wanted: Callable[[Case], object] = lambda case: True
    check: Callable[[Case], object] = lambda case: None

    def of(self, findings: Findings) -> Result:
        return findings.results[self.name]

    def has_run(self, findings: Findings) -> bool:
        return self.name in findings.results
