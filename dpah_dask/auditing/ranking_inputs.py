"""The rankings of an audit, from names, functions, scores and columns."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..console import notice
from ..errors import InputError, counted, listing
from ..files.records import pick_attribute
from ..files.values.arrow_columns import as_numbers, texts_of
from ..science.network import Network, has_weights
from ..science.own_code.importing import load
from ..science.own_code.sources import Source, by_name, check_source
from ..science.rankings.degrees import INDEGREE, OF_WEIGHTS
from ..science.rankings.given import GivenScores, is_series
from ..science.rankings.ranking import Ranking
from ..science.rankings.registry import RANKINGS, ranking_for, weights_note
from .request import Request

USUAL_RANKINGS = ("pagerank", "wtf")


@dataclass(frozen=True)
class RankingInput:
    """It has a `source` if it can be run again, and else is `given`."""

    ranking: Ranking
    notes: list[str]
    source: Source | None = None
    given: GivenScores | None = None


def ranking_inputs_of(
    network: Network, rankings: Any, request: Request, graph_order: list[Any] | None
) -> dict[str, RankingInput]:
    """`graph_order` has the nodes of a networkx graph, which its arrays follow."""
    columns = request.score_columns
    named = _named(rankings, has_columns=bool(columns))
    named = {name: _by_node(each, graph_order) for name, each in named.items()}
    for column in columns:
        if column in named:
            raise InputError(f"{column} is both a ranking and a column of scores. Audit them one at a time.")
        named[column] = _column_scores(network, column)
    if not named:
        raise InputError("Give a ranking.")
    of_scores = [name for name, each in named.items() if not (isinstance(each, str) or callable(each))]
    turned = _turned(request.lower_is_better, of_scores)
    return {
        name: _given(name, each, network, name in turned) if name in of_scores else _runnable(name, each, network)
        for name, each in named.items()
    }


def _named(rankings: Any, has_columns: bool) -> dict[str, Any]:
    if isinstance(rankings, Mapping):
        return dict(rankings)
    if has_columns and rankings is USUAL_RANKINGS:
        return {}
    return dict(by_name("ranking", rankings, RANKINGS))


def _by_node(scores: Any, graph_order: list[Any] | None) -> Any:
    if not graph_order or isinstance(scores, Mapping) or is_series(scores):
        return scores
    return dict(zip(graph_order, scores, strict=True)) if np.shape(scores) == (len(graph_order),) else scores


def _turned(lower_is_better: bool | tuple[str, ...], of_scores: list[str]) -> Collection[str]:
    if not lower_is_better:
        return ()
    names = lower_is_better if isinstance(lower_is_better, tuple) else of_scores
    if not set(names) & set(of_scores):
        raise InputError("--lower-is-better is for your own scores: see --score-column.")
    if strangers := [name for name in names if name not in of_scores]:
        notice(f"Warning: lower_is_better names {strangers[0]!r}, but your scores are {listing(of_scores)}.")
    return names


def _runnable(name: str, wanted: Source, network: Network) -> RankingInput:
    source = load("ranking", check_source("ranking", wanted, RANKINGS))
    ranking = ranking_for(source, wide_seeds=True)
    if ranking is INDEGREE and has_weights(network):
        ranking = replace(ranking, about=OF_WEIGHTS)
    if name != wanted:
        ranking = replace(ranking, title=name)
    note = weights_note(network, ranking)
    return RankingInput(ranking, [note] if note else [], source=source)


def _given(name: str, values: Any, network: Network, lower_is_better: bool) -> RankingInput:
    scores = GivenScores.of(values, network, f"{name!r} has", lower_is_better)
    about = "is your own score" + (", where lower is better" if lower_is_better else "")
    ranking = Ranking(name, name, about, lambda ranker: scores.order, uses_weights=True)
    return RankingInput(ranking, _score_notes(name, scores), given=scores)


def _column_scores(network: Network, column: str) -> np.ndarray:
    """A node attribute as numbers, with NaN for no value."""
    attributes = network.origin.attributes
    texts = attributes[pick_attribute(column, attributes, "The network")]
    values, is_blank = as_numbers(texts_of(texts)), texts == ""
    if (is_bad := ~is_blank & ~np.isfinite(values)).any() or is_blank.all():
        node = int(is_bad.argmax())
        raise InputError(
            f"The scores in {column!r} must be plain numbers, but the node {network.ids[node]!r} has {texts[node]!r}."
        )
    return values


def _score_notes(name: str, scores: GivenScores) -> list[str]:
    notes = []
    if scores.blanks:
        notes.append(f"Ranked {counted(scores.blanks, 'node')} with no value in {name!r} last.")
    if scores.was_turned:
        notes.append(f"Lower is better in {name!r}, so tables and files show its scores with their sign turned.")
    if np.isnan(scores.amounts).all():
        reason = "lower is better" if scores.was_turned else "some are negative"
        notes.append(f"Gini and the shares of all score are left out for {name!r}: they add scores up, and {reason}.")
    return notes
