"""Recommenders that rest on personalised PageRank."""

from functools import partial

import numpy as np

from ..rankings.ranking import Ranker
from ..rankings.who_to_follow.scores import CIRCLES, find_circles, recommendations
from .recommender import Recommender, Round


def _ranker(now: Round) -> Ranker:
    return Ranker(now.network, now.ranking_options, [now.seed])


def _ppr(now: Round) -> np.ndarray:
    return find_circles(_ranker(now), np.array([now.seed]), strangers_only=True)[:, 0, 0]


def _first_recommendation(now: Round, salsa: bool) -> np.ndarray:
    return recommendations(_ranker(now), salsa, only_positive=True)[:, 0, 0]


PPR = Recommender(
    "ppr", "suggests where a walk from the user most often ends (personalised PageRank)", _ppr, "#0072B2", (CIRCLES,)
)
WTF = Recommender(
    "wtf", "makes Who-To-Follow's first suggestion", partial(_first_recommendation, salsa=False), "#D55E00", (CIRCLES,)
)
SALSA = Recommender(
    "salsa", "makes SALSA's first suggestion", partial(_first_recommendation, salsa=True), "#E69F00", (CIRCLES,)
)
