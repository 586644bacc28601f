"""What an analysis declares."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from ..pages.blocks import Part
from .context import AuditContext
from .findings import Findings

Result = TypeVar("Result")


@dataclass(frozen=True)
class Analysis(Generic[Result]):
    """`run(context)` computes its result, and may use those of the analyses before it.

    `json(findings, result)` is merged into the audit's JSON. `parts(findings, result, detailed)` is what it has to
    say: in full on the page, and briefly in the terminal. It computes nothing. `check(context)` refuses what it
    cannot do, before any analysis has run.

    A result that `is_by_ranking` is a dict by the rankings' names. Any other that speaks of rankings has
    `narrowed(result, names)`, which leaves only these, under their new names, or gives None.
    """

    name: str
    run: Callable[[AuditContext], Result]
    parts: Callable[[Findings, Result, bool], Iterable[Part]]
    json: Callable[[Findings, Result], dict[str, Any]] = lambda findings, result: {}
    is_wanted: Callable[[AuditContext], object] = lambda context: True
    check: Callable[[AuditContext], object] = lambda context: None
    is_by_ranking: bool = False
    narrowed: Callable[[Result, Mapping[str, str]], Result | None] = lambda result, names: result

    def of(self, findings: Findings) -> Result:
        return findings.results[self.name]

    def has_run(self, findings: Findings) -> bool:
        return self.name in findings.results
