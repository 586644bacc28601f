import json
import os
import re
import signal
import subprocess
import sys

import dask
import pytest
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
from test_own_network import every_point

import dpah_dask as dpah
from dpah_dask.clusters import job_keeper
from dpah_dask.clusters.cluster_file import load_cluster_file, walltime_seconds
from dpah_dask.clusters.on_demand import OnDemand
from dpah_dask.sweep.computing import SHARING
from dpah_dask.sweep.estimate import dry_run_text

SIZE = {"cores": 4, "memory": "4GB"}


def slurm_file(folder, jobs=1, **options):
    ours = {"cores": 1, "memory": "2GB", "walltime": "00:10:00", "interface": "lo", "job_name": "dpah-test"}
    return {"kind": "slurm", "jobs": jobs, "options": ours | {"log_directory": str(folder / "logs")} | options}


def queue(*states):
    listing = ["squeue", "-h", "-o", "%A", "--name", "dpah-test", *(f"--states={state}" for state in states)]
    return subprocess.check_output(listing, text=True).split()


@pytest.mark.parametrize(
    ("kind", "directive"),
    [("slurm", "#SBATCH -t"), ("pbs", "#PBS -l walltime"), ("sge", "#$ -l h_rt"), ("lsf", "#BSUB -W"),
     ("htcondor", "RequestCpus"), ("moab", "#PBS"), ("oar", "#OAR")],
)  # fmt: skip
def test_each_kind_gets_a_job_script_with_tls_and_a_lifetime(kind, directive):
    source = {"kind": kind, "options": SIZE} if kind in ("moab", "oar") else kind
    script = load_cluster_file(source).sample_job().job_script()
    assert directive in script
    assert all(flag in script for flag in ("--lifetime ", "--tls-cert", "--nthreads 1", "--no-dashboard"))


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


def test_a_dry_run_prints_the_plan_and_writes_nothing(tmp_path):
    result = command("run", "paper", "--out", "cube.zarr", "--cluster", "slurm", "--dry-run", cwd=tmp_path)
    assert re.search(r"Cells: 6,050.*Time: about .* on 32.*Disk: .* MB.*#SBATCH", result.stdout, re.DOTALL)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("setting", "advice"),
    [({}, "fewer workers"), ({"cells_per_task": 250}, "fewer workers"), ({"cells_per_task": 1}, "leave out")],
)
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
    assert "Scheduler: tls://127.0.0.1" in log and "ssh -N -L" in log and log.count("is replaced") >= 2
    assert any("worker-lifetime-reached" in path.read_text() for path in tmp_path.glob("logs/*/*.err"))
    assert command("run", "sweep.toml", "--out", "local.zarr", "--workers", 4, cwd=tmp_path).returncode == 0
    assert files_of(tmp_path / "cube.zarr") == files_of(tmp_path / "local.zarr")


def test_on_slurm_the_users_network_reaches_workers_that_replace_others(slurm, study):
    arguments = ("run", every_point(study), "--runs", 4, "--out")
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
        assert slow_ranking_calls(tmp_path) < 30 and driver.wait(400) == 0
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
