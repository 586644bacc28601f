"""Rankings by name, and the user's own, behind one function."""

from collections.abc import Collection
from typing import Any

import numpy as np

from ...console import notice
from ...errors import InputError, check_choice, check_whole
from ..network import Network, has_weights
from ..own_code.importing import load
from ..own_code.sources import Source, check_source
from ..pieces import declared
from .own import own_ranking
from .pagerank import DAMPING
from .ranking import Ranker, Ranking
from .workers import Threads, cores

# From here on, `rank` uses every core and shows its progress.
LARGE_FROM_EDGES = 200_000
_FILES = (
    "pagerank",
    "degrees",
    "who_to_follow.scores",
    "fair_pagerank",
    "balanced_pagerank",
    "betweenness",
    "closeness",
    "spectral",
)
RANKINGS = declared(Ranking, __package__, _FILES)
RANKING_PARAMETERS = {each.name: each for ranking in RANKINGS.values() for each in ranking.parameters}
# Given once above [grid], these are for the built-in pieces alone, and no coordinate of the cube.
RANKING_SETTINGS = ("circles", "fair_share", "top")
# Cubes of format 1 knew only these rankings, and go on with the method for large networks that they began with.
FORMAT_1_RANKINGS = ("pagerank", "indegree", "wtf", "salsa", "fair_pagerank")
FORMAT_1_OPTIONS = {"large_circles": "local"}
# In formats 1 and 2, all other names of a grid are the model's.
FORMAT_2_PARAMETERS = ("damping",)


def ranking_title(name: str) -> str:
    return RANKINGS[name].title if name in RANKINGS else name


def ranking_for(source: Source, wide_seeds: bool = False, parameters: Collection[str] = ()) -> Ranking:
    if isinstance(source, str) and source in RANKINGS:
        return RANKINGS[source]
    return own_ranking(source, wide_seeds, parameters)


class RankingOptions(dict[str, Any]):
    """Values by name. They are attributes too, as in `audit.standard.options.circles`."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


def ranking_options(**given: Any) -> RankingOptions:
    """A checked value for each parameter of the built-in rankings."""
    for name in given:
        check_choice("option of a ranking", name, RANKING_PARAMETERS)
    options = RankingOptions()
    for name, each in RANKING_PARAMETERS.items():
        options[name] = each.default if given.get(name) is None else each.check(name, given[name])
    return options


def weights_note(network: Network, ranking: Ranking) -> str:
    ignores = has_weights(network) and not ranking.uses_weights
    return f"{ranking.title} ignores the weights: it counts each link once." if ignores else ""


def rank(
    network: Network,
    ranking: Source = "pagerank",
    *,
    seed: int = 0,
    circles: str = "auto",
    fair_share: float | None = None,
    damping: float = DAMPING,
    **options: Any,
) -> np.ndarray:
    """Score each node. Higher is better.

    Parameters
    ----------
    network : Network
        From `read_network` or `generate`.
    ranking : str or function
        A built-in name, a function, or a `module:function`.
    seed : int
        Breaks the ties of `wtf` and `salsa`.
    circles : {"auto", "exact", "landmarks", "local"}
        How Who-To-Follow finds circles of trust. "auto" is exact up to 5,000 nodes.
    fair_share : float, optional
        The minority's target under the fair rankings; by default its share of the nodes.
    damping : float
        PageRank's chance of following a link rather than restarting.
    **options
        `top`: the top that `balanced_pagerank` balances, as a share or a count; by default a tenth.

    Returns
    -------
    ndarray
        In the order of `network.ids`.

    Examples
    --------
    >>> import dpah_dask as dpah
    >>> network = dpah.generate("dpah", n=1000, mean_degree=3, f_m=0.2, h_MM=0.9, h_mm=0.5, gamma=3, seed=1)
    >>> round(float(dpah.rank(network, "pagerank").sum()), 6)
    1.0
    """
    if not isinstance(network, Network):
        raise InputError(f"rank needs a Network, not a {type(network).__name__}. See read_network.")
    chosen = ranking_for(load("ranking", check_source("ranking", ranking, RANKINGS)), wide_seeds=True)
    if note := weights_note(network, chosen):
        notice(note)
    options = ranking_options(circles=circles, fair_share=fair_share, damping=damping, **options)
    is_large = network.edges > LARGE_FROM_EDGES
    ranker = Ranker(network, options, [check_whole("seed", seed, 0)], Threads(cores() if is_large else 1), is_large)
    scores = ranker.scores(chosen)[0]
    for sentence in chosen.says(ranker):
        notice(f"{chosen.title}: {sentence}")
    for warning in ranker.warnings:
        notice(f"Warning: {warning}")
    return scores
