"""Rankings by name, and the user's own, behind one function."""

import copy
import importlib
import inspect
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError, check_choice, check_share, check_whole
from ..network import Network
from .fair_pagerank import fair_pagerank
from .pagerank import pagerank

Ranking = str | Callable[..., Any]
BUILT_IN = {
    "pagerank": "PageRank",
    "indegree": "In-degree",
    "wtf": "Who-To-Follow",
    "salsa": "SALSA",
    "fair_pagerank": "Fair PageRank",
}
FROM_CIRCLES = ("wtf", "salsa")
EXACT_BY_DEFAULT_UP_TO = 5_000
EXACT_LIMIT = 50_000


@dataclass(frozen=True)
class RankingOptions:
    circles: str = "auto"
    fair_share: float | None = None

    def __post_init__(self) -> None:
        check_choice("circles", self.circles, ("auto", "exact", "local"))
        if self.fair_share is not None:
            check_share("fair_share", self.fair_share, ends=False)

    def circle_method(self, n: int) -> str:
        if self.circles == "exact" and n > EXACT_LIMIT:
            raise InputError(
                f"circles = 'exact' is limited to {EXACT_LIMIT:,} nodes, and here are {n:,}. Use 'local' or 'auto'."
            )
        if self.circles == "auto":
            return "exact" if n <= EXACT_BY_DEFAULT_UP_TO else "local"
        return self.circles


def ranking_name(ranking: Ranking) -> str:
    if isinstance(ranking, str):
        return ranking
    named = getattr(ranking, "func", ranking)  # a functools.partial goes by its function's name
    return getattr(named, "__name__", type(named).__name__)


def ranking_title(name: str) -> str:
    return BUILT_IN.get(name, name)


def check_rankings(rankings: Any) -> dict[str, Ranking]:
    """The rankings by name. Nothing is imported."""
    if isinstance(rankings, str) or callable(rankings):
        rankings = [rankings]
    if not isinstance(rankings, list | tuple) or not rankings:
        raise InputError(f'rankings = {rankings!r} is not allowed: give a list such as ["pagerank", "wtf"].')
    named: dict[str, Ranking] = {}
    for ranking in rankings:
        name = ranking_name(ranking) if callable(ranking) else ranking
        if callable(ranking):
            if name in BUILT_IN:
                raise InputError(f"Your ranking is called {name}, like a built-in one. Rename the function.")
        elif not (isinstance(ranking, str) and ":" in ranking):
            check_choice("ranking", ranking, [*BUILT_IN, "module:function"])
        if name in named:
            raise InputError(f"rankings holds {name} twice. Each needs a name of its own.")
        named[name] = ranking
    return named


def load_ranking(ranking: Ranking) -> Ranking:
    """Import a `module:function`, looking in the current folder too. Others pass through."""
    if callable(ranking) or ranking in BUILT_IN:
        return ranking
    module, _, name = ranking.partition(":")
    sys.path.append(os.getcwd())
    importlib.invalidate_caches()
    try:
        function = getattr(importlib.import_module(module), name)
    except Exception as error:
        raise InputError(
            f"Cannot load the ranking {ranking}: {type(error).__name__}: {error}. "
            "The module must be installed or in the current folder."
        ) from error
    finally:
        sys.path.remove(os.getcwd())
    if not callable(function):
        raise InputError(f"The ranking {ranking} is not a function.")
    return function


def uses_seed(ranking: Ranking) -> bool:
    if isinstance(ranking, str):
        return ranking in FROM_CIRCLES
    try:
        return "seed" in inspect.signature(ranking).parameters
    except ValueError:  # a compiled function with no signature
        return False


def rank(
    network: Network,
    ranking: Ranking = "pagerank",
    *,
    seed: int = 0,
    circles: str = "auto",
    fair_share: float | None = None,
) -> np.ndarray:
    """A score for each node, from a built-in ranking, a function, or a `module:function`.

    `seed` breaks the ties of `wtf` and `salsa`, and `circles` ("auto", "exact" or "local") is how they find
    circles of trust. `fair_share` is the minority's target under `fair_pagerank`.
    """
    if not isinstance(network, Network):
        raise InputError(f"rank needs a Network, not a {type(network).__name__}. See read_network.")
    check_rankings([ranking])
    options = RankingOptions(circles, fair_share)
    return score_nodes(network, load_ranking(ranking), check_whole("seed", seed, 0), options)[0]


def score_nodes(
    network: Network, ranking: Ranking, seed: int, options: RankingOptions, threads: int = 1
) -> tuple[np.ndarray, float | None]:
    """The scores of a loaded ranking and, for `wtf`, the share of users whose circle was filled."""
    if callable(ranking):
        return _own_scores(network, ranking, seed), None
    if ranking in FROM_CIRCLES:
        from .who_to_follow.scores import who_to_follow

        exact = options.circle_method(network.n) == "exact"
        return who_to_follow(network, seed, salsa=ranking == "salsa", exact=exact, threads=threads)
    if ranking == "fair_pagerank":
        return fair_pagerank(network, options.fair_share), None
    if ranking == "indegree":
        return network.in_degree.astype(np.float64), None
    return pagerank(network), None


def _own_scores(network: Network, function: Callable[..., Any], seed: int) -> np.ndarray:
    name = ranking_name(function)
    try:
        # A copy, so that a function which edits its network cannot change the other rankings.
        scores = function(copy.deepcopy(network), **({"seed": seed} if uses_seed(function) else {}))
    except (Exception, SystemExit) as error:
        raise InputError(f"The ranking {name} raised {type(error).__name__}: {error}") from error
    if isinstance(scores, dict) and all(node in scores for node in network.ids):
        scores = [scores[node] for node in network.ids]  # as networkx returns them
    return check_scores(scores, network.n, f"The ranking {name} returned")


def check_scores(scores: Any, n: int, subject: str) -> np.ndarray:
    need = f"A ranking needs one finite score, 0 or more, for each of the {n:,} nodes."
    try:
        values = np.asarray(scores)
        if values.dtype.kind not in "biuf":
            raise TypeError
    except (TypeError, ValueError):
        raise InputError(f"{subject} a {type(scores).__name__} that is not real numbers. {need}") from None
    if values.shape != (n,):
        raise InputError(f"{subject} scores of the wrong length: shape {values.shape}. {need}")
    values = values.astype(np.float64, copy=False)
    for kind, bad in (("NaN", np.isnan(values)), ("infinite", np.isinf(values)), ("negative", values < 0)):
        if bad.any():
            raise InputError(f"{subject} {kind} scores for {bad.sum():,} nodes. {need}")
    return values
