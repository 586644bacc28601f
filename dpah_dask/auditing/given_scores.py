"""Scores that the user has already, such as a production ranker's."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, counted
from ..files.records import pick_attribute
from ..files.texts import as_numbers, texts_of
from ..science.network import Network
from ..science.rankings.own import check_scores, in_node_order
from ..science.rankings.ranking import Ranking


def checked_scores(scores: Any, network: Network, subject: str) -> np.ndarray:
    """A Series or a dict goes by node id, and anything else in the order of `network.ids`."""
    if isinstance(scores, pd.Series) and not scores.index.is_unique:
        raise InputError(f"{subject} a Series that has an id more than once.")
    if isinstance(scores, Mapping | pd.Series):
        scores = in_node_order(dict(scores.items()), network, subject)
    return check_scores(scores, network.n, subject, signed=True)


def column_scores(network: Network, column: str, lower_is_better: bool) -> tuple[np.ndarray, str]:
    """A node attribute as scores, and a note. Nodes without a value tie for the last place."""
    attributes = network.origin.attributes
    texts = attributes[pick_attribute(column, attributes, "The network")]
    values, is_blank = as_numbers(texts_of(texts)).copy(), texts == ""
    if (is_bad := ~is_blank & ~np.isfinite(values)).any() or is_blank.all():
        node = int(is_bad.argmax())
        raise InputError(
            f"The scores in {column!r} must be plain numbers, but the node {network.ids[node]!r} has {texts[node]!r}."
        )
    if not is_blank.any():
        return values, ""
    lowest, highest = np.nanmin(values), np.nanmax(values)
    values[is_blank] = highest + abs(highest) + 1 if lower_is_better else 0.0 if lowest >= 0 else 2 * lowest
    return values, f"Ranked {counted(int(is_blank.sum()), 'node')} with no value in {column!r} last."


def given_ranking(name: str, scores: np.ndarray, lower_is_better: bool) -> Ranking:
    """Turned so that higher is better. They are then all below 0, as their sizes no longer mean anything."""
    turned = -scores if scores.min() > 0 else scores.min() - 1 - scores
    about = "is your own score" + (", where lower is better" if lower_is_better else "")
    return Ranking(name, name, about, lambda ranker: turned if lower_is_better else scores, uses_weights=True)
