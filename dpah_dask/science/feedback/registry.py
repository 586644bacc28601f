"""Lists the built-in recommenders, and wraps a function of the user's as one."""

import copy
from collections.abc import Collection, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from ...errors import InputError
from ..models.parameters import random_stream
from ..network import Network
from ..own_code.sources import Source, call, name_of, takes
from ..pieces import declared
from ..rankings.given import in_node_order
from .recommender import Recommender, Round

RECOMMENDERS = declared(Recommender, __package__, ("by_paths", "by_circles"))
# The recommender that the others are compared with, since mere rewiring moves every measure.
CONTROL = "random"


def recommender_for(source: Source, parameters: Collection[str] = ()) -> Recommender:
    """Return the built-in recommender of this name, or wrap the user's function, which gets these `parameters`."""
    if isinstance(source, str) and source in RECOMMENDERS:
        return RECOMMENDERS[source]

    def choose(this_round: Round) -> np.ndarray:
        return _choose_by_own(source, parameters, this_round)

    return Recommender(name_of(source), "is a function of your own", choose)


def _choose_by_own(function: Source, parameters: Collection[str], this_round: Round) -> np.ndarray:
    """Choose for each user the best node that it does not follow, if any scores above 0. Ties are broken at random."""
    links = this_round.network.adjacency
    rng = random_stream(this_round.seed)
    chosen = np.full(this_round.network.n, -1, np.int32)
    for user, scores in enumerate(_own_rows(function, parameters, this_round)):
        followees = links.indices[links.indptr[user] : links.indptr[user + 1]]
        scores[user] = 0
        scores[followees] = 0
        highest = scores.max()
        if highest > 0:
            best = np.flatnonzero(scores == highest)
            chosen[user] = best[int(rng.random() * len(best))]
    return chosen


def _own_rows(function: Source, parameters: Collection[str], this_round: Round) -> Iterator[np.ndarray]:
    """Give a new array of scores for each user in turn, from any of the shapes that a function may return."""
    network = copy.deepcopy(this_round.network)  # the function may edit it
    n = this_round.network.n
    values = {name: this_round.ranking_options[name] for name in parameters}
    scores_for = partial(call, "recommender", function, this_round.seed, network, **values)

    rows: Iterator[np.ndarray]
    if takes(function, "user"):
        rows = (_check_scores(scores_for(user=user), network, function, [(n,)]) for user in range(n))
    else:
        scores = _check_scores(scores_for(), network, function, [(n, n), (n,)])
        if sparse.issparse(scores):
            rows = (scores[[user]].toarray()[0] for user in range(n))
        else:
            rows = iter(np.broadcast_to(scores, (n, n)))
    return (row.astype(np.float64) for row in rows)


def _check_scores(scores: Any, network: Network, function: Source, shapes: list[tuple[int, ...]]) -> Any:
    """Return what the function gave as a dense or sparse array of one of these shapes, or raise InputError."""
    subject = f"The recommender {name_of(function)} returned"
    scores = in_node_order(scores, network, subject, from_function=True)
    if sparse.issparse(scores):
        scores = sparse.csr_array(scores)
        values = scores.data
    else:
        scores = values = np.asarray(scores)
    if scores.shape not in shapes or values.dtype.kind not in "biuf" or np.isnan(values).any():
        raise InputError(
            f"{subject} {values.dtype} values of shape {scores.shape}. It must "
            f"return numbers, none NaN, of shape {' or '.join(map(str, shapes))}."
        )
    return scores
