"""Make a network's linking blind to groups, by redirecting as few links as that takes."""

from dataclasses import replace
from itertools import product

import numpy as np
from scipy import sparse

from ....science.network import Network

Array = np.ndarray
# A node's group. `1 - group` is the other of the first two.
MAJORITY, MINORITY, _UNLABELLED = 0, 1, 2


class Rewiring:
    """A network's links while they are being redirected.

    Each link is there once, from `sources` to `targets`, and an undirected one may be turned round. With `by_weight`,
    shares are of the links' weight, and else of their number. A link keeps its weight.
    """

    def __init__(self, network: Network, rng: np.random.Generator, by_weight: bool = False) -> None:
        self.network = network
        self.rng = rng
        links = network.weighted.tocoo() if network.directed else sparse.triu(network.weighted, format="coo")
        self.sources = links.row.astype(np.int32)
        self.targets = links.col.astype(np.int32)
        self.weights = links.data
        self.amounts = self.weights if by_weight else np.ones(len(self.weights))
        self.group = np.where(network.labelled, network.minority, _UNLABELLED).astype(np.int8)
        # New targets are drawn in proportion to this.
        self.attraction = network.in_degree + 1.0

    def blind(self, sender: int) -> None:
        """Let the minority get exactly its share of the links that this group sends to labelled nodes."""
        to_majority = self._amount(sender, MAJORITY)
        to_minority = self._amount(sender, MINORITY)
        shortfall = self.network.f_m * (to_majority + to_minority) - to_minority
        receiver = MINORITY if shortfall > 0 else MAJORITY
        self._redirect(sender, receiver, abs(shortfall))

    def mix_by_chance(self) -> None:
        """Give each group as many undirected links inside it as chance would."""
        groups = (MAJORITY, MINORITY)
        total = sum(self._amount(sender, receiver) for sender, receiver in product(groups, groups))
        shares = (1 - self.network.f_m, self.network.f_m)
        shortfalls = [total * shares[group] ** 2 - self._amount(group, group) for group in groups]
        for group in np.argsort(shortfalls).tolist():  # links are freed before they are needed
            self._turn_to_start_in(group)
            receiver = group if shortfalls[group] > 0 else 1 - group
            self._redirect(group, receiver, abs(shortfalls[group]))

    def result(self) -> Network:
        """Return the network with its links as they now are."""
        links = sparse.csr_array((self.weights, (self.sources, self.targets)), self.network.adjacency.shape)
        if not self.network.directed:
            links = links.maximum(links.T)
        weights = None if self.network.weights is None else links
        return replace(self.network, adjacency=links, weights=weights)

    def _turn_to_start_in(self, group: int) -> None:
        """Make each link's end in this group its source, which redirecting keeps. Of two such ends, either may be."""
        starts_outside = self.group[self.sources] != group
        ends_inside = self.group[self.targets] == group
        by_coin = self.rng.random(len(self.sources)) < 0.5
        turned = ends_inside & (starts_outside | by_coin)
        self.sources[turned], self.targets[turned] = self.targets[turned], self.sources[turned]

    def _links(self, sender: int, receiver: int) -> Array:
        """Mark the links that go from one group to another."""
        return (self.group[self.sources] == sender) & (self.group[self.targets] == receiver)

    def _amount(self, sender: int, receiver: int) -> float:
        return float(self.amounts.sum(where=self._links(sender, receiver)))

    def _redirect(self, sender: int, receiver: int, amount: float) -> None:
        """Move this amount of the sender's links from the other group to the receiver, or as much as can go there."""
        from .redirecting import redirect  # it loads numba

        movable = self.rng.permutation(np.flatnonzero(self._links(sender, 1 - receiver)))
        in_the_way = self._links(sender, receiver)
        if not self.network.directed:
            in_the_way |= self._links(receiver, sender)
        members = np.flatnonzero(self.group == receiver)
        links = (self.sources, self.targets, self.amounts)
        pool = (members, self.attraction[members].cumsum())
        redirect(links, np.flatnonzero(in_the_way), movable, amount, pool, self.network.directed, self.rng)
