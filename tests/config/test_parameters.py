"""Any piece's parameter as a dimension: who gets it, what is refused, and growing along it."""

import functools

import numpy as np
import pytest
import xarray as xr
from support import CELL, files_of

import dpah_dask as dpah
from dpah_dask.clusters.on_demand import OnDemand
from dpah_dask.science.measures.groups import group_top_ratio
from dpah_dask.science.measures.top import top_share
from dpah_dask.sweep.estimate import dry_run_text


@pytest.fixture
def sweep(client, tmp_path):
    def sweep(grid=None, out="cube.zarr", **keys):
        table = {"rankings": ["pagerank"], "runs": 2, "grid": ({} if "model" in keys else CELL) | (grid or {})}
        return dpah.run_sweep(table | keys, tmp_path / out, client, quiet=True)

    return sweep


def blend(network, alpha=0.5):
    return alpha * network.in_degree + (1 - alpha) * network.out_degree


def total(network, scores, alpha=0.5, *, power=1):
    return alpha * (scores**power).sum()


def lenient(network, alpha=1):
    return alpha


def damped(network, damping=0.5):
    return dpah.rank(network, damping=damping)


def test_each_piece_that_takes_a_parameter_gets_it_on_the_same_networks(sweep):
    grid = {"alpha": [0.2, 0.9], "power": [1, 2], "damping": [0.3, 0.6]}
    cube = sweep(grid, rankings=["pagerank", blend, damped], measures=[total])
    assert cube.done.dims == ("alpha", "power", "damping", "run")
    assert (cube.edge_share == sweep(out="plain").edge_share).all()
    scores = blend(dpah.cell_network(cube, run=1), 0.9)
    assert (cube.total.sel(alpha=0.9, power=2, run=1, ranking="blend") == 0.9 * (scores**2).sum()).all()
    assert (cube.gini.sel(ranking="damped") == cube.gini.sel(ranking="pagerank")).all()
    assert (cube.gini.sel(ranking="damped").diff("damping") > 0).all()


def test_the_built_in_parameters_are_dimensions(sweep):
    grid = {"fair_share": [0.3, 0.5], "top": ["25%", 20], "top_size": [0.2, 15]}
    measures = ["top_share", "top_ratio", "group_top_ratio", "score_share"]
    cube = sweep(grid, rankings=["fair_pagerank", "balanced_pagerank"], measures=measures, runs=1).sel(run=0)
    network = dpah.cell_network(cube)
    np.testing.assert_allclose(cube.score_share.sel(ranking="fair_pagerank") / cube.fair_share, 1)
    for top, size in [(0.25, 15), (20, 0.2)]:
        scores = dpah.rank(network, "balanced_pagerank", fair_share=0.3, top=top)
        cell = cube.sel(fair_share=0.3, top=top, top_size=size, ranking="balanced_pagerank")
        assert cell.top_share == top_share(network, scores, size) == pytest.approx(cell.top_ratio * 0.2)
        assert cell.group_top_ratio.to_series().to_dict() == group_top_ratio(network, scores, size)


def test_the_method_for_circles_is_a_dimension(sweep):
    cube = sweep({"circles": ["exact", "local"]}, rankings=["wtf"])
    local = sweep(out="local", rankings=["wtf"], circles="local")
    assert (cube.gini.sel(circles="local") == local.gini).all()
    assert (cube.gini.sel(circles="exact") != local.gini).any()


@pytest.mark.parametrize("place", ["grid", "feedback"])
def test_a_loops_parameters_are_dimensions(place, sweep):
    def popular(network, sign=1):
        return 1000 + sign * network.in_degree

    varied = {"adoption": [0.0, 0.5], "rewire": [False, True], "fair_share": [0.1, 0.9]}
    loop = {"recommenders": ["fair", popular], "steps": 2}
    grid = {"sign": [-1, 1]} | (varied if place == "grid" else {})
    cube = sweep(grid, feedback=loop | (varied if place == "feedback" else {}), runs=1)
    one = {"adoption": 0.5, "rewire": False, "fair_share": 0.9}
    alone = sweep(out="alone", feedback=loop | one, runs=1)
    assert (cube.gini.sel(one | {"sign": 1}) == alone.gini).all()
    assert (cube.gini.sel(adoption=0) == alone.gini.sel(step=0)).all()
    last = cube.gini.sel(one | {"step": 2, "recommender": "popular"})
    assert last.sel(sign=-1) < last.sel(sign=1)
    network = dpah.cell_network(cube, **one, sign=-1, recommender="popular", step=2)
    assert dpah.disparity(dpah.rank(network), network.minority).gini == last.sel(sign=-1).item()
    with pytest.raises(dpah.InputError, match="Say which"):
        dpah.cell_network(cube, recommender="fair", step=2)
    assert dpah.cell_network(cube, step=0).edges == 597


@pytest.mark.parametrize("name", ["damping", "top", "alpha"])
def test_a_name_that_the_model_takes_goes_to_nothing_else(name, sweep, capsys):
    def model(seed, damping=1, top=1, alpha=1):
        return dpah.generate("random", n=50, d=damping * top * alpha / 10, f_m=0.3, seed=seed)

    cube = sweep({name: [0.3, 0.9]}, model=model, rankings=["pagerank", "balanced_pagerank", blend])
    assert f"{name} goes to the model alone" in capsys.readouterr().err
    network = dpah.cell_network(cube, **{name: 0.3})
    for ranking, scores in [("pagerank", dpah.rank(network)), ("blend", blend(network))]:
        assert cube.gini.sel({name: 0.3, "run": 0, "ranking": ranking}) == dpah.disparity(scores, network.minority).gini
    assert network.edges == 74
    assert cube[name].long_name == f"parameter {name}"


def test_a_model_that_catches_all_names_leaves_damping_to_the_rankings(sweep):
    def model(seed, **values):
        assert list(values) == ["top"]
        return dpah.generate("random", n=values["top"], d=0.1, f_m=0.3, seed=seed)

    cube = sweep({"top": 50, "damping": [0.3, 0.9]}, model=model, top=0.2)
    assert (cube.gini.diff("damping") > 0).all()
    assert cube.attrs["dpah_format_version"] == 2


def test_a_model_that_catches_all_names_is_told_to_name_its_own(sweep, capsys):
    def model(seed, **values):
        return dpah.generate("random", n=50, d=0.1, f_m=0.3, seed=seed)

    sweep({"alpha": 0.1}, model=model, rankings=[blend])
    assert "let the model name its parameters in place of **" in capsys.readouterr().err


def test_a_forest_sees_each_network_once(sweep, client):
    def noise(seed, i):
        return dpah.generate("random", n=60, d=0.05, f_m=0.3, seed=seed)

    grid = {"i": range(60), "top_size": [0.1, 0.2, 0.3, 0.4, 0.5]}
    cube = sweep(grid, model=noise, rankings=["indegree"], measures=["top_share"], cells_per_task=50)
    forests = dpah.forests(cube.rename(top_size="size"), client, method="out_of_bag").set_index("outcome")
    assert (forests.loc[["gini", "me"], "r2"] < 0.05).all()
    assert "one random value of size" in forests.note["me"]
    twice = xr.concat([cube, cube], "batch", data_vars="all").isel(top_size=0)
    assert not dpah.forests(twice, client, method="out_of_bag").note.any()


def test_what_a_function_had_in_earlier_releases_stays(sweep, capsys):
    def best(network, s, top=7):
        return top + s.sum()

    def inner(network, weight):
        return weight * network.in_degree

    @functools.wraps(inner)
    def filled_in(*arguments):
        return inner(*arguments, weight=2)

    rankings = ["balanced_pagerank", functools.partial(damped, damping=0.85), filled_in]
    cube = sweep({"damping": [0.2, 0.85]}, rankings=rankings, measures=[best], top=0.3)
    np.testing.assert_allclose(cube.best.sel(ranking="damped"), 8)
    assert (cube.gini.sel(ranking="damped").diff("damping") == 0).all()
    assert "top" not in cube.coords
    assert "top does not reach the measure best" in capsys.readouterr().err


def test_a_setting_that_reaches_nothing_is_told_of(sweep, capsys):
    cube = sweep(top=0.5, measures=["top_share"])
    assert "top = 0.5 reaches no piece" in capsys.readouterr().err
    assert cube.top_share.equals(sweep(out="other", measures=["top_share"]).top_share)
    assert "Warning" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("grid", "keys", "message"),
    [
        ({"alpah": 1}, {"rankings": [blend]}, "Did you mean 'alpha'.*the ranking blend takes alpha"),
        ({"adoption": [0.5, 1]}, {}, r"adoption .* no table \[feedback\]"),
        ({"top_size": 0.2}, {}, "None of the measures has a top_size. These do: top_share"),
        ({"fair_share": 0.2}, {}, "None of the rankings or recommenders has a fair_share"),
        ({"top_size": [0.1, 201]}, {"measures": ["top_ratio"]}, "top_size = 201 .* from 1 to 200"),
        ({"top_size": [0.1, 0.5, 1]}, {"measures": ["top_ratio"]}, "top_size has 1, which is one node, among shares"),
        ({"top_size": np.logspace(0, 2, 3)}, {"measures": ["top_ratio"]}, "1.0, which is all nodes, among counts"),
        ({"top": [0.1, 201]}, {"rankings": ["balanced_pagerank"]}, "top = 201"),
        ({"adoption": [0.5, 2]}, {"feedback": {}}, "adoption = 2"),
        ({"adoption": [0.5]}, {"feedback": {"adoption": 1}}, r"twice: in \[feedback\] and in \[grid\]"),
        ({"damping": [0.5]}, {"damping": 0.3}, "twice: at the top"),
        ({}, {"rankings": [lambda network, beta: 0]}, "No value for beta, which the ranking <lambda> needs"),
        ({}, {"rankings": [lambda network, f_m: 0]}, "No value for f_m.* goes to the model alone"),
    ],
)
def test_a_parameter_without_a_place_is_refused_before_any_work(grid, keys, message, sweep, tmp_path):
    with pytest.raises(dpah.InputError, match=message):
        sweep(grid, **keys)
    assert not list(tmp_path.iterdir())


GROWTH = {
    "an own default": ({"rankings": [blend]}, {"alpha": [0.2, 0.5]}, {"rankings": [blend]}),
    "an own damping": ({"rankings": [damped]}, {"damping": [0.2, 0.5]}, {"rankings": [damped]}),
    "a setting": (
        {"rankings": ["balanced_pagerank"], "top": 0.3},
        {"top": [0.2, 0.3]},
        {"rankings": ["balanced_pagerank"]},
    ),
    "the usual top": ({"rankings": ["balanced_pagerank"]}, {"top": [0.05, 0.1]}, {"rankings": ["balanced_pagerank"]}),
    "a loop's": ({"feedback": {"steps": 1, "adoption": 0.5}}, {"adoption": [0.2, 0.5]}, {"feedback": {"steps": 1}}),
    "a whole number": ({"feedback": {"steps": 1, "adoption": 1}}, {"adoption": [0.2, 1]}, {"feedback": {"steps": 1}}),
    "a new piece's": ({}, {"alpha": [0.1, 0.2]}, {"rankings": ["pagerank", blend]}),
    "a new piece's single": ({}, {"alpha": 0.1}, {"rankings": ["pagerank", blend]}),
}


@pytest.mark.parametrize(("before", "grid", "after"), GROWTH.values(), ids=GROWTH)
def test_a_cube_grows_along_a_parameter_that_it_did_not_name(before, grid, after, sweep):
    sweep(**before)
    grown = sweep(grid, **after)
    xr.testing.assert_identical(grown, sweep(grid, "fresh", **after))
    xr.testing.assert_equal(sweep(**before), grown)


def test_a_stored_piece_that_the_config_leaves_out_gets_the_new_values(sweep):
    sweep(rankings=["fair_pagerank"])
    grown = sweep({"damping": [0.5]})
    xr.testing.assert_identical(grown, sweep({"damping": [0.5, 0.85]}, "fresh", rankings=["fair_pagerank", "pagerank"]))


@pytest.mark.parametrize(
    ("keys", "before", "after", "message"),
    [
        ({"rankings": [blend]}, {}, {"alpha": 0.2}, "alpha: 0.5 in the cube, 0.2 in"),
        ({"rankings": [blend]}, {"alpha": 0.2}, {}, "alpha: 0.2 in the cube, 0.5 in"),
        ({"rankings": ["fair_pagerank"]}, {}, {"fair_share": [0.2, 0.3]}, "fair_share: None in the cube"),
        (
            {"rankings": [blend], "measures": [lenient]},
            {},
            {"alpha": [0.5, 1]},
            "ranking blend 0.5, the measure lenient 1",
        ),
        ({"measures": ["top_share"]}, {"top_size": [1]}, {"top_size": [1.0]}, r"top_size: \[1\] in the cube"),
    ],
)
def test_growth_that_would_mislabel_stored_cells_is_refused(keys, before, after, message, sweep, tmp_path):
    sweep(before, **keys)
    files = files_of(tmp_path / "cube.zarr")
    with pytest.raises(dpah.InputError, match=message):
        sweep(after, **keys)
    assert files_of(tmp_path / "cube.zarr") == files


@pytest.mark.parametrize("damping", [0.9, [0.2, 0.85]])
def test_a_cube_whose_own_ranking_never_got_the_damping_goes_on_so_and_says_it(
    damping, sweep, tmp_path, monkeypatch, capsys
):
    keys = {"grid": {"damping": damping}, "rankings": ["pagerank", damped]}
    with monkeypatch.context() as patch:  # as earlier releases did
        patch.setattr("dpah_dask.config.routing.own_parameters", lambda *arguments: {})
        assert sweep(**keys).attrs["dpah_format_version"] == 2
    for runs in (3, 4):
        cube = sweep(**keys, runs=runs)
        assert "damping does not reach the ranking damped" in capsys.readouterr().err
    assert (cube.gini.sel(ranking="damped") == sweep(out="default", rankings=[damped], runs=4).gini.squeeze()).all()
    if damping != 0.9:
        assert sweep(rankings=keys["rankings"], runs=5).done.all()


@pytest.mark.parametrize("default", [0.5, None])
def test_a_cube_gains_dampings_beside_an_own_ranking_with_another_default(default, sweep, capsys):
    def own(network, damping=default):
        return dpah.rank(network, damping=damping or 0.3)

    before = sweep(rankings=["pagerank", own])
    grown = sweep({"damping": [0.6, 0.85]}, rankings=["pagerank", own])
    assert "damping does not reach the ranking own" in capsys.readouterr().err
    assert (grown.gini.sel(damping=0.85) == before.gini).all()
    assert (grown.gini.sel(ranking="own") == before.gini.sel(ranking="own")).all()
    more = sweep(rankings=["pagerank", damped])
    assert "damping does not reach the ranking damped" in capsys.readouterr().err
    assert (more.gini.sel(ranking="damped") == sweep(out="fresh", rankings=[damped]).gini.squeeze()).all()
    assert sweep(rankings=[own]).damping.values.tolist() == [0.6, 0.85]


@pytest.mark.parametrize("damping", [0.85, [0.6, 0.85]])
def test_a_cube_of_an_own_ranking_alone_gains_pagerank_at_any_damping(damping, sweep):
    before = sweep(rankings=[damped])
    with pytest.raises(dpah.InputError, match="List your ranking damped"):
        sweep({"damping": [0.6]})
    grown = sweep({"damping": damping}, rankings=[damped, "pagerank"])
    assert grown.damping.values.tolist() == damping
    assert (grown.gini.sel(ranking=["damped"]) == before.gini).all()


def test_configs_that_released_cubes_took_in_turn_are_still_taken(sweep):
    sweep(rankings=[blend])
    assert sweep({"damping": 0.85}).ranking.values.tolist() == ["blend", "pagerank"]
    keys = {"out": "other", "rankings": ["pagerank", damped]}
    sweep({"damping": [0.6, 0.85]}, **keys)
    gini = sweep(**keys, runs=3).gini
    assert gini.shape == (2, 3, 2)
    assert (gini.sel(ranking="damped") == gini.sel(ranking="pagerank")).all()


def test_a_new_parameter_needs_the_stored_functions_that_might_take_it(sweep):
    sweep(rankings=[blend])
    with pytest.raises(dpah.InputError, match="List your ranking blend .* alpha"):
        sweep({"alpha": [0.9]}, rankings=[], measures=[lenient])


@pytest.mark.parametrize(
    "transform", ["sample", lambda network, sampling, sample_share: dpah.sample(network, sampling, sample_share)]
)
def test_a_dry_run_times_a_network_that_a_top_of_so_many_nodes_fits(transform, tmp_path):
    def best(network, scores, top_size):
        return scores[:top_size].sum()

    grid = CELL | {"n": 40_000, "d": 1e-4, "sampling": "nodes", "sample_share": 0.002, "top_size": 50}
    table = {"transform": transform, "rankings": ["balanced_pagerank"], "measures": ["top_share", best], "top": 60}
    assert "Cells: 10" in dry_run_text(table | {"grid": grid}, tmp_path / "cube.zarr", OnDemand())


def test_names_that_differ_only_by_case_are_kept_apart_on_disk(sweep, tmp_path):
    def ego_M(network, scores, K=1, w_M=0, w_m=0):
        return K + w_M + 10 * w_m

    def ego_m(network, scores):
        return -1

    def ego_minority(network, scores):
        return -2

    sweep(measures=[ego_M], grid={"w_M": [0, 1]})
    keys = {"measures": [ego_M, ego_m, ego_minority], "grid": {"w_M": [0, 1], "K": [1, 100], "w_m": [0, 2]}}
    cube = sweep(**keys)
    assert (cube.ego_M == cube.K + cube.w_M + 10 * cube.w_m).all()
    assert (cube.ego_m - cube.ego_minority == 1).all()
    xr.testing.assert_identical(cube, sweep(out="fresh", **keys))
    paths = files_of(tmp_path / "cube.zarr")
    assert len({path.lower() for path in paths}) == len(paths)
    assert {"ego_majority", "w_majority", "w_minority"} <= set(xr.open_zarr(tmp_path / "cube.zarr").variables)


def test_two_measures_of_one_name_are_both_named(sweep):
    with pytest.raises(dpah.InputError, match="measure statistics:mean needs another name.* the measure numpy:mean"):
        sweep(measures=["numpy:mean", "statistics:mean"])
