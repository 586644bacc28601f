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
# The key of the loops' own random stream.
_STREAM = 2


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
        """Estimate the edges after these steps, if every user gets a suggestion in each. Refuses too many."""
        if self.rewire:
            grown = edges
        else:
            added = round(self.adoption * steps * nodes)
            grown = min(edges + added, nodes * nodes)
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
    """Yield the network at step 0, 1, 2 and so on. A step's randomness depends on the seed and its number alone."""
    from .choosing import act_on

    yield Step(network)
    for step in count(1):
        rng = random_stream(seed, _STREAM, step)
        round_seed = int(rng.random() * 2**32)
        offered = recommender.choose(Round(network, round_seed, options, behaviour.fair_share))

        accepts = rng.random(network.n) < behaviour.adoption
        chosen = np.where(accepts, offered, -1).astype(np.int32)
        dropping = rng.random(network.n)
        links = network.adjacency
        indptr, indices = act_on(links.indptr, links.indices, chosen, dropping, bool(behaviour.rewire))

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
    """Let users follow what a recommender suggests, round after round, and return the network that results.

    In each round of this feedback loop, every user is offered its best candidate among the nodes that it does not
    follow yet, with ties broken at random.

    Parameters
    ----------
    network
        A network from `read_network` or `generate`.
    recommender
        A function of your own, a `module:function`, or a built-in name: "two_hops", "common_followed", "fair",
        "random", "ppr", "wtf" or "salsa".
    steps
        The number of rounds, up to 10,000.
    seed
        Decides all randomness.
    adoption
        The chance that a user accepts a suggestion.
    rewire
        Whether a user who accepts drops one earlier link at random. A user with no link then does nothing. Without
        rewiring, the network grows.
    fair_share
        The minority's target under the recommender `fair`. By default it is the minority's share of the labelled nodes.
    circles
        How "ppr", "wtf" and "salsa" find circles of trust: "auto", "exact", "landmarks" or "local". "auto" is exact
        up to 5,000 nodes, and uses landmarks above that.

    Returns
    -------
    Network
        The network after the last round. It is directed and has no weights. With `steps=0` it is the given network.

    Raises
    ------
    InputError
        If an argument is not allowed, the network would grow too large, or your own function fails or returns scores
        that cannot be used.
    """
    if not isinstance(network, Network):
        raise InputError(f"evolve needs a Network, not a {type(network).__name__}. See read_network.")
    source = load("recommender", check_source("recommender", recommender, RECOMMENDERS))
    chosen = recommender_for(source)
    behaviour = Behaviour(adoption, rewire, fair_share)
    steps = check_steps(steps)
    check_memory(network.n, behaviour.edges_after(steps, network.n, network.edges))
    seed = check_whole("seed", seed, 0)
    options = ranking_options(circles=circles)

    loop = evolution(network, chosen, seed, behaviour, options)
    network = next(loop).network  # step 0
    with progress("Steps", steps, only_if_slow=True) as advance:
        for _ in range(steps):
            network = next(loop).network
            advance(1)
    return network
