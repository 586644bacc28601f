"""The time for a sample of a tenth: how it grows with the network, and on a real one. Needs DPAH_REFERENCE_DATA."""

import os
from pathlib import Path

from common import median_seconds, show

import dpah_dask as dpah

WAYS = ("nodes", "links", "walk", "snowball")


def seconds_for(network: dpah.Network, way: str) -> float:
    return median_seconds(lambda seed: dpah.sample(network, way, 0.1, seed), 5)


if __name__ == "__main__":
    small, large = (dpah.generate(n=n, mean_degree=10, f_m=0.2, h=0.8, gamma=2.5, seed=0) for n in (10**5, 10**6))
    folder = Path(os.environ["DPAH_REFERENCE_DATA"]) / "networks/github"
    github = dpah.read_network(folder / "edges.csv.gz", folder / "nodes.csv", attribute="ml_target", undirected=True)
    for way in WAYS:
        times = [seconds_for(network, way) for network in (github, small, large)]
        growth = times[2] / times[1]
        measured = "GitHub {:.3f} s, 100,000 nodes {:.3f} s, a million {:.2f} s".format(*times)
        # Ten times the links, which no longer fit the processor's cache.
        show(way, f"{measured}, {growth:.1f} times", "25 times", growth <= 25)
