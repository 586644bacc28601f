"""Sweeps beyond the paper's: shorthands, dampings, the user's own pieces, and cubes that gain more."""

import networkx as nx
import numpy as np
import pytest
import xarray as xr
from support import command, config, files_of, write_toml

import dpah_dask as dpah
from dpah_dask.cube import layout, networks


@pytest.fixture
def out(tmp_path):
    return tmp_path / "cube.zarr"


def test_n_at_a_fixed_mean_degree_with_tied_homophilies(client, out):
    sweep = config(n=[100, 301], d=None, mean_degree=4, h_MM=None, h_mm=None, h=[0.2, 0.9])
    cube = dpah.run_sweep(sweep, out, client)
    assert cube.gini.dims == ("n", "h", "run", "ranking")
    assert [dpah.cell_network(cube, n=n, h=0.9).edges for n in (100, 301)] == [400, 1204]
    same = dpah.generate(n=301, mean_degree=4, f_m=0.2, h=0.9, gamma=3, seed=1)
    assert not (
        same.adjacency != dpah.generate(n=301, d=4 / 300, f_m=0.2, h_MM=0.9, h_mm=0.9, gamma=3, seed=1).adjacency
    ).nnz


def test_dampings_are_compared_on_the_same_networks_and_can_be_added(client, out):
    usual = dpah.run_sweep(config(), out, client)
    cube = dpah.run_sweep(config(damping=[0.5, 0.85]), out, client)
    xr.testing.assert_equal(cube.sel(damping=0.85, drop=True), usual)
    network = dpah.cell_network(cube, run=1)
    gini = dpah.disparity(dpah.rank(network, damping=0.5), network.minority).gini
    assert cube.gini.sel(damping=0.5, run=1, ranking="pagerank") == gini < usual.gini.sel(run=1, ranking="pagerank")


def test_reciprocity_can_be_both_a_parameter_and_a_measure(client, out):
    before = dpah.run_sweep(config(measures=["reciprocity", "clustering"]), out, client)
    cube = dpah.run_sweep(config(reciprocity=[0, 0.5], closure=[0, 0.5]), out, client)
    assert cube.measured_reciprocity.sel(reciprocity=0, closure=0).values.tolist() == before.reciprocity.values.tolist()
    assert (cube.measured_reciprocity.diff("reciprocity") > 0.1).all() and (cube.clustering.diff("closure") > 0).all()
    graph, cell = (
        dpah.cell_network(cube, reciprocity=0.5, closure=0.5).to_networkx(),
        cube.isel(run=0, reciprocity=1, closure=1),
    )
    assert [cell.measured_reciprocity, cell.clustering] == pytest.approx(
        [nx.reciprocity(graph), nx.average_clustering(graph)]
    )


OWN = """
import numpy as np, dpah_dask as dpah
def ring(size, shape, seed):
    rng, nodes = np.random.RandomState(seed), np.arange(size)
    targets = (nodes + 1) % size if shape == "ring" else np.zeros(size, int)
    return dpah.Network.from_edges(np.r_[nodes, nodes], np.r_[targets, rng.randint(size, size=size)], nodes % 4 == 0)
def spread(network, scores):
    return scores.max() - scores.min()
def noisy(network, seed):
    return np.random.RandomState(seed).rand(network.n)
"""


@pytest.mark.slow
def test_own_pieces_by_name_are_swept_reported_and_grown_again(tmp_path, out, monkeypatch):
    (tmp_path / "mine.py").write_text(OWN)
    pieces = {"model": "mine:ring", "rankings": ["indegree", "mine:noisy"], "measures": ["mine:spread", "clustering"]}
    write_toml(tmp_path / "own.toml", pieces | {"runs": 13, "grid": {"size": [20, 40], "shape": ["ring", "star"]}})
    result = command("run", "own.toml", "--out", out, "--report", "report", "--workers", 2, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert "spread" in (tmp_path / "report/tables/forests.csv").read_text()
    monkeypatch.chdir(tmp_path)
    cube, where = dpah.open_cube(out), {"size": 40, "shape": "star", "run": 3}
    assert cube.spread.sel(where | {"ranking": "indegree"}) == np.ptp(dpah.cell_network(cube, **where).in_degree)


def test_a_model_that_was_a_function_must_be_at_hand_and_the_same(client, out, monkeypatch):
    links = [3]

    def model(n, seed):
        return dpah.generate("pah", n=n, links=links[0], f_m=0.3, h=0.8, seed=seed)

    cube = dpah.run_sweep({"model": model, "runs": 1, "grid": {"n": 50}}, out, client)
    assert dpah.cell_network(cube).n == 50
    monkeypatch.setattr(networks, "_SWEPT", {})
    with pytest.raises(dpah.InputError, match="Pass it again"):
        dpah.cell_network(cube)
    links[0] = 2
    with pytest.raises(dpah.InputError, match="no longer gives the stored network"):
        dpah.cell_network(cube, model=model)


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
    monkeypatch.setattr(layout, "CELLS_A_CHUNK", 3)
    counted, grid = counting(tmp_path), {"f_m": [0.2, 0.4]}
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
    counted, grid = counting(tmp_path), {"f_m": [0.2, 0.4]}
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


def test_an_own_ranking_may_have_a_name_that_is_built_in(client, out):
    def closeness(network):
        return network.in_degree

    cube = dpah.run_sweep(config(rankings=["indegree", closeness]), out, client)
    assert (cube.me.sel(ranking="closeness", drop=True) == cube.me.sel(ranking="indegree", drop=True)).all()
    with pytest.raises(dpah.InputError, match="'your own' in the cube, 'built in' in the config"):
        dpah.run_sweep(config(rankings=["closeness"]), out, client)
