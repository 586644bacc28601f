"""Approximate circles of trust against exact ones, their growth with n, and a million nodes. Mean degree 3."""

import multiprocessing

import numpy as np
from common import PAPER_CELL, median_seconds, peak_gigabytes, seconds, show

import dpah_dask as dpah
from dpah_dask.science.rankings.ranking import Ranker
from dpah_dask.science.rankings.who_to_follow.exact_circles import exact_circles
from dpah_dask.science.rankings.who_to_follow.local_circles import approximate_circles


def network(n: int, seed: int = 0, **changes: float) -> dpah.Network:
    return dpah.generate(seed=seed, **PAPER_CELL | {"n": n, "d": 3 / (n - 1)} | changes)


def gini(net: dpah.Network, ranking: str, **options: str) -> float:
    return float(dpah.disparity(dpah.rank(net, ranking, **options), net.minority).gini)


def accuracy(h_MM: float, h_mm: float) -> None:
    net = network(20_000, h_MM=h_MM, h_mm=h_mm)
    salts = np.zeros(1, int)
    exact = exact_circles(net, salts)[:, 0]
    local = approximate_circles(Ranker(net, {}), salts, "landmarks")[:, 0]
    found = (exact[:, :, None] == local[:, None, :]).any(axis=2)[exact >= 0].mean()
    gap = abs(gini(net, "wtf", circles="landmarks") - gini(net, "wtf", circles="exact"))
    where = f"n = 20,000, h = ({h_MM}, {h_mm})"
    show(f"{where}, circle members found", f"{found:.1%}", "95%", found >= 0.95)
    show(f"{where}, gap in Gini", f"{gap:.4f}", "0.005", gap <= 0.005)


def local_seconds(n: int) -> float:
    net = network(n)
    return median_seconds(lambda seed: dpah.rank(net, "wtf", seed=seed, circles="landmarks"), 3)


def awkward() -> None:
    """Networks of 20,000 nodes on which unbounded work a user would take hours."""
    net = network(20_000)
    links = net.adjacency.tolil()
    for hub in net.in_degree.argsort()[-10:]:
        links[hub, :] = 1
    usual = local_seconds(20_000)
    dense = dpah.generate("random", n=20_000, d=0.025, f_m=0.2, seed=0)
    for what, each in (
        ("ten hubs that follow everyone", dpah.Network(links, net.minority)),
        ("mean degree 500", dense),
    ):
        spent = seconds(dpah.rank, each, "wtf")
        print(f"{what}: {spent:.1f} s, {spent / usual:.0f} times mean degree 3; peak so far {peak_gigabytes():.2f} GB")


def million() -> None:
    spent = seconds(lambda: gini(network(1_000_000), "pagerank"))
    memory = peak_gigabytes()
    show("a million nodes", f"{spent:.1f} s, {memory:.2f} GB", "15 s, 2 GB", spent < 15 and memory < 2)


if __name__ == "__main__":
    for homophily in ((0.8, 0.5), (0.5, 0.5), (0.2, 0.2)):
        accuracy(*homophily)
    small = local_seconds(20_000)
    large = local_seconds(200_000)
    measured = f"{small:.2f} s and {large:.1f} s, {large / small:.1f} times"
    show("wtf at 20,000 and 200,000 nodes", measured, "15 times", large / small <= 15)
    for job in (million, awkward):
        fresh = multiprocessing.get_context("spawn").Process(target=job)  # so that the peak is its own
        fresh.start()
        fresh.join()
