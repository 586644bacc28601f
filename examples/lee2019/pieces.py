import numpy as np
import pandas as pd

from dpah_dask import Network


def _seen(network: Network) -> pd.Series:
    """For each node and neighbour, whether that is of the minority. Self-loops and unlabelled nodes are left out."""
    if network.directed:
        raise ValueError("These measures are for undirected networks: set undirected = true.")
    node, neighbour = network.adjacency.nonzero()
    seen = pd.Series(network.minority[neighbour], pd.MultiIndex.from_arrays([node, neighbour], names=["node", "other"]))
    return seen[network.labelled[node] & network.labelled[neighbour] & (node != neighbour)]


def _group_means(network: Network, values: pd.Series) -> pd.Series:
    is_minority = network.minority[values.index.get_level_values("node")]
    return values.groupby(np.where(is_minority, network.group_names[1], network.group_names[0])).mean()


def pooled(network: Network) -> pd.Series:
    return _group_means(network, _seen(network))


def ego(network: Network) -> pd.Series:
    return _group_means(network, _seen(network).groupby("node").mean())


def one_hop(network: Network) -> pd.Series:
    """Half a node's own view, and half the mean of its neighbours' views, each of which leaves that node out."""
    seen = _seen(network)
    by_node = seen.groupby("node")
    # What each node tells each neighbour: NaN if it knows no one else.
    told = (by_node.transform("sum") - seen) / (by_node.transform("size") - 1)
    heard = told.groupby("other").mean().rename_axis("node")
    return _group_means(network, (by_node.mean() + heard) / 2)
