"""Sweeps with the user's own models, rankings and measures."""

import numpy as np
import pytest
from support import command, config, write_toml

import dpah_dask as dpah
from dpah_dask.cube import networks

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
    assert "spread" in (tmp_path / "report/tables/forests.csv").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    cube = dpah.open_cube(out)
    where = {"size": 40, "shape": "star", "run": 3}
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


def test_an_own_ranking_may_have_a_name_that_is_built_in(client, out):
    def closeness(network):
        return network.in_degree

    cube = dpah.run_sweep(config(rankings=["indegree", closeness]), out, client)
    assert (cube.me.sel(ranking="closeness", drop=True) == cube.me.sel(ranking="indegree", drop=True)).all()
    with pytest.raises(dpah.InputError, match="'your own' in the cube, 'built in' in the config"):
        dpah.run_sweep(config(rankings=["closeness"]), out, client)


def test_an_own_function_runs_like_a_built_in_and_a_changed_one_is_refused(client, out):
    def followers(network):
        return np.asarray(network.adjacency.sum(axis=0))

    cube = dpah.run_sweep(config(rankings=["indegree", followers]), out, client)
    assert cube.me.sel(ranking="followers").values.tolist() == cube.me.sel(ranking="indegree").values.tolist()

    def followers(network):
        return network.out_degree

    with pytest.raises(dpah.InputError, match="code of the ranking followers has changed"):
        dpah.run_sweep(config(rankings=["indegree", followers], runs=3), out, client)
