"""The estimates of a directed network's parameters find the truth, and their intervals hold it."""

import itertools

import numpy as np
import pytest

import dpah_dask as dpah
from dpah_dask.auditing.analyses.fit.estimating import estimate_gamma, estimate_parameters, estimate_social


@pytest.mark.slow
def test_homophily_is_recovered_with_honest_intervals():
    errors, covered = [], []
    for seed, (f_m, h_MM, h_mm) in enumerate(itertools.product((0.2, 0.3), *[(0.1, 0.3, 0.5, 0.7, 0.9)] * 2)):
        network = dpah.generate(n=2000, d=0.0015, f_m=f_m, h_MM=h_MM, h_mm=h_mm, gamma=3, seed=seed)
        estimates = estimate_parameters(network, seed)
        for name, truth in (("h_MM", h_MM), ("h_mm", h_mm)):
            errors.append(estimates[name].value - truth)
            covered.append(estimates[name].low <= truth <= estimates[name].high)
    rmse = np.sqrt(np.mean(np.square(errors)))
    print(f"RMSE {rmse:.4f}, coverage {np.mean(covered):.0%}")
    assert rmse < 0.04
    assert np.mean(covered) >= 0.85


@pytest.mark.parametrize("different", [1, 2, 3, 4, 5])
def test_few_different_out_degrees_give_an_estimate_or_a_reason(different):
    estimate = estimate_gamma(np.random.default_rng(0).integers(1, different + 1, 60), "minority")
    if different < 4:
        assert "fewer than 4" in estimate.note
    else:
        assert estimate.low <= estimate.value <= estimate.high


@pytest.mark.slow
@pytest.mark.parametrize("gamma", [2.5, 3, 4])
def test_the_interval_of_gamma_is_honest(gamma):
    rng = np.random.default_rng(1)
    estimates = [estimate_gamma(rng.zipf(gamma, 1000), "majority") for _ in range(300)]
    covered = np.mean([estimate.low <= gamma <= estimate.high for estimate in estimates])
    print(f"gamma {gamma}: coverage {covered:.1%}")
    assert 0.92 <= covered < 0.99


@pytest.mark.slow
def test_the_social_fit_has_honest_intervals():
    truth = {"h_MM": 0.7, "h_mm": 0.7, "reciprocity": 0.3, "closure": 0.3}
    covered = []
    values = []
    for seed in range(40):
        network = dpah.generate(n=2000, mean_degree=3, f_m=0.2, gamma=3, seed=seed, **truth)
        social = estimate_social(network, estimate_parameters(network, seed), seed)
        covered.append([social[name].low <= value <= social[name].high for name, value in truth.items()])
        values.append([social[name].value for name in truth])
    print(f"means {np.mean(values, axis=0).round(3)}, coverage {np.mean(covered, axis=0).round(2)}")
    assert np.mean(covered, axis=0).min() >= 0.85
    assert np.mean(values, axis=0)[:2] == pytest.approx([0.7, 0.7], abs=0.02)
