"""Recommenders, and the feedback loops in which users follow them."""

import numpy as np
import pandas as pd
import plain
import pytest
import xarray as xr
from hypothesis import example, given
from hypothesis import strategies as st
from support import CELL, config, network_of, networks

import dpah_dask as dpah
from dpah_dask.cube_statistics.loop_effects import loops_text
from dpah_dask.science.feedback.recommender import Round
from dpah_dask.science.feedback.registry import RECOMMENDERS, recommender_for
from dpah_dask.science.measures.exposure import score_share
from dpah_dask.science.measures.structure import clustering
from dpah_dask.science.rankings.who_to_follow.exact_circles import exact_circles
from dpah_dask.science.rankings.who_to_follow.recommend import fill_circles
from dpah_dask.science.rankings.who_to_follow.scores import randomness

SPARSE = dpah.generate(seed=0, **CELL)
TRIAL = {"n": 1000, "d": 0.03, "f_m": 0.3, "gamma": 2.5}


def choices(network, recommender, seed=0, circles="auto", share=None):
    return recommender_for(recommender).choose(Round(network, seed, {"circles": circles}, share))


def is_best(choice, scores, network, user, tolerance=1e-7):
    """Tell whether `choice` is a best stranger for the user, or -1 where no stranger has a score."""
    is_known = (network.adjacency.toarray()[user] > 0) | (np.arange(network.n) == user)
    scores = np.where(is_known, 0, scores)
    if scores.max() < 1e-13:
        return choice == -1
    return choice >= 0 and scores[choice] >= scores.max() * (1 - tolerance)


DENSE_SCORES = {
    "two_hops": lambda network: network.adjacency.toarray() @ network.adjacency.toarray(),
    "common_followed": lambda network: network.adjacency.toarray() @ network.adjacency.toarray().T,
    "ppr": plain.personalised_pagerank,
    "random": lambda network: np.ones((network.n, network.n)),
}


@pytest.mark.parametrize("name", DENSE_SCORES)
@given(network=networks())
@example(network=SPARSE)
def test_a_recommender_picks_a_best_stranger_by_the_dense_scores(name, network):
    scores = DENSE_SCORES[name](network)
    assert all(is_best(choice, scores[user], network, user) for user, choice in enumerate(choices(network, name)))


@pytest.mark.parametrize("circles", ["local", "landmarks"])
def test_ppr_in_a_large_network_picks_a_nearly_best_stranger(circles):
    network = dpah.generate(seed=0, **CELL | {"n": 600, "d": 0.005})
    scores = plain.personalised_pagerank(network)
    chosen = choices(network, "ppr", circles=circles)
    assert np.mean([is_best(chosen[user], scores[user], network, user, 0.02) for user in range(600)]) > 0.97


@given(networks(), st.booleans())
@example(SPARSE, False)
def test_who_to_follow_picks_a_best_authority(network, salsa):
    chance = randomness(network.n, [0])
    circles = exact_circles(network, chance.circle_salts)
    if not salsa:
        fill_circles(circles, 0, chance.filling_orders)
    for user, choice in enumerate(choices(network, "salsa" if salsa else "wtf")):
        circle = [node for node in circles[user, 0] if node >= 0]
        options = plain.possible_authority_scores(network, circle, salsa)
        rows = [[0 if node in circle else scores.get(node, 0) for node in range(network.n)] for scores in options]
        assert any(is_best(choice, row, network, user) for row in rows)


@given(networks(), st.booleans())
@example(SPARSE, True)
def test_fair_picks_by_two_hops_within_a_group_or_else_any_stranger_there(network, minority):
    group = network.minority == minority
    scores = (DENSE_SCORES["two_hops"](network) + 0.5) * group
    chosen = choices(network, "fair", share=1 - 1e-12 if minority else 1e-12)
    assert all(is_best(choice, scores[user], network, user) for user, choice in enumerate(chosen))


@pytest.mark.parametrize("name", ["two_hops", "ppr", "random", "fair", lambda network: np.ones(network.n)])
def test_ties_are_broken_for_each_user(name):
    edges = [(0, node) for node in range(1, 51)] + [(user, 0) for user in range(51, 551)]
    assert np.bincount(choices(network_of(551, edges), name)[51:]).max() < 30


def test_a_function_may_give_a_matrix_or_a_row_for_each_user():
    def by_user(network, user):
        return (network.adjacency[[user]] @ network.adjacency).toarray()[0]

    scores = DENSE_SCORES["two_hops"](SPARSE)
    for function in (DENSE_SCORES["two_hops"], lambda network: network.adjacency @ network.adjacency, by_user):
        assert all(is_best(pick, scores[user], SPARSE, user) for user, pick in enumerate(choices(SPARSE, function)))
    with pytest.raises(dpah.InputError, match="shape"):
        dpah.evolve(SPARSE, lambda network: [1, 2], 1)


def test_users_adopt_and_rewire_as_told():
    def changed(**options):
        after = dpah.evolve(SPARSE, "random", 1, **options).adjacency - SPARSE.adjacency
        return (after > 0).sum(axis=1), (after < 0).sum(axis=1)

    gained, lost = changed()
    assert gained.tolist() == lost.tolist() == (SPARSE.out_degree > 0).tolist()
    gained, lost = changed(rewire=False, adoption=0.5)
    assert not lost.any()
    assert 70 < gained.sum() < 130
    assert not changed(adoption=0)[0].any()


def trial_figures(reference, h, recommender, step):
    rows = pd.read_csv(reference / "reference/feedback_trial.csv").set_index(["h_MM", "recommender", "step"])
    return rows.loc[(h, recommender, step), ["indegree_gini_mean", "clustering_mean"]].to_numpy(float)


def gini_and_clustering(network):
    return np.array([dpah.disparity(network.in_degree, network.minority).gini, clustering(network)])


def after_30_steps(starts, recommender):
    ends = [dpah.evolve(start, recommender, 30, seed=seed) for seed, start in enumerate(starts)]
    return np.mean([gini_and_clustering(end) for end in ends], axis=0)


KNOWN_MISS = pytest.mark.xfail(
    strict=True, reason="clustering ends 0.032 below the trial's, whose three networks start more clustered than most"
)
TRIAL_SETTINGS = [
    pytest.param(h, name, marks=[KNOWN_MISS] if (h, name) == (0.8, "common_followed") else [])
    for h in (0.2, 0.8)
    for name in ("two_hops", "common_followed", "ppr", "wtf", "random")
]


@pytest.mark.slow
@pytest.mark.parametrize(("h", "recommender"), TRIAL_SETTINGS)
def test_step_30_matches_the_dense_trial(reference, h, recommender):
    ours = after_30_steps([dpah.generate(h=h, seed=seed, **TRIAL) for seed in range(6)], recommender)
    theirs = trial_figures(reference, h, recommender, 30)
    print(h, recommender, np.round(ours - theirs, 3))
    assert ours == pytest.approx(theirs, abs=0.03)


@pytest.mark.slow
def test_common_followed_matches_the_dense_trial_from_networks_that_start_like_its_own(reference):
    starts = [dpah.generate(h=0.8, seed=seed, **TRIAL) for seed in range(100)]
    their_start = trial_figures(reference, 0.8, "common_followed", 0)
    starts.sort(key=lambda start: np.linalg.norm(gini_and_clustering(start) / their_start - 1))
    ours = after_30_steps(starts[:10], "common_followed")
    theirs = trial_figures(reference, 0.8, "common_followed", 30)
    print(np.round(ours - theirs, 3))
    assert ours == pytest.approx(theirs, abs=0.03)


@pytest.mark.parametrize(("h_MM", "h_mm"), [(0.8, 0.5), (0.2, 0.2)])
def test_fair_brings_the_minority_to_its_share_from_either_side(h_MM, h_mm):
    starts = [dpah.generate(h_MM=h_MM, h_mm=h_mm, seed=seed, **TRIAL) for seed in range(5)]
    ends = [dpah.evolve(start, "fair", 60, seed=seed) for seed, start in enumerate(starts)]
    before, after = (np.mean([score_share(net, dpah.rank(net)) for net in each]) for each in (starts, ends))
    assert abs(after - 0.3) < 0.07 < abs(before - 0.3)


def loops(**feedback):
    return config(rankings=["pagerank"], feedback={"recommenders": ["two_hops"], "steps": 4, "every": 2} | feedback)


@pytest.mark.slow
def test_a_report_judges_a_loop_by_its_latest_step_in_any_order(client, tmp_path):
    cube = dpah.run_sweep(loops(), tmp_path / "cube.zarr", client)
    forwards = dpah.report(cube, tmp_path / "forwards", client)
    backwards = dpah.report(cube.sortby("step", ascending=False), tmp_path / "backwards", client)
    assert backwards.read_bytes() == forwards.read_bytes()


def test_a_cube_of_loops_gives_back_any_steps_network(client, tmp_path):
    cube = dpah.run_sweep(loops(), tmp_path / "cube.zarr", client)
    assert cube.gini.dims == ("recommender", "run", "step", "ranking")
    assert cube.step.values.tolist() == [0, 2, 4]
    assert cube.recommender.values.tolist() == ["two_hops", "random"]
    plain_cube = dpah.run_sweep(config(rankings=["pagerank"]), tmp_path / "plain.zarr", client)
    assert (cube.gini.sel(step=0) == plain_cube.gini).all()
    where = {"recommender": "two_hops", "run": 1, "step": 4}
    for network in (dpah.cell_network(cube, **where), dpah.cell_network(cube.sel(where))):
        assert clustering(network) == cube.clustering.sel(where) > cube.clustering.sel(where | {"step": 0})
    assert dpah.cell_network(cube, **where | {"step": 3}).edges == network.edges


def test_a_loop_stores_whom_it_suggests_accepted_or_not(client, tmp_path):
    def star(seed):
        # Node 0 is of the minority, 1 of the majority and 2 of neither. All others are of the majority.
        return dpah.Network(np.eye(10, k=9), np.arange(10) == 0, labelled=np.arange(10) != 2)

    def fixed(network, user):
        wanted = {3: 0, 4: 0, 5: 0, 6: 1, 7: 2}
        return np.arange(10) == wanted.get(user, -1)

    loop = {"recommenders": [fixed], "steps": 2, "rewire": False}
    table = {"model": star, "rankings": ["indegree"], "runs": 2, "grid": {"adoption": [0, 1]}, "feedback": loop}
    cube = dpah.run_sweep(table, tmp_path / "cube.zarr", client)
    shares = cube.suggested_share.sel(recommender="fixed", run=0)
    np.testing.assert_equal(shares.values, [[np.nan, 0.75, 0.75], [np.nan, 0.75, np.nan]])
    assert "the minority gets 75% of the suggestions" in " ".join(loops_text(cube).split())
    with pytest.raises(dpah.InputError, match="suggested_share is of feedback loops"):
        dpah.run_sweep(config(measures=["suggested_share"]), tmp_path / "other.zarr", client)


def test_an_own_measure_called_suggested_share_keeps_its_name(client, tmp_path):
    def suggested_share(network, scores):
        return 7

    cube = dpah.run_sweep(loops() | {"measures": [suggested_share]}, tmp_path / "cube.zarr", client)
    assert (cube.suggested_share == 7).all()
    assert "of the suggestions" not in " ".join(loops_text(cube).split())


def test_a_cube_of_loops_grows_by_recommenders_steps_and_runs(client, tmp_path):
    dpah.run_sweep(loops(), tmp_path / "cube.zarr", client)
    larger = loops(recommenders=["two_hops", "random", *RECOMMENDERS.keys() - {"two_hops", "random"}], steps=5, every=1)
    grown, fresh = (dpah.run_sweep(larger | {"runs": 3}, tmp_path / name, client) for name in ("cube.zarr", "new.zarr"))
    xr.testing.assert_identical(grown, fresh)
    with pytest.raises(dpah.InputError, match="adoption: 1.0 in the cube"):
        dpah.run_sweep(loops(adoption=0.5), tmp_path / "cube.zarr", client)
