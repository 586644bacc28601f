"""The feedback loop: recommend, let users act, and repeat."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np
from scipy import sparse

from ...console import progress
from ...errors import InputError, check_share, check_whole
from ..models.parameters import MOST_EDGES, check_memory, random_stream
from ..network import Network
from ..own_code.importing import load
from ..own_code.sources import Source, check_source
from ..rankings.registry import ranking_options
from .recommender import Recommender, Round
from .registry import RECOMMENDERS, recommender_for

MOST_STEPS = 10_000


@dataclass(frozen=True)
class Behaviour:
    """How users act on a suggestion, and the minority's target under `fair`."""

    adoption: float = 1.0
    rewire: bool = True
    fair_share: float | None = None

    def __post_init__(self) -> None:
        check_share("adoption", self.adoption)
        if not isinstance(self.rewire, bool | np.bool_):
            raise InputError(f"rewire = {self.rewire!r} is not allowed: it must be true or false.")
        if self.fair_share is not None:
            check_share("fair_share", self.fair_share, ends=False)

    def edges_after(self, steps: int, nodes: int, edges: int) -> int:
        """At most. Refuses a loop that would outgrow the limit."""
        grown = edges if self.rewire else min(edges + round(self.adoption * steps * nodes), nodes * nodes)
        if grown > MOST_EDGES:
            raise InputError(
                f"Without rewiring, {steps:,} steps grow the network to {grown:,} edges: the limit is {MOST_EDGES:,}."
            )
        return grown


def check_steps(steps: Any) -> int:
    if check_whole("steps", steps, 0) > MOST_STEPS:
        raise InputError(f"steps = {steps:,} is too many: the limit is {MOST_STEPS:,}.")
    return int(steps)


def evolution(
    network: Network, recommender: Recommender, seed: int, behaviour: Behaviour, options: Mapping[str, Any]
) -> Iterator[Network]:
    """The network at step 0, 1, 2, ... A step's randomness depends on the seed and its number alone."""
    from .choosing import act_on

    for step in count(1):
        yield network
        rng = random_stream(seed, 2, step)
        chosen = recommender.choose(Round(network, int(rng.random() * 2**32), options, behaviour.fair_share))
        chosen = np.where(rng.random(network.n) < behaviour.adoption, chosen, -1).astype(np.int32)
        links = network.adjacency
        indptr, indices = act_on(links.indptr, links.indices, chosen, rng.random(network.n), bool(behaviour.rewire))
        links = sparse.csr_array((np.ones(len(indices)), indices, indptr), links.shape)
        network = replace(network, adjacency=links, directed=True, weights=None)


def evolve(
    network: Network,
    recommender: Source,
    steps: int = 30,
    *,
    seed: int = 0,
    adoption: float = 1.0,
    rewire: bool = True,
    fair_share: float | None = None,
    circles: str = "auto",
) -> Network:
    """Let users follow what a recommender suggests, round after round.

    Parameters
    ----------
    network : Network
        From `read_network` or `generate`.
    recommender : str or function
        A built-in name, a function, or a `module:function`.
    steps : int
        The number of rounds.
    seed : int
        Decides all randomness.
    adoption : float
        The chance that a user accepts a suggestion.
    rewire : bool
        A user who accepts drops one earlier link.
    fair_share : float, optional
        The minority's target under the recommender `fair`; by default its share of the nodes.
    circles : {"auto", "exact", "landmarks", "local"}
        How Who-To-Follow finds circles of trust. "auto" is exact up to 5,000 nodes.

    Returns
    -------
    Network
        The last one. It is directed and has no weights.
    """
    if not isinstance(network, Network):
        raise InputError(f"evolve needs a Network, not a {type(network).__name__}. See read_network.")
    chosen = recommender_for(load("recommender", check_source("recommender", recommender, RECOMMENDERS)))
    behaviour, steps = Behaviour(adoption, rewire, fair_share), check_steps(steps)
    check_memory(network.n, behaviour.edges_after(steps, network.n, network.edges))
    networks = evolution(network, chosen, check_whole("seed", seed, 0), behaviour, ranking_options(circles=circles))
    network = next(networks)
    with progress("Steps", steps, only_if_slow=True) as advance:
        for _ in range(steps):
            network = next(networks)
            advance(1)
    return network
