import shutil

import numpy as np
import pandas as pd
import pytest
import zarr
from support import CELL, command, config, wait_for

import dpah_dask as dpah
from dpah_dask.science.models.registry import MODELS


def check_in_browser(browser, path):
    """Every image loads, no request leaves the page, and nothing sticks out at either width."""
    page, requests = browser.new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert widths and all(widths)
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
    for link in page.evaluate("[...document.links].map(link => link.getAttribute('href'))"):
        assert page.locator(link).count() if link.startswith("#") else (path.parent / link).is_file()
    for width in (1400, 375):
        page.set_viewport_size({"width": width, "height": 800})
        # Bokeh's plots keep their old width for a moment after a resize.
        wait_for(lambda width=width: page.evaluate("document.documentElement.scrollWidth") <= width, 20)
    return page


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
    html = dpah.report(cube, tmp_path / "report", client).read_text()
    assert words in html and "nan" not in html.split("<figure>")[0].split("</style>")[1]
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
    html = dpah.report(sorted(tmp_path.glob("*.zarr")), tmp_path / "report", client).read_text()
    assert "34 of 54 cells (63.0%) are missing" in html and "54 of 54 cells" in html and "side by side" in html


def test_someone_elses_page_is_not_overwritten(small_cube, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(dpah.InputError, match="not a dpah report"):
        dpah.report(small_cube, tmp_path)
    assert (tmp_path / "index.html").read_text() == "mine"


def test_names_from_a_file_stay_text(browser, client, tmp_path):
    names = ("=1+1", r"_<b id=bold>$\nonsense$</b>")
    grown = dpah.generate(seed=0, **CELL)
    result = dpah.audit(dpah.Network(grown.adjacency, grown.minority, group_names=names), fit=True, client=client)
    page = check_in_browser(browser, dpah.audit_report(result, tmp_path, name="<i>net</i>"))
    assert names[1] in page.inner_text("body") and not page.locator("b, i").count()
    assert pd.read_csv(tmp_path / "tables/network.csv")["majority"][0] == "'=1+1"
    assert len(dpah.figures.plot_degrees(result).legends[0].texts) == 4


def test_the_quick_reproduction_makes_every_figure_and_carries_on(browser, tmp_path):
    first = command("reproduce", "--quick", "--out", tmp_path, "--workers", 2)
    assert first.returncode == 0 and "no reproduction" in first.stdout and "Warning" not in first.stderr
    assert "no reproduction" in check_in_browser(browser, tmp_path / "index.html").inner_text(".warning")
    numbers = ("1", "2", "3b", "4", "5", "6", "6_one_pool", "7", "s1_salsa", *(f"s{n}" for n in range(1, 10)))
    assert {f"figure_{number}.pdf" for number in numbers} <= {path.name for path in (tmp_path / "figures").iterdir()}
    table = (tmp_path / "tables/comparison.csv").read_bytes()
    again = command("reproduce", "--quick", "--out", tmp_path)
    assert again.returncode == 0 and "Dashboard" not in again.stderr  # nothing was left for a cluster
    assert (tmp_path / "tables/comparison.csv").read_bytes() == table


def test_figures_are_drawn_again_only_when_their_data_change(small_cube, client, tmp_path):
    def drawn(cube, **options):
        dpah.report(cube.sel(ranking=["pagerank"]), tmp_path, client, **options)
        return {path.name: path.stat().st_mtime_ns for path in (tmp_path / "figures").glob("*.p*")}

    cube = dpah.open_cube(small_cube)
    first = drawn(cube)
    assert drawn(cube) == first
    assert not drawn(cube.assign(me=-cube.me, gini=cube.gini**2)).items() & first.items()


@pytest.mark.slow
def test_out_of_bag_forests_agree_with_the_folds(small_cube, client):
    cube = dpah.open_cube(small_cube).sel(ranking=["pagerank"])
    folds, bag = (dpah.forests(cube, client, method=each).set_index("outcome") for each in ("folds", "out_of_bag"))
    columns = ["r2", "f_m", "h_MM", "h_mm", "k", "random"]
    assert bag.loc["me_k", columns].tolist() == pytest.approx(folds.loc["me_k", columns].tolist(), abs=0.02)


def test_measures_get_maps_and_a_tiny_minority_a_warning(browser, client, tmp_path):
    measures = ["top_ratio", "exposure_ratio", "ndkl", "clustering"]
    sweep = config(rankings=["pagerank"], measures=measures, f_m=[0.04, 0.3], h_MM=[0.2, 0.9], runs=1)
    cube = dpah.run_sweep(sweep, tmp_path / "cube.zarr", client)
    page = check_in_browser(browser, dpah.report(cube, tmp_path / "report", client))
    assert "(f_m) is 0.04, ME cannot leave the fair band" in page.inner_text(".warning")
    assert all((tmp_path / f"report/figures/measure_{name}.pdf").exists() for name in measures)


def test_undirected_models_are_drawn_beside_the_theory_and_by_their_rules(client, tmp_path):
    grid = {"n": 100, "links": 2, "f_m": 0.2, "h": [0.1, 0.9]}
    sweeps = {"pah": grid, "patch": grid | {"closure": 0.5, "local_rule": ["pah", "uniform"]}}
    for model, grid in sweeps.items():
        sweep = {"model": model, "rankings": ["indegree"], "measures": ["top_share"], "runs": 2, "grid": grid}
        dpah.run_sweep(sweep, tmp_path / f"{model}.zarr", client)
    html = dpah.report(sorted(tmp_path.glob("*.zarr")), tmp_path / "report", client).read_text()
    assert "pah_theory.png" in html and "patch_theory.png" not in html and "(local_rule), 2 values" in html


def test_a_report_on_loops_says_who_helps_and_that_it_is_a_simulation(client, tmp_path):
    sweep = config(rankings=["pagerank"], d=0.05, h_MM=[0.1, 0.9], runs=6)
    sweep["feedback"] = {"recommenders": ["fair", "two_hops"], "steps": 20, "every": 10, "fair_share": 0.6}
    html = dpah.report(dpah.run_sweep(sweep, tmp_path / "cube.zarr", client), tmp_path / "report", client).read_text()
    effects = pd.read_csv(tmp_path / "report/tables/loops.csv").set_index(["recommender", "h_MM"])["effect"]
    assert effects["fair", 0.9] == "helps" and "helps the minority" in html and "This is a simulation" in html


def test_an_audits_page_opens_with_its_verdict_in_a_file_and_in_a_notebook(browser, tmp_path):
    result = dpah.audit(dpah.generate(seed=0, **CELL | {"n": 1000, "d": 0.003}), "pagerank", why=True, each_group=True)
    page = check_in_browser(browser, dpah.audit_report(result, tmp_path))
    assert page.locator("h2").all_inner_texts()[:4] == ["Verdict", "Who links to whom", "Why", "What would help"]
    page.set_content(result._repr_html_())
    frame = page.frame_locator("iframe")
    assert frame.locator(".verdict").first.inner_text().startswith("PageRank under-represents the group 'minority'")
    assert frame.locator("img").count() == 6


def test_a_model_has_one_colour_in_every_figure(small_cube, client, tmp_path):
    other = dpah.run_sweep(config(model="dh"), tmp_path / "dh.zarr", client)
    for cubes in ({"a": small_cube, "b": other}, {"b": other, "a": small_cube}):
        bars = dpah.figures.plot_disparity(cubes).axes[0].containers
        assert {bar.get_label(): bar[0].get_color() for bar in bars} == {
            "a": MODELS["dpah"].colour,
            "b": MODELS["dh"].colour,
        }
