"""What-ifs about links: the same network, with as few links redirected as make its linking blind to groups."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ....science.network import Network

Array = np.ndarray


class Rewiring:
    """Each link once, from `sources` to `targets`. An undirected link may be turned round.

    With `by_weight`, shares are of the links' weight, and else of their number. A link keeps its weight.
    """

    def __init__(self, network: Network, rng: np.random.Generator, by_weight: bool = False) -> None:
        self.network, self.rng = network, rng
        links = network.weighted.tocoo() if network.directed else sparse.triu(network.weighted, format="coo")
        self.sources, self.targets, self.weights = links.row.astype(np.int32), links.col.astype(np.int32), links.data
        self.amounts = self.weights if by_weight else np.ones(len(self.weights))
        self.group = np.where(network.labelled, network.minority, 2).astype(np.int8)
        self.pull = network.in_degree + 1.0

    def blind(self, sender: int) -> None:
        """Let the minority get exactly its share of the links that this group sends to labelled nodes."""
        to_majority, to_minority = (self._amount(sender, side) for side in (0, 1))
        lack = self.network.f_m * (to_majority + to_minority) - to_minority
        self._redirect(sender, int(lack > 0), abs(lack))

    def mix_by_chance(self) -> None:
        """Give each group as many undirected links inside it as chance would."""
        whole = sum(self._amount(one, other) for one in (0, 1) for other in (0, 1))
        shares = (1 - self.network.f_m, self.network.f_m)
        lacks = [whole * shares[side] ** 2 - self._amount(side, side) for side in (0, 1)]
        for side in np.argsort(lacks).tolist():  # links are freed before they are needed
            # A link keeps its end in this group: either, if it has two.
            may_turn = (self.group[self.sources] != side) | (self.rng.random(len(self.sources)) < 0.5)
            turned = (self.group[self.targets] == side) & may_turn
            self.sources[turned], self.targets[turned] = self.targets[turned], self.sources[turned]
            self._redirect(side, side if lacks[side] > 0 else 1 - side, abs(lacks[side]))

    def result(self) -> Network:
        links = sparse.csr_array((self.weights, (self.sources, self.targets)), self.network.adjacency.shape)
        links = links if self.network.directed else links.maximum(links.T)
        return replace(self.network, adjacency=links, weights=None if self.network.weights is None else links)

    def _links(self, sender: int, receiver: int) -> Array:
        return (self.group[self.sources] == sender) & (self.group[self.targets] == receiver)

    def _amount(self, sender: int, receiver: int) -> float:
        return float(self.amounts.sum(where=self._links(sender, receiver)))

    def _redirect(self, sender: int, receiver: int, amount: float) -> None:
        """Move this amount of the sender's links from the other group to the receiver, or as much as can go there."""
        from .redirecting import redirect

        movable = self.rng.permutation(np.flatnonzero(self._links(sender, 1 - receiver)))
        in_the_way = self._links(sender, receiver)
        if not self.network.directed:
            in_the_way |= self._links(receiver, sender)
        members = np.flatnonzero(self.group == receiver)
        links = (self.sources, self.targets, self.amounts)
        pool = (members, self.pull[members].cumsum())
        redirect(links, np.flatnonzero(in_the_way), movable, amount, pool, self.network.directed, self.rng)
