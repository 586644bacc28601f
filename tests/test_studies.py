"""The examples, run from a copy of their folders, against the authors' results and the plain trials."""

import ast
import runpy
import shutil
import subprocess
import sys
import tomllib

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import ROOT, command, network_of, write_toml

import dpah_dask as dpah
from dpah_dask.science.measures.top import top_share

EXAMPLES = sorted(path for path in (ROOT / "examples").iterdir() if path.is_dir())


@pytest.fixture
def run(tmp_path):
    def run(name):
        shutil.copytree(ROOT / "examples" / name, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.zarr"))
        result = command("run", "study.toml", cwd=tmp_path)
        assert result.returncode == 0, result.stderr
        assert "Warning" not in result.stderr, result.stderr
        subprocess.run([sys.executable, "figure.py"], cwd=tmp_path, check=True)
        assert (tmp_path / "figure.png").stat().st_size > 10_000
        return dpah.open_cube(tmp_path / "study.zarr")

    return run


def at(values, rows, **columns):
    """The values at each row of a table. `columns` has the column for each dimension."""
    return values.sel({dim: xr.DataArray(rows[column].tolist(), dims="row") for dim, column in columns.items()})


def errors_in_standard_errors(runs, mean, sd, count):
    error = np.sqrt(runs.var("run", ddof=1).values / runs.count("run").values + np.square(sd) / count)
    # Their figures have five decimals.
    return np.maximum(np.abs(runs.mean("run").values - mean) - 5e-6, 0) / np.maximum(error, 1e-12)


@pytest.mark.parametrize("folder", EXAMPLES, ids=lambda folder: folder.name)
def test_an_example_is_short_and_uses_public_names_alone(folder):
    for path in folder.glob("*.py"):
        text = path.read_text(encoding="utf-8")
        assert len([line for line in text.splitlines() if line.strip()]) <= 30
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("dpah_dask"):
                assert node.module == "dpah_dask"
                assert {each.name for each in node.names} <= set(dpah.__all__)
    assert f"../examples/{folder.name})" in (ROOT / "docs/studies.md").read_text(encoding="utf-8")


def pieces_of(name):
    return runpy.run_path(str(ROOT / "examples" / name / "pieces.py"))


def test_lees_views_leave_out_what_is_unknown():
    # A path of majority, minority, majority and majority. Node 1 has a self-loop, 4 no label, and 5 no link.
    links = [(0, 1), (1, 2), (2, 3), (1, 4), (1, 1)]
    details = {"minority": np.arange(6) == 1, "labelled": np.arange(6) != 4}
    pieces = pieces_of("lee2019")
    path = network_of(6, links, directed=False, **details)
    assert pieces["pooled"](path).to_dict() == {"majority": 0.5, "minority": 0}
    assert pieces["ego"](path).to_dict() == {"majority": 0.5, "minority": 0}
    assert pieces["one_hop"](path).to_dict() == pytest.approx({"majority": (0.5 + 0.25 + 0.5) / 3, "minority": 0})
    with pytest.raises(ValueError, match="undirected"):
        pieces["one_hop"](network_of(6, links, **details))


@pytest.mark.parametrize("h", [0, 1])
def test_the_quota_model_grows_at_the_ends_of_homophily(h):
    grow = pieces_of("neuhauser2023")["with_quota"]
    assert {grow(50, 2, 0.1, 0.5, h, h, seed).edges for seed in range(20)} == {2 * 97}


def test_karimi(run, reference):
    theirs = pd.read_csv(reference / "studies/karimi2018_edge_counts.csv")
    counts = theirs[["edges_MM", "edges_Mm", "edges_mm"]].to_numpy()
    shares = at(run("karimi2018").edge_share.mean("run"), theirs, f_m="f_m", h_MM="h_MM", h_mm="h_mm").values
    ours = np.column_stack([shares[:, 0, 0], shares[:, 0, 1] + shares[:, 1, 0], shares[:, 1, 1]])
    errors = np.abs(ours - counts / counts.sum(axis=1, keepdims=True))
    print(f"Karimi: mean error {errors.mean():.4f}, largest {errors.max():.3f}")
    assert len(errors) == 605
    assert errors.mean() < 0.01


def test_lee(run, reference, tmp_path):
    means = run("lee2019").mean("run")
    for file, measure, column, count in [
        ("fig2_perception", "pooled", "perceived_share", 110),
        ("fig5_one_hop", "ego", "ego", 22),
        ("fig5_one_hop", "one_hop", "one_hop", 22),
    ]:
        theirs = pd.read_csv(reference / f"studies/lee2019_{file}.csv")
        errors = np.abs(at(means[measure], theirs, f_m="f_m", h="h", group="viewer").values - theirs[column].values)
        print(f"Lee, {measure}: mean error {errors.mean():.4f}, largest {errors.max():.3f}")
        assert len(errors) == count
        assert errors.mean() < 0.01
    gain = (abs(means.ego - 0.2) - abs(means.one_hop - 0.2)).sel(f_m=0.2).drop_sel(h=0.5)
    print("Lee, what asking gains:", gain.to_pandas().round(3))
    assert (gain.sel(group="majority") > -0.001).all()
    assert (gain.sel(group="minority").where(gain.h < 1, 1) > 0).values.tolist() == (gain.h >= 0.3).values.tolist()

    shutil.copy(reference / "networks/aps/sampled_APS_pacs052030.gexf", tmp_path)
    assert command("run", "aps.toml", cwd=tmp_path).returncode == 0
    aps = dpah.open_cube(tmp_path / "aps.zarr").sel(run=0, group=["05.20.-y", "05.30.-d"])
    theirs = pd.read_csv(reference / "studies/lee2019_aps.csv").set_index("viewer").loc[["minority", "majority"]]
    print("Lee, APS:", (aps.pooled / aps.minority_share).values)
    np.testing.assert_allclose(aps.pooled / aps.minority_share, theirs["group_perception_over_f_m"], rtol=1e-3)


def test_martin_gutierrez(run, reference, tmp_path):
    cubes = {0.32: run("martin_gutierrez")}
    # Their last nine settings are of another population.
    table = tomllib.loads((tmp_path / "study.toml").read_text(encoding="utf-8"))
    table["grid"] |= {"f_a": 0.4, "f_b": 0.41, "correlation": [-0.756098]}
    assert command("run", write_toml(tmp_path / "other.toml", table), cwd=tmp_path).returncode == 0
    cubes[0.4] = dpah.open_cube(tmp_path / "other.zarr")
    errors = []
    for f_a, theirs in pd.read_csv(reference / "studies/multisoc_delta.csv").groupby("f_a"):
        ours = at(cubes[f_a].advantage.squeeze("ranking"), theirs, correlation="correlation", h="h")
        for group in ours.advantage_label.values:
            mean = theirs[f"delta_{group}"].values
            sd = theirs[f"delta_{group}_sd"].values
            errors += errors_in_standard_errors(ours.sel(advantage_label=group), mean, sd, 100).tolist()
    within = np.array(errors) <= 3
    print(f"Martin-Gutierrez: {within[:270].sum()} of 270 and {within[270:].sum()} of 54 within three standard errors")
    assert len(within) == 324
    assert within.mean() >= 0.97
    assert within[:270].mean() >= 0.97


@pytest.mark.slow
def test_oliveira(run):
    gap = run("oliveira2024").degree_gap.mean("run")
    change = gap.sel(h_mm=0.9) - gap.sel(h_mm=0.1)
    print("Oliveira:", change.values.round(1))
    np.testing.assert_allclose(change, [-48, -17, 0, 16, 48], atol=1.5)
    # A straight line through them crosses 0 at a quarter.
    assert np.roots(np.polyfit(change.f_m, change, 1)).item() == pytest.approx(0.25, abs=0.005)


@pytest.mark.slow
def test_neuhauser(run):
    whole = run("neuhauser2023").sel(ranking="indegree")
    shares = whole.top_share.mean("run")
    assert abs(shares.sel(h_after=0.5) - 0.03).max() < 0.005
    assert (shares.sel(h_after=0.1).diff("quota") < -0.01).all()
    cube = whole.sel(h_after=0.9)
    means = cube.sel(quota=0.9).mean("run")
    print(f"Neuhäuser: {means.minority_share.item():.3f} of the nodes, {means.top_share.item():.3f} of the top")
    assert means.minority_share == pytest.approx(0.5, abs=0.005)
    assert means.top_share == pytest.approx(0.24, abs=0.02)
    # With nothing changed halfway, it is the built-in model.
    grown = [dpah.generate("pah", n=5000, links=2, f_m=0.1, h=0.9, seed=seed) for seed in range(200)]
    shares = np.array([top_share(network, network.in_degree, 100) for network in grown])
    assert errors_in_standard_errors(cube.top_share.sel(quota=0.1), shares.mean(), shares.std(), 200) < 4


def test_wagner(run, reference):
    cube = run("wagner2017").squeeze("ranking")
    theirs = pd.read_csv(reference / "reference/sampling_trial.csv")
    part = at(cube, theirs, h="h", sampling="method", sample_share="share")
    whole = at(cube.sel(sample_share=1), theirs, h="h", sampling="method")
    ours = {"minority_share": part.minority_share, "mean_degree": part.mean_degree}
    ours |= {"top50_share": part.top_share, "whole_top50_share": whole.top_share}
    errors = np.array(
        [errors_in_standard_errors(runs, theirs[name], theirs[f"{name}_sd"], 200) for name, runs in ours.items()]
    )
    print(f"Wagner: the largest difference is {errors.max():.2f} standard errors")
    assert errors.size == 64
    assert errors.max() < 4
