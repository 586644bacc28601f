"""The rankings `wtf` and `salsa`: the number of users that each node is recommended to."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ...network import Network
from .exact_circles import exact_circles
from .local_circles import MOST_LINKS_A_PUSH, local_circle_finder
from .recommend import fill_circles, recommend
from .ties import TOP


def randomness(n: int, seed: int) -> tuple[int, int, np.ndarray]:
    """Salts for the ties in circles and in recommendations, and as much filling order as can be needed."""
    # A stream apart from the one that grew the network from the same seed.
    rng = np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(1,))))
    circle_salt, recommend_salt = (int(draw * 2**53) for draw in rng.random(2))
    return circle_salt, recommend_salt, np.argsort(rng.random(n))[: TOP + 1].astype(np.int32)


def who_to_follow(
    network: Network, seed: int, *, salsa: bool, exact: bool, threads: int = 1
) -> tuple[np.ndarray, float | None]:
    """The scores and, for `wtf`, the share of users whose circle was filled."""
    n, indptr, indices = network.n, network.adjacency.indptr, network.adjacency.indices
    circle_salt, recommend_salt, filling_order = randomness(n, seed)
    if exact:
        all_circles = exact_circles(network, circle_salt)
    else:
        find_circles = local_circle_finder(network, circle_salt)

    def serve(first: int, last: int) -> tuple[np.ndarray, int]:
        circles = all_circles[first:last] if exact else find_circles(first, last)
        short = int((circles[:, min(TOP, n - 1) - 1] < 0).sum())
        if not salsa:
            fill_circles(circles, first, filling_order)
        most_links = n if exact else MOST_LINKS_A_PUSH
        chosen = recommend(indptr, indices, circles, first, salsa, most_links, recommend_salt)
        return chosen[chosen >= 0], short

    if threads == 1:
        parts = [serve(0, n)]
    else:
        bounds = np.linspace(0, n, 4 * threads + 1).astype(int).tolist()
        with ThreadPoolExecutor(threads) as pool:
            parts = list(pool.map(serve, bounds[:-1], bounds[1:]))
    scores = np.bincount(np.concatenate([chosen for chosen, _ in parts]), minlength=n).astype(np.float64)
    return scores, None if salsa else sum(short for _, short in parts) / n
