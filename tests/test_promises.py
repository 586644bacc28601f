"""A program written against a release keeps working, and a cube stored by a release opens whole."""

import json
import re
import tarfile
import tomllib

import numpy as np
import pytest
import xarray as xr
from interface import interface
from support import ROOT

import dpah_dask as dpah
from dpah_dask.config.parsing import load_config
from dpah_dask.cube.attributes import attributes_of
from dpah_dask.cube.creating import planned_config
from dpah_dask.cube.folder import CubeFolder

RELEASED = {
    path.stem: json.loads(path.read_text(encoding="utf-8")) for path in sorted(ROOT.glob("tests/released/*.json"))
}
# How many cubes each archive in tests/released holds.
CUBES_IN = {"format_1": 4, "format_2": 5, "format_2_release_3": 5}
OF_FORMAT_2 = ["format_2", "format_2_release_3"]


@pytest.fixture(scope="module")
def today(client):
    return interface(client)


@pytest.mark.parametrize("release", RELEASED)
def test_released_names_flags_and_json_keys_are_all_there(release, today):
    then = RELEASED[release]
    for part in ("names", "json"):
        assert set(then[part]) <= set(today[part])
    for part in ("members", "flags"):
        for owner, names in then[part].items():
            assert set(names) <= set(today[part][owner]), owner


@pytest.mark.parametrize("release", RELEASED)
def test_released_calls_mean_the_same(release, today):
    for function, then in RELEASED[release]["arguments"].items():
        now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(today["arguments"][function])}
        for place, (name, kind, default) in enumerate(then):
            assert now[name][1] == kind, (function, name)
            assert default in (now[name][2], "required"), (function, name)
            assert kind != "POSITIONAL_OR_KEYWORD" or now[name][0] == place, (function, name)
        added = now.keys() - {name for name, _, _ in then}
        assert all(now[name][2] != "required" or now[name][1].startswith("VAR") for name in added), function


def test_an_audits_options_are_still_attributes():
    network = dpah.generate(n=100, mean_degree=3, f_m=0.2, h=0.5, gamma=3, seed=0)
    options = dpah.audit(network, "indegree", circles="local", fair_share=0.4).standard.options
    assert (options.circles, options.fair_share) == ("local", 0.4)
    assert not hasattr(options, "other")


@pytest.fixture(params=CUBES_IN)
def released(request, tmp_path, monkeypatch):
    """The current folder, holding the cubes that a release stored, with their configs and code."""
    with tarfile.open(ROOT / f"tests/released/{request.param}.tar.gz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # new in Python 3.11.4
        archive.extractall(tmp_path)
    monkeypatch.chdir(tmp_path / request.param)
    return tmp_path / request.param


def same_values(one, other):
    xr.testing.assert_allclose(one.drop_attrs(), other.drop_attrs(), rtol=1e-9, atol=1e-12)


def test_each_released_cube_opens_whole(released):
    cubes = sorted(released.glob("*.zarr"))
    assert len(cubes) == CUBES_IN[released.name]
    for path in cubes:
        ours = dpah.open_cube(path)
        plain = xr.open_zarr(path).load()
        assert list(ours.data_vars) == list(plain.data_vars)
        assert ours.attrs == plain.attrs
        assert all(ours[name].values.tobytes() == plain[name].values.tobytes() for name in plain.data_vars)
        assert dpah.cube_status(path).done == plain.done.sum() > 0


def test_the_unfinished_cube_resumes_to_the_finished_ones_values(released, client):
    assert not dpah.open_cube("unfinished.zarr").done.all()
    same_values(dpah.run_sweep("unfinished.toml", "unfinished.zarr", client), dpah.open_cube("finished.zarr"))


@pytest.mark.parametrize("released", OF_FORMAT_2, indirect=True)
def test_a_released_cube_refuses_other_code_than_it_was_stamped_with(released, client):
    mine = released / "mine.py"
    doubled = re.sub(r"(?m)^    return (?!dpah\.Network)", "    return 2 * ", mine.read_text(encoding="utf-8"))
    mine.write_text(doubled, encoding="utf-8")
    with pytest.raises(dpah.InputError, match="has changed"):
        dpah.run_sweep("unfinished.toml", "unfinished.zarr", client)


@pytest.mark.parametrize(
    ("released", "name"),
    [
        *(pytest.param(archive, "whole") for archive in CUBES_IN),
        *(pytest.param(archive, "local", marks=pytest.mark.slow) for archive in CUBES_IN),
        *(pytest.param(archive, "loops", marks=pytest.mark.slow) for archive in OF_FORMAT_2),
    ],
    indirect=["released"],
)
def test_a_released_cube_is_computed_alike_today_and_grows(name, released, client):
    stored = dpah.open_cube(f"{name}.zarr")
    table = tomllib.loads((released / f"{name}.toml").read_text(encoding="utf-8"))
    table["runs"] += 1
    # Release 0.3.0's whole cube has no f_m, and its local one is too large to triple.
    grows_by_runs_alone = released.name == "format_2_release_3" and name != "loops"
    if not grows_by_runs_alone:
        table["grid"]["f_m"] = [0.1, 0.2, 0.3]
    grown = dpah.run_sweep(table, f"{name}.zarr", client)
    along = {} if grows_by_runs_alone else {"f_m": stored.f_m}
    same_values(grown.sel(run=stored.run, **along), stored)
    fresh = dpah.run_sweep(table, "fresh.zarr", client)
    same_values(grown, fresh.drop_vars(["suggested_share"] if name == "loops" else []))
    if name == "loops":
        same_values(dpah.run_sweep(table | {"measures": ["suggested_share"]}, "loops.zarr", client), fresh)


def test_a_cube_that_release_0_1_left_set_aside_opens_and_resumes(released, client):
    (released / "whole.zarr").rename(".whole.zarr.previous")
    assert dpah.open_cube("whole.zarr").done.all()
    assert dpah.run_sweep("whole.toml", "whole.zarr", client).done.all()
    assert (released / "whole.zarr/gini").is_dir()


def test_a_released_cube_gains_a_ranking_and_a_measure_and_keeps_its_seeds(released, client):
    def narrow(network, seed):
        return np.random.RandomState(seed).rand(network.n)

    table = tomllib.loads((released / "unfinished.toml").read_text(encoding="utf-8"))
    table |= {"rankings": [*table["rankings"], narrow], "measures": [*table.get("measures", []), "top_ratio"]}
    grown = dpah.run_sweep(table, "unfinished.zarr", client)
    finished = dpah.open_cube("finished.zarr")
    same_values(grown.sel(ranking=finished.ranking).drop_vars("top_ratio"), finished)
    assert grown.top_ratio.notnull().all()
    assert grown.attrs["dpah_format_version"] == 2


@pytest.mark.parametrize("released", ["format_1"], indirect=True)
def test_a_released_cube_keeps_its_method_for_large_networks(released, client):
    table = tomllib.loads((released / "whole.toml").read_text(encoding="utf-8"))
    table["grid"] |= {"n": [300, 5001], "d": [0.0005, 0.01]}
    planned = planned_config(CubeFolder("whole.zarr"), load_config(table))
    assert json.loads(attributes_of(planned)["circles_by_n"]) == {"300": "exact", "5001": "local"}
    assert json.loads(attributes_of(load_config(table))["circles_by_n"])["5001"] == "landmarks"
