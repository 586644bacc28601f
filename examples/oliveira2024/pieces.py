import numpy as np

from dpah_dask import Network


def independent_pairs(n: int, density: float, f_m: float, h_MM: float, h_mm: float, seed: int) -> Network:
    minority = np.arange(n) < round(f_m * n)
    homophily = np.where(minority, h_mm, h_MM)[:, None]
    is_alike = minority[:, None] == minority
    chance = density * np.where(is_alike, homophily, 1 - homophily)
    links = np.random.default_rng(seed).random((n, n)) < chance
    np.fill_diagonal(links, False)
    return Network(links, minority)


def degree_gap(network: Network) -> float:
    """The minority's mean number of links, made and received, less the majority's."""
    degree = network.in_degree + network.out_degree
    return degree[network.minority].mean() - degree[network.majority].mean()
