"""Wraps a function of the user's as a `Ranking`."""

import copy
from collections.abc import Collection

import numpy as np

from ..own_code.sources import Source, call, name_of, seed_32_bits, takes
from .given import check_scores, doubts_about, in_node_order
from .ranking import Ranker, Ranking


def own_ranking(function: Source, wide_seeds: bool, parameters: Collection[str]) -> Ranking:
    """Declare the user's function as a ranking.

    The function gets these `parameters` from the ranker's options. Without `wide_seeds`, its seeds are below 2**32.
    """
    name = name_of(function)
    subject = f"The ranking {name} returned"
    is_random = takes(function, "seed")

    def score_once(ranker: Ranker, seed: int) -> np.ndarray:
        network = ranker.network
        values = {parameter: ranker.options[parameter] for parameter in parameters}
        if not wide_seeds:
            seed = seed_32_bits(seed)
        # A copy, so that a function which edits its network cannot change the other rankings.
        returned = call("ranking", function, seed, copy.deepcopy(network), **values)
        doubts = doubts_about(returned, network, subject, from_function=True)
        ranker.warnings += [doubt for doubt in doubts if doubt not in ranker.warnings]
        scores = in_node_order(returned, network, subject, from_function=True)
        return check_scores(scores, network.n, subject)

    def score(ranker: Ranker) -> np.ndarray:
        seeds = ranker.seeds if is_random else ranker.seeds[:1]
        return np.array([score_once(ranker, seed) for seed in seeds])

    return Ranking(name, name, "is a function of your own", score, is_random=is_random, uses_weights=True)
