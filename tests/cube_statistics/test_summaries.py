"""A cube's regions, correlations, forests and fair ranges."""

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import dpah_dask as dpah
from dpah_dask.clusters.on_demand import OnDemand
from dpah_dask.cube_statistics.strategies import fair_intervals, strategy_check
from dpah_dask.cube_statistics.summaries import whole

H = np.arange(11) / 10


def made_up_cube(me, gini=lambda h_MM, h_mm: 0.7 + 0 * h_MM * h_mm):
    axes = [xr.DataArray(H, {name: H}) for name in ("h_MM", "h_mm")]
    cube = xr.Dataset({"gini": gini(*axes), "me": me(*axes)}).expand_dims(run=[0, 1, 2], ranking=["pagerank"])
    return cube.assign(gini_k=cube.gini.expand_dims(k=[100]), me_k=cube.me.expand_dims(k=[100])).copy(deep=True)


def test_forests_find_the_driver_explain_flat_outcomes_and_are_kept(client, tmp_path, monkeypatch):
    cube = made_up_cube(lambda h_MM, h_mm: h_MM + 0.1 * h_mm)
    table = dpah.forests(cube, client, cache=tmp_path)
    rows = table.set_index("outcome")
    assert rows["r2"]["me"] > 0.99
    assert rows["h_MM"]["me"] > 0.95
    assert rows["random"]["me"] < 0.01
    assert np.isnan(rows["r2"]["gini"])
    assert "same for every network" in rows["note"]["gini"]
    monkeypatch.setattr(OnDemand, "client", property(lambda self: pytest.fail("fitted again")))
    assert dpah.forests(cube, cache=tmp_path).equals(table)
    assert "too few" in dpah.forests(cube.isel(h_mm=0))["note"][0]


def test_a_cells_region_is_its_most_frequent_not_its_means():
    cube = made_up_cube(lambda h_MM, h_mm: 0 * h_MM * h_mm)
    cube["me"].loc[{"run": 0}] = 0.9
    cube["me"].loc[{"h_MM": 1}] = np.nan
    assert dpah.regions(cube).sel(ranking="pagerank", h_mm=0).values.tolist() == ["II"] * 10 + [""]


def test_correlations_with_signed_and_absolute_me():
    cube = made_up_cube(lambda h_MM, h_mm: -h_MM + 0 * h_mm, lambda h_MM, h_mm: h_MM + 0 * h_mm)
    assert dpah.correlations(cube)[["spearman", "spearman_abs_me"]].values.ravel() == pytest.approx([-1, 1, -1, 1])


def test_correlations_are_scipys(small_cube):
    cube = dpah.open_cube(small_cube)
    row = dpah.correlations(cube).query("ranking == 'wtf' and scope == 'local'").iloc[0]
    gini, me = (cube[name].sel(ranking="wtf").values.ravel() for name in ("gini_k", "me_k"))
    expected = [stats.spearmanr(gini, each, nan_policy="omit").statistic for each in (me, abs(me))]
    assert [row.spearman, row.spearman_abs_me] == pytest.approx(expected, abs=1e-12)


def test_fair_intervals_match_a_fine_scan():
    fine = np.linspace(0, 1, 997)
    for me in np.random.default_rng(0).normal(0, 0.08, (100, 11)):
        inside = np.zeros(len(fine), bool)
        for low, high in fair_intervals(H, me, 0.05):
            inside |= (fine >= low) & (fine <= high)
        assert inside.tolist() == (np.abs(np.interp(fine, H, me)) <= 0.05).tolist()


def test_fair_ranges_and_the_papers_strategies():
    cube = made_up_cube(lambda h_MM, h_mm: h_mm - h_MM - 0.2)
    ranges = dpah.fair_ranges(cube).set_index("h_MM")
    assert ranges.loc[0.5, ["low", "high"]].tolist() == pytest.approx([0.65, 0.75])
    assert ranges["otherwise"][0.9] == "under-represented"
    assert np.isnan(ranges["low"][0.9])
    holds = strategy_check(cube).set_index(["strategy", "h_MM"])["holds"]
    assert holds["i"].to_dict() == {0.6: True, 0.7: True, 0.8: True, 0.9: False, 1.0: False}
    assert not holds["ii"].any()
    assert not holds["iii"].any()
    assert strategy_check(made_up_cube(lambda h_MM, h_mm: h_mm - h_MM)).query("strategy == 'iii'")["holds"].all()


@pytest.mark.slow
def test_out_of_bag_forests_agree_with_the_folds(small_cube, client):
    cube = dpah.open_cube(small_cube).sel(ranking=["pagerank"])
    folds, bag = (dpah.forests(cube, client, method=each).set_index("outcome") for each in ("folds", "out_of_bag"))
    columns = ["r2", "f_m", "h_MM", "h_mm", "k", "random"]
    assert bag.loc["me_k", columns].tolist() == pytest.approx(folds.loc["me_k", columns].tolist(), abs=0.02)


def test_fair_ranges_and_strategies_do_not_depend_on_the_order_of_a_slice():
    cube = made_up_cube(lambda h_MM, h_mm: 0.4 * (h_mm - h_MM))
    shuffled = cube.isel(h_mm=np.random.default_rng(0).permutation(len(H)))
    for other in (cube.sortby("h_mm", ascending=False), shuffled):
        assert dpah.fair_ranges(other).equals(dpah.fair_ranges(cube))
        assert strategy_check(other).equals(strategy_check(cube))


def test_a_panel_is_titled_by_its_own_data_in_any_order():
    cube = made_up_cube(lambda h_MM, h_mm: 0 * h_MM + h_mm - 0.3).rename(h_mm="f_m").expand_dims(h_mm=[0.5])

    def panels_of(cube):
        figure = dpah.figures.plot_local_regions(cube)
        return {axes.get_title(): axes.collections[0].get_array().tolist() for axes in figure.axes}

    assert len(panels_of(cube)) == 3
    assert panels_of(cube.sortby("f_m", ascending=False)) == panels_of(cube)


def test_plots_of_a_shuffled_slice_run_along_their_axis():
    cube = made_up_cube(lambda h_MM, h_mm: 0 * h_MM + h_mm - 0.5).sel(h_mm=[0.5, 0.1, 0.9, 0.3, 0.7])
    left, right = dpah.figures.plot_fair_ranges(cube).axes[0].get_xlim()
    assert left < 0.1
    assert right > 0.9
    for axes in dpah.figures.plot_effects(cube).axes:
        assert (np.diff(axes.lines[0].get_xdata()) > 0).all()


def test_gini_and_me_are_paired_by_the_names_of_their_dimensions():
    cube = made_up_cube(lambda h_MM, h_mm: h_MM - h_mm, gini=lambda h_MM, h_mm: h_MM + 0 * h_mm)
    turned = cube.assign(me=cube["me"].transpose(..., "h_mm", "h_MM"))
    assert dpah.regions(turned).equals(dpah.regions(cube))
    assert (dpah.region(turned["gini"], turned["me"]) == dpah.region(cube["gini"], cube["me"])).all()
    assert dpah.correlations(turned).equals(dpah.correlations(cube))


def test_a_measure_that_lacks_a_dimension_is_repeated_along_it():
    cube = made_up_cube(lambda h_MM, h_mm: h_MM - h_mm, gini=lambda h_MM, h_mm: h_MM + 0 * h_mm)
    thinned = cube.assign(gini=cube["gini"].isel(h_mm=0, drop=True))
    assert dpah.regions(thinned).equals(dpah.regions(cube))
    assert dpah.correlations(thinned).equals(dpah.correlations(cube))


def test_a_mean_over_the_runs_does_not_pass_for_runs_that_agree():
    cube = made_up_cube(lambda h_MM, h_mm: h_MM - h_mm)
    averaged = cube.assign(me=cube["me"].mean("run"))
    assert "run" not in whole(averaged)["me"].dims
    assert dpah.regions(averaged).equals(dpah.regions(cube))
    assert dpah.regions(cube.assign(me_k=cube["me_k"].mean("run"))).equals(dpah.regions(cube))
