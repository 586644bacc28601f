"""Scores that the user has already, such as a production ranker's."""

import numpy as np

from ..errors import InputError, counted
from ..files.records import pick_attribute
from ..files.texts import as_numbers, texts_of
from ..science.network import Network
from ..science.rankings.given import GivenScores
from ..science.rankings.ranking import Ranking


def column_scores(network: Network, column: str) -> np.ndarray:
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


def given_ranking(name: str, scores: GivenScores) -> Ranking:
    about = "is your own score" + (", where lower is better" if scores.was_turned else "")
    return Ranking(name, name, about, lambda ranker: scores.order, uses_weights=True)


def score_notes(name: str, scores: GivenScores) -> list[str]:
    notes = []
    if scores.blanks:
        notes.append(f"Ranked {counted(scores.blanks, 'node')} with no value in {name!r} last.")
    if np.isnan(scores.amounts).all():
        reason = "lower is better" if scores.was_turned else "some are negative"
        notes.append(f"Gini and the shares of all score are left out for {name!r}: they add scores up, and {reason}.")
    return notes
