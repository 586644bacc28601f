"""What the tests of clusters share: cluster files, the test queue, and sweeps to interrupt."""

import subprocess
import sys
import time

import pytest
from support import STUDY_FILES, config, write_toml

import dpah_dask as dpah

LOOPBACK = "lo0" if sys.platform == "darwin" else "lo"
SIZE = {"cores": 4, "memory": "4GB"}


def slurm_file(folder, jobs=1, **options):
    """Return a cluster file's table for the test queue, with its logs in `folder`."""
    ours = {"cores": 1, "memory": "2GB", "walltime": "00:10:00", "interface": LOOPBACK, "job_name": "dpah-test"}
    return {"kind": "slurm", "jobs": jobs, "options": ours | {"log_directory": str(folder / "logs")} | options}


def queue(*states):
    """Return the ids of the tests' jobs, or of those in these states."""
    listing = ["squeue", "-h", "-o", "%A", "--name", "dpah-test", *(f"--states={state}" for state in states)]
    return subprocess.check_output(listing, text=True).split()


def check_that_only_the_endless_cell_fails(client, folder):
    def endless(network):
        if network.f_m == 0.3:
            time.sleep(3600)
        return network.in_degree

    sweep = config(f_m=[0.1, 0.2, 0.3, 0.4], rankings=[endless], runs=1)
    with pytest.raises(dpah.SweepError, match="(?s)1 of 4 cells failed.*f_m=0.3.*its worker died each time"):
        dpah.run_sweep(sweep, folder / "cube.zarr", client)
    assert dpah.open_cube(folder / "cube.zarr").done.values.ravel().tolist() == [True, True, False, True]


PIECES = """
import time
import dpah_dask as dpah

def caught(network, seed, part):
    return dpah.sample(network, "walk", part, seed)

def blend(network, alpha=0.5):
    time.sleep(0.05)
    return alpha * network.in_degree + (1 - alpha) * network.out_degree

def best(network, scores):
    return {name: scores[network.group_of_each() == name].max() for name in network.group_names}
"""


def sweep_with_every_own_piece(study):
    """Write a config with the user's own network, transform, ranking and measure, and return its path."""
    (study / "mine.py").write_text(PIECES)
    table = {"network": STUDY_FILES, "transform": "mine:caught", "rankings": ["mine:blend"], "measures": ["mine:best"]}
    grid = {"part": [0.5, 1], "alpha": [0.2, 0.8], "adoption": [0.3, 1], "top_size": [0.1, 20]}
    return write_toml(study / "sweep.toml", table | {"runs": 6, "grid": grid, "feedback": {"steps": 1}})
