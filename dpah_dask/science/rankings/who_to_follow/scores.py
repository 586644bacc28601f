"""The rankings `wtf` and `salsa`: the number of users that each node is recommended to."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ....errors import InputError, check_choice
from ...models.parameters import random_stream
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
# The key of a random stream apart from the one that grew the network from the same seed.
_STREAM = 1


class SeedDraws(NamedTuple):
    """What is drawn from each seed: salts for the ties in circles and in recommendations, and an order of nodes.

    Circles that are short are filled from that order.
    """

    circle_salts: np.ndarray
    recommend_salts: np.ndarray
    filling_orders: np.ndarray


def randomness(n: int, seeds: Sequence[int]) -> SeedDraws:
    """Draw from each seed all the randomness that Who-To-Follow needs on `n` nodes."""
    salts = []
    orders = []
    for seed in seeds:
        rng = random_stream(seed, _STREAM)
        salts.append([int(draw * 2**53) for draw in rng.random(2)])
        # Only the start of a random order is needed: a circle's worth, and one more in case the user is among them.
        draws = rng.random(n)
        earliest = np.argpartition(draws, min(TOP, n - 1))[: TOP + 1]
        orders.append(earliest[np.argsort(draws[earliest])].astype(np.int32))
    circle_salts, recommend_salts = np.array(salts).T.copy()
    return SeedDraws(circle_salts, recommend_salts, np.array(orders))


def circle_method(n: int, options: Options) -> str:
    """Return the method that finds the circles of `n` nodes, with "auto" resolved. Refuses "exact" for too many."""
    asked = options["circles"]
    if asked == "exact" and n > EXACT_LIMIT:
        raise InputError(f"circles = 'exact' is limited to {EXACT_LIMIT:,} nodes, and here are {n:,}. Use 'auto'.")
    if asked != "auto":
        return asked
    if n <= EXACT_BY_DEFAULT_UP_TO:
        return "exact"
    # A cube of format 1 goes on with the method that it began with.
    return options.get("large_circles", "landmarks")


def find_circles(ranker: Ranker, salts: np.ndarray, strangers_only: bool = False) -> np.ndarray:
    """Find each user's circle under each salt, padded with -1. `strangers_only` leaves out those whom it follows."""
    method = circle_method(ranker.network.n, ranker.options)
    if method == "exact":
        from .exact_circles import exact_circles

        return exact_circles(ranker.network, salts, strangers_only, ranker.shown)
    from .local_circles import approximate_circles

    return approximate_circles(ranker, salts, method, strangers_only)


def _draws_and_circles(ranker: Ranker) -> tuple[SeedDraws, np.ndarray]:
    """Return the seeds' draws and all users' circles. They are cached, so that `wtf` and `salsa` share them."""

    def compute() -> tuple[SeedDraws, np.ndarray]:
        draws = randomness(ranker.network.n, ranker.seeds)
        return draws, find_circles(ranker, draws.circle_salts)

    return ranker.shared("circles of trust", compute)


def _recommend_to_span(
    draws: SeedDraws, salsa: bool, only_positive: bool, ranker: Ranker, first: int, circles: np.ndarray
) -> np.ndarray:
    """Return the recommendations for the users from `first` on, whose circles these are."""
    from .recommend import fill_circles, largest_hubs, recommend

    links = ranker.network.adjacency
    method = circle_method(ranker.network.n, ranker.options)
    whole_up_to = WHOLE_HUBS_UP_TO[method]
    salts = draws.recommend_salts
    circles = circles.copy()  # filling must not change the cached ones
    # With one sample of each hub for all seeds, the seeds share their work.
    sample_salts = salts if method == "local" else np.zeros_like(salts)
    largest = ranker.shared("largest hubs", lambda: largest_hubs(links.indptr, links.indices, whole_up_to))
    if not salsa:
        fill_circles(circles, first, draws.filling_orders)
    return recommend(
        links.indptr, links.indices, circles, first, salsa, only_positive, whole_up_to, salts, sample_salts, largest
    )


def recommendations(ranker: Ranker, salsa: bool, only_positive: bool = False) -> np.ndarray:
    """Recommend ten nodes to each user under each seed, best first, padded with -1.

    `only_positive` leaves out the nodes that score 0.
    """
    draws, circles = _draws_and_circles(ranker)
    return _recommend_to_span(draws, salsa, only_positive, ranker, 0, circles)


def _count_mentions(
    draws: SeedDraws, salsa: bool, ranker: Ranker, item: tuple[int, np.ndarray], advance: Advance
) -> tuple[np.ndarray, np.ndarray]:
    """Count how often each node is recommended to one span of users, under each seed.

    Returns flat indices into the table of seeds by nodes, and the count at each.
    """
    first, circles = item
    chosen = _recommend_to_span(draws, salsa, False, ranker, first, circles)
    advance(len(chosen))
    seed_count = chosen.shape[1]
    row_starts = ranker.network.n * np.arange(seed_count)[:, None]
    flat_indices = (chosen + row_starts)[chosen >= 0]
    return np.unique(flat_indices, return_counts=True)


def _times_recommended(ranker: Ranker, salsa: bool) -> np.ndarray:
    n = ranker.network.n
    draws, circles = _draws_and_circles(ranker)
    items = [(first, circles[first:last]) for first, last in user_spans(ranker)]
    job = Job("Recommendations", partial(_count_mentions, draws, salsa), items, total=n)
    counts = np.zeros(len(ranker.seeds) * n)
    for flat_indices, mentions in ranker.run(job):
        counts[flat_indices] += mentions
    return counts.reshape(-1, n)


def _details(ranker: Ranker, salsa: bool) -> dict[str, Any]:
    """Tell an audit the method, and the share of the circles that were filled under the first seed."""
    n = ranker.network.n
    _, circles = _draws_and_circles(ranker)
    full_size = min(TOP, n - 1)
    is_short = circles[:, 0, full_size - 1] < 0
    return {
        "circles": circle_method(n, ranker.options),
        "filled_share": None if salsa else float(is_short.mean()),
    }


def _attributes(sizes: Sequence[int], options: Options) -> dict[str, Any]:
    """Tell a cube the method for each size of network, unless the method is one of its dimensions."""
    if isinstance(options["circles"], list):
        return {"circles_by_n": {}}
    return {"circles_by_n": {n: circle_method(n, options) for n in sizes}}


def _ranking(name: str, title: str, colour: str, salsa: bool) -> Ranking:
    return Ranking(
        name,
        title,
        "suggests ten nodes to each user, from what those nearest to the user follow, and counts each node's mentions",
        partial(_times_recommended, salsa=salsa),
        colour=colour,
        is_random=True,
        uses_workers=True,
        parameters=(CIRCLES,),
        check=lambda nodes, edges, options: circle_method(nodes, options),
        details=partial(_details, salsa=salsa),
        attributes=_attributes,
    )


WTF = _ranking("wtf", "Who-To-Follow", "#D55E00", salsa=False)
SALSA = _ranking("salsa", "SALSA", "#E69F00", salsa=True)
