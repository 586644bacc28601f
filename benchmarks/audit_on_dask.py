"""An audit on one and on two workers of one thread. Usage: audit_on_dask.py FOLDER, with edges.csv and nodes.csv."""

import sys
import time
from pathlib import Path

from common import seconds, show

import dpah_dask as dpah
from dpah_dask.sweep.spreading import ClusterWorkers


def parallel_and_whole(network: dpah.Network, workers: int) -> tuple[float, float]:
    spent = []
    run = ClusterWorkers.run

    def timed_run(*arguments: object):
        started = time.perf_counter()
        yield from run(*arguments)
        spent.append(time.perf_counter() - started)

    with dpah.connect(workers=workers, dashboard="127.0.0.1:0") as client:
        dpah.audit(dpah.generate(n=6000, mean_degree=2, f_m=0.2, h=0.5, gamma=3), client=client)  # loads the kernels
        ClusterWorkers.run = timed_run
        whole = seconds(dpah.audit, network, why=True, client=client)
        ClusterWorkers.run = run
    return sum(spent), whole


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    started = time.perf_counter()
    network = dpah.read_network(folder / "edges.csv", folder / "nodes.csv", attribute="group")
    reading = time.perf_counter() - started
    (one, whole), (two, _) = (parallel_and_whole(network, workers) for workers in (1, 2))
    show("the parallel part", f"{one:.1f} s and {two:.1f} s, {one / two:.2f} times", "1.6 times", one / two >= 1.6)
    in_driver = whole - one + reading
    print(f"in the driver, with reading: {in_driver:.1f} s, {in_driver / (whole + reading):.1%} of one worker's time")
