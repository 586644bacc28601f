"""How many true members the approximate circles of trust hold in real networks. Needs DPAH_REFERENCE_DATA."""

import os
from pathlib import Path

import numpy as np
from common import show
from scipy import sparse

import dpah_dask as dpah
from dpah_dask.science.rankings.ranking import Ranker
from dpah_dask.science.rankings.who_to_follow.local_circles import approximate_circles

FOLDER = Path(os.environ["DPAH_REFERENCE_DATA"], "networks")
NETWORKS = {
    "GitHub": ("github/edges.csv.gz", "github/nodes.csv", "ml_target"),
    "Blogs": ("polblogs/polblogs.gml", None, "value"),
    "Wikipedia, US": ("wikipedia_us/paperlike_edges.csv", "wikipedia_us/paperlike_nodes.csv", "gender"),
    "Wikipedia, 2010": ("wikipedia_world_2010/2010_12.csv", "wikipedia_world_2010/gender.csv", "gender"),
}
USERS = 400


def true_scores(network: dpah.Network, users: np.ndarray) -> np.ndarray:
    """Personalised PageRank by plain iteration, a row for each user, without the user itself."""
    step = (sparse.diags_array(0.85 / np.maximum(network.out_degree, 1)) @ network.adjacency).T.tocsr()
    visits = np.zeros((network.n, len(users)))
    own = (users, np.arange(len(users)))
    for _ in range(90):
        visits = step @ visits
        visits[own] += 1
    visits[own] = 0
    return visits.T


if __name__ == "__main__":
    for name, (edges, nodes, attribute) in NETWORKS.items():
        files = (FOLDER / edges, nodes and FOLDER / nodes)
        network = dpah.read_network(*files, attribute=attribute, undirected=name == "GitHub")
        users = np.random.default_rng(1).choice(network.n, USERS, replace=False)
        scores = true_scores(network, users)
        found = []
        tenth = np.sort(scores)[:, [-10]]
        members = np.minimum((scores > 0).sum(axis=1), 10).sum()
        for method in ("landmarks", "local"):
            circles = approximate_circles(Ranker(network, {}), np.zeros(1, int), method)[users, 0]
            is_member = np.take_along_axis(scores, circles, axis=1) >= tenth * (1 - 1e-6)  # ties at the edge count
            found.append((is_member & (circles >= 0)).sum() / members)
        show(name, f"landmarks {found[0]:.1%}, local {found[1]:.1%}", "97%", found[0] >= 0.97)
