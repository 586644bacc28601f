"""The rankings `wtf` and `salsa`: the number of users that each node is recommended to."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ....errors import InputError, check_choice
from ...models.parameters import random_stream
from ...network import Network
from ...pieces import Parameter
from ..ranking import Options, Ranker, Ranking
from ..workers import Advance, Job
from . import TOP
from .spans import user_spans

METHODS = ("auto", "exact", "landmarks", "local")
CIRCLES = Parameter("circles", "method for circles of trust", partial(check_choice, allowed=METHODS), default="auto")
EXACT_BY_DEFAULT_UP_TO = 5_000
EXACT_LIMIT = 50_000
# Above this many links, a hub is represented by a sample.
WHOLE_HUBS_UP_TO = {"exact": EXACT_LIMIT, "landmarks": 10_000, "local": 1_000}


class SeedDraws(NamedTuple):
    """For each seed: salts for the ties in circles and in recommendations, and the order that fills circles."""

    circle_salts: np.ndarray
    recommend_salts: np.ndarray
    filling_orders: np.ndarray


def randomness(n: int, seeds: Sequence[int]) -> SeedDraws:
    salts, orders = [], []
    for seed in seeds:
        # A stream apart from the one that grew the network from the same seed.
        rng = random_stream(seed, 1)
        salts.append([int(draw * 2**53) for draw in rng.random(2)])
        draws = rng.random(n)
        least = np.argpartition(draws, min(TOP, n - 1))[: TOP + 1]
        orders.append(least[np.argsort(draws[least])].astype(np.int32))
    circle_salts, recommend_salts = np.array(salts).T.copy()
    return SeedDraws(circle_salts, recommend_salts, np.array(orders))


def circle_method(n: int, options: Options) -> str:
    if options["circles"] == "exact" and n > EXACT_LIMIT:
        raise InputError(f"circles = 'exact' is limited to {EXACT_LIMIT:,} nodes, and here are {n:,}. Use 'auto'.")
    if options["circles"] != "auto":
        return options["circles"]
    # A cube of format 1 goes on with the method that it began with.
    return "exact" if n <= EXACT_BY_DEFAULT_UP_TO else options.get("large_circles", "landmarks")


def find_circles(ranker: Ranker, salts: np.ndarray, strangers_only: bool = False) -> np.ndarray:
    """Each user's circle under each salt, padded with -1. `strangers_only` leaves out those it follows."""
    network, method = ranker.network, circle_method(ranker.network.n, ranker.options)
    if method == "exact":
        from .exact_circles import exact_circles

        return exact_circles(network, salts, strangers_only, ranker.shown)
    from .local_circles import approximate_circles

    return approximate_circles(ranker, salts, method, strangers_only)


def _chance_and_circles(ranker: Ranker) -> tuple[SeedDraws, np.ndarray]:
    def compute() -> tuple[SeedDraws, np.ndarray]:
        chance = randomness(ranker.network.n, ranker.seeds)
        return chance, find_circles(ranker, chance.circle_salts)

    return ranker.shared("circles of trust", compute)


def recommended(
    chance: SeedDraws, salsa: bool, only_positive: bool, ranker: Ranker, first: int, circles: np.ndarray
) -> np.ndarray:
    """For the users from `first` that have these circles, ten nodes under each seed, best first, padded with -1."""
    from .recommend import fill_circles, largest_hubs, recommend

    links, method = ranker.network.adjacency, circle_method(ranker.network.n, ranker.options)
    salts, whole_up_to, circles = chance.recommend_salts, WHOLE_HUBS_UP_TO[method], circles.copy()
    # With one sample of each hub for all seeds, the seeds share their work.
    sample_salts = salts if method == "local" else np.zeros_like(salts)
    largest = ranker.shared("largest hubs", lambda: largest_hubs(links.indptr, links.indices, whole_up_to))
    if not salsa:
        fill_circles(circles, first, chance.filling_orders)
    rules = (salsa, only_positive, whole_up_to, salts, sample_salts)
    return recommend(links.indptr, links.indices, circles, first, *rules, largest)


def recommendations(ranker: Ranker, salsa: bool, only_positive: bool = False) -> np.ndarray:
    chance, circles = _chance_and_circles(ranker)
    return recommended(chance, salsa, only_positive, ranker, 0, circles)


def _mentions(
    chance: SeedDraws, salsa: bool, ranker: Ranker, item: tuple[int, np.ndarray], advance: Advance
) -> tuple[np.ndarray, np.ndarray]:
    """Flat places in the table of seeds by nodes, and how often these users are recommended each."""
    chosen = recommended(chance, salsa, False, ranker, *item)
    advance(len(chosen))
    return np.unique((chosen + ranker.network.n * np.arange(chosen.shape[1])[:, None])[chosen >= 0], return_counts=True)


def _times_recommended(ranker: Ranker, salsa: bool) -> np.ndarray:
    n, (chance, circles) = ranker.network.n, _chance_and_circles(ranker)
    items = [(first, circles[first:last]) for first, last in user_spans(ranker)]
    counts = np.zeros(len(ranker.seeds) * n)
    for places, times in ranker.run(Job("Recommendations", partial(_mentions, chance, salsa), items, n)):
        counts[places] += times
    return counts.reshape(-1, n)


def _details(ranker: Ranker, salsa: bool) -> dict[str, Any]:
    network: Network = ranker.network
    is_short = _chance_and_circles(ranker)[1][:, 0, min(TOP, network.n - 1) - 1] < 0
    return {
        "circles": circle_method(network.n, ranker.options),
        "filled_share": None if salsa else float(is_short.mean()),
    }


def _attributes(sizes: Sequence[int], options: Options) -> dict[str, Any]:
    is_a_dimension = isinstance(options["circles"], list)
    return {"circles_by_n": {} if is_a_dimension else {n: circle_method(n, options) for n in sizes}}


def _ranking(name: str, title: str, colour: str, salsa: bool) -> Ranking:
    return Ranking(
        name,
        title,
        "suggests ten nodes to each user, from what those nearest to the user follow, and counts each node's mentions",
        partial(_times_recommended, salsa=salsa),
        colour,
        is_random=True,
        uses_workers=True,
        parameters=(CIRCLES,),
        check=lambda nodes, edges, options: circle_method(nodes, options),
        details=partial(_details, salsa=salsa),
        attributes=_attributes,
    )


WTF = _ranking("wtf", "Who-To-Follow", "#D55E00", salsa=False)
SALSA = _ranking("salsa", "SALSA", "#E69F00", salsa=True)
