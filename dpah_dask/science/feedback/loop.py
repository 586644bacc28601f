"""The feedback loop: recommend, let users act, and repeat."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...console import progress
from ...errors import InputError, check_share, check_whole
from ..models.parameters import MAX_EDGES, check_memory, random_stream
from ..network import Network
from ..own_code.importing import load
from ..own_code.sources import Source, check_source
from ..pieces import Parameter
from ..rankings.registry import ranking_options
from .recommender import Recommender, Round
from .registry import RECOMMENDERS, recommender_for

MAX_STEPS = 10_000


def _check_switch(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} = {value!r} is not allowed: it must be true or false.")
    return bool(value)


ADOPTION = Parameter("adoption", "chance that a user accepts a suggestion", check_share, default=1.0)
REWIRE = Parameter("rewire", "choice of dropping an old link for each new one", _check_switch, default=True)
LOOP_PARAMETERS = {each.name: each for each in (ADOPTION, REWIRE)}


@dataclass(frozen=True)
class Behaviour:
    """How users act on a suggestion, and the minority's target under `fair`."""

    adoption: float = 1.0
    rewire: bool = True
    fair_share: float | None = None

    def __post_init__(self) -> None:
        check_share("adoption", self.adoption)
        _check_switch("rewire", self.rewire)
        if self.fair_share is not None:
            check_share("fair_share", self.fair_share, ends=False)

    def edges_after(self, steps: int, nodes: int, edges: int) -> int:
        """At most. Refuses a loop that would outgrow the limit."""
        grown = edges if self.rewire else min(edges + round(self.adoption * steps * nodes), nodes * nodes)
        if grown > MAX_EDGES:
            raise InputError(
                f"Without rewiring, {steps:,} steps grow the network to {grown:,} edges: the limit is {MAX_EDGES:,}."
            )
        return grown


def check_steps(steps: Any) -> int:
    if check_whole("steps", steps, 0) > MAX_STEPS:
        raise InputError(f"steps = {steps:,} is too many: the limit is {MAX_STEPS:,}.")
    return int(steps)


class Step(NamedTuple):
    """A network, and the node that was `suggested` to each user who got one on the way to it, accepted or not."""

    network: Network
    suggested: np.ndarray = np.empty(0, np.int32)


def evolution(
    network: Network, recommender: Recommender, seed: int, behaviour: Behaviour, options: Mapping[str, Any]
) -> Iterator[Step]:
    """The network at step 0, 1, 2, ... A step's randomness depends on the seed and its number alone."""
    from .choosing import act_on

    yield Step(network)
    for step in count(1):
        rng = random_stream(seed, 2, step)
        offered = recommender.choose(Round(network, int(rng.random() * 2**32), options, behaviour.fair_share))
        chosen = np.where(rng.random(network.n) < behaviour.adoption, offered, -1).astype(np.int32)
        links = network.adjacency
        indptr, indices = act_on(links.indptr, links.indices, chosen, rng.random(network.n), bool(behaviour.rewire))
        links = sparse.csr_array((np.ones(len(indices)), indices, indptr), links.shape)
        network = replace(network, adjacency=links, directed=True, weights=None)
        yield Step(network, offered[offered >= 0])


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
    network = next(networks).network
    with progress("Steps", steps, only_if_slow=True) as advance:
        for _ in range(steps):
            network = next(networks).network
            advance(1)
    return network
