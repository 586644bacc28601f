"""The rankings of an audit, from names, functions, scores and columns."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError, counted
from ..files.records import pick_attribute
from ..files.values.arrow_columns import as_numbers, texts_of
from ..science.network import Network
from ..science.own_code.importing import load
from ..science.own_code.sources import Source, by_name, check_source
from ..science.rankings.given import GivenScores, is_series
from ..science.rankings.ranking import Ranking
from ..science.rankings.registry import RANKINGS, ranking_for, weights_note

USUAL_RANKINGS = ("pagerank", "wtf")


@dataclass(frozen=True)
class Entrant:
    """It has a `source` if it can be run again, and else is `given`."""

    ranking: Ranking
    notes: list[str]
    source: Source | None = None
    given: GivenScores | None = None


def entrants_of(
    network: Network,
    rankings: Any,
    columns: str | Sequence[str],
    lower_is_better: bool | Collection[str],
    graph_order: list[Any] | None,
) -> dict[str, Entrant]:
    """`graph_order` has the nodes of a networkx graph, which its arrays follow."""
    columns = [columns] if isinstance(columns, str) else list(columns)
    named = _named(rankings, has_columns=bool(columns))
    named = {name: _by_node(each, graph_order) for name, each in named.items()}
    for column in columns:
        if column in named:
            raise InputError(f"{column} is both a ranking and a column of scores. Audit them one at a time.")
        named[column] = _column_scores(network, column)
    if not named:
        raise InputError("Give a ranking.")
    of_scores = [name for name, each in named.items() if not (isinstance(each, str) or callable(each))]
    turned = _turned(lower_is_better, of_scores)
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


def _turned(lower_is_better: bool | Collection[str], of_scores: list[str]) -> Collection[str]:
    if not lower_is_better:
        return ()
    if isinstance(lower_is_better, bool):
        names: Collection[str] = of_scores
    else:
        names = [lower_is_better] if isinstance(lower_is_better, str) else lower_is_better
    if not set(names) & set(of_scores):
        raise InputError("--lower-is-better is for your own scores: see --score-column.")
    return names


def _runnable(name: str, wanted: Source, network: Network) -> Entrant:
    source = load("ranking", check_source("ranking", wanted, RANKINGS))
    ranking = ranking_for(source, wide_seeds=True)
    if name != wanted:
        ranking = replace(ranking, title=name)
    note = weights_note(network, ranking)
    return Entrant(ranking, [note] if note else [], source=source)


def _given(name: str, values: Any, network: Network, lower_is_better: bool) -> Entrant:
    scores = GivenScores.of(values, network, f"{name!r} has", lower_is_better)
    about = "is your own score" + (", where lower is better" if lower_is_better else "")
    ranking = Ranking(name, name, about, lambda ranker: scores.order, uses_weights=True)
    return Entrant(ranking, _score_notes(name, scores), given=scores)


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
    if np.isnan(scores.amounts).all():
        reason = "lower is better" if scores.was_turned else "some are negative"
        notes.append(f"Gini and the shares of all score are left out for {name!r}: they add scores up, and {reason}.")
    return notes
