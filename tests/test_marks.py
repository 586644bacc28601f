"""Maps hatch the cells that noise could have coloured."""

import numpy as np
import pytest
import xarray as xr
from support import config

import dpah_dask as dpah

UNDER, FAIR, NOISY, MISSING = [-0.2, -0.21] * 5, [0.0, 0.01] * 5, [0.1, -0.1] * 5, [np.nan] * 10
# Its mean is surely over, though most of its runs are fair.
SKEWED = [0.04] * 6 + [0.5] * 4


def cube_of(runs, dims=("h_MM", "h_mm")):
    runs, dims = np.array(runs), (*dims, "run")
    me = xr.DataArray(runs, {dim: np.arange(size) for dim, size in zip(dims, runs.shape, strict=True)})
    cube = xr.Dataset({"me": me, "gini": 0.7 + 0 * me}).expand_dims(ranking=["pagerank"])
    return cube.assign(me_k=cube.me.expand_dims(k=[10, 20]), gini_k=cube.gini.expand_dims(k=[10, 20]))


def hatched(axes):
    """The (column, row) of each cell, from the bottom left."""
    rows, columns = axes.collections[0].get_array().shape
    paths = [patch.get_path() for patch in axes.patches if patch.get_hatch()]
    cells = np.ndindex(columns, rows)
    return {(x, y) for x, y in cells if any(path.contains_point((x + 0.5, y + 0.5)) for path in paths)}


def legend(figure):
    return " ".join(text.get_text() for each in figure.legends for text in each.texts)


def test_a_map_hatches_what_is_unsettled_or_unlike_its_mean():
    cube = cube_of([[UNDER, NOISY, FAIR], [MISSING, FAIR, SKEWED]])
    assert dpah.settled(cube).sel(h_MM=1, h_mm=2).item()
    figure = dpah.figures.plot_global_regions(cube)
    assert hatched(figure.axes[0]) == {(1, 0), (2, 1)}
    assert "unsettled" in legend(figure) and "no value" in legend(figure)
    local = dpah.figures.plot_local_regions(cube)
    assert [hatched(axes) for axes in local.axes] == [set(), {(0, 0), (1, 0)}, {(0, 1), (1, 1)}]


def test_the_marks_follow_beta_and_the_runs_and_can_be_left_out():
    cube = cube_of([UNDER, NOISY, FAIR], ["h_mm"])
    assert hatched(dpah.figures.plot_global_regions(cube, beta=0.205).axes[0]) == {(0, 0)}
    assert hatched(dpah.figures.plot_global_regions(cube.sel(run=0)).axes[0]) == {(0, 0), (1, 0), (2, 0)}
    plain = dpah.figures.plot_global_regions(cube, mark_unsettled=False)
    assert not hatched(plain.axes[0]) and "unsettled" not in legend(plain)


def test_a_pooled_dimension_of_the_same_networks_settles_nothing():
    cube = cube_of([NOISY, FAIR], ["h_mm"]).expand_dims(h_MM=2, f_m=2, a=2, b=np.arange(50))
    cube = cube.assign_coords(h_MM=[0, 1], f_m=[0, 1], a=[0, 1]).transpose("h_mm", "h_MM", "f_m", "a", "b", ...)
    cube["me"] = cube["me"] + 0.1 * (cube["h_mm"] == 0)
    assert hatched(dpah.figures.plot_global_regions(cube).axes[0]) == {(0, 0), (0, 1)}


@pytest.mark.parametrize("measure", ["top_ratio", "clustering"])
def test_a_measures_map_hatches_where_its_interval_holds_parity(measure, client, tmp_path):
    sweep = config(rankings=["pagerank"], measures=[measure], h_MM=[0.1, 0.5, 0.9], h_mm=[0.3, 0.5], runs=4)
    cube = dpah.run_sweep(sweep, tmp_path / "cube.zarr", client)
    figure = dpah.figures.plot_measure(cube, measure)
    if measure == "clustering":
        assert not hatched(figure.axes[0]) and not figure.legends
        return
    low, _, high = dpah.intervals(cube).top_ratio.squeeze().transpose("bound", "h_mm", "h_MM").values
    expected = set(map(tuple, np.argwhere((low <= 1) & (high >= 1)).tolist()))
    assert hatched(figure.axes[0]) == expected and 0 < len(expected) < 6 and "could be 1" in legend(figure)
