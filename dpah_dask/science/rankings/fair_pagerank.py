"""Locally fair PageRank in its neighbourhood form (Tsioutsiouliklis et al., WWW 2021)."""

import numpy as np
from scipy import sparse

from ...errors import InputError
from ..network import Network
from .pagerank import DAMPING, MOST_STEPS


def fair_pagerank(network: Network, fair_share: float | None = None) -> np.ndarray:
    """Scores whose total in each group is the group's target share.

    Unlabelled nodes are a third group that keeps its share of the nodes. `fair_share` is the
    minority's part of the rest.
    """
    group = np.where(network.labelled, network.minority, 2)
    sizes = np.bincount(group, minlength=3)
    shares = sizes / network.n
    if fair_share is not None:
        if not sizes[:2].all():
            raise InputError("fair_share needs a network with both a majority and a minority.")
        shares[:2] = shares[:2].sum() * np.array([1 - fair_share, fair_share])

    sources, targets = network.adjacency.nonzero()
    pair = 3 * sources + group[targets]
    neighbours = np.bincount(pair, minlength=3 * network.n)
    along_links = sparse.csr_array(
        (DAMPING * shares[group[targets]] / neighbours[pair], (targets, sources)), network.adjacency.shape
    )
    has_none_in = sparse.csr_array((neighbours.reshape(-1, 3) == 0).T, dtype=np.float64)
    even = shares[group] / sizes[group]

    scores = even
    for _ in range(MOST_STEPS):
        spread = 1 - DAMPING + DAMPING * (has_none_in @ scores)
        previous, scores = scores, along_links @ scores + spread[group] * even
        if (np.abs(scores - previous) <= 1e-13 * scores).all():
            break
    return scores
