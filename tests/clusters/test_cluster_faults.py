"""Clusters and queues that do not behave as the driver would like."""

import asyncio
import itertools
import os
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from types import SimpleNamespace

import dask
import pytest
from cluster_support import LOOPBACK, SIZE, check_that_only_the_endless_cell_fails, slurm_file
from distributed import Client, LocalCluster
from support import ROOT, command, config, wait_for, write_toml

import dpah_dask as dpah
from dpah_dask.clusters import queue_commands
from dpah_dask.clusters.cluster_file import load_cluster_file
from dpah_dask.clusters.fetching import Fetcher
from dpah_dask.clusters.streaming import FixedBacklog, stream


def fake_command(folder, name, script, monkeypatch):
    (folder / name).write_text(f"#!/bin/sh\n{script}\n")
    (folder / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")


@pytest.mark.slow
def test_a_cell_that_outlives_the_workers_of_the_callers_cluster_fails(tmp_path):
    dpah.generate(**config()["grid"])  # compiled here, so that the short-lived workers need not
    finished = threading.Event()

    def keep_a_worker(address):
        flags = ["--no-nanny", "--nthreads", "1", "--lifetime", "12s", "--host", "127.0.0.1", "--no-dashboard"]
        while not finished.is_set():
            worker = subprocess.Popen([sys.executable, "-m", "dask", "worker", address, *flags])
            finished.wait(18)
            worker.kill()
            worker.wait()

    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster:
        threading.Thread(target=keep_a_worker, args=[cluster.scheduler_address]).start()
        try:
            with Client(cluster.scheduler_address, set_as_default=False) as client:
                check_that_only_the_endless_cell_fails(client, tmp_path)
        finally:
            finished.set()


@pytest.mark.posix("shell scripts that stand in for a queue's commands")
def test_a_job_on_another_slurm_cluster_is_sought_there_and_a_failed_cancel_is_told(tmp_path, monkeypatch, capsys):
    fake_command(tmp_path, "sbatch", "echo Submitted batch job 77 on cluster far", monkeypatch)
    fake_command(tmp_path, "squeue", f'touch {tmp_path}/asked; case "$*" in *=far*) echo 77;; esac', monkeypatch)
    fake_command(tmp_path, "scancel", 'echo "scancel: error: $* Access/permission denied" >&2', monkeypatch)
    with dpah.connect(cluster=slurm_file(tmp_path, job_extra_directives=["-M far"]), dashboard="127.0.0.1:0"):
        wait_for((tmp_path / "asked").exists)
        time.sleep(1)
    said = capsys.readouterr().err
    assert "without connecting" not in said
    assert "Job 77 could not be cancelled" in said
    assert "--clusters=far 77 Access/permission denied" in said


@pytest.mark.posix("shell scripts that stand in for a queue's commands")
def test_cancelling_a_job_that_has_ended_is_no_failure(tmp_path, monkeypatch):
    fake_command(tmp_path, "qdel", "echo qdel: Unknown Job Id 5 >&2; exit 153", monkeypatch)
    assert queue_commands.cancel(SimpleNamespace(cancel_command="qdel", job_id="5", slurm_cluster=None)) == ""


@pytest.mark.parametrize(
    ("who", "package", "message"),
    [("scheduler", "raise ImportError", "The scheduler lacks dpah-dask"),
     ("worker", "__version__ = '0.0.1'", "has dpah-dask 0.0.1")],
)  # fmt: skip
@pytest.mark.slow
def test_a_cluster_without_our_version_stops_the_run_with_one_message(who, package, message, tmp_path):
    (tmp_path / "other").mkdir()
    (tmp_path / "other/dpah_dask.py").write_text(package)
    write_toml(tmp_path / "sweep.toml", config())
    file = str(tmp_path / "scheduler.json")
    own_flags = {"scheduler": ["--port", "0"], "worker": ["--no-nanny"]}
    with ExitStack() as stack:
        for role, flags in own_flags.items():
            shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", role, *flags, *shared, "--scheduler-file", file],
                cwd=tmp_path / "other" if role == who else tmp_path,
                stderr=subprocess.DEVNULL,
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            wait_for(lambda: os.path.exists(file))
        results = [command("run", "sweep.toml", "--out", "cube.zarr", "--scheduler", file, cwd=tmp_path)]
        if who == "scheduler":
            files = [ROOT / "notebooks/example/edges.csv", "--nodes", ROOT / "notebooks/example/nodes.csv"]
            results.append(command("audit", *files, "--attribute", "group", "--scheduler", file, cwd=tmp_path))
    for result in results:
        assert result.returncode == 2
        assert result.stderr.count(message) == 1
        assert "Traceback" not in result.stderr
    status = dpah.cube_status(tmp_path / "cube.zarr")
    assert (status.done, status.failed) == (0, {})


@pytest.mark.posix("job scripts")
def test_variables_in_a_cluster_files_folders_are_expanded(monkeypatch, tmp_path):
    options = SIZE | {"log_directory": "$SCRATCH/dpah", "shared_temp_directory": "${SCRATCH}/keys"}
    monkeypatch.delenv("SCRATCH", raising=False)
    with pytest.raises(dpah.InputError, match="SCRATCH, which is not set"):
        load_cluster_file({"kind": "slurm", "options": options})
    monkeypatch.setenv("SCRATCH", str(tmp_path))
    file = load_cluster_file({"kind": "slurm", "options": options})
    assert file.logs.parent == tmp_path / "dpah"
    assert file.options["shared_temp_directory"] == str(tmp_path / "keys")


@pytest.mark.filterwarnings("ignore:.*has been renamed")
@pytest.mark.parametrize("in_yaml", [True, False])
@pytest.mark.posix("job scripts")
def test_dask_jobqueues_older_names_reach_the_script(in_yaml):
    load_cluster_file("slurm")
    older = {"env-extra": ["module load python"], "extra": ["--resources", "x=1"]}
    with dask.config.set({f"jobqueue.slurm.{key}": value for key, value in older.items() if in_yaml}):
        file = load_cluster_file({"kind": "slurm", "options": SIZE | ({} if in_yaml else older)})
        script = file.sample_job().job_script()
    assert "module load python" in script
    assert "--resources x=1" in script


@pytest.mark.posix("shell scripts that stand in for a queue's commands")
def test_a_security_table_that_only_asks_for_encryption_gets_a_certificate(tmp_path, monkeypatch):
    fake_command(tmp_path, "sbatch", "echo 1", monkeypatch)
    for name in ("squeue", "scancel"):
        fake_command(tmp_path, name, "echo 1", monkeypatch)
    file = slurm_file(tmp_path, security={"require_encryption": True})
    with dpah.connect(cluster=file, dashboard="127.0.0.1:0") as client:
        assert client.scheduler.address.startswith("tls://")
    with pytest.raises(dpah.InputError, match="table security"):
        load_cluster_file(slurm_file(tmp_path, security={"tls_colour": "red"}))


@pytest.mark.posix("shell scripts that stand in for a queue's commands")
def test_lsfs_reason_is_kept_and_its_walltime_has_no_seconds(tmp_path, monkeypatch):
    fake_command(tmp_path, "bsub", "echo Bad queue name. Job not submitted. >&2; exit 255", monkeypatch)
    options = SIZE | {"use_stdin": True, "interface": LOOPBACK, "log_directory": str(tmp_path), "lsf_units": "mb"}
    with (
        pytest.raises(dpah.InputError, match="did not take the job: Bad queue name"),
        dpah.connect(cluster={"kind": "lsf", "options": options}, dashboard="127.0.0.1:0"),
    ):
        pass
    with pytest.raises(dpah.InputError, match="no seconds"):
        load_cluster_file({"kind": "lsf", "options": options | {"walltime": "01:00:00"}})


@pytest.mark.parametrize(
    "delays", [itertools.repeat(5.5), iter([1e6])], ids=["over a slow link", "from a worker that freezes"]
)
@pytest.mark.slow
def test_results_arrive_however_long_they_take_to_fetch(client, monkeypatch, delays):
    gather = client.gather

    async def delayed_gather(*arguments, **options):
        await asyncio.sleep(next(delays, 0))
        return await gather(*arguments, **options)

    monkeypatch.setattr(client, "gather", delayed_gather)
    received = []
    deadline = time.monotonic() + 60
    for outcomes in stream(client, FixedBacklog([-1]), dask.delayed(abs)):
        received += outcomes
        assert time.monotonic() < deadline
    assert received == [(-1, 1)]


def test_a_lost_result_holds_back_no_other(client, monkeypatch):
    monkeypatch.setattr("dpah_dask.clusters.fetching.FIRST_TIMEOUT_SECONDS", 1e6)
    kept = client.submit(abs, -1)
    never_ready = client.submit(abs, -2, resources={"that no worker has": 1})
    fetcher = Fetcher(client)
    assert fetcher.results([kept, never_ready]) == {}
    wait_for(lambda: fetcher.results([kept]) == {kept: 1})


def test_a_local_cluster_that_gave_up_its_last_worker_gets_it_back():
    with (
        dask.config.set({"distributed.deploy.lost-worker-timeout": "1ms"}),
        LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        client.retire_workers(list(client.nthreads()), close_workers=True)
        wait_for(lambda: not cluster.workers)
        received = []
        deadline = time.monotonic() + 45
        for outcomes in stream(client, FixedBacklog([-1]), dask.delayed(abs)):
            received += outcomes
            assert time.monotonic() < deadline
    assert received == [(-1, 1)]
