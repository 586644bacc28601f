"""Maps, ranges and sentences mark what noise could have decided."""

import itertools

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats
from support import config

import dpah_dask as dpah
from dpah_dask.cube_statistics.loop_effects import loop_sentences
from dpah_dask.cube_statistics.strategies import strategy_check
from dpah_dask.reports.sweep_sentences import fair_pagerank_findings, ranking_findings, strategy_findings

UNDER = [-0.2, -0.21] * 5
FAIR = [0.0, 0.01] * 5
NOISY = [0.1, -0.1] * 5
MISSING = [np.nan] * 10
# Its mean is surely over, though most of its runs are fair.
SKEWED = [0.04] * 6 + [0.5] * 4


def cube_of(runs, dims=("h_MM", "h_mm")):
    runs = np.array(runs)
    dims = (*dims, "run")
    me = xr.DataArray(runs, {dim: np.arange(size) for dim, size in zip(dims, runs.shape, strict=True)})
    cube = xr.Dataset({"me": me, "gini": 0.7 + 0 * me}).expand_dims(ranking=["pagerank"])
    return cube.assign(me_k=cube.me.expand_dims(k=[10, 20]), gini_k=cube.gini.expand_dims(k=[10, 20]))


def hatched(axes):
    """The (column, row) of each cell, from the bottom left."""
    rows, columns = axes.collections[0].get_array().shape
    paths = [patch.get_path() for patch in axes.patches if patch.get_hatch()]
    cells = np.ndindex(columns, rows)
    return {(x, y) for x, y in cells if any(path.contains_point((x + 0.5, y + 0.5)) for path in paths)}


def legend(figure):
    return " ".join(text.get_text() for each in figure.legends for text in each.texts)


def test_a_map_hatches_what_is_unsettled_or_unlike_its_mean():
    cube = cube_of([[UNDER, NOISY, FAIR], [MISSING, FAIR, SKEWED]])
    assert dpah.settled(cube).sel(h_MM=1, h_mm=2).item()
    figure = dpah.figures.plot_global_regions(cube)
    assert hatched(figure.axes[0]) == {(1, 0), (2, 1)}
    assert "unsettled" in legend(figure)
    assert "no value" in legend(figure)
    local = dpah.figures.plot_local_regions(cube)
    assert [hatched(axes) for axes in local.axes] == [set(), {(0, 0), (1, 0)}, {(0, 1), (1, 1)}]


def test_the_marks_follow_beta_and_the_runs_and_can_be_left_out():
    cube = cube_of([UNDER, NOISY, FAIR], ["h_mm"])
    assert hatched(dpah.figures.plot_global_regions(cube, beta=0.205).axes[0]) == {(0, 0)}
    assert hatched(dpah.figures.plot_global_regions(cube.sel(run=0)).axes[0]) == {(0, 0), (1, 0), (2, 0)}
    plain = dpah.figures.plot_global_regions(cube, mark_unsettled=False)
    assert not hatched(plain.axes[0])
    assert "unsettled" not in legend(plain)


def test_a_pooled_dimension_of_the_same_networks_settles_nothing():
    cube = cube_of([NOISY, FAIR], ["h_mm"]).expand_dims(h_MM=2, f_m=2, a=2, b=np.arange(50))
    cube = cube.assign_coords(h_MM=[0, 1], f_m=[0, 1], a=[0, 1]).transpose("h_mm", "h_MM", "f_m", "a", "b", ...)
    cube["me"] = cube["me"] + 0.1 * (cube["h_mm"] == 0)
    assert hatched(dpah.figures.plot_global_regions(cube).axes[0]) == {(0, 0), (0, 1)}


@pytest.mark.parametrize("measure", ["top_ratio", "clustering"])
def test_a_measures_map_hatches_where_its_interval_holds_parity(measure, client, tmp_path):
    sweep = config(rankings=["pagerank"], measures=[measure], h_MM=[0.1, 0.5, 0.9], h_mm=[0.3, 0.5], runs=4)
    cube = dpah.run_sweep(sweep, tmp_path / "cube.zarr", client)
    figure = dpah.figures.plot_measure(cube, measure)
    if measure == "clustering":
        assert not hatched(figure.axes[0])
        assert not figure.legends
        return
    low, _, high = dpah.intervals(cube).top_ratio.squeeze().transpose("bound", "h_mm", "h_MM").values
    expected = set(map(tuple, np.argwhere((low <= 1) & (high >= 1)).tolist()))
    assert hatched(figure.axes[0]) == expected
    assert 0 < len(expected) < 6
    assert "could be 1" in legend(figure)


def test_fair_ranges_name_and_ring_their_unsettled_values():
    cube = cube_of([[UNDER, NOISY, FAIR], [MISSING, FAIR, FAIR]])
    assert dpah.fair_ranges(cube)["unsettled"].tolist() == ["1", ""]
    for is_marked, expected in ((True, [[1, 0]]), (False, [])):
        lines = dpah.figures.plot_fair_ranges(cube, mark_unsettled=is_marked).axes[0].lines
        assert [at for line in lines if line.get_marker() == "o" for at in line.get_xydata().tolist()] == expected


def test_a_strategy_is_settled_if_no_means_within_the_intervals_turn_it():
    rng = np.random.default_rng(0)
    steps = [0.1, 0.4, 0.7, 0.9]
    answers = []
    for h_MM in [0.1, 0.4, 0.7] * 12:
        runs = rng.choice([-0.1, -0.05, 0, 0.05, 0.1, 0.15], (4, 1)) + rng.normal(0, 0.02, (4, 4))
        cube = cube_of([runs]).assign_coords(h_MM=[h_MM], h_mm=steps)
        low, _, high = dpah.intervals(cube.me).squeeze().transpose("bound", ...).values
        each_step = [[a, b, np.clip(0, a, b)] for a, b in zip(low, high, strict=True)]
        curves = np.array(list(itertools.product(*each_step)))[:, np.newaxis, :, np.newaxis]
        others = cube_of(curves, ("case", "h_MM", "h_mm")).assign_coords(h_MM=[h_MM], h_mm=steps)
        expected = strategy_check(others).groupby("strategy")["holds"].nunique() == 1
        assert strategy_check(cube).set_index("strategy")["settled"].to_dict() == expected.to_dict()
        answers += expected.tolist()
    assert 0.2 < np.mean(answers) < 0.8


def test_the_findings_say_where_noise_decides():
    cube = cube_of([[UNDER, NOISY, FAIR]]).assign_coords(h_MM=[0.5], h_mm=[0.1, 0.5, 0.9])
    no_forests = pd.DataFrame(columns=["ranking", "outcome", "r2"])
    (finding,) = ranking_findings(cube, dpah.correlations(cube), no_forests, 0.05)
    assert "1 of the 3 settings (33%) is unsettled" in finding
    assert "Noise" not in " ".join(strategy_findings(strategy_check(cube)))
    turning = cube_of([[FAIR, NOISY, FAIR]]).assign_coords(h_MM=[0.5], h_mm=[0.1, 0.5, 0.9])
    assert "Noise could turn the answer in 1 of the 1" in strategy_findings(strategy_check(turning))[0]
    fair = turning.assign(score_moved=turning.me, top_replaced=turning.me).sel(ranking=["pagerank"] * 2)
    (sentence,) = fair_pagerank_findings(fair.assign_coords(ranking=["pagerank", "fair_pagerank"]))
    assert "would alone leave a distance of 0.010" in sentence


@pytest.mark.parametrize("differences", [[0.1, -0.02, 0.04], [0.1]], ids=len)
def test_no_clear_difference_comes_with_its_interval(differences):
    shares = 0.3 + np.array([[np.zeros(len(differences)), differences], np.zeros((2, len(differences)))])
    labels = {"recommender": ["two_hops", "random"], "step": [0, 5], "run": range(len(differences))}
    share = xr.DataArray(shares, labels).expand_dims(ranking=["pagerank"])
    (sentence,) = loop_sentences(xr.Dataset(dict.fromkeys(["top_share", "gini", "clustering"], share)), "pagerank")
    assert "no clear difference" in sentence
    if len(differences) == 1:
        assert "one run" in sentence
        assert "nan" not in sentence
    else:
        low, high = stats.ttest_1samp(differences, 0).confidence_interval()
        assert f"With 3 runs, the difference could be from {100 * low:+.1f} to {100 * high:+.1f} points" in sentence


@pytest.mark.parametrize(
    ("me", "runs", "is_marked"), [(-0.1, 4, True), (-0.1, 60, False), (0.9, 4, False), (0, 4, False)]
)
def test_a_few_runs_that_tie_in_a_small_top_are_not_believed(me, runs, is_marked):
    figure = dpah.figures.plot_local_regions(cube_of([[me] * runs], ["h_MM"]))
    assert bool(hatched(figure.axes[0])) == is_marked


def test_a_shares_map_hatches_where_its_interval_holds_the_minoritys_share(client, tmp_path):
    grid = {"f_m": [0.2, 0.4], "h_MM": [0.1, 0.5, 0.9]}
    sweep = config(rankings=["pagerank"], measures=["top_share", "top_ratio"], runs=4, **grid)
    cube = dpah.run_sweep(sweep, tmp_path / "cube.zarr", client)
    share, ratio = (dpah.figures.plot_measure(cube, name) for name in ("top_share", "top_ratio"))
    assert hatched(share.axes[0]) == hatched(ratio.axes[0]) != set()
    assert "share of the nodes" in legend(share)


def test_a_strategy_can_turn_where_the_match_stays_over_and_another_step_could_be_fair():
    cube = cube_of([[[0.03, 0.11] * 2, [0.07, 0.21] * 2]]).assign_coords(h_MM=[0.1], h_mm=[0.1, 0.3])
    assert strategy_check(cube)[["holds", "settled"]].values.tolist() == [[True, False]]


def test_a_share_is_set_against_the_whole_nodes_of_the_minority(client, tmp_path):
    grid = {"n": 250, "f_m": 0.15, "h_MM": [0.2, 0.8], "h_mm": [0.2, 0.8]}
    cube = dpah.run_sweep(config(rankings=["fair_pagerank"], measures=["score_share"], **grid), tmp_path / "c", client)
    assert len(hatched(dpah.figures.plot_measure(cube, "score_share").axes[0])) == 4
    assert "not marked" in dpah.figures.plot_measure(cube.drop_vars("f_m"), "score_share").get_suptitle()


def test_the_steps_beside_a_match_may_err_in_opposite_ways():
    ends = np.array([(0.030, 0.086), (0.018, 0.138), (0.091, 0.151)])
    spread = np.diff(ends) / 2 / stats.t.ppf(0.95, 1)
    cube = cube_of([ends.mean(axis=1, keepdims=True) + spread * [-1, 1]]).assign_coords(
        h_MM=[0.4], h_mm=[0.1, 0.5, 0.9]
    )
    assert not strategy_check(cube).set_index("strategy")["settled"]["iii"]
