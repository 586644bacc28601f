"""Measures with labels or without scores, sweeps without rankings, and the cell that is tried first."""

import os

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import CELL, command, config, files_of, write_toml

import dpah_dask as dpah


@pytest.fixture
def sweep(client, tmp_path):
    def sweep(*measures, out="cube.zarr", **changes):
        table = config(**{"rankings": [], "measures": list(measures)} | changes)
        return dpah.run_sweep(table, tmp_path / out, client, quiet=True)

    return sweep


def sizes(network):
    return {"minority": network.minority.sum(), "majority": network.majority.sum()}


def extremes(network, scores):
    return {"most": scores.max(), "least": scores.min()}


def quantiles(network, scores):
    return pd.Series(scores).quantile([0.9, 0.1 + 0.2]).rename_axis("q")


def mixing(network):
    ends = ["minority", "majority"]
    return xr.DataArray(network.edge_shares()[::-1, ::-1], {"source_group": ends, "target_group": ends})


def counts(network):
    nodes = pd.DataFrame({"group": network.group_of_each(), "followed": network.in_degree > 0})
    return nodes.value_counts()


def degrees(network):
    return pd.Series(network.out_degree).value_counts()


def test_labels_become_dimensions(sweep):
    cube = sweep(sizes, extremes, quantiles, mixing, counts, rankings=["indegree", "pagerank"], f_m=[0.2, 0.4])
    own_dims = {name: cube[name].dims[2:] for name in ("sizes", "extremes", "quantiles", "counts")}
    assert own_dims == {
        "sizes": ("group",),
        "extremes": ("ranking", "extremes_label"),
        "quantiles": ("ranking", "q"),
        "counts": ("group", "followed"),
    }
    assert (cube["sizes"].sel(group="minority") == 200 * cube.f_m).all()
    assert cube.mixing.equals(cube.edge_share)
    assert cube.q.values.tolist() == [0.3, 0.9]
    for where in ({"f_m": 0.2, "run": 1}, {"f_m": 0.4, "run": 0}):
        network = dpah.cell_network(cube, **where)
        cell = cube.sel(where | {"ranking": "pagerank"})
        assert cell.extremes.to_series().to_dict() == extremes(network, dpah.rank(network))
        assert cell.quantiles.sel(q=0.9) == np.quantile(dpah.rank(network), 0.9)
        assert cell.counts.to_series().to_dict() == counts(network).to_dict()


def test_a_label_that_a_cell_lacks_is_nan_and_one_that_the_cube_lacks_can_be_added(sweep, tmp_path):
    def shares(network):
        return {0.3: 1} if network.f_m == 0.3 else np.nan if network.f_m == 0.4 else {network.f_m: 2, 0.3: 3}

    grid = {"f_m": [0.2, 0.3, 0.4], "runs": 1}
    with pytest.raises(dpah.SweepError, match=r"(?s)1 of 3 cells.*0.2 along shares_label.*labels = { shares_label = "):
        sweep(shares, **grid)
    cube = sweep(shares, **grid, labels={"shares_label": [0.2]})
    np.testing.assert_equal(cube.shares.values[:, 0], [[2, 3], [np.nan, 1], [np.nan, np.nan]])
    fresh = sweep(shares, **grid, out="fresh", labels={"shares_label": {"start": 0.2, "stop": 0.3, "step": 0.1}})
    xr.testing.assert_identical(cube, fresh)


def test_numbers_among_texts_are_texts_in_every_cell(sweep):
    def binned(network):
        return {1: 1, 2: 2, "more": 3} if network.f_m == 0.2 else {2: 5}

    cube = sweep(binned, f_m=[0.2, 0.3], runs=1)
    assert cube.binned.sel(binned_label="2").values.ravel().tolist() == [2, 5]


def test_dimensions_go_by_name_in_whatever_order_they_come(sweep):
    def table(network):
        values = xr.DataArray([[1, 2], [3, 4]], {"a": ["x", "y"], "b": [7, 5]})
        return values.T if network.f_m == 0.2 else values

    assert (sweep(table, f_m=[0.2, 0.3]).table.sel(a="x", b=5) == 2).all()


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        (np.ones(3), "a ndarray, not one number"),
        (pd.DataFrame({"a": [1]}), "a DataFrame"),
        (None, "a NoneType"),
        ({"a": "1"}, "a str among its values"),
        ({"a": {"b": 1}}, "a dict among its values"),
        ({("a", "b"): 1}, "named levels"),
        ({1: 1, "1": 2}, "the label '1' twice"),
        ({np.nan: 1}, "stands for no value"),
        ({}, "no label .* labels = { odd_label = "),
        (pd.Series([1, 2], ["a", "a"]), "the label 'a' twice"),
        (pd.Series([1], pd.MultiIndex.from_tuples([(1, 2)])), "need a name each"),
        (pd.Series(np.zeros(100_001)), "the limit is 100,000"),
        (pd.Series([1], pd.Index([3], name="k")), "dimension k of the measure odd needs another name.*top-k"),
        (pd.Series([1], pd.Index([3], name="f_m")), "dimension f_m of the measure odd .* the parameter f_m"),
        (pd.Series([1], pd.Index([3], name="odd")), "dimension odd of the measure odd .* the measure odd"),
        (pd.Series([1], pd.Index(["x"], name="source_group")), "dimension source_group .* needs another name"),
        (pd.Series([1], pd.Index([3], name="../up")), "needs a name of letters"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_stored_is_refused_before_there_is_a_cube(returned, message, sweep, tmp_path):
    def odd(network):
        return returned

    with pytest.raises(dpah.InputError, match=message):
        sweep(odd)
    assert not (tmp_path / "cube.zarr").exists()


def test_a_measure_keeps_one_form(sweep):
    def fickle(network):
        return {"a": 1} if network.f_m == 0.2 else 1

    with pytest.raises(dpah.SweepError, match="returned one number, and the cube has values along fickle_label"):
        sweep(fickle, f_m=[0.2, 0.3])


def test_a_second_argument_is_the_scores_unless_it_is_a_parameter(sweep):
    def by_seed(network, seed):
        return seed > 0

    def by_default(network, least=2):
        return least

    def by_grid(network, most):
        return most

    def by_place(network, s=None, *rest):
        return s.sum()

    measures = (by_seed, by_default, by_grid, by_place)
    cube = sweep(*measures, rankings=["indegree"], grid=CELL | {"most": 9}).isel(run=0)
    assert [cube[each.__name__].values.tolist() for each in measures] == [1, 2, 9, [597]]
    with pytest.raises(dpah.InputError, match="by_place takes scores, and the config has no rankings"):
        sweep(by_place)


def test_a_cube_without_rankings_grows_like_any_other(sweep, tmp_path):
    assert set(sweep().data_vars) == {"edge_share", "done"}
    assert "ranking" not in sweep(runs=3).coords
    sweep(sizes, runs=3)
    with pytest.raises(dpah.InputError, match="only a sweep with rankings"):
        dpah.regions(tmp_path / "cube.zarr")
    for out in ("cube.zarr", "fresh.zarr"):
        sweep(sizes, extremes, "group_top_ratio", rankings=["pagerank"], f_m=[0.2, 0.3], runs=3, out=out)
    assert files_of(tmp_path / "cube.zarr") == files_of(tmp_path / "fresh.zarr")


def test_a_loop_stores_labels_from_all_its_steps(sweep):
    cube = sweep(degrees, feedback={"recommenders": ["random"], "steps": 2, "rewire": False}, runs=1)
    assert (cube.degrees.sum("degrees_label") == 200).all()
    assert (cube.degrees * cube.degrees_label).sum("degrees_label").values.ravel().tolist() == [597, 797, 997]


@pytest.fixture
def counting(tmp_path):
    """A ranking that notes each call's process and network, and fails at some shares of the minority."""
    log = tmp_path / "calls"
    log.touch()

    def ranking_that_fails_at(*shares):
        def counted(network, seed):
            with open(log, "a") as calls:
                calls.write(f"{os.getpid()} {seed}\n")
            assert network.f_m not in shares
            return network.in_degree

        return counted

    return ranking_that_fails_at, lambda: [line.split() for line in log.read_text().splitlines()]


def test_the_cell_that_is_tried_runs_once_and_on_a_worker(sweep, counting):
    ranking, calls = counting
    sweep(extremes, rankings=[ranking()], f_m=[0.2, 0.3], cells_per_task=3)
    assert len(calls()) == len({seed for _, seed in calls()}) == 4
    assert str(os.getpid()) not in {process for process, _ in calls()}
    cube = sweep(extremes, sizes, rankings=[ranking()], f_m=[0.2, 0.3])
    assert len(calls()) == 4
    assert cube.extremes.notnull().all()
    assert cube["sizes"].notnull().all()


def test_a_function_that_cannot_work_fails_once(sweep, counting, tmp_path):
    ranking, calls = counting
    with pytest.raises(dpah.InputError, match="(?s)did not start.*f_m=0.2.*counted raised AssertionError"):
        sweep(rankings=[ranking(0.2)], runs=50)
    assert len(calls()) == 1
    assert not (tmp_path / "cube.zarr").exists()


def test_after_a_trial_that_was_unlucky_the_next_run_tries_another_cell(sweep, counting, tmp_path):
    ranking, _ = counting
    for message in ("did not start", "1 of 3 cells failed"):
        with pytest.raises(dpah.SweepError, match=message):
            sweep(rankings=[ranking(0.3)], f_m=[0.2, 0.3, 0.4], runs=1)
    assert dpah.cube_status(tmp_path / "cube.zarr").done == 2
    assert not list(tmp_path.rglob("*tried"))


@pytest.mark.slow
def test_a_worker_that_dies_in_the_trial_does_not_stop_the_sweep(tmp_path):
    def fatal(network):
        return os._exit(1) if network.f_m == 0.3 else network.in_degree

    with pytest.raises(dpah.SweepError, match="(?s)1 of 3 cells failed.*f_m=0.3.*worker died"):
        dpah.run_sweep(config(rankings=[fatal], f_m=[0.2, 0.3, 0.4], runs=1), tmp_path / "cube.zarr")


def test_an_own_models_groups_are_found_at_the_corners_without_growing_a_network_twice(client, tmp_path):
    def teams(count, seed):
        with open(tmp_path / "calls", "a") as calls:
            calls.write(f"{os.getpid()}\n")
        return dpah.Network(np.ones((12, 12)), np.arange(12) < 3, groups=np.arange(12) % count)

    def members(network):
        return pd.Series(network.groups).value_counts()

    table = {"model": teams, "rankings": [], "measures": [members], "runs": 2, "grid": {"count": [2, 3, 4]}}
    cube = dpah.run_sweep(table, tmp_path / "cube.zarr", client)
    assert cube.group.values.tolist() == list("0123")
    assert (cube.members.mean("group") == 12 / cube["count"]).all()
    calls = (tmp_path / "calls").read_text().split()
    assert len(calls) == 6
    assert str(os.getpid()) not in calls


@pytest.mark.slow
@pytest.mark.parametrize("rankings", [[], ["pagerank", "indegree"]])
@pytest.mark.parametrize(
    "varied", [{}, {"f_m": [0.2, 0.3]}, {"f_m": [0.2, 0.3], "h_mm": [0.1, 0.9]}, {"feedback": {"steps": 2}}], ids=str
)
def test_the_report_draws_every_labelled_measure(varied, rankings, sweep, client, tmp_path):
    measures = [sizes, mixing, counts, degrees, *([extremes, quantiles] if rankings else [])]
    cube = sweep(*measures, rankings=rankings, labels={"degrees_label": range(200)}, **varied)
    page = dpah.report(cube, tmp_path / "report", client).read_text(encoding="utf-8")
    assert all((tmp_path / f"report/figures/measure_{each.__name__}.png").exists() for each in measures)
    table = pd.read_csv(tmp_path / "report/tables/measures.csv").set_index("measure")
    assert table.loc["sizes: minority", "lowest"] == 40
    assert "sizes: minority" in page


@pytest.mark.slow
def test_the_command_sums_up_a_sweep_without_rankings(tmp_path):
    (tmp_path / "mine.py").write_text("def half(network):\n    return {'minority': network.f_m / 2}\n")
    table = write_toml(tmp_path / "sweep.toml", config(rankings=[], measures=["mine:half"], f_m=[0.2, 0.4]))
    assert "Cells: 4" in command("run", table, "--dry-run", cwd=tmp_path).stdout
    assert "half: minority 0.1 0.15 0.2" in " ".join(command("run", table, cwd=tmp_path).stdout.split())


@pytest.mark.parametrize("nothing", [np.nan, {}], ids=str)
def test_a_cell_that_shows_no_labels_is_not_the_last_to_be_tried(nothing, sweep, counting):
    def rare(network):
        return sizes(network) if network.f_m == 0.2 else nothing

    ranking, calls = counting
    cube = sweep(rare, rankings=[ranking()], f_m=[0.2, 0.3, 0.4])
    assert cube.rare.sel(group="minority").count("run").values.tolist() == [2, 0, 0]
    assert len(calls()) == 6
