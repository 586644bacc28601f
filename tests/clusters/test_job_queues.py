"""Cluster files, job scripts, dry runs, and joining a scheduler that is running."""

import json
import re
import subprocess
import sys

import dask
import pytest
from cluster_support import SIZE
from support import SMALL, command, files_of, write_toml

import dpah_dask as dpah
from dpah_dask.clusters.cluster_file import load_cluster_file, walltime_seconds
from dpah_dask.clusters.on_demand import OnDemand
from dpah_dask.sweep.estimate import dry_run_text


@pytest.mark.parametrize(
    ("kind", "directive"),
    [("slurm", "#SBATCH -t"), ("pbs", "#PBS -l walltime"), ("sge", "#$ -l h_rt"), ("lsf", "#BSUB -W"),
     ("htcondor", "RequestCpus"), ("moab", "#PBS"), ("oar", "#OAR")],
)  # fmt: skip
@pytest.mark.posix("job scripts")
def test_each_kind_gets_a_job_script_with_tls_and_a_lifetime(kind, directive):
    source = {"kind": kind, "options": SIZE} if kind in ("moab", "oar") else kind
    script = load_cluster_file(source).sample_job().job_script()
    assert directive in script
    assert all(flag in script for flag in ("--lifetime ", "--tls-cert", "--nthreads 1", "--no-dashboard"))


@pytest.mark.posix("job scripts")
def test_the_users_jobqueue_settings_are_honoured():
    load_cluster_file("slurm")
    theirs = {"cores": 6, "memory": "6GB", "processes": 3, "queue": "long", "walltime": "02:00:00",
              "worker-extra-args": ["--resources", "x=1"]}  # fmt: skip
    with dask.config.set({f"jobqueue.slurm.{key}": value for key, value in theirs.items()}):
        script = load_cluster_file({"kind": "slurm"}).sample_job().job_script()
    assert all(part in script for part in ("-p long", "--nworkers 3", "--resources x=1", "--lifetime 6600s"))


@pytest.mark.parametrize(
    ("kind", "walltime", "seconds"),
    [("slurm", "10:30", 630), ("slurm", 90, 5400), ("slurm", "1-02", 93600), ("slurm", "1-00:00:05", 86405),
     ("lsf", "10:30", 37800), ("lsf", "30", 1800), ("pbs", "600", 600), ("oar", "2", 7200), ("sge", "1:00:00", 3600)],
)  # fmt: skip
def test_walltimes_are_read_as_each_queue_reads_them(kind, walltime, seconds):
    assert walltime_seconds(kind, walltime) == seconds


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"kind": "slurn"}, "Did you mean 'slurm'"),
        ({"jobs": 0}, "jobs = 0"),
        ({"lifetime": "2h"}, "under the walltime"),
        ({"options": {"cores": 1}}, "needs memory"),
        ({"options": SIZE | {"partition": "x"}}, "partition"),
        ({"options": SIZE | {"queue": "a\necho b"}}, "plain text"),
    ],
)
@pytest.mark.posix("job scripts")
def test_bad_cluster_files(changes, message):
    with pytest.raises(dpah.InputError, match=message):
        load_cluster_file({"kind": "slurm", "options": SIZE} | changes)


@pytest.mark.parametrize("call", ["load()", "(t := threading.Thread(target=load)).start(); t.join()"])
def test_loading_dask_jobqueue_leaves_ctrl_c_alone(call):
    code = (
        "import signal, sys, threading\n"
        "from dpah_dask.clusters.cluster_file import import_jobqueue as load\n"
        f"before = signal.getsignal(signal.SIGINT)\n{call}\n"
        "print('dask_jobqueue' in sys.modules and signal.getsignal(signal.SIGINT) is before)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "True"


@pytest.mark.posix("job scripts")
def test_a_dry_run_prints_the_plan_and_writes_nothing(tmp_path):
    result = command("run", "paper", "--out", "cube.zarr", "--cluster", "slurm", "--dry-run", cwd=tmp_path)
    assert re.search(r"Cells: 6,050.*Time: about .* on 32.*Disk: .* MB.*#SBATCH", result.stdout, re.DOTALL)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("setting", "advice"),
    [({}, "fewer workers"), ({"cells_per_task": 250}, "fewer workers"), ({"cells_per_task": 1}, "leave out")],
)
@pytest.mark.posix("job scripts")
def test_a_dry_run_says_when_the_scheduler_is_the_limit(setting, advice, tmp_path):
    many_cores = OnDemand(cluster={"kind": "slurm", "jobs": 10_000, "options": SIZE})
    assert advice in dry_run_text(SMALL | setting, tmp_path / "cube.zarr", many_cores)


@pytest.mark.slow
def test_joining_a_running_scheduler_by_address_and_by_file(client, small_cube, tmp_path):
    (tmp_path / "scheduler.json").write_text(json.dumps({"type": "Scheduler", "address": client.scheduler.address}))
    write_toml(tmp_path / "sweep.toml", SMALL)
    for out, scheduler in (("a", client.scheduler.address), ("b", "scheduler.json")):
        assert command("run", "sweep.toml", "--out", out, "--scheduler", scheduler, cwd=tmp_path).returncode == 0
        assert files_of(tmp_path / out) == files_of(small_cube)
    assert len(client.nthreads()) == 2
