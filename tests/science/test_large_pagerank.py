"""The kernel for large networks, beside fast-pagerank."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import network_of, networks, real

import dpah_dask as dpah
from dpah_dask.science.measures.top_k import Tiers
from dpah_dask.science.rankings.pagerank import pagerank


def by_both(network, *arguments):
    usual = pagerank(network, *arguments)
    with (
        mock.patch("dpah_dask.science.rankings.pagerank.LINKS_OF_A_LARGE_NETWORK", 0),
        mock.patch("fast_pagerank.pagerank_power", None),
    ):
        return pagerank(network, *arguments), usual


def assert_same_scores_and_ties(ours, usual):
    np.testing.assert_allclose(ours, usual, rtol=1e-12, atol=0)
    np.testing.assert_array_equal(Tiers.of(ours).sizes, Tiers.of(usual).sizes)


@given(networks(), st.sampled_from([0.0, 0.5, 0.85, 0.99]), st.booleans(), st.booleans())
def test_it_follows_damping_weights_and_restarts(network, damping, has_weights, has_restarts):
    rng = np.random.default_rng(0)
    if has_weights:
        weights = network.adjacency.copy()
        weights.data = 10 ** rng.uniform(-3, 3, weights.nnz)
        network = replace(network, weights=weights)
    restarts = network.minority.astype(float) if has_restarts else None
    assert_same_scores_and_ties(*by_both(network, damping, restarts))


@pytest.mark.parametrize("n", [2**17, 2**17 + 1])
def test_links_between_blocks_arrive_also_at_the_last_node(n):
    edges = np.random.default_rng(0).integers(n, size=(2 * n, 2))
    edges[:50, 1] = n - 1
    assert_same_scores_and_ties(*by_both(network_of(n, edges)))


def test_a_grown_network_keeps_its_many_ties():
    ours, usual = by_both(dpah.generate(n=70_000, mean_degree=3, f_m=0.2, h=0.7, gamma=3, seed=0))
    assert Tiers.of(usual).sizes.max() > 1000
    assert_same_scores_and_ties(ours, usual)


@pytest.mark.parametrize("name", ["github", "polblogs", "wikipedia_us"])
def test_real_networks_keep_their_scores_and_ties(reference, name):
    assert_same_scores_and_ties(*by_both(real(reference, name)))
