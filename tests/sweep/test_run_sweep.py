"""A sweep gives the same values however it is run, and survives bad cells and a full disk."""

import errno
import os

import networkx as nx
import numpy as np
import pytest
import zarr
from distributed import get_task_stream
from support import SMALL, command, config, files_of, write_toml

import dpah_dask as dpah
from dpah_dask.clusters.streaming import TASKS_PER_THREAD
from dpah_dask.config.parsing import load_config
from dpah_dask.sweep import running


def test_one_worker_and_shared_tasks_give_the_same_bytes(small_cube, out):
    with dpah.connect(workers=1, dashboard="127.0.0.1:0") as one:
        dpah.run_sweep(SMALL | {"cells_per_task": 7}, out, one)
    assert files_of(out) == files_of(small_cube)


def test_a_cell_is_the_same_in_any_grid_and_with_any_rankings(small_cube, client, out):
    alone = dpah.run_sweep(config(h_MM=0.9, gamma=None, gamma_M=3, gamma_m=3, rankings=["wtf"]), out, client)
    within = dpah.open_cube(small_cube).sel(f_m=0.2, h_MM=0.9, h_mm=0.5, run=[0, 1], ranking=["wtf"])
    for name in alone.data_vars:
        assert alone[name].values.tobytes() == within[name].values.tobytes()


@pytest.mark.parametrize("way", ["raises", "kills"])
@pytest.mark.slow
def test_a_bad_cell_is_listed_spares_the_rest_and_is_tried_again(way, tmp_path, out):
    (tmp_path / "flaky.py").write_text(
        "import os\n"
        "def rank(network):\n"
        f"    if network.f_m == 0.5 and not os.path.exists({str(tmp_path / 'mended')!r}):\n"
        f"        {'1 / 0' if way == 'raises' else 'os._exit(1)'}\n"
        "    return network.in_degree\n"
    )
    sweep = config(f_m=[0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7], rankings=["flaky:rank"], runs=1, cells_per_task=2)
    arguments = ("run", write_toml(tmp_path / "sweep.toml", sweep), "--out", out, "--workers", 2)
    first = command(*arguments, cwd=tmp_path)
    assert first.returncode == 1
    assert "Traceback" not in first.stderr
    assert "f_m=0.5, h_MM=0.8" in first.stderr
    assert ("ZeroDivision" if way == "raises" else "worker died") in first.stderr
    assert "7 cells: 6 done, 0 missing, 1 failed" in command("status", out).stdout
    (tmp_path / "mended").touch()
    second = command(*arguments, cwd=tmp_path)
    assert second.returncode == 0
    assert "1 to compute" in second.stderr
    assert not dpah.cube_status(out).failed


def test_a_full_disk_is_explained_and_the_cube_resumes(client, small_cube, out, monkeypatch):
    write = zarr.Array.__setitem__

    def filling(array, region, values):
        if "cube.zarr/me_k" in str(array.store_path):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        write(array, region, values)

    with monkeypatch.context() as patch, pytest.raises(dpah.SweepError, match="No space left.*again"):
        patch.setattr(zarr.Array, "__setitem__", filling)
        dpah.run_sweep(SMALL, out, client)
    assert dpah.cube_status(out).done == 0
    dpah.run_sweep(SMALL, out, client)
    assert files_of(out) == files_of(small_cube)


def test_work_in_flight_is_bounded_and_tasks_are_named_for_their_cells(client):
    tiny = load_config(config(n=10, d=0.2, rankings=["indegree"], runs=1000, cells_per_task=1))
    most = 0
    with get_task_stream(client) as tasks:
        for _ in running.compute_cells(client, tiny, np.arange(1000)):
            client.nthreads()  # a round trip, so that futures released before it are gone
            most = max(most, len(client.futures))
    keys = {task["key"] for task in tasks.data}
    assert 0 < most <= 2 * TASKS_PER_THREAD
    assert {key[0].rpartition("-")[0] for key in keys} == {"dpah-network"}
    assert "run=999" in {key[1] for key in keys}


def test_local_workers_listen_on_loopback_alone_and_load_no_dashboard(client):
    def look():
        import sys

        import psutil

        listening = [each for each in psutil.Process().net_connections() if each.status == psutil.CONN_LISTEN]
        return {each.laddr.ip for each in listening}, "distributed.dashboard.worker" in sys.modules

    assert list(client.run(look).values()) == [({"127.0.0.1"}, False)] * 2


def test_n_at_a_fixed_mean_degree_with_tied_homophilies(client, out):
    sweep = config(n=[100, 301], d=None, mean_degree=4, h_MM=None, h_mm=None, h=[0.2, 0.9])
    cube = dpah.run_sweep(sweep, out, client)
    assert cube.gini.dims == ("n", "h", "run", "ranking")
    assert [dpah.cell_network(cube, n=n, h=0.9).edges for n in (100, 301)] == [400, 1204]
    same = dpah.generate(n=301, mean_degree=4, f_m=0.2, h=0.9, gamma=3, seed=1)
    spelt_out = dpah.generate(n=301, d=4 / 300, f_m=0.2, h_MM=0.9, h_mm=0.9, gamma=3, seed=1)
    assert not (same.adjacency != spelt_out.adjacency).nnz


def test_reciprocity_can_be_both_a_parameter_and_a_measure(client, out):
    before = dpah.run_sweep(config(measures=["reciprocity", "clustering"]), out, client)
    cube = dpah.run_sweep(config(reciprocity=[0, 0.5], closure=[0, 0.5]), out, client)
    assert cube.measured_reciprocity.sel(reciprocity=0, closure=0).values.tolist() == before.reciprocity.values.tolist()
    assert (cube.measured_reciprocity.diff("reciprocity") > 0.1).all()
    assert (cube.clustering.diff("closure") > 0).all()
    graph = dpah.cell_network(cube, reciprocity=0.5, closure=0.5).to_networkx()
    cell = cube.isel(run=0, reciprocity=1, closure=1)
    by_networkx = [nx.reciprocity(graph), nx.average_clustering(graph)]
    assert [cell.measured_reciprocity, cell.clustering] == pytest.approx(by_networkx)
