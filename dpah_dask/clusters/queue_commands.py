"""Submit, look up and cancel jobs, where dask-jobqueue hides what the queue answered."""

import os
import re
import shlex
import subprocess
from collections import defaultdict
from collections.abc import Collection
from typing import Any

SECONDS_TO_ANSWER = 20
_ALREADY_GONE = re.compile(
    r"invalid job id|already (complet|finish)|unknown job|does not exist|no matching job|not found|has finished",
    re.IGNORECASE,
)


def attentive(job_class: Any) -> Any:
    """A dask-jobqueue Job that keeps the queue's reason for a refusal, and the Slurm cluster that took it."""

    class Job(job_class):
        slurm_cluster: str | None = None

        async def _submit_job(self, script: str) -> str:
            if getattr(self, "use_stdin", False):  # LSF, whose standard error dask-jobqueue throws away
                return await self._call([f"{self.submit_command} < {shlex.quote(script)}"], shell=True)
            answer = await super()._submit_job(script)
            if taken := re.search(r"on cluster (\S+)|^\d+;(\S+)", answer):
                self.slurm_cluster = taken[1] or taken[2]
            return answer

    return Job


def _run(command: list[str], slurm_cluster: str | None) -> subprocess.CompletedProcess[str]:
    # Slurm's commands take filters from the environment, which would hide our jobs from them.
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("SQUEUE_", "SCANCEL_"))}
    where = [f"--clusters={slurm_cluster}"] if slurm_cluster else []
    return subprocess.run(
        [command[0], *where, *command[1:]],
        capture_output=True,
        text=True,
        errors="replace",
        timeout=SECONDS_TO_ANSWER,
        env=environment,
        stdin=subprocess.DEVNULL,
    )


def gone_from_slurm(jobs: Collection[Any]) -> set[Any]:
    """The jobs that Slurm surely holds no longer."""
    by_cluster, gone = defaultdict(list), set()
    for job in jobs:
        by_cluster[job.slurm_cluster].append(job)
    for cluster, its_jobs in by_cluster.items():
        ids = ",".join(job.job_id for job in its_jobs)
        try:
            answer = _run(["squeue", "--all", "--noheader", "--format=%A", f"--jobs={ids}"], cluster)
        except (OSError, subprocess.TimeoutExpired):
            continue
        if not answer.returncode or "Invalid job id" in answer.stderr:
            gone |= {job for job in its_jobs if job.job_id not in answer.stdout.split()}
    return gone


def cancel(job: Any) -> str:
    """Why the job could not be cancelled, or "" if it was or had ended."""
    try:
        answer = _run([*shlex.split(job.cancel_command), job.job_id], job.slurm_cluster)
    except (OSError, subprocess.TimeoutExpired) as error:
        return str(error)
    said = (answer.stderr or answer.stdout).strip()
    # scancel reports some failures with status 0.
    failed = answer.returncode != 0 or "error" in answer.stderr.lower()
    return (said or f"exit status {answer.returncode}") if failed and not _ALREADY_GONE.search(said) else ""
