"""Sweeps whose processes are killed or signalled lose nothing that was saved."""

import os
import signal
import time

import dask
import numpy as np
import psutil
import pytest
import xarray as xr
from cluster_support import sweep_with_every_own_piece
from support import (
    command,
    config,
    done_cells,
    files_of,
    slow_ranking,
    slow_ranking_calls,
    started,
    wait_for,
    write_toml,
)

import dpah_dask as dpah
from dpah_dask.clusters.streaming import FixedBacklog, stream

RUN = ("run", "sweep.toml", "--out", "cube.zarr", "--workers", 2)


@pytest.fixture
def cube(tmp_path):
    write_toml(
        tmp_path / "sweep.toml", config(rankings=[slow_ranking(tmp_path, 0.05), "wtf"], h_mm=[0.2, 0.8], runs=300)
    )
    return tmp_path / "cube.zarr"


def workers_of(process):
    return [child for child in psutil.Process(process.pid).children() if "spawn_main" in " ".join(child.cmdline())]


@pytest.mark.slow
@pytest.mark.posix("a driver whose workers are its own children")
def test_killing_the_driver_and_its_workers_loses_nothing_that_was_saved(cube, tmp_path):
    rng = np.random.default_rng(0)
    snapshots = []
    for moment in ("while starting", "while computing", "after a worker", "while computing"):
        before = done_cells(cube)
        with started(tmp_path, *RUN) as driver:
            if moment == "while starting":
                wait_for(lambda: list(tmp_path.glob("*cube.zarr*")))
            else:
                wait_for(lambda before=before: done_cells(cube) > before)
            if moment == "after a worker":
                workers_of(driver)[0].kill()
            time.sleep(rng.uniform(0, 0.1 if moment == "while starting" else 4))
            children = psutil.Process(driver.pid).children()
            assert driver.poll() is None
        wait_for(lambda c=children: not any(each.is_running() and each.status() != "zombie" for each in c), 30)
        if cube.exists():
            snapshots.append(dpah.open_cube(cube))

    with started(tmp_path, *RUN) as driver:
        wait_for(lambda: len(workers_of(driver)) == 2 and done_cells(cube) > snapshots[-1].done.sum())
        for worker in workers_of(driver):
            worker.kill()
        assert driver.wait(120) == 0
    assert command("run", "sweep.toml", "--out", "whole.zarr", "--workers", 4, cwd=tmp_path).returncode == 0
    assert files_of(cube) == files_of(tmp_path / "whole.zarr")
    whole = dpah.open_cube(cube)
    for snapshot in snapshots:
        assert snapshot.where(snapshot.done).equals(whole.where(snapshot.done))


@pytest.mark.slow
def test_a_killed_driver_loses_only_the_last_seconds_of_work(cube, tmp_path):
    with started(tmp_path, *RUN):
        wait_for(lambda: slow_ranking_calls(tmp_path) >= 500)
    # Two workers need at least 10 s for 400 of these cells.
    assert slow_ranking_calls(tmp_path) - done_cells(cube) <= 400


def test_results_that_were_handed_back_are_not_computed_again_when_their_worker_goes(tmp_path):
    (tmp_path / "calls").touch()

    def work(number):
        while len((tmp_path / "calls").read_text().split()) >= 5 and not (tmp_path / "restarted").exists():
            time.sleep(0.05)
        with (tmp_path / "calls").open("a") as calls:
            print(number, file=calls)
        return number

    received = []
    # One worker: with two, a task can move from one restart into the other, and Dask then fails it.
    with dpah.connect(workers=1, dashboard="127.0.0.1:0") as client:
        for outcomes in stream(client, FixedBacklog(range(10)), dask.delayed(work)):
            received += [result for _, result in outcomes]
            if len(received) >= 5 and not (tmp_path / "restarted").exists():
                early = list(received)
                client.restart_workers(list(client.nthreads()))
                (tmp_path / "restarted").touch()
    calls = [int(line) for line in (tmp_path / "calls").read_text().split()]
    assert sorted(received) == list(range(10))
    assert [calls.count(number) for number in early] == [1] * len(early)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.slow
@pytest.mark.posix("signals and process groups")
def test_a_signal_saves_and_says_how_to_go_on(stop, cube, tmp_path):
    with started(tmp_path, *RUN) as driver:
        saved = wait_for(lambda: done_cells(cube))
        assert dpah.cube_status(cube).running
        time.sleep(1)
        (os.killpg if stop == signal.SIGINT else os.kill)(driver.pid, stop)
        assert driver.wait(60) == 128 + stop
    log = (tmp_path / "log").read_text()
    assert saved < done_cells(cube) < 600
    assert f"{done_cells(cube)} of 600 cells are saved" in log
    assert "same command again" in log
    assert "Traceback" not in log


def test_the_dashboard_shows_the_tasks_of_a_running_sweep(browser, cube, tmp_path):
    with started(tmp_path, *RUN, "--dashboard", "127.0.0.1:0"):
        wait_for(lambda: done_cells(cube))
        page = browser.new_page()
        page.goto((tmp_path / "log").read_text().split("Dashboard: ")[1].split()[0])
        page.wait_for_function(
            """() => window.Bokeh?.documents.some(doc => [...doc.all_models].some(model =>
                model.type == "ColumnDataSource" && model.data.duration?.length > 0
                && [...model.data.name].includes("dpah-network")))"""
        )
        assert "Dask" in page.title()


@pytest.mark.slow
@pytest.mark.posix("signals and process groups")
def test_a_sweep_with_every_kind_of_own_piece_resumes_after_a_kill(study, client, monkeypatch):
    arguments = ("run", sweep_with_every_own_piece(study), "--out", "cube.zarr", "--workers", 2)
    with started(study, *arguments) as process:
        wait_for(lambda: done_cells(study / "cube.zarr") > 4)
        os.killpg(process.pid, signal.SIGKILL)
    assert done_cells(study / "cube.zarr") < 192
    assert command(*arguments, cwd=study).returncode == 0
    monkeypatch.chdir(study)
    fresh = dpah.run_sweep("sweep.toml", "fresh.zarr", client)
    xr.testing.assert_identical(dpah.open_cube("cube.zarr"), fresh)
    assert fresh.best.notnull().all()
    assert fresh.best.dims[-1] == "group"
