"""One network on one core, beside NetIn and igraph. Usage: kernels.py PYTHON_WITH_NETIN"""

import subprocess
import sys

import igraph
from common import PAPER_CELL, median_seconds, seconds, show

import dpah_dask as dpah

# NetIn's licence is non-commercial, so it runs in an environment of its own.
NETIN = """
import statistics, time
from netin.models import DPAHModel
def seconds(n, seed):
    started = time.perf_counter()
    DPAHModel(n=n, d=0.0015, f_m=0.2, h_MM=0.8, h_mm=0.5, plo_M=3.0, plo_m=3.0, seed=seed).simulate()
    return time.perf_counter() - started
seconds(200, 0)
print(statistics.median(seconds(2000, seed) for seed in range(3)))
"""


def main(netin_python: str) -> None:
    theirs = float(subprocess.check_output([netin_python, "-c", NETIN], text=True).split()[-1])
    ours = median_seconds(lambda seed: dpah.generate(seed=seed, **PAPER_CELL), 200)
    measured = f"{ours * 1e3:.2f} ms, NetIn {theirs:.2f} s, {theirs / ours:,.0f} times"
    show("generate", measured, "1,000 times", theirs / ours >= 1000)

    networks = [dpah.generate(seed=seed, **PAPER_CELL) for seed in range(5)]
    graphs = [igraph.Graph(net.n, list(zip(*net.adjacency.nonzero(), strict=True)), True) for net in networks]

    def personalised(index: int) -> None:
        for user in range(PAPER_CELL["n"]):
            graphs[index].personalized_pagerank(reset_vertices=user, damping=0.85)

    theirs = median_seconds(personalised, 5)
    ours = median_seconds(lambda index: dpah.rank(networks[index % 5], "wtf"), 50)
    measured = f"{ours * 1e3:.1f} ms, igraph {theirs:.2f} s, {theirs / ours:.0f} times"
    show("wtf", measured, "30 times", theirs / ours >= 30)

    for gamma in (1.5, 1.1):
        cell = PAPER_CELL | {"gamma": gamma}
        slowest = max(
            seconds(dpah.generate, seed=seed, **cell | {"h_MM": h, "h_mm": h})
            for seed in range(200)
            for h in (0, 0.5, 1)
        )
        show(f"slowest network at gamma {gamma}", f"{slowest * 1e3:.0f} ms", "500 ms", slowest <= 0.5)


if __name__ == "__main__":
    main(sys.argv[1])
