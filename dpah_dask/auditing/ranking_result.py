"""One ranking's result under its public names. It is made from the findings, and can be turned back into them."""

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
    """All that an audit found about one ranking.

    A ranking with random ties is run for several seeds. Its figures are means over them, unless stated otherwise.

    Attributes
    ----------
    gini
        The inequality of the scores, as the paper measures it. NaN with negative scores, or where lower is better.
    me
        The paper's mean error (ME): the minority's share of the best k% less its fair share, averaged over k.
    region
        The paper's region of `gini` and `me`, from "I" to "IX". Empty where `gini` is NaN.
    scores
        Each node's score under the first seed, in the order of the network's ids. NaN where a node has none.
    measures
        The paper's `gini`, `me`, `gini_k` and `me_k`, along the dimensions `top_k`, `seed` and `k`.
    shuffled
        What shuffled groups give: ME from `low` to `high` 19 times in 20, and the `p_value` of `me`.
    spread
        How the seeds differ: their number `seeds`, `top_lowest` and `top_highest` for the minority's share of the top,
        `gini_sd`, `me_sd`, `me_lowest` and `me_highest`. None for a ranking that was run once.
    circles
        How the circles of trust were found, for a ranking that has them.
    filled_share
        Under Who-To-Follow, the share of the users who reach too few nodes, and had their circle filled arbitrarily.
    against_pagerank
        For a ranking that amends PageRank, how far it moves from it: `gini_change`, `me_change`, `score_moved` (the
        share of all score that changes hands) and `top_replaced` (the share of the best tenth that is new).
    title
        The ranking's name in sentences and figures.
    about
        What the ranking does, in words that follow its title.
    top
        The verdict on the top.
    prefix
        The test of every shorter list, under the seed with the middle p-value. None where one tie fills the top.
    curve
        The minority's share of the best nodes, by their number. NaN within a tie at the lowest score.
    score_share
        The minority's share of the labelled nodes' score. NaN with negative scores, or where lower is better.
    exposure_ratio
        The mean attention that a node of the minority gets from its position, over that of a node of the majority.
    pair_share
        How often a node of the minority stands above a node of the majority. A tie counts as half.
    ndkl
        How far the mix of the groups strays down the ranking (normalised discounted KL divergence). 0 is not at all.
    ndkl_shuffled
        The NDKL of shuffled groups: its `mean`, and its 95th percentile `high`.
    fair_list
        The top under the first seed, re-ranked so that each group has its share.
    why
        The causes of the gap, with `why=True`, for a ranking that can be run again.
    groups
        A verdict for each value of the attribute, the largest group first, with `each_group` or `cross`.
    controlled
        The verdict among nodes that are alike, with `control`.
    unlabelled
        How far the nodes with no group could move the verdict, where they are over 1% of all or a tenth of the top.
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
        """Return this ranking's part of the audit's JSON, as plain values with None for NaN."""
        if self._source is None:
            return {}
        name = self._source.name
        return as_json(with_rankings(self._source.findings, {name: self}))["rankings"][name]


@dataclass(frozen=True)
class _Source:
    """The findings that a ranking's result came from, and its name there."""

    findings: Findings
    name: str


# The analyses whose whole result for a ranking is one field of RankingResult, by that field.
_AS_FIELD: dict[str, Analysis[Any]] = {
    "fair_list": FAIR_LIST,
    "why": WHY,
    "groups": GROUPS,
    "controlled": CONTROL,
    "unlabelled": UNLABELLED,
}
# The analyses of which every field is a field of RankingResult too.
_FLATTENED: tuple[Analysis[Any], ...] = (PAPERS_VIEW, STANDARD_MEASURES)


def ranking_result(findings: Findings, name: str) -> RankingResult:
    """Gather what the analyses found about one ranking."""
    ranked = findings.rankings[name]
    verdict = VERDICT.of(findings)[name]
    values = {key: _found_for(findings, analysis, name) for key, analysis in _AS_FIELD.items()}
    for analysis in _FLATTENED:
        values |= vars(analysis.of(findings)[name])
    if verdict.tries:
        lowest, highest = verdict.tries
        values["spread"] = {"top_lowest": lowest, "top_highest": highest} | values["spread"]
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


def _found_for(findings: Findings, analysis: Analysis[Any], name: str) -> Any:
    """Return an analysis's result for one ranking, or None if it has none."""
    return findings.results.get(analysis.name, {}).get(name)


def with_rankings(findings: Findings, rankings: dict[str, RankingResult]) -> Findings:
    """Return the findings with these rankings in place of their own.

    This undoes `ranking_result`, so that the output follows what `dataclasses.replace` has dropped, renamed or changed.
    """
    new_names = {source_of(result).name: name for name, result in rankings.items()}
    # An old name that is still in use keeps its meaning.
    new_names |= {name: name for name in rankings if name in new_names}
    results = _results_for(findings, rankings, new_names)

    ranked = {}
    for name, result in rankings.items():
        source = source_of(result)
        ranked[name] = _updated(source.findings.rankings[source.name], result)

    # A note about one ranking has that ranking's name as its topic.
    dropped = findings.rankings.keys() - new_names.keys()
    topics = {note: topic for note, (_, topic) in findings.places.items()}
    notes = [note for note in findings.notes if topics.get(note) not in dropped]
    places = {note: (section, new_names.get(topic or "", topic)) for note, (section, topic) in findings.places.items()}
    return replace(findings, rankings=ranked, results=results, notes=notes, places=places)


def _results_for(findings: Findings, rankings: dict[str, RankingResult], new_names: dict[str, str]) -> dict[str, Any]:
    """Return each analysis's result for these rankings alone. One with nothing left to say is left out."""
    results: dict[str, Any] = {}
    for analysis in ANALYSES:
        if analysis.is_by_ranking:
            found = {name: _result_of(analysis, result) for name, result in rankings.items()}
            kept = {name: each for name, each in found.items() if each is not None}
            if kept:
                results[analysis.name] = kept
        elif analysis.has_run(findings):
            whole = analysis.of(findings)
            if whole is None:  # it computes nothing, but still speaks
                results[analysis.name] = None
                continue
            narrowed = analysis.narrowed(whole, new_names)
            if narrowed is not None:
                results[analysis.name] = narrowed
    return results


def source_of(result: RankingResult) -> _Source:
    """Return where a result came from, or refuse one that no audit has made."""
    if result._source is None:
        raise InputError("An audit can only show results that dpah_dask.audit has made, or changed copies of them.")
    return result._source


def _result_of(analysis: Analysis[Any], result: RankingResult) -> Any:
    """Return an analysis's result for one ranking, with any change that was made to the public fields."""
    for key, each in _AS_FIELD.items():
        if each is analysis:
            return getattr(result, key)
    source = source_of(result)
    found = _found_for(source.findings, analysis, source.name)
    if analysis in (VERDICT, *_FLATTENED):
        return _updated(found, result)
    return found


def _updated(part: Any, result: RankingResult) -> Any:
    """Return a copy of `part` with the result's values for the fields that they share."""
    return replace(part, **{key: value for key, value in vars(result).items() if key in vars(part)})
