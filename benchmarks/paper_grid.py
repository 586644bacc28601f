"""The paper's grid on two Dask workers, beside two plain processes that compute the same cells."""

import multiprocessing
import tempfile
from functools import partial

import common
import numpy as np

import dpah_dask as dpah
from dpah_dask.config.parsing import load_config
from dpah_dask.sweep.packing import pack
from dpah_dask.sweep.task import score_cells


def plain() -> None:
    config = load_config("paper")
    halves = [(pack(config), np.arange(start, config.cells, 2)) for start in range(2)]
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        pool.starmap(score_cells, halves)


def on_dask() -> None:
    with tempfile.TemporaryDirectory() as folder, dpah.connect(workers=2) as client:
        dpah.run_sweep("paper", f"{folder}/paper.zarr", client, quiet=True)


if __name__ == "__main__":
    score_cells(pack(load_config("paper")), np.arange(1))  # compiles the kernels
    theirs, ours = common.in_mirrored_order(partial(common.seconds, plain), partial(common.seconds, on_dask))
    measured = f"Dask {ours:.1f} s, plain {theirs:.1f} s, {ours / theirs:.2f} times"
    common.show("paper grid", measured, "1.2 times", ours / theirs <= 1.2)
