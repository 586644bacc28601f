"""What the two new remedies cost on GitHub's network, in PageRanks. Needs DPAH_REFERENCE_DATA."""

import os
from pathlib import Path

from common import median_seconds, show

import dpah_dask as dpah

LINKS = 100

if __name__ == "__main__":
    folder = Path(os.environ["DPAH_REFERENCE_DATA"], "networks/github")
    network = dpah.read_network(folder / "edges.csv.gz", folder / "nodes.csv", attribute="ml_target", undirected=True)
    plain = median_seconds(lambda _: dpah.rank(network), 7)
    balanced = median_seconds(lambda _: dpah.rank(network, "balanced_pagerank"), 3) / plain
    a_link = median_seconds(lambda _: dpah.suggest_links(network, most=LINKS), 1) / LINKS / plain
    print(f"PageRank: {plain * 1e3:.0f} ms")
    show("balanced_pagerank", f"{balanced:.1f} PageRanks", "4", balanced <= 4)
    show("a suggested link", f"{a_link:.1f} PageRanks", "3", a_link <= 3)
