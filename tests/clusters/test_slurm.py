"""Sweeps and audits on a real, throwaway Slurm. These tests share one queue, so they share one file."""

import json
import os
import signal
import subprocess
import time

import pytest
from cluster_support import check_that_only_the_endless_cell_fails, queue, slurm_file, sweep_with_every_own_piece
from distributed import Client, Security
from support import (
    SMALL,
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
from dpah_dask.clusters import job_keeper
from dpah_dask.sweep.computing import SHARING

# These tests may be the first to run. Computing the small cube compiles the kernels, for which a worker with a
# lifetime of 15 seconds has no time.
pytestmark = [pytest.mark.posix("Slurm"), pytest.mark.usefixtures("small_cube")]


@pytest.mark.parametrize(("processes", "jobs"), [(1, 2), (2, {"min": 0, "max": 1})])
def test_slurm_survives_a_cancelled_job_and_retiring_workers(processes, jobs, slurm, tmp_path):
    write_toml(
        tmp_path / "sweep.toml", config(rankings=[slow_ranking(tmp_path, 0.2), "wtf"], h_mm=[0.2, 0.8], runs=120)
    )
    write_toml(tmp_path / "queue.toml", slurm_file(tmp_path, jobs, cores=processes) | {"lifetime": "15s"})
    with started(tmp_path, "run", "sweep.toml", "--out", "cube.zarr", "--cluster", "queue.toml") as driver:
        wait_for(lambda: done_cells(tmp_path / "cube.zarr"))
        subprocess.run(["scancel", wait_for(lambda: queue("RUNNING"))[0]], check=True)
        assert driver.wait(300) == 0
    wait_for(lambda: not queue(), 20)
    log = (tmp_path / "log").read_text()
    assert "Scheduler: tls://127.0.0.1" in log
    assert "ssh -N -L" in log
    assert log.count("is replaced") >= 2
    assert any("worker-lifetime-reached" in path.read_text() for path in tmp_path.glob("logs/*/*.err"))
    assert command("run", "sweep.toml", "--out", "local.zarr", "--workers", 4, cwd=tmp_path).returncode == 0
    assert files_of(tmp_path / "cube.zarr") == files_of(tmp_path / "local.zarr")


def test_on_slurm_the_users_network_reaches_workers_that_replace_others(slurm, study):
    arguments = ("run", sweep_with_every_own_piece(study), "--runs", 4, "--out")
    write_toml(study / "queue.toml", slurm_file(study))
    with started(study, *arguments, "cube.zarr", "--cluster", "queue.toml") as driver:
        wait_for(lambda: done_cells(study / "cube.zarr"))
        subprocess.run(["scancel", wait_for(lambda: queue("RUNNING"))[0]], check=True)
        assert driver.wait(300) == 0
    assert "is replaced" in (study / "log").read_text()
    assert command(*arguments, "local.zarr", "--workers", 4, cwd=study).returncode == 0
    assert files_of(study / "cube.zarr") == files_of(study / "local.zarr")


@pytest.mark.parametrize("held", [False, True], ids=["running", "queued"])
def test_ctrl_c_empties_the_queue(held, slurm, tmp_path):
    write_toml(tmp_path / "sweep.toml", config(rankings=[slow_ranking(tmp_path, 0.2)], runs=1000))
    write_toml(tmp_path / "queue.toml", slurm_file(tmp_path, 2, job_extra_directives=["--hold"] * held))
    with started(tmp_path, "run", "sweep.toml", "--out", "cube.zarr", "--cluster", "queue.toml") as driver:
        wait_for(lambda: "2 queued" in (tmp_path / "log").read_text() if held else done_cells(tmp_path / "cube.zarr"))
        assert len(queue()) == 2
        os.killpg(driver.pid, signal.SIGINT)
        assert driver.wait(60) == 130
    wait_for(lambda: not queue(), 20)
    assert "Traceback" not in (tmp_path / "log").read_text()


def test_a_client_without_the_certificate_is_turned_away(slurm, tmp_path):
    with dpah.connect(cluster=slurm_file(tmp_path), dashboard="127.0.0.1:0") as ours:
        address = ours.scheduler.address
        assert ours.submit(sum, [1, 2]).result(60) == 3
        # This one trusts our scheduler, so only the scheduler can be the one to refuse.
        stranger = Security.temporary()
        stranger.tls_ca_file = ours.security.tls_ca_file
        for where, security in ((address.replace("tls", "tcp"), None), (address, stranger)):
            with pytest.raises(OSError):
                Client(where, security=security, timeout=2, set_as_default=False)


def test_jobs_that_never_connect_point_to_their_logs(slurm, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(job_keeper, "SECONDS_UNTIL_WARNING", 0.5)
    with (
        pytest.raises(dpah.SweepError, match="never connected"),
        dpah.connect(cluster=slurm_file(tmp_path, job_script_prologue=["sleep 2", "exit 1"])) as client,
    ):
        dpah.run_sweep(SMALL, tmp_path / "cube.zarr", client)
    assert f"is running but has not connected. See the job logs in {tmp_path}" in capsys.readouterr().err


def test_a_job_that_slurm_refuses_is_the_users_mistake(slurm, tmp_path):
    with (
        pytest.raises(dpah.InputError, match="(?i)invalid partition"),
        dpah.connect(cluster=slurm_file(tmp_path, queue="none")),
    ):
        pass


def test_an_audit_on_slurm_equals_the_local_one_though_a_worker_is_killed(slurm, tmp_path):
    dpah.write_network(dpah.generate(n=9000, mean_degree=2, f_m=0.2, h=0.7, gamma=3, seed=0), tmp_path)
    write_toml(tmp_path / "queue.toml", slurm_file(tmp_path, 2))
    rankings = ("--ranking", slow_ranking(tmp_path, 0.2), "--ranking", "pagerank", "--ranking", "wtf")
    audit = ("audit", "edges.csv", "--nodes", "nodes.csv", "--attribute", "group", *rankings, "--why", "--json")
    with started(tmp_path, *audit, "--cluster", "queue.toml") as driver:
        wait_for(lambda: slow_ranking_calls(tmp_path) > 4, 300)
        subprocess.run(["scancel", "--signal=KILL", "--full", queue("RUNNING")[0]], check=True)
        assert slow_ranking_calls(tmp_path) < 30
        assert driver.wait(400) == 0
    log = (tmp_path / "log").read_text()
    on_slurm = json.JSONDecoder().raw_decode(log, log.index("\n{") + 1)[0]
    assert on_slurm == json.loads(command(*audit, cwd=tmp_path).stdout)


def test_on_slurm_grown_tasks_equal_single_cells_after_a_worker_and_the_driver_are_killed(slurm, tmp_path):
    # Cells wait at a gate after so many calls, so that each kill comes in the middle of a task.
    (tmp_path / "gated.py").write_text(
        "import pathlib, time\n"
        "def rank(network):\n"
        f"    folder = pathlib.Path({str(tmp_path)!r})\n"
        "    with (folder / 'calls').open('a') as calls:\n"
        "        calls.write('.')\n"
        "    time.sleep(0.002)\n"
        "    while any((folder / 'calls').stat().st_size > int(gate.stem) for gate in folder.glob('*.gate')):\n"
        "        time.sleep(0.1)\n"
        "    return network.in_degree\n"
    )
    gates = [tmp_path / f"{calls}.gate" for calls in (0, 2000, 3200)]
    for gate in gates:
        gate.touch()
    sweep = config(n=10, d=0.2, f_m=[0.2, 0.4], rankings=["gated:rank"], runs=1800)
    write_toml(tmp_path / "sweep.toml", sweep)
    write_toml(tmp_path / "queue.toml", slurm_file(tmp_path, 2))
    cube, log = tmp_path / "cube.zarr", tmp_path / "log"
    arguments = ("run", "sweep.toml", "--out", cube, "--cluster", "queue.toml")
    with started(tmp_path, *arguments) as driver:
        wait_for(lambda: "2 workers connected" in log.read_text())
        gates[0].unlink()
        wait_for(lambda: SHARING in log.read_text())
        subprocess.run(["scancel", "--signal=KILL", "--full", queue("RUNNING")[0]], check=True)
        gates[1].unlink()
        wait_for(lambda: done_cells(cube) > 2000)
        driver.kill()
    subprocess.run(["scancel", "--name", "dpah-test"], check=True)
    assert done_cells(cube) <= 3200
    gates[2].unlink()
    assert command(*arguments, cwd=tmp_path).returncode == 0
    write_toml(tmp_path / "single.toml", sweep | {"cells_per_task": 1})
    assert command("run", "single.toml", "--workers", 2, cwd=tmp_path).returncode == 0
    assert files_of(cube) == files_of(tmp_path / "single.zarr")


def test_a_cell_that_outlives_slurms_workers_fails_after_a_few_jobs(slurm, tmp_path):
    dpah.generate(**config()["grid"])
    with dpah.connect(cluster=slurm_file(tmp_path) | {"lifetime": "15s"}, dashboard="127.0.0.1:0") as client:
        check_that_only_the_endless_cell_fails(client, tmp_path)
    assert 3 <= len(list(tmp_path.glob("logs/*/*.started"))) <= 7


def test_slurms_filters_in_the_shell_hide_no_job(slurm, tmp_path, monkeypatch, capsys):
    filters = {"SQUEUE_PARTITION": "other", "SQUEUE_STATES": "RUNNING", "SCANCEL_PARTITION": "other"}
    with monkeypatch.context() as patch:
        for name, value in filters.items():
            patch.setenv(name, value)
        with dpah.connect(cluster=slurm_file(tmp_path, job_extra_directives=["--hold"]), dashboard="127.0.0.1:0"):
            time.sleep(6)
    said = capsys.readouterr().err
    assert "1 queued" in said
    assert "without connecting" not in said
    wait_for(lambda: not queue(), 20)
