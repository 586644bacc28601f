"""The rankings that count a node's links: in-degree and out-degree."""

from .ranking import Ranking

# What in-degree does where links have weights.
ABOUT_WITH_WEIGHTS = "adds up the weights of the links that a node receives"
INDEGREE = Ranking(
    "indegree",
    "In-degree",
    "counts the links that a node receives",
    lambda ranker: ranker.network.weighted.sum(axis=0),
    colour="#222222",
    uses_weights=True,
)
OUTDEGREE = Ranking(
    "outdegree",
    "Out-degree",
    "counts the links that a node makes",
    lambda ranker: ranker.network.out_degree,
    colour="#888888",
)
