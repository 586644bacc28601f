"""An audit's basic figures, and its result as an object."""

import pickle

import pytest
from support import CELL, network_of

import dpah_dask as dpah


def test_quota_beta_and_chance():
    network = dpah.generate(seed=0, **CELL | {"n": 1000, "d": 0.003})
    usual, quota = (
        dpah.audit(network, "pagerank", **options).rankings["pagerank"]
        for options in ({}, {"baseline": 0.5, "beta": 0.5})
    )
    assert quota.me == pytest.approx(usual.me - 0.3)
    assert (usual.region, quota.region) == ("I", "II")
    assert usual.me < usual.shuffled["low"] < 0 < usual.shuffled["high"]
    assert usual.shuffled["p_value"] < 0.01


def test_the_share_of_filled_circles():
    chain = network_of(20, [(node, node + 1) for node in range(19)])
    assert dpah.audit(chain, "wtf").rankings["wtf"].filled_share == 0.5


def test_an_audit_can_be_pickled():
    audit = dpah.audit(dpah.generate(seed=0, **CELL), why=True, each_group=True, seeds=2)
    assert str(pickle.loads(pickle.dumps(audit))) == str(audit)
