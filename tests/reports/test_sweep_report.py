"""The report of a cube of any shape."""

import shutil

import numpy as np
import pandas as pd
import pytest
import zarr
from support import check_in_browser, config

import dpah_dask as dpah
from dpah_dask.science.models.registry import MODELS


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "no parameter varies"),
        ({"h_MM": [0.1, 0.5, 0.9], "rankings": ["pagerank", "fair_pagerank"]}, "Fair PageRank moves"),
        ({"h_MM": [0.1, 0.9], "h_mm": [0.1, 0.9], "runs": 1}, "too few"),
        (
            {"n": [100, 200], "d": [0.02, 0.03], "f_m": [0.2, 0.4], "h_MM": [0.2, 0.8], "h_mm": [0.2, 0.8],
             "gamma": None, "gamma_M": 3, "gamma_m": [2, 3], "runs": 1},
            "fair range of gamma_m",
        ),
    ],
    ids=["no dimension", "one dimension", "one run", "six dimensions"],
)  # fmt: skip
@pytest.mark.slow
def test_reports_fit_any_shape_of_cube(changes, words, client, tmp_path):
    cube = dpah.run_sweep(config(**{"rankings": ["pagerank"]} | changes), tmp_path / "cube.zarr", client)
    html = dpah.report(cube, tmp_path / "report", client).read_text(encoding="utf-8")
    assert words in html
    assert "nan" not in html.split("<figure>")[0].split("</style>")[1]
    assert ("Homophily is how much" in html) == ("h_MM" in changes)
    figures = [path.suffix for path in (tmp_path / "report/figures").iterdir()]
    assert figures.count(".png") == figures.count(".pdf") == html.count('<img src="data:image/png')


@pytest.mark.slow
def test_unfinished_and_unstarted_cubes_side_by_side(small_cube, client, tmp_path):
    for name, kept in (("partly", 20), ("hardly", 1), ("empty", 0)):
        group = zarr.open_group(shutil.copytree(small_cube, tmp_path / f"{name}.zarr"))
        for variable, blank in (("done", False), *((each, np.nan) for each in ("gini", "me", "gini_k", "me_k"))):
            values = group[variable][...]
            values.reshape(54, -1)[kept:] = blank
            group[variable][...] = values
    html = dpah.report(sorted(tmp_path.glob("*.zarr")), tmp_path / "report", client).read_text(encoding="utf-8")
    assert "34 of 54 cells (63.0%) are missing" in html
    assert "54 of 54 cells" in html
    assert "side by side" in html


def test_someone_elses_page_is_not_overwritten(small_cube, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(dpah.InputError, match="not a dpah report"):
        dpah.report(small_cube, tmp_path)
    assert (tmp_path / "index.html").read_text() == "mine"


def test_figures_are_drawn_again_only_when_their_data_change(small_cube, client, tmp_path):
    def drawn(cube, **options):
        dpah.report(cube.sel(ranking=["pagerank"]), tmp_path, client, **options)
        return {path.name: path.stat().st_mtime_ns for path in (tmp_path / "figures").glob("*.p*")}

    cube = dpah.open_cube(small_cube)
    first = drawn(cube)
    assert drawn(cube) == first
    assert not drawn(cube.assign(me=-cube.me, gini=cube.gini**2)).items() & first.items()


def test_measures_get_maps_and_a_tiny_minority_a_warning(browser, client, tmp_path):
    measures = ["top_ratio", "exposure_ratio", "ndkl", "clustering"]
    sweep = config(rankings=["pagerank"], measures=measures, f_m=[0.04, 0.3], h_MM=[0.2, 0.9], runs=1)
    cube = dpah.run_sweep(sweep, tmp_path / "cube.zarr", client)
    page = check_in_browser(browser, dpah.report(cube, tmp_path / "report", client))
    assert "(f_m) is 0.04, ME cannot leave the fair band" in page.inner_text(".warning")
    assert all((tmp_path / f"report/figures/measure_{name}.pdf").exists() for name in measures)


@pytest.mark.slow
def test_undirected_models_are_drawn_beside_the_theory_and_by_their_rules(client, tmp_path):
    grid = {"n": 100, "links": 2, "f_m": 0.2, "h": [0.1, 0.9]}
    sweeps = {"pah": grid, "patch": grid | {"closure": 0.5, "local_rule": ["pah", "uniform"]}}
    for model, grid in sweeps.items():
        sweep = {"model": model, "rankings": ["indegree"], "measures": ["top_share"], "runs": 2, "grid": grid}
        dpah.run_sweep(sweep, tmp_path / f"{model}.zarr", client)
    html = dpah.report(sorted(tmp_path.glob("*.zarr")), tmp_path / "report", client).read_text(encoding="utf-8")
    assert "pah_theory.png" in html
    assert "patch_theory.png" not in html
    assert "(local_rule), 2 values" in html


@pytest.mark.slow
def test_a_report_on_loops_says_who_helps_and_that_it_is_a_simulation(client, tmp_path):
    sweep = config(rankings=["pagerank"], d=0.05, h_MM=[0.1, 0.9], runs=6)
    sweep["feedback"] = {"recommenders": ["fair", "two_hops"], "steps": 20, "every": 10, "fair_share": 0.6}
    cube = dpah.run_sweep(sweep, tmp_path / "cube.zarr", client)
    html = dpah.report(cube, tmp_path / "report", client).read_text(encoding="utf-8")
    effects = pd.read_csv(tmp_path / "report/tables/loops.csv").set_index(["recommender", "h_MM"])["effect"]
    assert effects["fair", 0.9] == "helps"
    assert "helps the minority" in html
    assert "This is a simulation" in html


def test_a_model_has_one_colour_in_every_figure(small_cube, client, tmp_path):
    other = dpah.run_sweep(config(model="dh"), tmp_path / "dh.zarr", client)
    for cubes in ({"a": small_cube, "b": other}, {"b": other, "a": small_cube}):
        bars = dpah.figures.plot_disparity(cubes).axes[0].containers
        assert {bar.get_label(): bar[0].get_color() for bar in bars} == {
            "a": MODELS["dpah"].colour,
            "b": MODELS["dh"].colour,
        }


@pytest.mark.slow
def test_a_report_takes_boolean_parameters_in_every_place(client, tmp_path):
    def model(a, b, c, e, seed):
        return dpah.generate("random", n=40, d=0.05 * (1 + a + b + c + e), f_m=0.3, seed=seed)

    grid = dict.fromkeys("abce", [False, True])
    table = {"model": model, "rankings": ["pagerank"], "measures": ["top_ratio"], "runs": 4, "grid": grid}
    cube = dpah.run_sweep(table, tmp_path / "cube.zarr", client)
    assert "e, 2 values" in dpah.report(cube, tmp_path / "report", client).read_text(encoding="utf-8")
    assert dpah.cell_network(cube, a=True, b=False, c=False, e=True).edges == 234
