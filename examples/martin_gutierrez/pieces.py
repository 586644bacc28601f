import numpy as np
from scipy.stats import rankdata

from dpah_dask import Network

# A group's number has 1 for being in A's minority, plus 2 for B's.
NAMES = np.array(["neither", "a_only", "b_only", "both"])


def two_attributes(n: int, f_a: float, f_b: float, correlation: float, h: float, seed: int) -> Network:
    """At a correlation of 1 or -1, the two minorities overlap as much or as little as they can."""
    extreme = min(f_a, f_b) if correlation > 0 else max(0, f_a + f_b - 1)
    both = f_a * f_b + abs(correlation) * (extreme - f_a * f_b)
    rng = np.random.default_rng(seed)
    group = rng.choice(4, n, p=[1 - f_a - f_b + both, f_a - both, f_b - both, both])
    by_one_attribute = np.array([[h, 1 - h], [1 - h, h]])
    chance = np.kron(by_one_attribute, by_one_attribute)[group][:, group]
    links = rng.random((n, n)) < chance
    np.fill_diagonal(links, False)
    return Network(links, minority=group % 2 == 1, groups=NAMES[group])


def advantage(network: Network, scores: np.ndarray) -> dict[str, float]:
    """How much more often a member outranks a node outside its group than the reverse, from -1 to 1."""
    members = {name: network.groups == name for name in NAMES}
    members["a"] = members["a_only"] | members["both"]
    members["b"] = members["b_only"] | members["both"]
    # By Mann and Whitney, that is twice the gap in mean rank, over the number of nodes.
    ranks = rankdata(scores)
    gaps = {name: ranks[inside].mean() - ranks[~inside].mean() for name, inside in members.items() if inside.any()}
    return {name: 2 * gap / network.n for name, gap in gaps.items()}
