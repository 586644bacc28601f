"""The user's own rankings."""

import copy

import numpy as np

from ..network import Network
from ..own_code.sources import Source, call, name_of, narrow, takes
from .given import check_scores, in_node_order
from .ranking import Ranker, Ranking


def own_ranking(function: Source, wide_seeds: bool = False) -> Ranking:
    """Without `wide_seeds`, the function gets seeds below 2**32."""
    subject, is_random = f"The ranking {name_of(function)} returned", takes(function, "seed")

    def once(network: Network, seed: int) -> np.ndarray:
        # A copy, so that a function which edits its network cannot change the other rankings.
        scores = call("ranking", function, seed if wide_seeds else narrow(seed), copy.deepcopy(network))
        return check_scores(in_node_order(scores, network, subject, from_function=True), network.n, subject)

    def score(ranker: Ranker) -> np.ndarray:
        return np.array([once(ranker.network, seed) for seed in ranker.seeds[: None if is_random else 1]])

    about = "is a function of your own"
    return Ranking(name_of(function), name_of(function), about, score, is_random=is_random, uses_weights=True)
