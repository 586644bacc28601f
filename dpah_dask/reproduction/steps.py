"""`reproduce`: every sweep, forest and real network of the paper, then the page."""

import os
from pathlib import Path
from typing import Any

import xarray as xr

from ..analysis.forests import forests
from ..clusters.on_demand import ClientSource, using
from ..config.toml_files import SHIPPED, read_toml
from ..reports.page import check_report_folder
from ..sweep.running import run_sweep
from .comparison import comparison, read_region_maps
from .paper_page import Reproduction, write_page
from .published import REAL_NETWORKS
from .real_networks import QUICK_NODES, find_networks, real_result

SWEEPS = (
    "small_networks", "top_k_example", "paper", "paper_variants", "models_random", "models_dpa", "models_dh",
    "models_dpah_all", "density", "activity", "active_majority", "active_minority",
)  # fmt: skip


def reproduce(
    out: str | os.PathLike[str],
    client: ClientSource = None,
    *,
    quick: bool = False,
    networks: str | os.PathLike[str] | None = None,
    published: str | os.PathLike[str] | None = None,
) -> Reproduction:
    """Compute the paper into the folder `out`, carrying on from whatever is already there.

    `networks` is a folder with the paper's real networks, `published` one with its region maps as CSV.
    `quick` runs every step on small grids, and is no reproduction. The result has the `page`'s path and
    the `comparison` with the published values.
    """
    folder = check_report_folder(out)
    real = {} if networks is None else find_networks(Path(networks).expanduser())
    region_maps = {} if published is None else read_region_maps(Path(published).expanduser())
    cubes_folder = folder / ("quick_cubes" if quick else "cubes")
    with using(client) as cluster:
        cubes = {name: run_sweep(_config(name, quick), cubes_folder / f"{name}.zarr", cluster) for name in SWEEPS}
        main = _join_rankings(cubes["paper"], cubes["paper_variants"])
        fitted = forests(main.sel(ranking=["pagerank", "wtf", "salsa"]), cluster, cache=folder / "forests")
        results = {
            name: real_result(name, real.get(name), cluster, folder / "real_networks", quick) for name in REAL_NETWORKS
        }
    compared = comparison(cubes, fitted, region_maps)
    return Reproduction(write_page(folder, cubes, main, fitted, results, compared, quick), compared, quick)


def _config(name: str, quick: bool) -> dict[str, Any]:
    config = read_toml(SHIPPED / f"{name}.toml")
    grid = config["grid"]
    if quick and grid["n"] > QUICK_NODES:
        if not isinstance(grid["d"], list):
            grid["d"] *= (grid["n"] - 1) / (QUICK_NODES - 1)
        grid |= {"n": QUICK_NODES, "f_m": [0.1, 0.3, 0.5]}
        grid |= {name: [0.1, 0.3, 0.5, 0.7, 0.9] for name in ("h_MM", "h_mm") if name in grid}
        config |= {"runs": 2, "cells_per_task": 10}
    return config


def _join_rankings(first: xr.Dataset, second: xr.Dataset) -> xr.Dataset:
    """Two cubes of the same networks as one."""
    return xr.merge([first, second], join="outer", compat="no_conflicts").sel(
        ranking=[*first["ranking"].values, *second["ranking"].values]
    )
