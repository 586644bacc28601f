"""Measures of the network itself. Clustering and reciprocity are as networkx defines them."""

import numpy as np
from scipy import sparse

from ..network import Network
from .measure import Measure


def _without_loops(network: Network) -> sparse.csr_array:
    links = network.adjacency
    loops = links.diagonal()
    if not loops.any():
        return links
    return links - sparse.diags_array(loops, format="csr")


def returned_links(links: sparse.csr_array) -> int:
    """Count the links whose reverse is there too. A self-loop counts as one."""
    return int(links.multiply(links.T).nnz)


def reciprocity(network: Network) -> float:
    """Compute the share of the links that are returned. A self-loop counts as a link that is not."""
    if not network.edges:
        return np.nan
    return returned_links(_without_loops(network)) / network.edges


def clustering(network: Network) -> float:
    """Average Fagiolo's directed clustering coefficient over all nodes. If links go both ways, it is the usual one."""
    from .triangles import weighted_triangles

    links = _without_loops(network)
    both = (links + links.T).tocsr()  # 2 where a link is returned
    possible = both.sum(axis=1) ** 2 - both.multiply(both).sum(axis=1)
    triangles = weighted_triangles(both.indptr.astype(np.int64), both.indices.astype(np.int32), both.data)
    return float(np.mean(triangles / np.maximum(possible, 1)))


CLUSTERING = Measure(
    "clustering",
    "clustering",
    "mean share of the possible triangles around a node that are closed",
    clustering,
    of_ranking=False,
)
RECIPROCITY = Measure(
    "reciprocity", "reciprocity", "share of the links that are returned", reciprocity, of_ranking=False
)
MINORITY_SHARE = Measure(
    "minority_share",
    "minority's share",
    "minority's share of the nodes that are measured",
    lambda network: network.f_m if network.labelled.any() else np.nan,
    of_ranking=False,
)
