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


def keeping_queue_answers(job_class: Any) -> Any:
    """Subclass a dask-jobqueue Job, to keep the queue's reason for a refusal and the Slurm cluster that took it."""

    class JobWithAnswers(job_class):
        slurm_cluster: str | None = None

        async def _submit_job(self, script: str) -> str:
            if getattr(self, "use_stdin", False):  # LSF, whose standard error dask-jobqueue throws away
                return await self._call([f"{self.submit_command} < {shlex.quote(script)}"], shell=True)
            answer = await super()._submit_job(script)
            # Such as "Submitted batch job 77 on cluster far", or "77;far".
            if match := re.search(r"on cluster (\S+)|^\d+;(\S+)", answer):
                self.slurm_cluster = match[1] or match[2]
            return answer

    return JobWithAnswers


def _run(command: list[str], slurm_cluster: str | None) -> subprocess.CompletedProcess[str]:
    # Slurm's commands take filters from the environment, which would hide our jobs from them.
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("SQUEUE_", "SCANCEL_"))}
    if slurm_cluster:
        command = [command[0], f"--clusters={slurm_cluster}", *command[1:]]
    return subprocess.run(
        command,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=SECONDS_TO_ANSWER,
        env=environment,
        stdin=subprocess.DEVNULL,
    )


def gone_from_slurm(jobs: Collection[Any]) -> set[Any]:
    """Return the jobs that Slurm surely holds no longer. A job that it cannot be asked about counts as held."""
    by_cluster = defaultdict(list)
    for job in jobs:
        by_cluster[job.slurm_cluster].append(job)
    gone = set()
    for cluster, its_jobs in by_cluster.items():
        ids = ",".join(job.job_id for job in its_jobs)
        try:
            answer = _run(["squeue", "--all", "--noheader", "--format=%A", f"--jobs={ids}"], cluster)
        except (OSError, subprocess.TimeoutExpired):
            continue
        has_answered = answer.returncode == 0 or "Invalid job id" in answer.stderr
        if has_answered:
            held_ids = answer.stdout.split()
            gone |= {job for job in its_jobs if job.job_id not in held_ids}
    return gone


def cancel(job: Any) -> str:
    """Cancel a job. Return why that failed, or "" if it worked or the job had ended."""
    try:
        answer = _run([*shlex.split(job.cancel_command), job.job_id], job.slurm_cluster)
    except (OSError, subprocess.TimeoutExpired) as error:
        return str(error)
    message = (answer.stderr or answer.stdout).strip()
    # scancel reports some failures with status 0.
    failed = answer.returncode != 0 or "error" in answer.stderr.lower()
    if not failed or _ALREADY_GONE.search(message):
        return ""
    return message or f"exit status {answer.returncode}"
