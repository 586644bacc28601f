"""A cube gains values, runs, rankings and measures, and survives a crash while it does."""

import shutil
from pathlib import Path

import pytest
import xarray as xr
from support import SMALL, config, files_of

import dpah_dask as dpah
from dpah_dask.cube import layout
from dpah_dask.cube.folder import CubeFolder
from dpah_dask.sweep import running


@pytest.fixture
def computed(monkeypatch):
    """How many cells each sweep hands to the cluster."""
    counts = []
    original = running.compute_cells

    def counting(client, config, numbers):
        counts.append(len(numbers))
        return original(client, config, numbers)

    monkeypatch.setattr(running, "compute_cells", counting)
    return counts


def test_growing_keeps_cells_and_computes_only_the_new(client, out, tmp_path, computed, monkeypatch):
    monkeypatch.setattr(layout, "CELLS_PER_CHUNK", 5)
    dpah.run_sweep(config(h_mm=[0.1, 0.9]), out, client)
    (out / "notes.txt").write_text("mine")
    larger = config(h_mm=[0.9, 0.5, 0.1], gamma=[2.0, 3.0], runs=3)
    dpah.run_sweep(larger, out, client)
    dpah.run_sweep(larger, out, client)
    dpah.run_sweep(config(h_mm=[0.1]), out, client)
    assert computed == [4, 14]
    dpah.run_sweep(larger, tmp_path / "fresh.zarr", client)
    assert files_of(out) == files_of(tmp_path / "fresh.zarr") | {"notes.txt": b"mine"}


@pytest.mark.parametrize("renames", [0, 1, 2])
def test_a_crash_while_growing_leaves_a_whole_cube(renames, client, out, monkeypatch):
    before = dpah.run_sweep(config(), out, client)
    rename = Path.rename
    calls = []

    def crashing(source, target):
        if len(calls) < renames:
            calls.append(rename(source, target))
        if len(calls) == renames:
            monkeypatch.setattr(CubeFolder, "_tidy", lambda self: None)  # a killed process tidies nothing
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "rename", crashing)
    with pytest.raises(KeyboardInterrupt):
        dpah.run_sweep(config(runs=4), out, client)
    monkeypatch.undo()
    xr.testing.assert_equal(dpah.open_cube(out).sel(run=[0, 1]), before)
    assert dpah.run_sweep(config(runs=4), out, client).done.values.tolist() == [True] * 4
    assert not list(out.parent.rglob("*.next")) + list(out.parent.rglob("*.draft"))


@pytest.mark.parametrize(
    ("changes", "named"),
    [({"seed": 1}, "seed: 0 in the cube, 1 in"), ({"top_k": "nodes"}, "top_k"), ({"model": "dh"}, "model"),
     ({"damping": 0.5}, "damping: 0.85 in the cube"), ({"grid": SMALL["grid"] | {"n": 300}}, "n: 200 in the cube")],
)  # fmt: skip
def test_a_change_of_meaning_is_refused(changes, named, small_cube):
    before = files_of(small_cube)
    with pytest.raises(dpah.InputError, match=named):
        dpah.run_sweep(SMALL | changes, small_cube)
    assert files_of(small_cube) == before


def test_a_crash_while_the_grown_cube_moves_in_leaves_it_whole(client, out, monkeypatch):
    before = dpah.run_sweep(config(), out, client)
    links = []

    def crashing(source, target):
        links.append(shutil.copyfile(source, target))
        if len(links) == 9:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("dpah_dask.cube.folder._link_or_copy", crashing)
        dpah.run_sweep(config(runs=4), out, client)
    xr.testing.assert_equal(dpah.open_cube(out).sel(run=[0, 1]), before)
    assert dpah.run_sweep(config(runs=4), out, client).done.all()
    assert xr.open_zarr(out).sizes["run"] == 4


def test_dampings_are_compared_on_the_same_networks_and_can_be_added(client, out):
    usual = dpah.run_sweep(config(), out, client)
    cube = dpah.run_sweep(config(damping=[0.5, 0.85]), out, client)
    xr.testing.assert_equal(cube.sel(damping=0.85, drop=True), usual)
    network = dpah.cell_network(cube, run=1)
    gini = dpah.disparity(dpah.rank(network, damping=0.5), network.minority).gini
    assert cube.gini.sel(damping=0.5, run=1, ranking="pagerank") == gini < usual.gini.sel(run=1, ranking="pagerank")


def counting(folder):
    """A ranking that leaves a mark for each call, and fails at f_m 0.4 while a file `broken` exists."""

    def counted(network):
        if network.f_m == 0.4 and (folder / "broken").exists():
            raise RuntimeError("not now")
        with (folder / "calls").open("a") as calls:
            calls.write(".")
        return network.out_degree

    return counted


def test_a_cube_gains_rankings_and_measures_and_computes_only_those(client, out, tmp_path, monkeypatch):
    monkeypatch.setattr(layout, "CELLS_PER_CHUNK", 3)
    counted = counting(tmp_path)
    grid = {"f_m": [0.2, 0.4]}
    dpah.run_sweep(config(rankings=[counted], **grid), out, client)
    dpah.run_sweep(config(rankings=["fair_pagerank"], measures=["clustering"], **grid), out, client)
    assert (tmp_path / "calls").read_text() == "...."
    with pytest.raises(dpah.InputError, match="needs your ranking counted"):
        dpah.run_sweep(config(rankings=["fair_pagerank"], measures=["ndkl"], **grid), out, client)
    whole = config(rankings=[counted, "fair_pagerank"], measures=["clustering", "ndkl"], runs=3, **grid)
    for path in (out, tmp_path / "fresh.zarr"):
        dpah.run_sweep(whole, path, client)
    assert files_of(out) == files_of(tmp_path / "fresh.zarr")


def test_an_addition_that_stops_halfway_loses_nothing(client, out, tmp_path):
    counted = counting(tmp_path)
    grid = {"f_m": [0.2, 0.4]}
    before = dpah.run_sweep(config(**grid), out, client)
    (tmp_path / "broken").touch()
    for more in ({"rankings": [counted]}, {"rankings": [counted, "hits"], "runs": 3}):
        with pytest.raises(dpah.SweepError):
            dpah.run_sweep(config(**grid, **more), out, client)
        halfway = dpah.open_cube(out)
        xr.testing.assert_equal(
            halfway.sel(ranking=before.ranking, run=[0, 1]).drop_vars("done"), before.drop_vars("done")
        )
        assert halfway.done.all("run").values.tolist() == [True, False]
    (tmp_path / "broken").unlink()
    assert dpah.run_sweep(config(**grid, **more), out, client).gini.notnull().all()
    assert (tmp_path / "calls").read_text() == "......"
