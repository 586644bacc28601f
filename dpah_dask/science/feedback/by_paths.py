"""Recommenders that count short paths, and the control that counts nothing."""

import numpy as np
from scipy import sparse

from ..models.parameters import random_stream
from ..rankings.fair_pagerank import FAIR_SHARE
from .recommender import Recommender, Round

Array = np.ndarray
# In `group` and `wanted`, the majority is 0 and the minority 1. No user wants the unlabelled nodes.
_UNLABELLED = 2


def _most_paths(this_round: Round, second_step: sparse.csr_array, group: Array, wanted: Array) -> Array:
    """Choose by the number of paths that take one link of the network and then one of `second_step`."""
    from .choosing import most_paths

    links = this_round.network.adjacency
    return most_paths(
        links.indptr, links.indices, second_step.indptr, second_step.indices, group, wanted, this_round.seed
    )


def _any_stranger(this_round: Round, group: Array, wanted: Array) -> Array:
    from .choosing import any_stranger

    links = this_round.network.adjacency
    members = np.argsort(group, kind="stable").astype(np.int32)
    starts = np.searchsorted(group[members], [0, 1, _UNLABELLED])
    return any_stranger(links.indptr, links.indices, group, members, starts, wanted, this_round.seed)


def _ignoring_groups(this_round: Round) -> tuple[Array, Array]:
    """Return a `group` and a `wanted` that put all nodes in one group, so that anyone may be suggested."""
    n = this_round.network.n
    return np.zeros(n, np.int8), np.zeros(n, np.int8)


def _two_hops(this_round: Round) -> Array:
    return _most_paths(this_round, this_round.network.adjacency, *_ignoring_groups(this_round))


def _common_followed(this_round: Round) -> Array:
    backward = this_round.network.adjacency.T.tocsr()
    return _most_paths(this_round, backward, *_ignoring_groups(this_round))


def _fair(this_round: Round) -> Array:
    """Draw a group for each user, and suggest within it by two hops or, with no candidate there, at random."""
    network = this_round.network
    group = np.where(network.labelled, network.minority, _UNLABELLED).astype(np.int8)
    share = network.f_m if this_round.fair_share is None else this_round.fair_share
    wanted = (random_stream(this_round.seed).random(network.n) < share).astype(np.int8)
    by_paths = _most_paths(this_round, network.adjacency, group, wanted)
    at_random = _any_stranger(this_round, group, wanted)
    return np.where(by_paths >= 0, by_paths, at_random)


def _random(this_round: Round) -> Array:
    return _any_stranger(this_round, *_ignoring_groups(this_round))


TWO_HOPS = Recommender("two_hops", "suggests whom the most of a user's followees follow", _two_hops, colour="#009E73")
COMMON_FOLLOWED = Recommender(
    "common_followed",
    "suggests whoever follows the most of the same nodes as the user",
    _common_followed,
    colour="#CC79A7",
)
FAIR = Recommender(
    "fair",
    "draws a group by its share, and suggests within it as two_hops does",
    _fair,
    colour="#56B4E9",
    parameters=(FAIR_SHARE,),
)
RANDOM = Recommender("random", "suggests anyone, and so shows what mere change does", _random, colour="#777777")
