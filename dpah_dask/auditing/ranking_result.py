"""One ranking's result under its public names: made from the findings, and turned back into them."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError
from .analyses.control import CONTROL
from .analyses.control.strata import Controlled
from .analyses.fair_list import FAIR_LIST
from .analyses.fair_list.reranking import FairList
from .analyses.groups import GROUPS
from .analyses.groups.judging import GroupResult
from .analyses.papers_view import PAPERS_VIEW
from .analyses.registry import ANALYSES
from .analyses.standard_measures import STANDARD_MEASURES
from .analyses.unlabelled import UNLABELLED, Unlabelled
from .analyses.verdict import VERDICT
from .analyses.verdict.top_test import Prefix, Top
from .analyses.why import WHY
from .analyses.why.splitting import Why
from .analysis import Analysis
from .findings import Findings
from .output import as_json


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
    _source: "_Source | None" = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        if self._source is None:
            return {}
        name = self._source.name
        return as_json(with_rankings(self._source.findings, {name: self}))["rankings"][name]


@dataclass(frozen=True)
class _Source:
    """The findings that a ranking's result came from, and its name there."""

    findings: Findings
    name: str


# The analyses whose whole result for a ranking is one field of RankingResult, and those whose fields it has.
_AS_FIELD: dict[str, Analysis[Any]] = {
    "fair_list": FAIR_LIST,
    "why": WHY,
    "groups": GROUPS,
    "controlled": CONTROL,
    "unlabelled": UNLABELLED,
}
_SPREAD_OUT: tuple[Analysis[Any], ...] = (PAPERS_VIEW, STANDARD_MEASURES)


def ranking_result(findings: Findings, name: str) -> RankingResult:
    ranked, verdict = findings.rankings[name], VERDICT.of(findings)[name]
    values = {key: findings.results.get(each.name, {}).get(name) for key, each in _AS_FIELD.items()}
    for analysis in _SPREAD_OUT:
        values |= vars(analysis.of(findings)[name])
    if verdict.tries:
        values["spread"] = {"top_lowest": verdict.tries[0], "top_highest": verdict.tries[1]} | values["spread"]
    return RankingResult(
        **values,
        scores=ranked.scores,
        title=ranked.title,
        about=ranked.about,
        top=verdict.top,
        prefix=verdict.prefix,
        curve=verdict.curve,
        _source=_Source(findings, name),
    )


def with_rankings(findings: Findings, rankings: dict[str, RankingResult]) -> Findings:
    """The way back from `ranking_result`, so that output follows what `dataclasses.replace` has done."""
    new_names = {source_of(each).name: name for name, each in rankings.items()}
    new_names |= {name: name for name in rankings if name in new_names}
    results: dict[str, Any] = {}
    for analysis in ANALYSES:
        if analysis.is_by_ranking:
            found = {name: _result_of(analysis, each) for name, each in rankings.items()}
            if kept := {name: each for name, each in found.items() if each is not None}:
                results[analysis.name] = kept
        elif analysis.has_run(findings):
            whole = analysis.of(findings)
            if whole is None or (whole := analysis.narrowed(whole, new_names)) is not None:
                results[analysis.name] = whole
    ranked = {}
    for name, each in rankings.items():
        source = source_of(each)
        ranked[name] = _updated(source.findings.rankings[source.name], each)
    dropped = findings.rankings.keys() - new_names.keys()
    notes = [note for note in findings.notes if findings.places.get(note, ("", None))[1] not in dropped]
    places = {note: (section, new_names.get(topic or "", topic)) for note, (section, topic) in findings.places.items()}
    return replace(findings, rankings=ranked, results=results, notes=notes, places=places)


def source_of(result: RankingResult) -> _Source:
    if result._source is None:
        raise InputError("An audit can only show results that dpah_dask.audit has made, or changed copies of them.")
    return result._source


def _result_of(analysis: Analysis[Any], result: RankingResult) -> Any:
    for key, each in _AS_FIELD.items():
        if each is analysis:
            return getattr(result, key)
    source = source_of(result)
    found = source.findings.results.get(analysis.name, {}).get(source.name)
    return _updated(found, result) if analysis in (VERDICT, *_SPREAD_OUT) else found


def _updated(part: Any, result: RankingResult) -> Any:
    """With the result's values for the fields that they share."""
    return replace(part, **{key: value for key, value in vars(result).items() if key in vars(part)})
