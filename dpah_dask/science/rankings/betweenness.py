"""Betweenness, by rustworkx."""

import numpy as np

from ...console import notice
from ...errors import InputError
from .ranking import Options, Ranker, Ranking

# It walks the whole network from every node, so its time goes by nodes times edges.
MOST_WORK = 5e10
SLOW_FROM_WORK = 5e8


def _check(nodes: int, edges: int, options: Options) -> None:
    if nodes * (nodes + edges) > MOST_WORK:
        raise InputError(
            f"betweenness would take too long on {nodes:,} nodes and {edges:,} edges: the nodes times the nodes and "
            f"edges may be at most {MOST_WORK:.0e}."
        )


def _betweenness(ranker: Ranker) -> np.ndarray:
    import rustworkx

    network, graph = ranker.network, rustworkx.PyDiGraph()
    if ranker.shown and network.n * network.edges > SLOW_FROM_WORK:
        notice("Betweenness searches the network from every node. That may take minutes, and shows no progress.")
    graph.add_nodes_from(range(network.n))
    sources, targets = network.adjacency.nonzero()
    graph.add_edges_from_no_data(list(zip(sources.tolist(), targets.tolist(), strict=True)))
    # On one thread, since the order of its sums would otherwise change the last digits from run to run.
    scores = rustworkx.digraph_betweenness_centrality(graph, parallel_threshold=network.n + 1)
    return np.array([scores[node] for node in range(network.n)])


BETWEENNESS = Ranking(
    "betweenness",
    "Betweenness",
    "ranks a node high when many shortest paths pass through it",
    _betweenness,
    colour="#009E73",
    check=_check,
)
