"""What-ifs about links: the same network, with as few links redirected as make its linking blind to groups."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..science.network import Network

Array = np.ndarray
ROUNDS = 20


class Rewiring:
    """Each link once, from `sources` to `targets`. An undirected link may be turned round."""

    def __init__(self, network: Network, rng: np.random.Generator) -> None:
        self.network, self.rng = network, rng
        links = network.weighted.tocoo() if network.directed else sparse.triu(network.weighted, format="coo")
        self.sources, self.targets, self.weights = links.row.astype(np.int64), links.col.astype(np.int64), links.data
        self.group, self.pull = np.where(network.labelled, network.minority, 2), network.in_degree + 1.0

    def blind(self, sender: int) -> None:
        """Let the minority get exactly its share of the links that this group sends to labelled nodes."""
        to_group = [(self.group[self.sources] == sender) & (self.group[self.targets] == side) for side in (0, 1)]
        lack = round(self.network.f_m * (to_group[0].sum() + to_group[1].sum())) - int(to_group[1].sum())
        self._redirect(np.flatnonzero(to_group[lack < 0]), int(lack > 0), abs(lack))

    def mix_by_chance(self) -> None:
        """Give each group as many undirected links inside it as chance would."""
        groups = self.group[self.sources], self.group[self.targets]
        links, shares = ((groups[0] < 2) & (groups[1] < 2)).sum(), (1 - self.network.f_m, self.network.f_m)
        lacks = [
            round(links * shares[side] ** 2) - int(((groups[0] == side) & (groups[1] == side)).sum()) for side in (0, 1)
        ]
        for side in np.argsort(lacks).tolist():  # links are freed before they are needed
            # A link keeps its end in this group: either, if it has two.
            turned = (self.group[self.targets] == side) & (
                (self.group[self.sources] != side) | (self.rng.random(len(self.sources)) < 0.5)
            )
            self.sources[turned], self.targets[turned] = self.targets[turned], self.sources[turned]
            away_from = 1 - side if lacks[side] > 0 else side
            movable = (self.group[self.sources] == side) & (self.group[self.targets] == away_from)
            self._redirect(np.flatnonzero(movable), 1 - away_from, abs(lacks[side]))

    def result(self) -> Network:
        links = sparse.csr_array((self.weights, (self.sources, self.targets)), self.network.adjacency.shape)
        links = links if self.network.directed else links.maximum(links.T)
        return replace(self.network, adjacency=links, weights=None if self.network.weights is None else links)

    def _keys(self, sources: Array, targets: Array) -> Array:
        if not self.network.directed:
            sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
        return sources * self.network.n + targets

    def _redirect(self, movable: Array, side: int, count: int) -> None:
        """Move `count` of these links to nodes of a group, or as many as can go there."""
        members, taken = np.flatnonzero(self.group == side), np.sort(self._keys(self.sources, self.targets))
        chances = self.pull[members] / self.pull[members].sum()
        moving, spare = np.split(self.rng.permutation(movable), [count])
        for _ in range(ROUNDS):
            if not len(moving):
                return
            drawn = self.rng.choice(members, len(moving), p=chances)
            keys = self._keys(self.sources[moving], drawn)
            is_new = np.zeros(len(moving), bool)
            is_new[np.unique(keys, return_index=True)[1]] = True
            is_new &= (drawn != self.sources[moving]) & ~_holds(taken, keys)
            self.targets[moving[is_new]] = drawn[is_new]
            moving, taken = moving[~is_new], np.sort(np.r_[taken, keys[is_new]], kind="stable")

        # The sources left link to most of the group. One that links to all of it leaves its turn to a spare.
        wanted, full = len(moving), set()
        for link in np.r_[moving, spare].tolist():
            if not wanted:
                return
            if (source := int(self.sources[link])) not in full:
                keys = self._keys(np.full(len(members), source), members)
                if not len(free := np.flatnonzero((members != source) & ~_holds(taken, keys))):
                    full.add(source)
                    continue
                pick = self.rng.choice(free, p=chances[free] / chances[free].sum())
                self.targets[link], wanted = members[pick], wanted - 1
                taken = np.insert(taken, np.searchsorted(taken, keys[pick]), keys[pick])


def _holds(ascending: Array, keys: Array) -> Array:
    return ascending[np.minimum(np.searchsorted(ascending, keys), len(ascending) - 1)] == keys
