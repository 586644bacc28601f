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
    """One part of an audit: how its result is computed, and how it is shown.

    Attributes
    ----------
    name
        The key of its result in `Findings.results`.
    run
        `run(context)` computes the result, and may use those of the analyses before it.
    parts
        `parts(findings, result, detailed)` gives what it has to say: in full on the page, and briefly in the
        terminal. It computes nothing.
    json
        `json(findings, result)` is merged into the audit's JSON.
    is_wanted
        `is_wanted(context)` tells whether to run it.
    check
        `check(context)` refuses what it cannot do, before any analysis has run.
    is_by_ranking
        Whether the result is a dict by the rankings' names.
    narrowed
        For any other result that speaks of rankings. `narrowed(result, names)` keeps only the rankings in `names`,
        under the new names that it maps them to, or gives None if none is left.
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
        """Return this analysis's result."""
        return findings.results[self.name]

    def has_run(self, findings: Findings) -> bool:
        return self.name in findings.results
