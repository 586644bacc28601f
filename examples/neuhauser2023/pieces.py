import random

import numpy as np

from dpah_dask import Network


def with_quota(
    n: int, links: int, share_before: float, quota: float, h_before: float, h_after: float, seed: int
) -> Network:
    """Grows as `pah` does, but halfway the minority's share of the newcomers changes, and homophily may too."""
    rng = random.Random(seed)
    minority = [rng.random() < (share_before if node < n / 2 else quota) for node in range(n)]
    # Each group's urn holds a node once for each of its links, so that a draw goes by degree.
    urns: tuple[list[int], list[int]] = ([], [])
    pairs = []
    for node in range(n):
        # Never quite 0 or 1, so that a newcomer links to the other group if its choice has too few nodes.
        h = min(max(h_before if node < n / 2 else h_after, 1e-5), 1 - 1e-5)
        own, other = urns[minority[node]], urns[not minority[node]]
        targets = set(range(node)) if node <= links else set()
        while len(targets) < min(links, node):
            (urn,) = rng.choices([own, other], [h * len(own), (1 - h) * len(other)])
            targets.add(rng.choice(urn))
        for target in targets:
            pairs.append((node, target))
            own.append(node)
            urns[minority[target]].append(target)
    return Network.from_edges(*np.transpose(pairs), np.array(minority), directed=False)
