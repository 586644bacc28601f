"""Recommenders that count short paths, and the control that counts nothing."""

import numpy as np
from scipy import sparse

from ..models.parameters import random_stream
from ..rankings.fair_pagerank import FAIR_SHARE
from .recommender import Recommender, Round

Array = np.ndarray


def _most_paths(now: Round, second_step: sparse.csr_array, group: Array, wanted: Array) -> Array:
    from .choosing import most_paths

    links = now.network.adjacency
    return most_paths(links.indptr, links.indices, second_step.indptr, second_step.indices, group, wanted, now.seed)


def _any_stranger(now: Round, group: Array, wanted: Array) -> Array:
    from .choosing import any_stranger

    links, members = now.network.adjacency, np.argsort(group, kind="stable").astype(np.int32)
    starts = np.searchsorted(group[members], [0, 1, 2])
    return any_stranger(links.indptr, links.indices, group, members, starts, wanted, now.seed)


def _one_group(now: Round) -> tuple[Array, Array]:
    return np.zeros(now.network.n, np.int8), np.zeros(now.network.n, np.int8)


def _fair(now: Round) -> Array:
    network = now.network
    group = np.where(network.labelled, network.minority, 2).astype(np.int8)
    share = network.f_m if now.fair_share is None else now.fair_share
    wanted = (random_stream(now.seed).random(network.n) < share).astype(np.int8)
    by_paths = _most_paths(now, network.adjacency, group, wanted)
    return np.where(by_paths >= 0, by_paths, _any_stranger(now, group, wanted))


TWO_HOPS = Recommender(
    "two_hops",
    "suggests whom the most of a user's followees follow",
    lambda now: _most_paths(now, now.network.adjacency, *_one_group(now)),
    "#009E73",
)
COMMON_FOLLOWED = Recommender(
    "common_followed",
    "suggests whoever follows the most of the same nodes as the user",
    lambda now: _most_paths(now, now.network.adjacency.T.tocsr(), *_one_group(now)),
    "#CC79A7",
)
FAIR = Recommender(
    "fair", "draws a group by its share, and suggests within it as two_hops does", _fair, "#56B4E9", (FAIR_SHARE,)
)
RANDOM = Recommender(
    "random",
    "suggests anyone, and so shows what mere change does",
    lambda now: _any_stranger(now, *_one_group(now)),
    "#777777",
)
