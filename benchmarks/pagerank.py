"""PageRank beside igraph and fast-pagerank. Usage: pagerank.py FOLDER ..., each with edges.csv and nodes.csv.

The groups are in the column `group`. igraph may use every core, and we use one.
"""

import os
import sys
from functools import partial
from pathlib import Path
from unittest import mock

from common import in_mirrored_order, seconds, show

del os.environ["OMP_NUM_THREADS"]  # before igraph reads it

import igraph
import numpy as np

import dpah_dask as dpah
from dpah_dask.science.rankings import pagerank as module


def by_our_kernel(network: dpah.Network) -> np.ndarray:
    with mock.patch.object(module, "LINKS_OF_A_LARGE_NETWORK", 0):
        return module.pagerank(network)


def by_fast_pagerank(network: dpah.Network) -> np.ndarray:
    with mock.patch.object(module, "LINKS_OF_A_LARGE_NETWORK", np.inf):
        return module.pagerank(network)


def compare(network: dpah.Network) -> None:
    graph = igraph.Graph(network.n, np.column_stack(network.adjacency.nonzero()), directed=True)
    gap = np.abs(by_our_kernel(network) / by_fast_pagerank(network) - 1).max()
    sides = (partial(by_our_kernel, network), partial(by_fast_pagerank, network), graph.pagerank)
    ours, usual, igraphs = in_mirrored_order(*(partial(seconds, side) for side in sides), rounds=2)
    print(f"{network.n:,} nodes, {network.edges:,} links: fast-pagerank {usual:.2f} s, scores within {gap:.0e} of ours")
    measured = f"{ours:.2f} s, igraph {igraphs:.2f} s, {ours / igraphs:.2f} times"
    if round(network.n, -5) == 1_000_000:
        show("  our kernel", measured, "1.0 times", ours <= igraphs)
    else:
        print(f"  our kernel: {measured}")


if __name__ == "__main__":
    for folder in map(Path, sys.argv[1:]):
        compare(dpah.read_network(folder / "edges.csv", folder / "nodes.csv", attribute="group"))
