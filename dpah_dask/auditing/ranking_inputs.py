"""Turn what the user gave as rankings (names, functions, scores and columns) into the rankings of an audit."""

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
from ..science.rankings.degrees import ABOUT_WITH_WEIGHTS, INDEGREE
from ..science.rankings.given import GivenScores, is_series
from ..science.rankings.ranking import Ranking
from ..science.rankings.registry import RANKINGS, ranking_for, weights_note
from .request import Request

USUAL_RANKINGS = ("pagerank", "wtf")


@dataclass(frozen=True)
class RankingInput:
    """One ranking to audit, with the notes on how it was taken.

    It has a `source` if it can be run again on another network, and else has `given` scores.
    """

    ranking: Ranking
    notes: list[str]
    source: Source | None = None
    given: GivenScores | None = None


def ranking_inputs_of(
    network: Network, rankings: Any, request: Request, graph_order: list[Any] | None
) -> dict[str, RankingInput]:
    """Gather the rankings and the columns of scores, by name.

    `graph_order` lists the nodes of a networkx graph, whose order an array of scores follows.
    """
    named = _by_name(rankings, has_columns=bool(request.score_columns))
    named = {name: _by_node(each, graph_order) for name, each in named.items()}
    for column in request.score_columns:
        if column in named:
            raise InputError(f"{column} is both a ranking and a column of scores. Audit them one at a time.")
        named[column] = _column_scores(network, column)
    if not named:
        raise InputError("Give a ranking.")

    score_names = [name for name, each in named.items() if not (isinstance(each, str) or callable(each))]
    reversed_names = _where_lower_is_better(request.lower_is_better, score_names)
    inputs = {}
    for name, each in named.items():
        if name in score_names:
            inputs[name] = _from_scores(name, each, network, lower_is_better=name in reversed_names)
        else:
            inputs[name] = _from_source(name, each, network)
    return inputs


def _by_name(rankings: Any, has_columns: bool) -> dict[str, Any]:
    if isinstance(rankings, Mapping):
        return dict(rankings)
    # Columns of scores replace the default rankings, but not the same ones if the user names them. Hence `is`.
    if has_columns and rankings is USUAL_RANKINGS:
        return {}
    return dict(by_name("ranking", rankings, RANKINGS))


def _by_node(scores: Any, graph_order: list[Any] | None) -> Any:
    """Key an array of scores by the graph's nodes. Anything else is returned as it is."""
    if not graph_order or isinstance(scores, Mapping) or is_series(scores):
        return scores
    if np.shape(scores) != (len(graph_order),):
        return scores
    return dict(zip(graph_order, scores, strict=True))


def _where_lower_is_better(lower_is_better: bool | tuple[str, ...], score_names: list[str]) -> Collection[str]:
    """Return the names of the scores that the option applies to."""
    if not lower_is_better:
        return ()
    names = lower_is_better if isinstance(lower_is_better, tuple) else score_names
    if not set(names) & set(score_names):
        raise InputError("--lower-is-better is for your own scores: see --score-column.")
    unknown = [name for name in names if name not in score_names]
    if unknown:
        notice(f"Warning: lower_is_better names {unknown[0]!r}, but your scores are {listing(score_names)}.")
    return names


def _from_source(name: str, wanted: Source, network: Network) -> RankingInput:
    source = load("ranking", check_source("ranking", wanted, RANKINGS))
    ranking = ranking_for(source, wide_seeds=True)
    if ranking is INDEGREE and has_weights(network):
        ranking = replace(ranking, about=ABOUT_WITH_WEIGHTS)
    if name != wanted:
        ranking = replace(ranking, title=name)
    note = weights_note(network, ranking)
    return RankingInput(ranking, [note] if note else [], source=source)


def _from_scores(name: str, values: Any, network: Network, lower_is_better: bool) -> RankingInput:
    scores = GivenScores.of(values, network, f"{name!r} has", lower_is_better)
    about = "is your own score" + (", where lower is better" if lower_is_better else "")
    ranking = Ranking(name, name, about, lambda ranker: scores.order, uses_weights=True)
    return RankingInput(ranking, _score_notes(name, scores), given=scores)


def _column_scores(network: Network, column: str) -> np.ndarray:
    """Read a node attribute as numbers, with NaN for no value."""
    attributes = network.origin.attributes
    texts = attributes[pick_attribute(column, attributes, "The network")]
    values = as_numbers(texts_of(texts))
    is_blank = texts == ""
    is_bad = ~is_blank & ~np.isfinite(values)
    if is_bad.any() or is_blank.all():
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
