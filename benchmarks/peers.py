"""Rankings, measures and a step of a feedback loop, each beside the usual way to compute it. One core."""

from functools import partial

import FairRankTune
import networkx as nx
import numpy as np
import pandas as pd
from common import PAPER_CELL, median_seconds, show_speedup

import dpah_dask as dpah
from dpah_dask.science.measures import exposure


def rankings() -> None:
    networks = [dpah.generate(seed=seed, **PAPER_CELL) for seed in range(3)]
    graphs = [network.to_networkx() for network in networks]
    for name, peer in (("betweenness", nx.betweenness_centrality), ("closeness", nx.closeness_centrality)):
        theirs = median_seconds(lambda at, peer=peer: peer(graphs[at]), 3)
        ours = median_seconds(lambda at, name=name: dpah.rank(networks[at % 3], name), 9)
        show_speedup(name, ours, "networkx", theirs, 30)


def measures() -> None:
    network = dpah.generate(seed=0, **PAPER_CELL | {"n": 4000})
    scores = dpah.rank(network)
    ranking = pd.DataFrame(np.argsort(-scores))
    groups = dict(enumerate(np.where(network.minority, "m", "M")))
    metrics = FairRankTune.Metrics
    peers = (partial(metrics.EXP, combo="MinMaxRatio"), partial(metrics.ARP, combo="MaxAbsDiff"), metrics.NDKL)
    four = (exposure.score_share, exposure.exposure_ratio, exposure.pair_share, exposure.ndkl)
    theirs = median_seconds(lambda _: [peer(ranking, groups) for peer in peers], 3)
    ours = median_seconds(lambda _: [measure(network, scores) for measure in four], 50)
    show_speedup("the four measures", ours, "FairRankTune's three", theirs, 100)


def two_hops() -> None:
    network = dpah.generate(n=1000, d=0.03, f_m=0.3, h=0.8, gamma=2.5, seed=0)
    links = network.adjacency

    def plain(_: int) -> np.ndarray:
        paths = (links @ links).toarray()
        paths[links.nonzero()] = 0
        np.fill_diagonal(paths, 0)
        return paths.argmax(axis=1)

    theirs = median_seconds(plain, 50)
    ours = median_seconds(lambda seed: dpah.evolve(network, "two_hops", 1, seed=seed), 50)
    show_speedup("a step of two_hops", ours, "SciPy's product and argmax", theirs, 5)


if __name__ == "__main__":
    rankings()
    measures()
    two_hops()
