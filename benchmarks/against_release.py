"""Where users wait, beside an earlier release. Usage: against_release.py RELEASE_PYTHON FOLDER

RELEASE_PYTHON is that of an environment with release 0.3.0 installed, and FOLDER a new one for the outputs.
Needs DPAH_REFERENCE_DATA. It takes about 45 minutes on two cores.
"""

import os
import shutil
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

from common import in_mirrored_order, show

import dpah_dask as dpah

DATA = Path(os.environ["DPAH_REFERENCE_DATA"]).resolve()
GITHUB = [DATA / "networks/github/edges.csv.gz", "--nodes", DATA / "networks/github/nodes.csv", "--undirected"]
FIRST_COMMAND = ["run", "quickstart", "--out", "first/quickstart.zarr", "--report", "first/report"]
NO_SLOWER = 1.1  # within the noise
# Short steps are at the mercy of a drift in the machine's speed, so they run in mirrored order, this many times over.
MIRRORED_ROUNDS = {"the first command, warm": 3, "the audit of GitHub": 1, "a report on the paper's cube": 1}
# In this order: each may need what the one before has compiled or stored. Steps without a target only prepare.
STEPS = {
    "the first command, cold": (FIRST_COMMAND, NO_SLOWER),
    "the first command, warm": (FIRST_COMMAND, 0.7),
    "compiling for large networks": (["audit", "large/network.graphml", "--attribute", "group", "--seeds", "1"], None),
    "the audit of GitHub": (["audit", *GITHUB, "--attribute", "ml_target"], NO_SLOWER),
    "the whole paper": (
        ["reproduce", "--out", "paper", "--networks", DATA / "networks", "--published", DATA / "published"],
        0.8,
    ),
    "a report on the paper's cube": (
        ["report", "../release/paper/cubes/paper.zarr", "--out", "first/report"],
        NO_SLOWER,
    ),
}


def timed(python: str, folder: Path, arguments: list[str | Path]) -> float:
    # Without the limit to one thread that `common` sets, and with a cache of compiled kernels that starts empty.
    environment = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    environment["NUMBA_CACHE_DIR"] = str(folder / "kernels")
    shutil.rmtree(folder / "first", ignore_errors=True)
    started = time.perf_counter()
    with (folder / "log").open("a") as log:
        command = [python, "-m", "dpah_dask", *arguments]
        subprocess.run(command, cwd=folder, env=environment, stdout=log, stderr=log, check=True)
    return time.perf_counter() - started


def compare_grids(out: Path) -> None:
    ours, theirs = (dpah.open_cube(out / side / "paper/cubes/paper.zarr") for side in ("ours", "release"))
    names = list(theirs.data_vars)
    same = sum(ours[name].equals(theirs[name]) for name in names)
    show("variables of the paper's grid that equal the release's", f"{same} of {len(names)}", "all", same == len(names))


if __name__ == "__main__":
    out = Path(sys.argv[2]).resolve()
    pythons = {"ours": sys.executable, "release": os.path.abspath(sys.argv[1])}
    for side in pythons:
        (out / side).mkdir(parents=True)
        dpah.write_network(dpah.generate(n=5500, mean_degree=3, f_m=0.2, h=0.5, gamma=3, seed=0), out / side / "large")
    for name, (arguments, target) in STEPS.items():
        sides = [partial(timed, python, out / side, arguments) for side, python in pythons.items()]
        if name in MIRRORED_ROUNDS:
            ours, theirs = in_mirrored_order(*sides, rounds=MIRRORED_ROUNDS[name])
        else:
            ours, theirs = (run() for run in sides)
        if target:
            measured = f"{ours:.1f} s, the release {theirs:.1f} s, {ours / theirs:.3f}"
            show(name, measured, str(target), ours <= target * theirs)
    compare_grids(out)
