"""The user's own rankings."""

import copy
from collections.abc import Collection

import numpy as np

from ..own_code.sources import Source, call, name_of, narrow, takes
from .given import check_scores, doubts_about, in_node_order
from .ranking import Ranker, Ranking


def own_ranking(function: Source, wide_seeds: bool, parameters: Collection[str]) -> Ranking:
    """The function gets these `parameters` from the options and, without `wide_seeds`, seeds below 2**32."""
    subject, is_random = f"The ranking {name_of(function)} returned", takes(function, "seed")

    def once(ranker: Ranker, seed: int) -> np.ndarray:
        network = ranker.network
        values = {name: ranker.options[name] for name in parameters}
        # A copy, so that a function which edits its network cannot change the other rankings.
        scores = call("ranking", function, seed if wide_seeds else narrow(seed), copy.deepcopy(network), **values)
        doubts = doubts_about(scores, network, subject, from_function=True)
        ranker.warnings += [doubt for doubt in doubts if doubt not in ranker.warnings]
        return check_scores(in_node_order(scores, network, subject, from_function=True), network.n, subject)

    def score(ranker: Ranker) -> np.ndarray:
        return np.array([once(ranker, seed) for seed in ranker.seeds[: None if is_random else 1]])

    about = "is a function of your own"
    return Ranking(name_of(function), name_of(function), about, score, is_random=is_random, uses_weights=True)
