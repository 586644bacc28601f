"""Intervals, and which settings they settle."""

import tracemalloc

import numpy as np
import pytest
import xarray as xr
from scipy import stats
from support import config

import dpah_dask as dpah
from dpah_dask.config.toml_files import read_toml
from dpah_dask.cube import reading
from dpah_dask.cube_statistics import run_means
from dpah_dask.cube_statistics.summaries import overview


def plain_interval(runs, level):
    known = runs[~np.isnan(runs)]
    if len(known) < 2:
        return [np.nan, known[0] if len(known) else np.nan, np.nan]
    margin = stats.t.ppf((1 + level) / 2, len(known) - 1) * stats.sem(known)
    return [known.mean() - margin, known.mean(), known.mean() + margin]


def cube_of(*settings):
    me = xr.DataArray(np.array(settings, float), {"h_mm": range(len(settings)), "run": range(len(settings[0]))})
    return xr.Dataset({"me": me, "me_k": me.expand_dims(k=[10]) * -1})


@pytest.mark.parametrize(("level", "block"), [(0.9, 10**6), (0.5, 1), (0.99, 25)])
def test_intervals_are_students_over_the_runs_that_have_a_value(level, block, monkeypatch):
    monkeypatch.setattr(run_means, "VALUES_PER_BLOCK", block)
    rng = np.random.default_rng(0)
    values = np.where(rng.random((7, 5, 4, 2)) < 0.5, np.nan, rng.normal(size=(7, 5, 4, 2)))
    cube = xr.Dataset({"me": (("a", "b", "run", "ranking"), values)})
    found = dpah.intervals(cube, level)["me"]
    assert found.dims == ("a", "b", "bound", "ranking")
    assert found["bound"].values.tolist() == ["low", "mean", "high"]
    np.testing.assert_allclose(found, np.apply_along_axis(plain_interval, 2, values, level))


def test_a_setting_is_settled_if_its_whole_interval_is_on_one_side():
    nan = np.nan
    cases = {
        (-0.2, -0.21, -0.19): True,
        (0.0, 0.01, -0.01): True,
        (0.2, 0.21, nan): True,
        (0.05, 0.05, 0.05): True,
        (0.04, 0.05, 0.06): False,
        (-0.3, 0.0, 0.3): False,  # both ends are outside the band
        (0.3, nan, nan): False,
        (0.0, nan, nan): False,
        (nan, nan, nan): False,
    }
    cube = cube_of(*cases)
    assert dpah.settled(cube).values.tolist() == list(cases.values())
    assert dpah.settled(cube, local=True).sel(k=10).values.tolist() == list(cases.values())
    assert dpah.settled(cube, beta=0.1).values[4]
    assert not dpah.settled(cube, beta=0.2).values[0]


def test_a_slice_gives_the_slice_of_the_whole(small_cube):
    cube = dpah.open_cube(small_cube)
    whole = dpah.intervals(small_cube)
    assert set(whole) == set(cube) - {"done"}
    assert "run" not in whole.coords
    for where in (
        {"ranking": "wtf"},
        {"f_m": [0.5], "k": 10},
        {"f_m": 0.2, "h_MM": 0.9, "h_mm": 0.1, "ranking": "wtf"},
    ):
        xr.testing.assert_identical(dpah.intervals(cube.sel(where)), whole.sel(where))
        xr.testing.assert_equal(dpah.settled(cube.sel(where), local=True), dpah.settled(cube, local=True).sel(where))
    xr.testing.assert_identical(dpah.intervals(cube.me), whole.me)
    xr.testing.assert_identical(dpah.intervals(cube.chunk(run=1)), whole)
    assert set(dpah.intervals(cube.assign(region=dpah.regions(cube), mean_me=cube.me.mean("run")))) == set(whole)


@pytest.mark.parametrize("run", [1, [1]])
def test_one_run_has_a_mean_and_settles_nothing(small_cube, run):
    cube = dpah.open_cube(small_cube)
    found = dpah.intervals(cube.sel(run=run)).me
    np.testing.assert_array_equal(found.sel(bound="mean"), cube.me.sel(run=1))
    assert found.sel(bound=["low", "high"]).isnull().all()
    assert not dpah.settled(cube.sel(run=run)).any()


def test_loops_keep_their_steps(client, tmp_path):
    sweep = config(rankings=["pagerank"], runs=3, feedback={"recommenders": ["two_hops"], "steps": 2})
    cube = dpah.run_sweep(sweep, tmp_path / "cube.zarr", client)
    where = {"recommender": "two_hops", "step": 2, "ranking": "pagerank"}
    expected = plain_interval(cube.top_share.sel(where).values, 0.9)
    np.testing.assert_allclose(dpah.intervals(cube).top_share.sel(where), expected)
    assert dpah.settled(cube).dims == ("recommender", "step", "ranking")


def test_what_has_no_intervals_is_refused(small_cube):
    cube = dpah.open_cube(small_cube)
    for call, words in (
        (lambda: dpah.intervals(cube, 90), "level = 90"),
        (lambda: dpah.intervals(cube.mean("run")), "single runs"),
        (lambda: dpah.intervals(cube.done), "no measured numbers"),
        (lambda: dpah.intervals(cube.rename(f_m="bound")), "rename"),
        (lambda: dpah.settled(dpah.intervals(cube)), "single runs"),
        (lambda: dpah.settled(cube[["gini"]]), "variable me"),
        (lambda: dpah.settled(cube, beta=-1), "beta = -1"),
    ):
        with pytest.raises(dpah.InputError, match=words):
            call()


def test_a_large_cube_is_not_loaded_whole(small_cube, tmp_path, monkeypatch):
    small = dpah.open_cube(small_cube)
    large = small.isel(run=np.arange(3000) % 3).assign_coords(run=range(3000))
    on_disk = large.rename(h_MM="h_majority", h_mm="h_minority").drop_encoding()
    on_disk.chunk(f_m=1, h_majority=1, h_minority=1).to_zarr(tmp_path / "large.zarr", zarr_format=2)
    monkeypatch.setattr(reading, "LOAD_UP_TO_BYTES", 0)
    monkeypatch.setattr(run_means, "VALUES_PER_BLOCK", 70_000)
    expected = dpah.intervals(large)
    tracemalloc.start()
    try:
        cube = dpah.open_cube(tmp_path / "large.zarr")
        found = dpah.intervals(cube)
        _ = dpah.settled(cube, local=True)
        _ = overview(cube)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    xr.testing.assert_allclose(found, expected)
    assert peak < large.me_k.nbytes / 2


@pytest.mark.slow
def test_few_settings_are_settled_on_the_wrong_side(client, tmp_path):
    """The quickstart's grid is run 200 times, and cut into shorter sweeps. The truth is the mean of all 200."""
    sweep = read_toml("quickstart") | {"runs": 200, "cells_per_task": 100}
    cube = dpah.run_sweep(sweep, tmp_path / "cube.zarr", client)

    def sides(part):
        mean = part.me.mean("run")
        return (mean > 0.05) * 1 - (mean < -0.05)

    for runs, least_settled in ((4, 0.5), (10, 0.65), (50, 0.85)):
        parts = [cube.isel(run=slice(start, start + runs)) for start in range(0, 200, runs)]
        is_wrong = xr.concat([sides(part) != sides(cube) for part in parts], "sweep")
        is_settled = xr.concat([dpah.settled(part) for part in parts], "sweep")
        trial = xr.Dataset({"wrong": is_wrong, "settled": is_settled, "both": is_wrong & is_settled})
        shares = trial.mean(["sweep", "f_m", "h_MM", "h_mm"]).to_dataframe()[list(trial)]
        print(runs, shares, sep="\n")
        assert (shares["both"] <= 0.01).all()
        assert (shares["settled"] >= least_settled).all()
