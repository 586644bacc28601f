"""Configs that are refused, the shipped ones, and the seeds of cells."""

import zlib

import pytest
from support import config

import dpah_dask as dpah
from dpah_dask.config.parsing import load_config
from dpah_dask.config.toml_files import SHIPPED


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"h_MM": 1.2}, "h_MM = 1.2 .* from 0 to 1"),
        ({"h_mm": float("nan")}, "h_mm = nan"),
        ({"h_mm": "0.5"}, "h_mm = '0.5'"),
        ({"gamma": [1, 2]}, "gamma = 1.* above 1"),
        ({"gamma_m": 2}, "either gamma"),
        ({"gamma": None}, "No value for gamma_M, gamma_m"),
        ({"f_m": 0}, "f_m .* group empty"),
        ({"f_m": 0.001}, "f_m .* group empty"),
        ({"d": 1.5}, "d = 1.5"),
        ({"d": 1e-9}, "no edge"),
        ({"n": 2.5}, "whole number"),
        ({"n": 10**9}, "too large for memory"),
        ({"n": 10**6}, "edges, too large for memory"),
        ({"runs": 10**9}, "cells .* too large for memory"),
        ({"runs": True}, "runs = True"),
        ({"run": 3}, "Did you mean 'runs'"),
        ({"model": "dpa"}, "dpa has no h_MM"),
        ({"f_m": [0.3, 0.1 + 0.2]}, "f_m has the value 0.3 more than once"),
        ({"f_m": []}, "f_m has 0 values"),
        ({"h_mm": {"start": 0, "stop": 1, "step": 0}}, "step above 0"),
        ({"h_mm": {"start": 0, "stop": 1, "step": 1e-12}}, "the limit is"),
        ({"rankings": ["wtf", "wtf"]}, "wtf twice"),
        ({"top_k": "node"}, "Allowed: scores, nodes"),
        ({"circles": "exact", "n": 60_000, "d": 1e-5}, "limited to 50,000"),
        ({"h": 0.5}, "either h, or h_MM and h_mm"),
        ({"d": None, "mean_degree": 200}, "at most 199"),
        ({"closure": [0.1, 0.7], "reciprocity": 0.4}, "sum must be at most 1"),
        ({"damping": 1}, "damping = 1 "),
        ({"damping": 0.5, "rankings": ["wtf"]}, "None of the rankings has a damping"),
        ({"measures": ["clusterin"]}, "Did you mean 'clustering'"),
        ({"measures": [lambda network, scores: 1]}, "needs a name"),
        ({"model": lambda n, seed: None}, "does not fit the parameters"),
        ({"model": lambda k, seed: None, "grid": {"k": 3}}, "uses the name k"),
        ({"model": lambda n: None, "grid": {"n": 3}}, "needs a parameter seed"),
        ({"rankings": ["betweenness"], "n": 200_000, "d": 1e-5}, "too long"),
        ({"feedback": {"recommenders": ["twohops"]}}, "Did you mean 'two_hops'"),
        ({"feedback": {"steps": 10**6}}, "too many"),
        ({"feedback": {"steps": 9000, "rewire": False}, "n": 10**5, "d": 1e-5}, "grow the network"),
        ({"grid": {"seed": 1}}, "above \\[grid\\]"),
    ],
)
def test_bad_configs_are_refused_before_any_work(changes, message, tmp_path):
    with pytest.raises(dpah.InputError, match=message):
        dpah.run_sweep(config(**changes), tmp_path / "cube.zarr")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_configs_as_windows_saves_them(encoding, tmp_path):
    text = (SHIPPED / "paper.toml").read_text(encoding="utf-8").replace("\n", "\r\n")
    (tmp_path / "mine.toml").write_bytes(text.encode(encoding))
    assert load_config(tmp_path / "mine.toml") == load_config("paper")


def test_the_paper_grid():
    paper = load_config("paper")
    assert paper.cells == 6050
    assert paper.grid["h_mm"] == [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]


@pytest.mark.parametrize("path", sorted(SHIPPED.glob("*.toml")), ids=lambda path: path.stem)
def test_a_config_survives_being_shown_as_toml(path, tmp_path):
    (tmp_path / "shown.toml").write_text(load_config(path).to_toml())
    assert load_config(tmp_path / "shown.toml").to_dict() == load_config(path.stem).to_dict()


def test_a_released_cubes_cells_keep_their_networks():
    """If this changes, stored cubes can no longer be grown or redrawn: it needs a new format version."""
    paper = load_config("paper")
    network = paper.network(paper.cell(0))
    arrays = (network.adjacency.indptr, network.adjacency.indices, network.minority)
    assert zlib.crc32(b"".join(array.tobytes() for array in arrays)) == 1857793473


def test_a_cells_seed_follows_its_values_not_their_spelling():
    def seed(run=0, **changes):
        sweep = load_config(config(**changes))
        return sweep.seed_of(sweep.cell(run))

    spelt_out = {"gamma": None, "gamma_M": 3, "gamma_m": 3.0, "n": 200.0}
    assert seed() == seed(**spelt_out) == seed(closure=0, reciprocity=0) == seed(damping=0.5)
    assert seed(h_mm=0.8) == seed(h_MM=None, h_mm=None, h=0.8)
    assert seed(n=201, d=0.02) == seed(n=201, d=None, mean_degree=4)
    assert len({seed(), seed(run=1), seed(seed=1), seed(closure=0.1)}) == 4
