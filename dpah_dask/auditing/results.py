"""An audit's result under its public names, which are views of the findings."""

import copy
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..files.write_network import node_table
from ..pages.blocks import Alert
from ..pages.terminal import as_text
from ..science.network import Network
from .analyses.control import CONTROL
from .analyses.control.strata import Controlled
from .analyses.fair_list import FAIR_LIST
from .analyses.fair_list.reranking import FairList
from .analyses.feedback import FEEDBACK
from .analyses.fit import FIT
from .analyses.fit.result import Fit
from .analyses.groups import GROUPS
from .analyses.groups.judging import GroupResult
from .analyses.in_degree import IN_DEGREE
from .analyses.network import describe
from .analyses.papers_view import PAPERS_VIEW
from .analyses.remedies import REMEDIES
from .analyses.remedies.comparing import Outcome
from .analyses.standard_measures import STANDARD_MEASURES
from .analyses.unlabelled import UNLABELLED, Unlabelled
from .analyses.verdict import VERDICT
from .analyses.verdict.top_test import Prefix, Top
from .analyses.why import WHY
from .analyses.why.splitting import Why
from .findings import Findings
from .output import as_json, as_page, as_terminal_text
from .standard import Standard


@dataclass(frozen=True)
class RankingResult:
    """`top` is the verdict, and `gini`, `me` and `region` are the paper's view. With negative scores Gini is NaN.

    `scores` and `fair_list` are the first seed's, `prefix` a typical seed's, and the rest means over the seeds.
    `measures` has the dimensions `top_k`, `seed` and `k`. `curve` is the minority's share of the best nodes, by
    their number.
    """

    gini: float
    me: float
    region: str
    scores: np.ndarray
    measures: xr.Dataset
    shuffled: dict[str, float]
    spread: dict[str, float] | None
    circles: str | None
    filled_share: float | None
    against_pagerank: dict[str, float] | None
    title: str
    about: str
    top: Top
    prefix: Prefix | None
    curve: dict[int, float]
    score_share: float
    exposure_ratio: float
    pair_share: float
    ndkl: float
    ndkl_shuffled: dict[str, float]
    fair_list: FairList
    why: Why | None = None
    groups: dict[str, GroupResult] | None = None
    controlled: Controlled | None = None
    unlabelled: Unlabelled | None = None
    _json: dict[str, Any] = field(default_factory=dict, repr=False)

    def to_dict(self) -> dict[str, Any]:
        return copy.deepcopy(self._json)


def _ranking_result(findings: Findings, name: str, json: dict[str, Any]) -> RankingResult:
    ranked, verdict = findings.rankings[name], VERDICT.of(findings)[name]
    optional = {each.name: findings.results.get(each.name, {}).get(name) for each in (WHY, GROUPS, UNLABELLED)}
    papers: dict[str, Any] = vars(PAPERS_VIEW.of(findings)[name]) | {"spread": json.get("spread")}
    return RankingResult(
        **papers,
        **vars(STANDARD_MEASURES.of(findings)[name]),
        **optional,
        scores=ranked.scores,
        title=ranked.title,
        about=ranked.about,
        top=verdict.top,
        prefix=verdict.prefix,
        curve=verdict.curve,
        fair_list=FAIR_LIST.of(findings)[name],
        controlled=CONTROL.of(findings).rankings[name] if CONTROL.has_run(findings) else None,
        _json=json,
    )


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

    @classmethod
    def of(cls, findings: Findings) -> "Audit":
        json = as_json(findings)["rankings"]
        rankings = {name: _ranking_result(findings, name, json[name]) for name in findings.rankings}
        fit, feedback = (findings.results.get(each.name) for each in (FIT, FEEDBACK))
        return cls(findings.network, findings.standard, rankings, fit, feedback, tuple(findings.notes), findings)

    @property
    def description(self) -> dict[str, Any]:
        """The network as the paper's Table 3 describes one."""
        return describe(self.network)

    @property
    def indegree_ratio(self) -> float:
        """The minority's ratio if the nodes were ranked by their number of links alone."""
        return IN_DEGREE.of(self.findings)

    @property
    def remedies(self) -> dict[str, Outcome] | None:
        """By name, if they were asked for."""
        return REMEDIES.of(self.findings).outcomes if REMEDIES.has_run(self.findings) else None

    @property
    def scores(self) -> pd.DataFrame:
        """Each node's id, group and scores. A ranking with random ties gives those of its first seed."""
        scores = pd.DataFrame({name: result.scores for name, result in self.rankings.items()})
        return pd.concat([node_table(self.network), scores], axis=1)

    def to_dict(self) -> dict[str, Any]:
        """Plain values, ready for JSON: NaN is None."""
        return as_json(self.findings)

    def __repr__(self) -> str:
        origin = self.network.origin
        parts = ["\n".join(origin.reading), as_text(map(Alert, origin.warnings)), as_terminal_text(self.findings)]
        return "\n\n".join(filter(None, parts))

    def _repr_html_(self) -> str:
        from ..pages.html import in_frame

        return in_frame(as_page(self.findings, "a network", None).html(), "Ranking audit", height="60rem")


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
    return as_page(audit.findings, name, out).write()
