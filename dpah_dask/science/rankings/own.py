"""The user's own rankings and scores."""

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...errors import InputError, listing
from ..network import Network
from ..own_code import Source, call, name_of, narrow, takes
from .ranking import Ranker, Ranking


def own_ranking(function: Source, wide_seeds: bool = False) -> Ranking:
    """Without `wide_seeds`, the function gets seeds below 2**32."""
    subject, is_random = f"The ranking {name_of(function)} returned", takes(function, "seed")

    def once(network: Network, seed: int) -> np.ndarray:
        # A copy, so that a function which edits its network cannot change the other rankings.
        scores = call("ranking", function, seed if wide_seeds else narrow(seed), copy.deepcopy(network))
        if isinstance(scores, Mapping):
            scores = in_node_order(scores, network, subject)
        return check_scores(scores, network.n, subject)

    def score(ranker: Ranker) -> np.ndarray:
        return np.array([once(ranker.network, seed) for seed in ranker.seeds[: None if is_random else 1]])

    about = "is a function of your own"
    return Ranking(name_of(function), name_of(function), about, score, is_random=is_random, uses_weights=True)


def in_node_order(scores: Mapping[Any, Any], network: Network, subject: str) -> list[Any]:
    """The keys may be the network's ids, those of the graph that it was read from, or either as text."""
    for names in (network.ids, network.origin.keys):
        if len(names) and all(name in scores for name in names):
            return [scores[name] for name in names]
    by_text = {str(key): value for key, value in scores.items()}
    if absent := [name for name in network.ids if str(name) not in by_text]:
        raise InputError(f"{subject} no score for {len(absent):,} of the nodes: {listing(map(repr, absent), 5)}.")
    return [by_text[str(name)] for name in network.ids]


def check_scores(scores: Any, n: int, subject: str, *, signed: bool = False) -> np.ndarray:
    need = f"A ranking needs one finite score{'' if signed else ', 0 or more,'} for each of the {n:,} nodes."
    try:
        values = np.asarray(scores)
        if values.dtype.kind not in "biuf":
            raise TypeError
    except (TypeError, ValueError):
        raise InputError(f"{subject} a {type(scores).__name__} that is not real numbers. {need}") from None
    if values.shape != (n,):
        raise InputError(f"{subject} scores of the wrong length: shape {values.shape}. {need}")
    values = values.astype(np.float64, copy=False)
    faults = {"NaN": np.isnan(values), "infinite": np.isinf(values), "negative": (values < 0) & (not signed)}
    for kind, bad in faults.items():
        if bad.any():
            raise InputError(f"{subject} {kind} scores for {bad.sum():,} nodes. {need}")
    return values
