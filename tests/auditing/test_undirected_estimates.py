"""The estimates of an undirected network's parameters find the truth, and their intervals hold it."""

import itertools

import networkx as nx
import numpy as np
import pytest

import dpah_dask as dpah
from dpah_dask.auditing.analyses.fit.estimating import estimate_parameters


@pytest.mark.slow
def test_the_interval_of_closure_holds_the_truth_in_small_networks():
    covered = []
    for seed in range(60):
        network = dpah.generate("patch", n=600, links=3, f_m=0.25, h=0.8, closure=0.6, seed=seed)
        closure = estimate_parameters(network, seed)["closure"]
        covered.append(closure.low < 0.6 < closure.high)
    assert np.mean(covered) >= 0.9


@pytest.mark.slow
def test_undirected_parameters_are_recovered_with_honest_intervals():
    errors, covered = [], []
    settings = itertools.product((0.2, 0.5, 0.8), (0.2, 0.5, 0.8), (0, 0.3, 0.6, 0.9))
    for seed, truth in enumerate(dict(zip(("h_MM", "h_mm", "closure"), each, strict=True)) for each in settings):
        estimates = estimate_parameters(dpah.generate("patch", n=2000, links=3, f_m=0.2, seed=seed, **truth), seed)
        errors.append([estimates[name].value - value for name, value in truth.items()])
        covered += [estimates[name].low <= value <= estimates[name].high for name, value in truth.items()]
    homophily, closure = (np.sqrt(np.mean(np.square(part))) for part in np.split(np.array(errors), [2], axis=1))
    print(f"RMSE {homophily:.4f} for homophily and {closure:.4f} for closure, coverage {np.mean(covered):.0%}")
    assert homophily < 0.04
    assert closure < 0.06
    assert np.mean(covered) >= 0.85


@pytest.mark.slow
@pytest.mark.parametrize("across", [0, 2, 30])
def test_a_fit_near_its_bound_reaches_no_homophily_that_is_plainly_wrong(across):
    graph = nx.disjoint_union(nx.barabasi_albert_graph(400, 3, 0), nx.barabasi_albert_graph(200, 3, 1))
    graph.add_edges_from((node, 400 + node) for node in range(across))
    nx.set_node_attributes(graph, {node: node >= 400 for node in graph}, "minority")
    estimates = estimate_parameters(dpah.Network.from_networkx(graph))
    print(estimates)
    for name in ("h_MM", "h_mm"):
        if estimates[name].low is None:
            assert estimates[name].note
        else:
            assert estimates[name].low > 0.8
