"""Whole `dpah audit` commands beside igraph. Usage: large_audits.py FOLDER [FLAGS], with edges.csv and nodes.csv.

The groups are in the column `group`. FLAGS, such as --why, are passed on.
"""

import resource
import subprocess
import sys
from pathlib import Path

import igraph
import numpy as np
from common import seconds

import dpah_dask as dpah

SAMPLED_USERS = 5


def igraphs_seconds(network: dpah.Network) -> float:
    """For one user's personalised PageRank, of which Who-To-Follow needs one for each."""
    graph = igraph.Graph(network.n, np.column_stack(network.adjacency.nonzero()), directed=True)
    users = np.random.default_rng(0).choice(np.flatnonzero(network.out_degree), SAMPLED_USERS).tolist()
    personalised = sum(seconds(graph.personalized_pagerank, reset_vertices=user) for user in users)
    return personalised / SAMPLED_USERS


if __name__ == "__main__":
    edges, nodes = (Path(sys.argv[1], name) for name in ("edges.csv", "nodes.csv"))
    command = [sys.executable, "-m", "dpah_dask", "audit", edges, "--nodes", nodes, "--attribute", "group"]
    spent = seconds(subprocess.run, [*command, *sys.argv[2:]], capture_output=True, check=True)
    print(f"dpah audit: {spent:.1f} s, {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e9:.2f} GB")
    network = dpah.read_network(edges, nodes, attribute="group")
    print(f"{network.n:,} nodes, {network.edges:,} links")
    print(f"igraph: {igraphs_seconds(network):.2f} s for one user's personalised PageRank")
