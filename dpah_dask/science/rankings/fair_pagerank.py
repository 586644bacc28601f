"""Locally fair PageRank in its neighbourhood form (Tsioutsiouliklis et al., WWW 2021)."""

from functools import partial

import numpy as np
from scipy import sparse

from ...errors import InputError, check_share
from ..measures.comparisons import shift
from ..network import Network
from ..pieces import Parameter
from .pagerank import PAGERANK, max_steps
from .ranking import Ranking

FAIR_SHARE = Parameter("fair_share", "minority's target share", partial(check_share, ends=False))


def fair_pagerank(network: Network, fair_share: float | None, damping: float) -> np.ndarray:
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
        (damping * shares[group[targets]] / neighbours[pair], (targets, sources)), network.adjacency.shape
    )
    has_none_in = sparse.csr_array((neighbours.reshape(-1, 3) == 0).T, dtype=np.float64)
    even = shares[group] / sizes[group]

    scores = even
    for _ in range(max_steps(damping)):
        spread = 1 - damping + damping * (has_none_in @ scores)
        previous, scores = scores, along_links @ scores + spread[group] * even
        if (np.abs(scores - previous) <= 1e-13 * scores).all():
            break
    return scores


FAIR_PAGERANK: Ranking = Ranking(
    "fair_pagerank",
    "Fair PageRank",
    "is PageRank changed so that each group gets a set share of all score",
    lambda ranker: fair_pagerank(ranker.network, ranker.options["fair_share"], ranker.options["damping"]),
    colour="#56B4E9",
    needs_both_groups=True,
    parameters=(*PAGERANK.parameters, FAIR_SHARE),
    variables={
        "score_moved": "share of PageRank's total score that fair_pagerank gives to other nodes",
        "top_replaced": "share of PageRank's best tenth of the nodes that fair_pagerank replaces",
    },
    measure=lambda ranker: shift(ranker.scores(FAIR_PAGERANK)[0], ranker.scores(PAGERANK)[0]),
    amends=PAGERANK,
)
