import errno
import os
import shutil
import warnings
from pathlib import Path

import filelock
import numpy as np
import pytest
import xarray as xr
import zarr
from distributed import get_task_stream
from support import SMALL, command, config, files_of, write_toml

import dpah_dask as dpah
from dpah_dask.clusters.streaming import TASKS_A_THREAD
from dpah_dask.config.parsing import load_config
from dpah_dask.cube import layout
from dpah_dask.cube.folder import CubeFolder
from dpah_dask.sweep import running


@pytest.fixture
def out(tmp_path):
    return tmp_path / "cube.zarr"


@pytest.fixture
def computed(monkeypatch):
    """How many cells each sweep hands to the cluster."""
    counts, original = [], running.compute_cells

    def counting(client, config, numbers):
        counts.append(len(numbers))
        return original(client, config, numbers)

    monkeypatch.setattr(running, "compute_cells", counting)
    return counts


def test_one_worker_and_shared_tasks_give_the_same_bytes(small_cube, out):
    with dpah.connect(workers=1, dashboard="127.0.0.1:0") as one:
        dpah.run_sweep(SMALL | {"cells_per_task": 7}, out, one)
    assert files_of(out) == files_of(small_cube)


def test_a_cell_is_the_same_in_any_grid_and_with_any_rankings(small_cube, client, out):
    alone = dpah.run_sweep(config(h_MM=0.9, gamma=None, gamma_M=3, gamma_m=3, rankings=["wtf"]), out, client)
    within = dpah.open_cube(small_cube).sel(f_m=0.2, h_MM=0.9, h_mm=0.5, run=[0, 1], ranking=["wtf"])
    for name in alone.data_vars:
        assert alone[name].values.tobytes() == within[name].values.tobytes()


def test_plain_xarray_opens_it_silently(small_cube):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        cube = xr.open_zarr(small_cube).load()
    assert cube.gini_k.dims == ("f_m", "h_majority", "h_minority", "run", "ranking", "k")
    assert cube.done.dtype == bool and cube.done.all() and cube.n.item() == 200
    assert all(variable.attrs["long_name"] for variable in cube.variables.values())
    assert len({path.lower() for path in files_of(small_cube)}) == len(files_of(small_cube))


def test_any_cells_network_can_be_made_again(small_cube):
    cube, where = dpah.open_cube(small_cube), {"f_m": 0.5, "h_MM": 0.1, "h_mm": 0.9, "run": 2}
    for network in (dpah.cell_network(small_cube, **where), dpah.cell_network(cube.sel(where))):
        measured = dpah.disparity(dpah.rank(network), network.minority)
        assert measured.gini.item() == cube.gini.sel(where | {"ranking": "pagerank"}).item()
    with pytest.raises(dpah.InputError, match="Say which f_m"):
        dpah.cell_network(cube)


def test_growing_keeps_cells_and_computes_only_the_new(client, out, tmp_path, computed, monkeypatch):
    monkeypatch.setattr(layout, "CELLS_A_CHUNK", 5)
    dpah.run_sweep(config(h_mm=[0.1, 0.9]), out, client)
    (out / "notes.txt").write_text("mine")
    larger = config(h_mm=[0.9, 0.5, 0.1], gamma=[2.0, 3.0], runs=3)
    dpah.run_sweep(larger, out, client)
    dpah.run_sweep(larger, out, client)
    dpah.run_sweep(config(h_mm=[0.1]), out, client)
    assert computed == [4, 14]
    dpah.run_sweep(larger, tmp_path / "fresh.zarr", client)
    assert files_of(out) == files_of(tmp_path / "fresh.zarr") | {"notes.txt": b"mine"}


@pytest.mark.parametrize("renames", [0, 1, 2])
def test_a_crash_while_growing_leaves_a_whole_cube(renames, client, out, monkeypatch):
    before = dpah.run_sweep(config(), out, client)
    rename, calls = Path.rename, []

    def crashing(source, target):
        if len(calls) < renames:
            calls.append(rename(source, target))
        if len(calls) == renames:
            monkeypatch.setattr(CubeFolder, "_tidy", lambda self: None)  # a killed process tidies nothing
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "rename", crashing)
    with pytest.raises(KeyboardInterrupt):
        dpah.run_sweep(config(runs=4), out, client)
    monkeypatch.undo()
    xr.testing.assert_equal(dpah.open_cube(out).sel(run=[0, 1]), before)
    assert dpah.run_sweep(config(runs=4), out, client).done.values.tolist() == [True] * 4
    assert not list(out.parent.rglob("*.next")) + list(out.parent.rglob("*.draft"))


@pytest.mark.parametrize(
    ("changes", "named"),
    [({"seed": 1}, "seed: 0 in the cube, 1 in"), ({"top_k": "nodes"}, "top_k"), ({"model": "dh"}, "model"),
     ({"damping": 0.5}, "damping: 0.85 in the cube"), ({"grid": SMALL["grid"] | {"n": 300}}, "n: 200 in the cube")],
)  # fmt: skip
def test_a_change_of_meaning_is_refused(changes, named, small_cube):
    before = files_of(small_cube)
    with pytest.raises(dpah.InputError, match=named):
        dpah.run_sweep(SMALL | changes, small_cube)
    assert files_of(small_cube) == before


def test_other_files_and_newer_cubes_are_left_alone(small_cube, tmp_path, out):
    (tmp_path / "thesis.txt").write_text("mine")
    for path in (tmp_path, tmp_path / "thesis.txt"):
        with pytest.raises(dpah.InputError, match="not a dpah cube"):
            dpah.run_sweep(SMALL, path)
    assert files_of(tmp_path) == {"thesis.txt": b"mine"}
    shutil.copytree(small_cube, out)
    zarr.open_group(out).attrs["dpah_format_version"] = 99
    with pytest.raises(dpah.InputError, match="Upgrade"):
        dpah.open_cube(out)


def test_a_cube_in_use_is_refused(small_cube):
    with CubeFolder(small_cube).held():
        assert "A run is writing" in command("status", small_cube).stdout
        with pytest.raises(dpah.InputError, match="in use"):
            dpah.run_sweep(SMALL, small_cube)
    assert not dpah.cube_status(small_cube).running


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
    assert first.returncode == 1 and "Traceback" not in first.stderr
    assert (
        "f_m=0.5, h_MM=0.8" in first.stderr and ("ZeroDivision" if way == "raises" else "worker died") in first.stderr
    )
    assert "7 cells: 6 done, 0 missing, 1 failed" in command("status", out).stdout
    (tmp_path / "mended").touch()
    second = command(*arguments, cwd=tmp_path)
    assert second.returncode == 0 and "1 to compute" in second.stderr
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


def test_an_own_function_runs_like_a_built_in_and_a_changed_one_is_refused(client, out):
    def followers(network):
        return np.asarray(network.adjacency.sum(axis=0))

    cube = dpah.run_sweep(config(rankings=["indegree", followers]), out, client)
    assert cube.me.sel(ranking="followers").values.tolist() == cube.me.sel(ranking="indegree").values.tolist()

    def followers(network):
        return network.out_degree

    with pytest.raises(dpah.InputError, match="code of the ranking followers has changed"):
        dpah.run_sweep(config(rankings=["indegree", followers], runs=3), out, client)


def test_work_in_flight_is_bounded_and_tasks_are_named_for_their_cells(client):
    tiny = load_config(config(n=10, d=0.2, rankings=["indegree"], runs=1000, cells_per_task=1))
    most = 0
    with get_task_stream(client) as tasks:
        for _ in running.compute_cells(client, tiny, np.arange(1000)):
            client.nthreads()  # a round trip, so that futures released before it are gone
            most = max(most, len(client.futures))
    keys = {task["key"] for task in tasks.data}
    assert 0 < most <= 2 * TASKS_A_THREAD
    assert {key[0].rpartition("-")[0] for key in keys} == {"dpah-network"} and "run=999" in {key[1] for key in keys}


def test_a_crash_while_the_grown_cube_moves_in_leaves_it_whole(client, out, monkeypatch):
    before, links = dpah.run_sweep(config(), out, client), []

    def crashing(source, target):
        links.append(shutil.copyfile(source, target))
        if len(links) == 9:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("dpah_dask.cube.folder._link_or_copy", crashing)
        dpah.run_sweep(config(runs=4), out, client)
    xr.testing.assert_equal(dpah.open_cube(out).sel(run=[0, 1]), before)
    assert dpah.run_sweep(config(runs=4), out, client).done.all() and xr.open_zarr(out).sizes["run"] == 4


def test_a_folder_that_exists_stays_the_same_folder(client, tmp_path, monkeypatch):
    folder = tmp_path / "private"
    folder.mkdir(mode=0o700)
    (folder / "lost+found").mkdir()  # as at the top of a mounted disk
    monkeypatch.chdir(folder)
    before = folder.stat()
    for runs in (1, 2):
        assert dpah.run_sweep(config(runs=runs), ".", client).done.sum() == runs
    assert (folder.stat().st_ino, folder.stat().st_mode) == (before.st_ino, before.st_mode)
    assert list(tmp_path.iterdir()) == [folder]


@pytest.mark.parametrize("name", ["a::b.zarr", "a[1]*?.zarr", "50% #1.zarr"])
def test_any_name_of_a_folder_will_do(name, client, tmp_path):
    for runs in (1, 2):
        assert dpah.run_sweep(config(runs=runs), tmp_path / name, client).gini.count() == 2 * runs


@pytest.mark.parametrize("error", [NotImplementedError(), OSError(errno.ENOLCK, "No locks available")])
def test_a_file_system_without_locks_is_used_with_a_notice(error, client, out, monkeypatch, capsys):
    def unsupported(*arguments, **options):
        raise error

    monkeypatch.setattr(filelock.FileLock, "acquire", unsupported)
    assert dpah.run_sweep(config(), out, client).done.all()
    (out / ".dpah.lock").touch()
    assert "has no locks" in capsys.readouterr().err and not dpah.cube_status(out).running


def test_local_workers_listen_on_loopback_alone_and_load_no_dashboard(client):
    def look():
        import sys

        import psutil

        listening = [each for each in psutil.Process().net_connections() if each.status == psutil.CONN_LISTEN]
        return {each.laddr.ip for each in listening}, "distributed.dashboard.worker" in sys.modules

    assert list(client.run(look).values()) == [({"127.0.0.1"}, False)] * 2
