"""Who-to-Follow's circles of trust and recommendations, against plain versions."""

import numpy as np
import pandas as pd
import plain
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import splu
from support import CELL, network_of, networks

import dpah_dask as dpah
from dpah_dask.science.rankings.ranking import Ranker
from dpah_dask.science.rankings.registry import RANKINGS, ranking_options
from dpah_dask.science.rankings.who_to_follow.elimination_order import elimination_order
from dpah_dask.science.rankings.who_to_follow.exact_circles import exact_circles
from dpah_dask.science.rankings.who_to_follow.local_circles import approximate_circles
from dpah_dask.science.rankings.who_to_follow.recommend import fill_circles, largest_hubs, recommend
from dpah_dask.science.rankings.who_to_follow.scores import randomness
from dpah_dask.science.rankings.workers import Threads

SPARSE = dpah.generate(seed=0, **CELL)
DENSE = dpah.generate("random", n=100, d=0.1, f_m=0.2, seed=0)


def members(row):
    return row[row >= 0].tolist()


def exact(network, salt=0):
    return exact_circles(network, np.array([salt]))[:, 0]


def near(method, network):
    return approximate_circles(Ranker(network, ranking_options()), np.array([0]), method)[:, 0]


def recommended(links, circles, first, salsa, whole_up_to, salt):
    salts = np.array([salt])
    largest = largest_hubs(links.indptr, links.indices, whole_up_to)
    return recommend(
        links.indptr, links.indices, circles[:, None].copy(), first, salsa, False, whole_up_to, salts, salts, largest
    )[:, 0]


@given(networks())
@example(SPARSE)
@example(DENSE)
def test_exact_circles_are_the_ten_best_by_personalised_pagerank(network):
    for user, (circle, scores) in enumerate(zip(exact(network, 1), plain.personalised_pagerank(network), strict=True)):
        reached = {node: score for node, score in enumerate(scores) if score > 0 and node != user}
        assert plain.is_best_ten(members(circle), reached)


@given(networks(), st.booleans())
@example(SPARSE, False)
@example(SPARSE, True)
@example(DENSE, False)
def test_recommendations_are_the_ten_best_authorities_and_add_up_to_the_scores(network, salsa):
    links = network.adjacency
    (circle_salt,), (salt,), (order,) = randomness(network.n, [5])
    reached = exact(network, circle_salt)
    circles = reached.copy()
    if not salsa:
        fill_circles(circles[:, None], 0, order[None])
    chosen = recommended(links, circles, 0, salsa, network.n, salt)
    for user in range(network.n):
        circle = members(reached[user])
        if not salsa:
            circle = (circle + [node for node in order if node != user and node not in circle])[:10]
        assert members(circles[user]) == circle
        barred = {user, *circle, *links[[user]].indices}
        assert any(
            plain.is_best_ten(
                members(chosen[user]), {node: score for node, score in scores.items() if node not in barred}
            )
            for scores in plain.possible_authority_scores(network, circle, salsa)
        )
    counts = np.bincount(chosen[chosen >= 0], minlength=network.n)
    assert dpah.rank(network, "salsa" if salsa else "wtf", seed=5).tolist() == counts.tolist()


@pytest.mark.parametrize(
    ("followed", "circles"),
    [(200, "exact"), (3000, "exact"), (3000, "local"), (3000, "landmarks"), (12_000, "landmarks")],
)
def test_ties_are_broken_for_each_user(followed, circles):
    """1,500 users follow one hub, whose followees all tie: a fixed order or sample would favour a few."""
    edges = [(0, node) for node in range(1, followed + 1)] + [(followed + user, 0) for user in range(1, 1501)]
    scores = dpah.rank(network_of(followed + 1501, edges), "salsa", circles=circles)[1 : followed + 1]
    mean = 15_000 / followed
    assert scores.mean() == mean
    assert 0.7 * mean < scores.var() < 1.3 * mean  # Poisson


def test_a_sampled_hub_still_lifts_the_followees_it_shares():
    shared = range(2, 12)
    edges = [(0, node) for node in range(2, 3000)] + [(1, node) for node in shared]
    links = network_of(3001, edges).adjacency
    circle = np.array([[0, 1, *[-1] * 8]], np.int32)
    assert set(recommended(links, circle, 3000, False, 1000, 0)[0]) == set(shared)


@pytest.mark.parametrize("method", ["local", "landmarks"])
@given(network=networks())
def test_near_circles_hold_only_reached_nodes_and_are_as_full_as_exact_ones(method, network):
    scores = plain.personalised_pagerank(network)
    for user, (ours, true) in enumerate(zip(near(method, network), exact(network), strict=True)):
        assert len(set(members(ours))) == len(members(true))
        assert user not in ours
        assert (scores[user, members(ours)] > 0).all()
        assert scores[user, members(ours)].sum() >= 0.98 * scores[user, members(true)].sum()


def share_of_members_found(method, network):
    true = exact(network)
    return (true[:, :, None] == near(method, network)[:, None, :]).any(axis=2)[true >= 0].mean()


@pytest.mark.parametrize(("method", "least"), [("local", 0.95), ("landmarks", 0.97)])
def test_near_circles_find_most_members(method, least):
    assert share_of_members_found(method, dpah.generate(seed=0, **CELL | {"n": 3000, "d": 0.001})) > least


def test_landmarks_find_most_members_in_real_networks(reference):
    blogs = dpah.read_network(reference / "networks/polblogs/polblogs.gml", attribute="value")
    files = (reference / f"networks/wikipedia_us/paperlike_{part}.csv" for part in ("edges", "nodes"))
    for network in (blogs, dpah.read_network(*files, attribute="gender")):
        assert share_of_members_found("landmarks", network) > 0.97


@pytest.mark.parametrize("circles", ["exact", "local", "landmarks"])
@pytest.mark.parametrize("name", ["wtf", "salsa"])
def test_seeds_that_share_their_work_on_threads_give_what_each_gives_alone(name, circles):
    network = dpah.generate(seed=0, **CELL | {"n": 1200, "d": 0.002})
    together = Ranker(network, ranking_options(circles=circles), [4, 5, 6], Threads(5)).scores(RANKINGS[name])
    assert together.tolist() == [dpah.rank(network, name, seed=seed, circles=circles).tolist() for seed in (4, 5, 6)]
    assert together[0].tolist() != together[1].tolist()


def test_the_elimination_order_is_a_permutation_that_saves_fill():
    links = dpah.generate("random", n=500, d=0.006, f_m=0.2, seed=0).adjacency
    order = elimination_order(links.indptr, links.indices)
    assert sorted(order) == list(range(500))
    system = (100 * sparse.eye_array(500) - links).tocsc()
    ours = splu(system[order][:, order], "NATURAL", relax=1)
    theirs = splu(system, "MMD_AT_PLUS_A", relax=1)
    assert ours.L.nnz + ours.U.nnz < 0.7 * (theirs.L.nnz + theirs.U.nnz)


def test_blogs_scores_follow_the_authors(reference):
    network = dpah.read_network(reference / "networks/polblogs/polblogs.gml", attribute="value")
    theirs = (
        pd.read_csv(reference / "reference/polblogs_scores.csv", dtype={"id": str}).set_index("id").loc[network.ids]
    )
    np.testing.assert_allclose(dpah.rank(network), theirs["pagerank"], atol=1e-5)
    assert np.corrcoef(dpah.rank(network, "wtf"), theirs["wtf"])[0, 1] > 0.8
