"""The rankings `wtf` and `salsa`: the number of users that each node is recommended to."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ....console import progress
from ....errors import InputError, check_choice
from ...models.parameters import random_stream
from ...network import Network
from ...pieces import Parameter
from ..ranking import Options, Ranker, Ranking
from . import TOP

METHODS = ("auto", "exact", "landmarks", "local")
EXACT_BY_DEFAULT_UP_TO = 5_000
EXACT_LIMIT = 50_000
# Above this many links, a hub is represented by a sample.
WHOLE_HUBS_UP_TO = {"exact": EXACT_LIMIT, "landmarks": 10_000, "local": 1_000}
Part = TypeVar("Part")


class Chance(NamedTuple):
    """For each seed: salts for the ties in circles and in recommendations, and the order that fills circles."""

    circle_salts: np.ndarray
    recommend_salts: np.ndarray
    filling_orders: np.ndarray


def randomness(n: int, seeds: Sequence[int]) -> Chance:
    salts, orders = [], []
    for seed in seeds:
        # A stream apart from the one that grew the network from the same seed.
        rng = random_stream(seed, 1)
        salts.append([int(draw * 2**53) for draw in rng.random(2)])
        orders.append(np.argsort(rng.random(n))[: TOP + 1].astype(np.int32))
    circle_salts, recommend_salts = np.array(salts).T.copy()
    return Chance(circle_salts, recommend_salts, np.array(orders))


def circle_method(n: int, options: Options) -> str:
    if options["circles"] == "exact" and n > EXACT_LIMIT:
        raise InputError(f"circles = 'exact' is limited to {EXACT_LIMIT:,} nodes, and here are {n:,}. Use 'auto'.")
    if options["circles"] != "auto":
        return options["circles"]
    # A cube of format 1 goes on with the method that it began with.
    return "exact" if n <= EXACT_BY_DEFAULT_UP_TO else options.get("large_circles", "landmarks")


def _by_users(ranker: Ranker, label: str, serve: Callable[[int, int], Part]) -> Iterator[Part]:
    """`serve(first, last)` over all users. Each call sets up arrays of n, so the parts are few."""
    n = ranker.network.n
    if ranker.threads == 1 and not ranker.shown:
        yield serve(0, n)
        return
    bounds = np.unique(np.linspace(0, n, min(n // 500, 200) + 2).astype(int)).tolist()
    with ThreadPoolExecutor(ranker.threads) as pool, progress(label, n, ranker.shown, only_if_slow=True) as advance:
        try:
            for size, part in zip(np.diff(bounds), pool.map(serve, bounds[:-1], bounds[1:]), strict=True):
                advance(int(size))
                yield part
        finally:
            pool.shutdown(cancel_futures=True)


def find_circles(ranker: Ranker, salts: np.ndarray, strangers_only: bool = False) -> np.ndarray:
    """Each user's circle under each salt, padded with -1. `strangers_only` leaves out those it follows."""
    network, method = ranker.network, circle_method(ranker.network.n, ranker.options)
    if method == "exact":
        from .exact_circles import exact_circles

        return exact_circles(network, salts, strangers_only, ranker.shown)
    from .local_circles import landmark_finder, local_finder

    if method == "local":
        finder = local_finder(network, salts, strangers_only)
    else:
        finder = landmark_finder(network, salts, strangers_only, ranker.threads, ranker.shown)
    return np.concatenate(list(_by_users(ranker, "Circles of trust", finder)))


def _chance_and_circles(ranker: Ranker) -> tuple[Chance, np.ndarray]:
    def compute() -> tuple[Chance, np.ndarray]:
        chance = randomness(ranker.network.n, ranker.seeds)
        return chance, find_circles(ranker, chance.circle_salts)

    return ranker.shared("circles of trust", compute)


def recommendations(ranker: Ranker, salsa: bool, only_positive: bool = False) -> Iterator[np.ndarray]:
    """Parts of the array of each user's ten recommendations under each seed, best first, padded with -1."""
    from .recommend import fill_circles, recommend

    links, method = ranker.network.adjacency, circle_method(ranker.network.n, ranker.options)
    chance, all_circles = _chance_and_circles(ranker)
    salts, whole_up_to = chance.recommend_salts, WHOLE_HUBS_UP_TO[method]
    # With one sample of each hub for all seeds, the seeds share their work.
    sample_salts = salts if method == "local" else np.zeros_like(salts)

    def serve(first: int, last: int) -> np.ndarray:
        circles = all_circles[first:last].copy()
        if not salsa:
            fill_circles(circles, first, chance.filling_orders)
        return recommend(
            links.indptr, links.indices, circles, first, salsa, only_positive, whole_up_to, salts, sample_salts
        )

    return _by_users(ranker, "Recommendations", serve)


def _times_recommended(ranker: Ranker, salsa: bool) -> np.ndarray:
    counts = np.zeros((len(ranker.seeds), ranker.network.n))
    for part in recommendations(ranker, salsa):
        for row, chosen in zip(counts, part.swapaxes(0, 1), strict=True):
            row += np.bincount(chosen[chosen >= 0], minlength=len(row))
    return counts


def _details(ranker: Ranker, salsa: bool) -> dict[str, Any]:
    network: Network = ranker.network
    is_short = _chance_and_circles(ranker)[1][:, 0, min(TOP, network.n - 1) - 1] < 0
    return {
        "circles": circle_method(network.n, ranker.options),
        "filled_share": None if salsa else float(is_short.mean()),
    }


def _ranking(name: str, title: str, colour: str, salsa: bool) -> Ranking:
    return Ranking(
        name,
        title,
        "suggests ten nodes to each user, from what those nearest to the user follow, and counts each node's mentions",
        partial(_times_recommended, salsa=salsa),
        colour,
        is_random=True,
        settings=(
            Parameter("circles", "method for circles of trust", partial(check_choice, allowed=METHODS), default="auto"),
        ),
        check=lambda nodes, edges, options: circle_method(nodes, options),
        details=partial(_details, salsa=salsa),
        attributes=lambda sizes, options: {"circles_by_n": {n: circle_method(n, options) for n in sizes}},
    )


WTF = _ranking("wtf", "Who-To-Follow", "#D55E00", salsa=False)
SALSA = _ranking("salsa", "SALSA", "#E69F00", salsa=True)
