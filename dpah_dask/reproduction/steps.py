"""`reproduce`: every sweep, forest and real network of the paper, then the page."""

import os
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from ..clusters.on_demand import ClientSource, OnDemand, using
from ..config.toml_files import SHIPPED, read_toml
from ..cube_statistics.forests import forests
from ..pages.html import check_report_folder
from ..sweep.running import run_sweep
from .comparison import comparison, read_region_maps
from .paper_page import FOREST_METHODS, Reproduction, paper_page
from .published import REAL_NETWORKS
from .real_networks import QUICK_NODES, find_networks, real_result

SWEEPS = (
    "small_networks", "top_k_example", "paper", "models_random", "models_dpa", "models_dh",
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
    """Compute the whole paper, carrying on from whatever is already there.

    Parameters
    ----------
    out : path
        The folder for all results.
    client : distributed.Client, optional
        Where to compute. Without one, a local cluster is started if there is work.
    quick : bool
        Run every step on small grids, which is no reproduction.
    networks : path, optional
        A folder with the paper's real networks.
    published : path, optional
        A folder with its region maps as CSV.

    Returns
    -------
    Reproduction
        With the `page`'s path, and the `comparison` with the published values.
    """
    folder = check_report_folder(out)
    real = {} if networks is None else find_networks(Path(networks).expanduser())
    region_maps = {} if published is None else read_region_maps(Path(published).expanduser())
    cubes_folder = folder / ("quick_cubes" if quick else "cubes")
    with using(client) as cluster:
        cubes = {name: run_sweep(_config(name, quick), cubes_folder / f"{name}.zarr", cluster) for name in SWEEPS}
        fitted = _forests(cubes["paper"], cluster, cache=folder / "forests")
        results = {
            name: real_result(name, real.get(name), cluster, folder / "real_networks", quick) for name in REAL_NETWORKS
        }
        compared = comparison(cubes, fitted, region_maps)
        page = paper_page(cubes, fitted, results, compared, region_maps, quick)
        return Reproduction(page.write(folder, cluster), compared, quick)


def _forests(main: xr.Dataset, cluster: OnDemand, cache: Path) -> pd.DataFrame:
    """Fit each ranking's forests by its method. Rankings that share a method go to the cluster together."""
    rankings_by_method: dict[str, list[str]] = {}
    for ranking, method in FOREST_METHODS.items():
        rankings_by_method.setdefault(method, []).append(ranking)
    tables = []
    for method, rankings in rankings_by_method.items():
        tables.append(forests(main.sel(ranking=rankings), cluster, cache=cache, method=method))
    return pd.concat(tables, ignore_index=True)


def _config(name: str, quick: bool) -> dict[str, Any]:
    """Return a shipped config, with smaller networks and a coarser grid if `quick`."""
    config = read_toml(SHIPPED / f"{name}.toml")
    if name == "paper":  # in one cube, so that its networks and their circles are made once
        config["rankings"] += read_toml(SHIPPED / "paper_variants.toml")["rankings"]
    grid = config["grid"]
    if quick and grid["n"] > QUICK_NODES:
        if not isinstance(grid["d"], list):  # keep the mean degree, unless density is what varies
            grid["d"] *= (grid["n"] - 1) / (QUICK_NODES - 1)
        grid |= {"n": QUICK_NODES, "f_m": [0.1, 0.3, 0.5]}
        grid |= {name: [0.1, 0.3, 0.5, 0.7, 0.9] for name in ("h_MM", "h_mm") if name in grid}
        config["runs"] = 2
    return config
