"""Lists the built-in rankings and their options, and defines `rank`, which runs any ranking."""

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

# Above this many edges, `rank` uses every core and shows its progress.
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
    """Return the built-in ranking of this name, or wrap the user's function as in `own_ranking`."""
    if isinstance(source, str) and source in RANKINGS:
        return RANKINGS[source]
    return own_ranking(source, wide_seeds, parameters)


class RankingOptions(dict[str, Any]):
    """A dict of options that can also be read as attributes, as in `audit.standard.options.circles`."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


def ranking_options(**given: Any) -> RankingOptions:
    """Check the given options, and fill in a default for each other parameter of the built-in rankings."""
    for name in given:
        check_choice("option of a ranking", name, RANKING_PARAMETERS)
    options = RankingOptions()
    for name, parameter in RANKING_PARAMETERS.items():
        value = given.get(name)
        options[name] = parameter.default if value is None else parameter.check(name, value)
    return options


def weights_note(network: Network, ranking: Ranking) -> str:
    """Return a note if the ranking ignores this network's weights, and else an empty string."""
    if has_weights(network) and not ranking.uses_weights:
        return f"{ranking.title} ignores the weights: it counts each link once."
    return ""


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
    """Score each node of a network by a ranking. Higher is better.

    Parameters
    ----------
    network
        A network from `read_network` or `generate`.
    ranking
        A function of your own, a `module:function`, or a built-in name: "pagerank", "indegree", "outdegree", "wtf",
        "salsa", "fair_pagerank", "balanced_pagerank", "betweenness", "closeness", "eigenvector" or "hits".
    seed
        Breaks the ties of `wtf` and `salsa`. A function of your own gets it if it has a parameter `seed`.
    circles
        How Who-To-Follow finds circles of trust: "auto", "exact", "landmarks" or "local". "auto" is exact up to
        5,000 nodes, and uses landmarks above that.
    fair_share
        The minority's target under the fair rankings. By default it is the minority's share of the labelled nodes.
    damping
        PageRank's chance of following a link rather than restarting, from 0 to 0.999. Who-To-Follow always uses 0.85.
    **options
        The only further option is `top`: the top that `balanced_pagerank` balances, as a share or a count. By default
        it is a tenth.

    Returns
    -------
    numpy.ndarray
        A score for each node, in the order of `network.ids`.

    Raises
    ------
    InputError
        If an argument is not allowed, the network is too large for the ranking, or your own function fails or returns
        scores that cannot be used.

    Examples
    --------
    >>> import dpah_dask as dpah
    >>> network = dpah.generate("dpah", n=1000, mean_degree=3, f_m=0.2, h_MM=0.9, h_mm=0.5, gamma=3, seed=1)
    >>> round(float(dpah.rank(network, "pagerank").sum()), 6)
    1.0
    """
    if not isinstance(network, Network):
        raise InputError(f"rank needs a Network, not a {type(network).__name__}. See read_network.")
    source = load("ranking", check_source("ranking", ranking, RANKINGS))
    chosen = ranking_for(source, wide_seeds=True)
    if note := weights_note(network, chosen):
        notice(note)
    options = ranking_options(circles=circles, fair_share=fair_share, damping=damping, **options)
    seed = check_whole("seed", seed, 0)

    is_large = network.edges > LARGE_FROM_EDGES
    workers = Threads(cores() if is_large else 1)
    ranker = Ranker(network, options, [seed], workers, shown=is_large)
    scores = ranker.scores(chosen)[0]

    for sentence in chosen.says(ranker):
        notice(f"{chosen.title}: {sentence}")
    for warning in ranker.warnings:
        notice(f"Warning: {warning}")
    return scores
