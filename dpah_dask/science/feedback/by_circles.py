"""Recommenders that rest on personalised PageRank."""

from functools import partial

import numpy as np

from ..rankings.ranking import Ranker
from ..rankings.who_to_follow.scores import CIRCLES, find_circles, recommendations
from .recommender import Recommender, Round


def _ranker(this_round: Round) -> Ranker:
    return Ranker(this_round.network, this_round.ranking_options, [this_round.seed])


def _first_of_circle(this_round: Round) -> np.ndarray:
    circles = find_circles(_ranker(this_round), np.array([this_round.seed]), strangers_only=True)
    return circles[:, 0, 0]  # for each user, under the only seed, the best


def _first_recommendation(this_round: Round, salsa: bool) -> np.ndarray:
    return recommendations(_ranker(this_round), salsa, only_positive=True)[:, 0, 0]


PPR = Recommender(
    "ppr",
    "suggests where a walk from the user most often ends (personalised PageRank)",
    _first_of_circle,
    colour="#0072B2",
    parameters=(CIRCLES,),
)
WTF = Recommender(
    "wtf",
    "makes Who-To-Follow's first suggestion",
    partial(_first_recommendation, salsa=False),
    colour="#D55E00",
    parameters=(CIRCLES,),
)
SALSA = Recommender(
    "salsa",
    "makes SALSA's first suggestion",
    partial(_first_recommendation, salsa=True),
    colour="#E69F00",
    parameters=(CIRCLES,),
)
