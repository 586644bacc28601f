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
# The majority is group 0, and the minority group 1.
_LABELLED = slice(0, 2)
_UNLABELLED = 2
_GROUPS = 3
_RELATIVE_TOLERANCE = 1e-13


def fair_pagerank(network: Network, fair_share: float | None, damping: float) -> np.ndarray:
    """Compute scores whose total in each group is the group's target share.

    Unlabelled nodes are a third group that keeps its share of the nodes. `fair_share` is the
    minority's part of the rest.
    """
    group = np.where(network.labelled, network.minority, _UNLABELLED)
    sizes = np.bincount(group, minlength=_GROUPS)
    shares = sizes / network.n
    if fair_share is not None:
        if not sizes[_LABELLED].all():
            raise InputError("fair_share needs a network with both a majority and a minority.")
        labelled_share = shares[_LABELLED].sum()
        shares[_LABELLED] = labelled_share * np.array([1 - fair_share, fair_share])

    # Each node gives each group that group's share of its score, evenly among those whom it follows there.
    sources, targets = network.adjacency.nonzero()
    source_and_group = _GROUPS * sources + group[targets]
    followees = np.bincount(source_and_group, minlength=_GROUPS * network.n)
    link_shares = damping * shares[group[targets]] / followees[source_and_group]
    along_links = sparse.csr_array((link_shares, (targets, sources)), network.adjacency.shape)

    # If it follows none there, that share is spread over the whole group, as the restarts are.
    follows_none_in = sparse.csr_array((followees.reshape(-1, _GROUPS) == 0).T, dtype=np.float64)
    even_scores = shares[group] / sizes[group]

    scores = even_scores
    for _ in range(max_steps(damping)):
        previous = scores
        spread = 1 - damping + damping * (follows_none_in @ previous)
        scores = along_links @ previous + spread[group] * even_scores
        if (np.abs(scores - previous) <= _RELATIVE_TOLERANCE * scores).all():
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
