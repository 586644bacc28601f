"""Recommenders by name, and the user's own."""

import copy
from collections.abc import Collection, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from ...errors import InputError
from ..models.parameters import random_stream
from ..own_code.sources import Source, call, name_of, takes
from ..pieces import declared
from ..rankings.given import in_node_order
from .recommender import Recommender, Round

RECOMMENDERS = declared(Recommender, __package__, ("by_paths", "by_circles"))
CONTROL = "random"


def recommender_for(source: Source, parameters: Collection[str] = ()) -> Recommender:
    if isinstance(source, str) and source in RECOMMENDERS:
        return RECOMMENDERS[source]
    return Recommender(name_of(source), "is a function of your own", lambda now: _best_of_own(source, parameters, now))


def _best_of_own(function: Source, parameters: Collection[str], now: Round) -> np.ndarray:
    links, rng = now.network.adjacency, random_stream(now.seed)
    chosen = np.full(now.network.n, -1, np.int32)
    for user, scores in enumerate(_own_rows(function, parameters, now)):
        scores[user] = scores[links.indices[links.indptr[user] : links.indptr[user + 1]]] = 0
        if (most := scores.max()) > 0:
            best = np.flatnonzero(scores == most)
            chosen[user] = best[int(rng.random() * len(best))]
    return chosen


def _own_rows(function: Source, parameters: Collection[str], now: Round) -> Iterator[np.ndarray]:
    """Each user's score for every node, from any of the shapes that a function may return."""
    network, n = copy.deepcopy(now.network), now.network.n
    given = {name: now.ranking_options[name] for name in parameters}
    scores_for = partial(call, "recommender", function, now.seed, network, **given)

    def checked(scores: Any, *shapes: tuple[int, ...]) -> Any:
        scores = in_node_order(scores, network, f"The recommender {name_of(function)} returned", from_function=True)
        scores = sparse.csr_array(scores) if sparse.issparse(scores) else np.asarray(scores)
        values = scores.data if sparse.issparse(scores) else scores
        if scores.shape not in shapes or values.dtype.kind not in "biuf" or np.isnan(values).any():
            raise InputError(
                f"The recommender {name_of(function)} returned {values.dtype} values of shape {scores.shape}. It must "
                f"return numbers, none NaN, of shape {' or '.join(map(str, shapes))}."
            )
        return scores

    rows: Iterator[np.ndarray]
    if takes(function, "user"):
        rows = (checked(scores_for(user=user), (n,)) for user in range(n))
    else:
        scores = checked(scores_for(), (n, n), (n,))
        if sparse.issparse(scores):
            rows = (scores[[user]].toarray()[0] for user in range(n))
        else:
            rows = iter(np.broadcast_to(scores, (n, n)))
    return (row.astype(np.float64) for row in rows)
