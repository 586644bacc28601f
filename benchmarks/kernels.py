"""One network on one core, beside NetIn and igraph. Usage: kernels.py PYTHON_WITH_NETIN"""

import subprocess
import sys

import igraph
from common import PAPER_CELL, median_seconds, seconds, show, show_speedup

import dpah_dask as dpah

# NetIn's licence is non-commercial, so it runs in an environment of its own.
NETIN = """
import statistics, time
from netin.models import CompoundLFM, DPAHModel, PATCHModel
def seconds(model, n, **values):
    started = time.perf_counter()
    model(n=n, f_m=0.2, h_MM=0.8, h_mm=0.5, **values).simulate()
    return time.perf_counter() - started
dpah = dict(d=0.0015, plo_M=3.0, plo_m=3.0)
patch = dict(k=3, tau=0.5, lfm_global=CompoundLFM.PAH, lfm_tc=CompoundLFM.UNIFORM)
for model, n, values in ((DPAHModel, 2000, dpah), (PATCHModel, 5000, patch)):
    seconds(model, 200, seed=0, **values)
    print(statistics.median(seconds(model, n, seed=seed, **values) for seed in range(3)))
"""
PATCH = {"n": 5000, "links": 3, "f_m": 0.2, "h_MM": 0.8, "h_mm": 0.5, "closure": 0.5}


TWO_ATTRIBUTES = {"n": 2000, "d": 0.0015, "f_a": 0.3, "f_b": 0.3, "h_a": 0.8, "h_b": 0.8, "gamma": 3}


def two_attributes() -> None:
    ours = median_seconds(lambda seed: dpah.generate("intersectional", seed=seed, **TWO_ATTRIBUTES), 500)
    plain = median_seconds(lambda seed: dpah.generate(seed=seed, **PAPER_CELL), 500)
    show("generate intersectional", f"{ours * 1e3:.2f} ms, {ours / plain:.2f} times dpah", "2 times", ours <= 2 * plain)


def main(netin_python: str) -> None:
    netin = map(float, subprocess.check_output([netin_python, "-c", NETIN], text=True).split()[-2:])
    for (model, values), theirs in zip({"dpah": PAPER_CELL, "patch": PATCH}.items(), netin, strict=True):
        ours = median_seconds(lambda seed, model=model, values=values: dpah.generate(model, seed=seed, **values), 200)
        show_speedup(f"generate {model}", ours, "NetIn", theirs, 1000)

    two_attributes()

    networks = [dpah.generate(seed=seed, **PAPER_CELL) for seed in range(5)]
    graphs = [igraph.Graph(net.n, list(zip(*net.adjacency.nonzero(), strict=True)), True) for net in networks]

    def personalised(index: int) -> None:
        for user in range(PAPER_CELL["n"]):
            graphs[index].personalized_pagerank(reset_vertices=user, damping=0.85)

    theirs = median_seconds(personalised, 5)
    ours = median_seconds(lambda index: dpah.rank(networks[index % 5], "wtf"), 50)
    show_speedup("wtf", ours, "igraph", theirs, 30)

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
