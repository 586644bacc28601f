"""The model with two attributes, and sweeps with more than two groups."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import dpah_dask as dpah
from dpah_dask.science.measures.groups import group_top_ratio
from dpah_dask.science.measures.top import TOP_RATIO
from dpah_dask.science.models import directed_kernel

SETTING = {"n": 300, "mean_degree": 3, "f_a": 0.3, "f_b": 0.4, "h_a": 0.8, "h_b": 0.7, "gamma": 3}


def grown(seed=0, **changes):
    return dpah.generate("intersectional", seed=seed, **SETTING | changes)


def sweep_of(**changes):
    table = {"model": "intersectional", "rankings": ["pagerank"], "measures": ["group_top_ratio", "top_ratio"]}
    return table | {"runs": 2, "grid": SETTING | changes}


def test_the_trials_twenty_means_are_met(reference):
    trial = pd.read_csv(reference / "reference/intersections_trial.csv")
    distances = []
    names = ["f_a", "f_b", "correlation", "h_a", "h_b"]
    for values, rows in trial.groupby(names):
        setting = dict(zip(names, values, strict=True)) | {"n": 2000, "target_pool": "all"}
        networks = [grown(seed, **setting) for seed in range(200)]
        ours = pd.DataFrame(group_top_ratio(network, dpah.rank(network)) for network in networks)
        for row in rows.itertuples():
            assert (networks[0].groups == row.group).mean() == pytest.approx(row.share)
            error = np.hypot(row.top_ratio_sd, ours[row.group].std()) / np.sqrt(200)
            distances.append(abs(ours[row.group].mean() - row.top_ratio_mean) / error)
    print(f"at most {max(distances):.1f} standard errors")
    assert len(distances) == 20
    assert max(distances) < 4


@pytest.mark.parametrize("pool", ["joined", "all"])
def test_without_homophily_in_b_it_is_dpah_on_a(pool):
    def figures(network):
        return [TOP_RATIO.of(network, dpah.rank(network), 0), *network.edge_shares().ravel(), network.in_degree.max()]

    two = (grown(seed, h_b=0.5, target_pool=pool) for seed in range(150))
    ours = [figures(dpah.Network(each.adjacency, each.origin.attributes["a"] == "minority")) for each in two]
    values = {"n": 300, "mean_degree": 3, "f_m": 0.3, "h": 0.8, "gamma": 3, "target_pool": pool}
    theirs = [figures(dpah.generate(seed=seed, **values)) for seed in range(150)]
    assert np.abs(stats.ttest_ind(ours, theirs).statistic).max() < 3.5


def test_the_kernel_draws_four_groups_as_plain_rejection_does():
    """So dense, and with one so active, that sources are tracked."""
    rng = np.random.default_rng(0)
    group = np.arange(8, dtype=np.uint8) % 4
    activity = np.array([300.0, *[1] * 7])
    weights = rng.uniform(0.05, 1, (4, 4))

    def plainly():
        links = np.zeros((8, 8))
        while links.sum() < 14:
            pulls = weights[group][:, group] * (links.sum(0) + 1) * (1 - np.eye(8))
            chances = activity[:, None] * pulls
            chances = chances / pulls.sum(1, keepdims=True) * (1 - links)  # given that the edge is new
            links.flat[rng.choice(64, p=chances.ravel() / chances.sum())] = 1
        return links

    ours = np.zeros((8, 8))
    for _ in range(1500):
        ours[directed_kernel.draw_edges(group, np.log(activity), weights, 1, 14, 14, rng)] += 1 / 1500
    assert np.abs(ours - np.mean([plainly() for _ in range(1500)], axis=0)).max() < 0.055


def test_an_audit_and_the_files_see_the_attributes(tmp_path):
    network = grown()
    groups = dpah.audit(network, "pagerank", each_group=True).rankings["pagerank"].groups
    ratios = {name: group.ratio for name, group in groups.items()}
    assert ratios == pytest.approx(group_top_ratio(network, dpah.rank(network)))
    edges, nodes, graph = dpah.write_network(network, tmp_path)
    assert list(pd.read_csv(nodes)) == ["id", "group", "a", "b"]
    assert dpah.read_network(graph, attribute="b", keep_isolates=True).f_m == 0.4


def test_no_one_in_both_is_refused_and_another_empty_group_is_nan(client, tmp_path):
    with pytest.raises(dpah.InputError, match="no one in both"):
        dpah.run_sweep(sweep_of(correlation=[-1, 0]), tmp_path / "cube.zarr", client)
    assert not list(tmp_path.iterdir())
    cube = dpah.run_sweep(sweep_of(correlation=[0, 1]), tmp_path / "cube.zarr", client)
    is_missing = cube.group_top_ratio.isnull()
    assert is_missing.sum() == is_missing.sel(correlation=1, group="a_only").sum() == 2
    np.testing.assert_allclose(cube.group_top_ratio.sel(group="both"), cube.top_ratio)
    network = dpah.cell_network(cube, correlation=0, run=1)
    stored = cube.group_top_ratio.sel(correlation=0, run=1, ranking="pagerank").to_series().to_dict()
    assert stored == group_top_ratio(network, dpah.rank(network))


def test_an_own_model_has_any_number_of_groups_and_may_gain_more(client, tmp_path):
    def teams(groups, seed):
        links = dpah.generate("random", n=90, d=0.05, f_m=0.2, seed=seed)
        names = pd.Series(np.arange(90) % groups)
        return dpah.Network(links.adjacency, names == 0, groups="team " + names.astype(str))

    table = {"model": teams, "rankings": ["indegree"], "measures": ["group_top_ratio"], "runs": 1}
    dpah.run_sweep(table | {"grid": {"groups": [2, 3]}}, tmp_path / "cube.zarr", client)
    ratios = dpah.run_sweep(table | {"grid": {"groups": [5]}}, tmp_path / "cube.zarr", client).group_top_ratio
    assert ratios.count("group").values.ravel().tolist() == [2, 3, 5]
    assert ratios.group[4] == "team 4"
    np.testing.assert_allclose(ratios.mean("group"), 1)
    with pytest.raises(dpah.SweepError, match="List all of the model's groups"):
        dpah.run_sweep(table | {"groups": ["team 0"], "grid": {"groups": 2}}, tmp_path / "other.zarr", client)


@pytest.mark.slow
@pytest.mark.parametrize("varied", [{}, {"h_a": [0.2, 0.8]}, {"h_a": [0.2, 0.8], "correlation": [0, 1]}])
def test_the_report_draws_each_groups_ratio(varied, client, tmp_path):
    cube = dpah.run_sweep(sweep_of(**varied), tmp_path / "cube.zarr", client)
    assert "group_top_ratio: b_only" in dpah.report(cube, tmp_path / "report", client).read_text(encoding="utf-8")
    assert list(tmp_path.glob("report/figures/*group*.png"))
