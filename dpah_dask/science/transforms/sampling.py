"""Samples of a network, after Wagner et al. (WWW 2017). Each way puts the nodes in an order, and takes the first."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from ...errors import InputError, check_choice, check_whole, is_number
from ..models.parameters import random_stream
from ..network import Network
from ..pieces import Parameter
from .part import part_of
from .transform import Options, Transform

Array = np.ndarray
Generator = np.random.Generator
# The key of the samples' own random stream.
_STREAM = 4


def _by_nodes(network: Network, count: int, rng: Generator) -> Array:
    return np.argsort(rng.random(network.n))[:count]


def _by_links(network: Network, count: int, rng: Generator) -> Array:
    """Take the ends of one random link after another, and last the nodes with no link."""
    links = network.adjacency.tocoo() if network.directed else sparse.triu(network.adjacency)
    # Each link gets a random time below 1, and a node comes with its earliest link. The others come after 1.
    link_times = rng.random(links.nnz)
    times = 1 + rng.random(network.n)
    np.minimum.at(times, links.row, link_times)
    np.minimum.at(times, links.col, link_times)
    order_of_ends = rng.random(network.n)
    return np.lexsort((order_of_ends, times))[:count]


def _neighbours(network: Network) -> tuple[Array, Array]:
    """Return each node's neighbours by a link in either direction, without itself, as indptr and indices."""
    both = network.adjacency + network.adjacency.T if network.directed else network.adjacency
    both = sparse.csr_array(both - sparse.diags_array(both.diagonal()))
    both.eliminate_zeros()
    both.sort_indices()
    return both.indptr.astype(np.int64), both.indices.astype(np.int32, copy=False)


def _by_walk(network: Network, count: int, rng: Generator) -> Array:
    from .crawling import walk

    return walk(*_neighbours(network), count, rng)


def _by_snowball(network: Network, count: int, rng: Generator) -> Array:
    from .crawling import snowball

    starts = _by_nodes(network, network.n, rng)
    return snowball(*_neighbours(network), starts, count, rng)


WAYS: dict[str, Callable[[Network, int, Generator], Array]] = {
    "nodes": _by_nodes,
    "links": _by_links,
    "walk": _by_walk,
    "snowball": _by_snowball,
}


def _check_share(name: str, value: Any) -> float:
    if not is_number(value) or not 0 < value <= 1:
        raise InputError(f"{name} = {value!r} is not allowed: it must be a number above 0, and at most 1.")
    return float(value)


def _node_count(share: float, nodes: int) -> int:
    count = round(share * nodes)
    if count == 0:
        raise InputError(f"A share of {share:g} of {nodes:,} nodes leaves none in the sample.")
    return count


def sample(network: Network, sampling: str, share: float, seed: int = 0) -> Network:
    """Take a sample of a network: a share of its nodes, with all links among them.

    Parameters
    ----------
    network
        A network from `read_network` or `generate`.
    sampling
        How the nodes are picked: "nodes" takes them at random, "links" takes the ends of random links, "walk" takes
        them as a random walker meets them, and "snowball" takes them breadth first from a random node.
    share
        The share of the nodes to take: above 0, and at most 1. At 1 the sample is the network itself.
    seed
        Decides all randomness. Under one seed, a larger sample holds a smaller one.

    Returns
    -------
    Network
        The sample. Its nodes keep their ids, attributes and order, and its links their direction and weights. It may
        lack a group.

    Raises
    ------
    InputError
        If an argument is not allowed, or the share is so small that it leaves no node.

    Examples
    --------
    >>> import dpah_dask as dpah
    >>> network = dpah.generate("pah", n=1000, links=3, f_m=0.2, h=0.8, seed=1)
    >>> dpah.sample(network, "snowball", 0.1).n
    100
    """
    if not isinstance(network, Network):
        raise InputError(f"sample needs a Network, not a {type(network).__name__}. See read_network.")
    way = WAYS[check_choice("sampling", sampling, WAYS)]
    count = _node_count(_check_share("share", share), network.n)
    rng = random_stream(check_whole("seed", seed, 0), _STREAM)
    if count == network.n:
        return network
    note = f"This is a sample of {count:,} of the {network.n:,} nodes, by {sampling}. Any notes above are of the whole."
    return part_of(network, way(network, count, rng), note)


def _expected_size(nodes: int, edges: int, options: Options) -> tuple[int, int]:
    share = options["sample_share"]
    return _node_count(share, nodes), round(edges * share**2)


SAMPLE = Transform(
    "sample",
    lambda network, seed, options: sample(network, options["sampling"], options["sample_share"], seed),
    parameters=(
        Parameter("sampling", "way of sampling", partial(check_choice, allowed=WAYS), is_required=True),
        Parameter("sample_share", "sample's share of the nodes", _check_share, "sample share", is_required=True),
    ),
    size=_expected_size,
)
