"""A sweep's summary says how many more runs would help, and its command adds them."""

import math
import re
import shlex

import numpy as np
import xarray as xr
from support import command, config, write_toml

import dpah_dask as dpah
from dpah_dask.pages.terminal import as_text
from dpah_dask.reports.sureness import command_for, sureness


def advice_in(text):
    return shlex.split(re.search(r"dpah run .*", text)[0])[1:]


def test_the_summarys_command_adds_the_runs_that_it_advises(tmp_path):
    sweep = write_toml(tmp_path / "my sweep.toml", config(rankings=["indegree"], h_MM=[0.3, 0.5, 0.7], runs=4))
    first = command("run", sweep.name, "--workers", 1, cwd=tmp_path)
    before = dpah.open_cube(tmp_path / "my sweep.zarr").load()
    low, mean, _ = dpah.intervals(before.me).transpose("bound", ...)
    assert f"{int((~dpah.settled(before)).sum())} of 3 settings unsettled" in first.stdout
    assert f"±{float((mean - low).median()):.3f}" in first.stdout
    needed = math.ceil((1.6449 * float(before.me.std("run", ddof=1).median()) / 0.025) ** 2)
    assert advice_in(first.stdout) == ["run", sweep.name, "--workers", "1", "--runs", str(needed)]

    second = command(*advice_in(first.stdout), cwd=tmp_path)
    assert f"{3 * needed} cells, {3 * (needed - 4)} to compute" in second.stderr
    xr.testing.assert_equal(dpah.open_cube(tmp_path / "my sweep.zarr").isel(run=slice(4)), before)


def test_a_cube_grows_by_its_own_config_unless_that_names_code(client, tmp_path):
    cube = dpah.run_sweep(config(rankings=["indegree"], runs=1), tmp_path / "-a b", client)
    (*_, advice) = sureness(cube, 0.05, command_for(tmp_path / "-a b", cube))
    assert str(tmp_path) not in advice.text
    assert "10 cells, 9 to compute" in command(*advice_in(advice.text), "--workers", 1, cwd=tmp_path).stderr

    own = dpah.run_sweep(config(rankings=[first_half], runs=1), tmp_path / "own", client)
    assert "YOUR_CONFIG" in command_for(tmp_path / "own", own)
    refused = command("run", "own", "--runs", 2, cwd=tmp_path)
    assert refused.returncode == 2
    assert "Give its config" in refused.stderr


def first_half(network):
    return np.arange(network.n) < network.n / 2


def summary_of(runs, beta=0.05):
    me = xr.DataArray([runs], {"ranking": ["pagerank"]}, ("ranking", "h_mm", "run"))
    return as_text(sureness(xr.Dataset({"me": me, "done": me.notnull().any("ranking")}), beta, ["dpah", "run", "x"]))


def test_runs_are_advised_only_where_they_would_help():
    assert "--runs" not in summary_of([[0.049, 0.051] * 5])
    assert "1 of 1 setting unsettled" in summary_of([[0.049, 0.051]])
    assert "--runs" not in summary_of([[0.3, 0.3]])
    assert "--runs" not in summary_of([[0.1, -0.1] * 5], beta=0)
    assert "--runs 3" in summary_of([[0.0, 0.01]])
    assert "more than a" in summary_of([[0.1, -0.1] * 5], beta=1e-5)
    unfinished = summary_of([[0.1, np.nan], [np.nan, np.nan]])
    assert "1 of 1 setting unsettled" in unfinished
    assert "--runs" not in unfinished
    assert "nan" not in unfinished


def test_a_growth_that_was_stopped_goes_by_the_runs_that_are_there():
    said = summary_of([[0.1, -0.1, 0.1, -0.1] + [np.nan] * 96])
    assert "4 runs" in said
    assert "About 58 runs" in said
    assert "all 100" in said
    assert "--runs 100" in said


def test_a_loops_advice_follows_its_differences_from_the_control():
    shares = xr.DataArray([[0.1, 0.5, 0.3], [0.3] * 3], {"recommender": ["two_hops", "random"], "run": range(3)})
    loops = xr.Dataset({"top_share": shares, "me": 0 * shares}).expand_dims(ranking=["pagerank"], step=[0, 5])
    said = as_text(sureness(loops.assign(done=shares > 0), 0.05, ["dpah", "run", "x"]))
    assert "random suggestions" in said
    assert "--runs 174" in said
