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
    """An audit's result. It prints as the short version, and shows as the whole page in a notebook.

    `feedback` is laid out like a cube of loops. `notes` say what was left out or assumed, beyond the reading.
    """

    network: Network
    standard: Standard
    rankings: dict[str, RankingResult]
    fit: Fit | None
    feedback: xr.Dataset | None = None
    notes: tuple[str, ...] = ()
    findings: Findings = None  # type: ignore[assignment]
    # Not an argument, so that `dataclasses.replace` resets it.
    _is_as_made: bool = field(default=False, init=False, compare=False)

    @classmethod
    def of(cls, findings: Findings) -> "Audit":
        rankings = {name: ranking_result(findings, name) for name in findings.rankings}
        fit, feedback = (findings.results.get(each.name) for each in (FIT, FEEDBACK))
        made = cls(findings.network, findings.standard, rankings, fit, feedback, tuple(findings.notes), findings)
        object.__setattr__(made, "_is_as_made", True)
        return made

    def _as_made(self) -> Findings:
        return self.findings or source_of(next(iter(self.rankings.values()))).findings

    def _as_it_is(self) -> Findings:
        """The findings, with any change to the fields above."""
        made = self._as_made()
        for name, each in self.rankings.items():
            theirs = source_of(each).findings
            if theirs.rankings is not made.rankings and _judged_by(theirs) != _judged_by(made):
                raise InputError(
                    f"{name} was judged by another top, quota, band, control or network. Audit the rankings together."
                )
        results = {key: each for key, each in made.results.items() if key not in (FIT.name, FEEDBACK.name)}
        results |= {
            key: each for key, each in ((FIT.name, self.fit), (FEEDBACK.name, self.feedback)) if each is not None
        }
        is_edited = not self._is_as_made or self.rankings.keys() != made.rankings.keys()
        changed = replace(made, network=self.network, standard=self.standard, results=results, notes=list(self.notes))
        return with_rankings(replace(changed, edited=is_edited), self.rankings)

    @property
    def description(self) -> dict[str, Any]:
        """The network as the paper's Table 3 describes one."""
        return describe(self.network)

    @property
    def indegree_ratio(self) -> float:
        """The minority's ratio if the nodes were ranked by their number of links alone."""
        return IN_DEGREE.of(self._as_it_is())

    @property
    def remedies(self) -> dict[str, Outcome] | None:
        """By name, if they were asked for."""
        findings = self._as_it_is()
        return REMEDIES.of(findings).outcomes if REMEDIES.has_run(findings) else None

    @property
    def scores(self) -> pd.DataFrame:
        """Each node's id, group and scores. A ranking with random ties gives those of its first seed.

        With `each_group` or `cross`, a last column `each_group` has the group that the node was judged in.
        """
        made = self._as_made()
        ranked = {checksum_of(source_of(each).findings.network) for each in self.rankings.values()}
        if not any(ranked <= {checksum_of(network)} for network in (made.network, self.network)):
            raise InputError("Some of these rankings are of another network. Audit the rankings together.")
        scores = pd.DataFrame({name: result.scores for name, result in self.rankings.items()})
        if (request := made.request).each_group:
            scores.insert(
                len(scores.columns), "each_group", group_values(self.network, request.cross), allow_duplicates=True
            )
        return pd.concat([node_table(self.network), scores], axis=1)

    def to_dict(self) -> dict[str, Any]:
        """Plain values, ready for JSON: NaN is None."""
        return as_json(self._as_it_is())

    def __repr__(self) -> str:
        origin = self.network.origin
        parts = ["\n".join(origin.reading), as_text(map(Alert, origin.warnings)), as_terminal_text(self._as_it_is())]
        return "\n\n".join(filter(None, parts))

    def _repr_html_(self) -> str:
        from ..pages.html import in_frame

        return in_frame(as_page(self._as_it_is(), "a network", None).html(), "Ranking audit", height="60rem")


def _judged_by(findings: Findings) -> tuple[Any, ...]:
    standard, request = findings.standard, findings.request
    rule = (SUBJECT.of(findings).top_size, standard.baseline, standard.is_quota, standard.band)
    return *rule, request.control, request.cross, checksum_of(findings.network)


def audit_report(audit: Audit, out: str | os.PathLike[str], *, name: str = "a network") -> Path:
    """Write an audit's page, as one HTML file that works offline.

    Parameters
    ----------
    audit : Audit
        What `dpah_dask.audit` returned.
    out : path
        A folder, which also gets figures/ and tables/.
    name : str
        What the page calls the network.

    Returns
    -------
    Path
        That of `out`/index.html.
    """
    return as_page(audit._as_it_is(), name, out).write()
