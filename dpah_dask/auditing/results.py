"""An audit's result under its public names, which are views of the findings."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from ..errors import InputError
from ..files.write_network import node_table
from ..pages.blocks import Alert
from ..pages.terminal import as_text
from ..science.network import Network, checksum_of
from .analyses.feedback import FEEDBACK
from .analyses.fit import FIT
from .analyses.fit.result import Fit
from .analyses.groups.judging import group_values
from .analyses.in_degree import IN_DEGREE
from .analyses.network import describe
from .analyses.remedies import REMEDIES
from .analyses.remedies.comparing import Outcome
from .analyses.subject import SUBJECT
from .findings import Findings
from .output import as_json, as_page, as_terminal_text
from .ranking_result import RankingResult, ranking_result, source_of, with_rankings
from .standard import Standard


@dataclass(frozen=True, repr=False)
class Audit:
    """The result of `audit`. It prints as a short summary, and shows as the whole page in a notebook.

    Attributes
    ----------
    network
        The network that was audited.
    standard
        What counted as fair: the target share and the band around it.
    rankings
        A `RankingResult` for each ranking, by name.
    fit
        The fitted models, if they were asked for.
    feedback
        The simulated recommenders, if they were asked for, laid out like a cube of loops.
    notes
        What was left out or assumed, beyond the reading of the files.
    """

    network: Network
    standard: Standard
    rankings: dict[str, RankingResult]
    fit: Fit | None
    feedback: xr.Dataset | None = None
    notes: tuple[str, ...] = ()
    findings: Findings = None  # type: ignore[assignment]
    # Not an argument, so that `dataclasses.replace` resets it.
    _is_unedited: bool = field(default=False, init=False, compare=False)

    @classmethod
    def of(cls, findings: Findings) -> "Audit":
        audit = cls(
            network=findings.network,
            standard=findings.standard,
            rankings={name: ranking_result(findings, name) for name in findings.rankings},
            fit=findings.results.get(FIT.name),
            feedback=findings.results.get(FEEDBACK.name),
            notes=tuple(findings.notes),
            findings=findings,
        )
        object.__setattr__(audit, "_is_unedited", True)
        return audit

    def _original_findings(self) -> Findings:
        """Return the findings as `audit` made them. An Audit that a user put together has only its rankings' own."""
        if self.findings:
            return self.findings
        first_ranking = next(iter(self.rankings.values()))
        return source_of(first_ranking).findings

    def _current_findings(self) -> Findings:
        """Return the findings with the user's changes to the fields, as by `dataclasses.replace`."""
        original = self._original_findings()
        self._check_judged_alike(original)

        results = dict(original.results)
        for name, result in ((FIT.name, self.fit), (FEEDBACK.name, self.feedback)):
            results.pop(name, None)
            if result is not None:
                results[name] = result
        has_same_rankings = self.rankings.keys() == original.rankings.keys()
        current = replace(
            original,
            network=self.network,
            standard=self.standard,
            results=results,
            notes=list(self.notes),
            edited=not (self._is_unedited and has_same_rankings),
        )
        return with_rankings(current, self.rankings)

    def _check_judged_alike(self, original: Findings) -> None:
        for name, result in self.rankings.items():
            theirs = source_of(result).findings
            is_from_another_audit = theirs.rankings is not original.rankings
            if is_from_another_audit and _judged_by(theirs) != _judged_by(original):
                raise InputError(
                    f"{name} was judged by another top, quota, band, control or network. Audit the rankings together."
                )

    @property
    def description(self) -> dict[str, Any]:
        """The network as the paper's Table 3 describes one."""
        return describe(self.network)

    @property
    def indegree_ratio(self) -> float:
        """The minority's ratio if the nodes were ranked by their number of links alone."""
        return IN_DEGREE.of(self._current_findings())

    @property
    def remedies(self) -> dict[str, Outcome] | None:
        """The `Outcome` of each remedy by name, if they were asked for."""
        findings = self._current_findings()
        return REMEDIES.of(findings).outcomes if REMEDIES.has_run(findings) else None

    @property
    def scores(self) -> pd.DataFrame:
        """Each node's id, group and scores. A ranking with random ties gives those of its first seed.

        With `each_group` or `cross`, a last column `each_group` has the group that the node was judged in.
        """
        original = self._original_findings()
        ranked_networks = {checksum_of(source_of(result).findings.network) for result in self.rankings.values()}
        if not any(ranked_networks <= {checksum_of(network)} for network in (original.network, self.network)):
            raise InputError("Some of these rankings are of another network. Audit the rankings together.")
        scores = pd.DataFrame({name: result.scores for name, result in self.rankings.items()})
        if original.request.each_group:
            groups = group_values(self.network, original.request.cross)
            scores.insert(len(scores.columns), "each_group", groups, allow_duplicates=True)
        return pd.concat([node_table(self.network), scores], axis=1)

    def to_dict(self) -> dict[str, Any]:
        """Return all results as plain values, ready for JSON: NaN is None."""
        return as_json(self._current_findings())

    def __repr__(self) -> str:
        origin = self.network.origin
        reading = "\n".join(origin.reading)
        warnings = as_text(map(Alert, origin.warnings))
        summary = as_terminal_text(self._current_findings())
        return "\n\n".join(part for part in (reading, warnings, summary) if part)

    def _repr_html_(self) -> str:
        from ..pages.html import in_frame

        page = as_page(self._current_findings(), "a network")
        return in_frame(page.html(), "Ranking audit", height="60rem")


def _judged_by(findings: Findings) -> tuple[Any, ...]:
    """Return all that must be equal for two audits' rankings to stand side by side."""
    standard = findings.standard
    request = findings.request
    rule = (SUBJECT.of(findings).top_size, standard.baseline, standard.is_quota, standard.band)
    return *rule, request.control, request.cross, checksum_of(findings.network)


def audit_report(audit: Audit, out: str | os.PathLike[str], *, name: str = "a network") -> Path:
    """Write an audit's page, as one HTML file that works offline.

    Parameters
    ----------
    audit
        What `dpah_dask.audit` returned.
    out
        A folder, which also gets figures/ and tables/.
    name
        What the page calls the network.

    Returns
    -------
    Path
        The path of the page, index.html in `out`.
    """
    from ..pages.html import check_report_folder

    findings = audit._current_findings()
    folder = check_report_folder(out)
    return as_page(findings, name).write(folder)
