"""The explorer, mostly in a real browser that is offline."""

import re

import numpy as np
import pytest
from support import command, config

import dpah_dask as dpah
from dpah_dask.reports import explorer


def explored(visit, cube, folder):
    dpah.explore(cube, folder / "page.html")
    return visit(folder / "page.html")


def choose(page, **menus):
    for name, value in menus.items():
        page.select_option(f"select[name={name}]", value)


def cell(page, across, up):
    """The place on the screen of a cell, counted from 0 at the bottom left."""
    page.wait_for_function("() => Bokeh.index.roots.some(view => view.el.closest('.map') && view.has_finished())")
    return page.evaluate(
        """([across, up]) => {
            const view = Bokeh.index.roots.find(view => view.el.closest('.map')), box = view.el.getBoundingClientRect();
            const y = up === null ? view.frame.bbox.vcenter : view.frame.y_scale.compute(up + 0.5);
            return [box.x + view.frame.x_scale.compute(across + 0.5), box.y + y];
        }""",
        [across, up],
    )


def check(page, cube, runs, across=None, up=None):
    """The tooltip, the clicked cell's figures and its line of xarray all agree with these runs."""
    known = runs.values[np.isfinite(runs.values)]
    if across is not None:
        page.mouse.move(0, 0)
        page.locator(".bk-tooltip-content").wait_for(state="hidden")  # or the last cell's would be read
        page.mouse.move(*cell(page, across, up))
        hovered = page.locator(".bk-tooltip-content").inner_text()
        page.mouse.click(*cell(page, across, up))
        page.wait_for_function(
            "end => document.querySelector('.readout').textContent.endsWith(end)", arg=hovered.rpartition(": ")[2]
        )
    text = page.inner_text(".readout")
    if not len(known):
        assert text.endswith("missing")
        return
    shown = re.search(r"mean (\S+) \(.*\), standard deviation (\S+), runs (\d+)$", text).groups()
    ends = [*map(float, re.search(r"90% interval (\S+) to ([^,)]+)", text).groups())]
    bounds = dpah.intervals(runs).sel(bound=["low", "high"])
    assert ends == pytest.approx(
        bounds.mean([dim for dim in bounds.dims if dim != "bound"]).values, rel=1e-3, abs=1e-12
    )
    assert [*map(float, shown)] == pytest.approx([known.mean(), known.std(ddof=1), len(known)], rel=1e-3, abs=1e-12)
    assert eval(page.inner_text(".views pre"), {"cube": cube}).item() == pytest.approx(known.mean())


def test_the_explorer_shows_xarrays_values(visit, small_cube, tmp_path):
    assert command("explore", small_cube, "--out", tmp_path / "page.html").returncode == 0
    page = visit(tmp_path / "page.html")
    cube = dpah.open_cube(small_cube)
    check(page, cube, cube.me.sel(ranking="pagerank", f_m=0.5, h_mm=0.1, h_MM=0.9), 0, 2)
    choose(page, Variable="gini_k", Ranking="1")
    page.fill("input[name=f_m]", "0")
    page.check("input[name='average k']")
    check(page, cube, cube.gini_k.sel(ranking="wtf", f_m=0.2, h_mm=0.9, h_MM=0.5), 2, 1)
    curves = "Bokeh.index.roots.find(view => view.el.closest('.curves'))"
    drawn = page.wait_for_function(
        f"() => {curves}?.model.renderers.map(each => [...each.data_source.data.y])"
    ).json_value()
    setting = cube.sel(ranking="wtf", f_m=0.2, h_mm=0.9, h_MM=0.5).mean("run")
    np.testing.assert_allclose(drawn, [setting.gini_k, setting.me_k])
    choose(page, Variable="me", Across="f_m", Up="")
    page.check("input[name='average h_MM']")
    check(page, cube, cube.me.sel(ranking="wtf", f_m=0.5, h_mm=0.9), 1)


def test_missing_cells_look_missing(visit, small_cube, tmp_path):
    cube = dpah.open_cube(small_cube)
    cube = cube.where((cube.h_MM < 0.9) & ((cube.run > 0) | (cube.h_mm > 0.1)))
    page = explored(visit, cube, tmp_path)
    for up, h_MM in ((2, 0.9), (0, 0.1)):
        check(page, cube, cube.me.sel(ranking="pagerank", f_m=0.5, h_mm=0.1, h_MM=h_MM), 0, up)
    assert [hatch == "x" for hatch in hatches(page)] == [False, False, True] * 3


def hatches(page):
    cell(page, 0, 0)
    return page.evaluate(
        "Bokeh.index.roots.find(view => view.el.closest('.map')).model.renderers[0].data_source.data.hatch"
    )


def test_the_explorer_stripes_the_unsettled_cells(visit, small_cube, client, tmp_path):
    def striped(page):
        return [hatch == "/" for hatch in hatches(page)]

    cube = dpah.open_cube(small_cube).sel(ranking=["pagerank"], f_m=0.5)
    for beta, page in (
        (0.05, explored(visit, cube, tmp_path)),
        (0.2, visit(dpah.report(cube, tmp_path / "report", client, beta=0.2))),
    ):
        expected = (~dpah.settled(cube, beta=beta)).squeeze().transpose("h_mm", "h_MM").values.ravel().tolist()
        assert striped(page) == expected
        assert 0 < sum(expected) < 9
        assert f"fair (within {beta})" in page.inner_text(".views")
    assert all(striped(explored(visit, cube.sel(run=0), tmp_path)))
    assert not any(striped(explored(visit, cube.mean("run"), tmp_path)))
    assert not any(striped(explored(visit, cube.gini, tmp_path)))

    sweep = config(
        rankings=["pagerank"], measures=["top_ratio", "top_share"], h_MM=[0.1, 0.5, 0.9], h_mm=[0.3, 0.5], runs=4
    )
    ratios = dpah.run_sweep(sweep, tmp_path / "cube.zarr", client)[["top_ratio", "top_share"]]
    low, _, high = dpah.intervals(ratios).top_ratio.squeeze().transpose("bound", "h_mm", "h_MM").values
    assert striped(explored(visit, ratios, tmp_path)) == ((low <= 1) & (high >= 1)).ravel().tolist()
    for alike in (ratios.top_ratio, ratios.top_share, ratios.top_ratio.where(ratios.top_ratio >= 0)):
        assert striped(explored(visit, alike, tmp_path)) == ((low <= 1) & (high >= 1)).ravel().tolist()
    assert not any(striped(explored(visit, (2 - ratios.top_ratio).rename("mine"), tmp_path)))
    tied = cube.me_k.isel(k=0, drop=True) * 0 - 0.1
    assert all(striped(explored(visit, tied, tmp_path)))


def test_a_cube_of_one_setting_gets_its_figures_also_in_a_notebook(visit, small_cube, tmp_path):
    cube = dpah.open_cube(small_cube).sel(f_m=0.2, h_MM=0.9, h_mm=0.1, ranking="wtf")
    page = explored(visit, cube, tmp_path)
    check(page, cube, cube.me)
    page.set_content(dpah.explore(cube)._repr_html_())
    assert f"gini: mean {cube.gini.mean().item():.4g}" in page.frame_locator("iframe").locator(".map").inner_text()


def test_a_loop_has_its_steps_and_recommenders(visit, client, tmp_path):
    sweep = config(rankings=["pagerank"], h_MM=[0.2, 0.8], runs=3, feedback={"recommenders": ["two_hops"], "steps": 2})
    cube = dpah.run_sweep(sweep, tmp_path / "cube.zarr", client)
    page = visit(dpah.report(cube, tmp_path / "report", client))
    choose(page, Variable="clustering", Across="step", Up="recommender")
    check(page, cube, cube.clustering.sel(step=1, recommender="two_hops", h_MM=0.8), 1, 0)


def test_an_own_models_texts_booleans_and_groups(visit, client, tmp_path):
    texts = ["$$\\frac$$ @{x}", "</script><b id=bold>'\"</b>"]

    def model(shape, dense, seed):
        links = dpah.generate("random", n=60, d=0.05 + 0.1 * dense, f_m=0.3, seed=seed)
        return dpah.Network(links.adjacency, links.minority, groups=[*texts, "plain"] * 20)

    table = {"model": model, "rankings": ["pagerank"], "measures": ["group_top_ratio"], "runs": 4}
    cube = dpah.run_sweep(table | {"grid": {"shape": texts, "dense": [False, True]}}, tmp_path / "cube.zarr", client)
    page = explored(visit, cube, tmp_path)
    check(page, cube, cube.group_top_ratio.isel(shape=1, dense=0, group=1), 1, 0)
    assert texts[1] in page.inner_text(".readout")
    assert texts[1] in page.inner_text("output")
    assert not page.locator("b").count()


@pytest.mark.slow
def test_a_cube_too_large_to_embed_says_how_to_slice_it_and_keeps_its_report(small_cube, client, tmp_path, monkeypatch):
    monkeypatch.setattr(explorer, "MAX_MEANS", 400)
    with pytest.raises(dpah.InputError, match=r"too large.*\.isel\("):
        dpah.explore(small_cube)
    cube = dpah.open_cube(small_cube).sel(ranking=["pagerank"])
    assert "Explore a slice" in dpah.report(cube, tmp_path, client).read_text(encoding="utf-8")


def test_the_explorer_takes_one_variable_and_a_cube_with_more(small_cube):
    cube = dpah.open_cube(small_cube)
    with_more = cube.assign(region=dpah.regions(cube), mean_me=cube.me.mean("run"), is_under=cube.me < 0)
    for given, shown in (
        (cube.me, "me"),
        (cube.me - cube.gini, "value"),
        (with_more, "mean_me"),
        (with_more, "is_under"),
    ):
        assert f'"{shown}"' in dpah.explore(given).html
    with pytest.raises(dpah.InputError, match="no variable of numbers"):
        dpah.explore(dpah.regions(cube))
    with pytest.raises(dpah.InputError, match="needs a cube"):
        dpah.regions(cube.me)


def test_the_explorer_overwrites_only_its_own_page(small_cube, tmp_path):
    for _ in range(2):
        dpah.explore(small_cube, tmp_path / "page.html")
    (tmp_path / "page.html").write_text("mine")
    with pytest.raises(dpah.InputError, match="left as it is"):
        dpah.explore(small_cube, tmp_path / "page.html")
