"""An audit on a cluster equals the one without."""

import os
import random
import threading
import time

import numpy as np
import pytest
from distributed import Client, LocalCluster, get_task_stream
from support import CELL, command, config, wait_for

import dpah_dask as dpah
from dpah_dask.sweep import spreading

ASKED = {"why": True, "seeds": 2, "circles": "landmarks"}


@pytest.fixture(scope="module")
def network():
    return dpah.generate(seed=0, **CELL | {"n": 12_500, "d": 1.2e-4})


@pytest.fixture(scope="module")
def local(network):
    return dpah.audit(network, ["pagerank", "salsa"], **ASKED).to_dict()


@pytest.mark.slow
def test_tasks_have_names_and_the_network_is_sent_once(network, local, client, monkeypatch):
    sent = []
    send = spreading.send
    monkeypatch.setattr(spreading, "send", lambda *given: sent.append(len(given[3])) or send(*given))
    with get_task_stream(client) as tasks:
        assert dpah.audit(network, ["pagerank", "salsa"], client=client, **ASKED).to_dict() == local
    kinds = {task["key"][0].rpartition("-")[0] for task in tasks.data if isinstance(task["key"], tuple)}
    assert kinds >= {"landmarks", "circles-of-trust", "recommendations", "what-ifs"}
    assert sum(size > 12 * network.edges for size in sent) == 1
    left = client.run(lambda dask_worker: [name for name in dask_worker.plugins if "network" in name])
    assert not any(left.values())


@pytest.mark.slow
def test_a_worker_that_joins_late_or_replaces_another_gets_the_network(network, local):
    options = {"threads_per_worker": 2, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, **options) as cluster, Client(cluster, set_as_default=False) as client:
        (first,) = cluster.workers.values()

        def replace_the_worker():
            wait_for(lambda: any("circles" in str(key) for key in list(cluster.scheduler.tasks)))
            cluster.scale(2)
            first.process.process._process.kill()

        threading.Thread(target=replace_the_worker).start()
        before = set(client.nthreads())
        assert dpah.audit(network, ["pagerank", "salsa"], client=client, **ASKED).to_dict() == local
        assert not before & set(client.nthreads())


def test_the_users_ranking_runs_on_the_workers_with_the_ids(client):
    grown = dpah.generate(seed=0, **CELL)
    network = dpah.Network(grown.adjacency, grown.minority, ids=[f"n{node}" for node in range(grown.n)])
    rankings = {"mine": lambda network: {name: network.in_degree[int(name[1:])] for name in network.ids}}
    there, here = (dpah.audit(network, rankings, why=True, client=each).to_dict() for each in (client, None))
    assert there == here


def test_the_users_ranking_takes_turns_on_a_worker_with_several_threads(tmp_path):
    def paced(network):
        random.seed(int(network.in_degree.max()))
        time.sleep(0.01)
        return network.in_degree * [random.random() for _ in network.ids]

    def seeded(network, seed):
        return paced(network)

    network = dpah.generate(seed=0, **CELL)
    loops = {"feedback": "two_hops", "steps": 1, "seeds": 3}
    with Client(n_workers=1, threads_per_worker=3, host="127.0.0.1", dashboard_address=None) as threaded:
        audit = dpah.audit(network, paced, why=True, client=threaded, **loops)
        cube = dpah.run_sweep(config(rankings=[seeded], runs=6), tmp_path / "cube.zarr", threaded)
    assert audit.rankings["paced"].why == dpah.audit(network, paced, why=True).rankings["paced"].why
    assert np.allclose(audit.feedback.top_share.sel(step=0), audit.rankings["paced"].top.share)
    for run in range(6):
        alone = dpah.cell_network(cube, run=run)
        assert cube.gini.sel(run=run).item() == pytest.approx(dpah.disparity(paced(alone), alone.minority).gini.item())


def test_a_network_too_large_for_a_worker_is_refused_before_any_work():
    network = dpah.generate("random", n=500_000, mean_degree=1, f_m=0.2, seed=0)
    calls = []
    with (
        Client(
            processes=False, n_workers=1, memory_limit="500MB", dashboard_address=None, set_as_default=False
        ) as client,
        pytest.raises(dpah.InputError, match="memory on each worker, and one has 0.5 GB"),
    ):
        dpah.audit(network, [lambda network: calls.append(1), "wtf"], client=client)
    assert not calls


def test_an_audit_without_a_cluster_loads_none_of_it(tmp_path):
    dpah.write_network(dpah.generate(seed=0, **CELL), tmp_path)
    profiled = {"PYTHONPROFILEIMPORTTIME": "1"}
    result = command("audit", tmp_path / "network.graphml", "--attribute", "group", "--why", env=os.environ | profiled)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "numba" in imported
    assert not imported & {"distributed", "matplotlib", "bokeh"}
    assert not result.returncode
