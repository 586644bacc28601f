"""Keep the number of jobs up, and tell the user what they are doing.

dask-jobqueue writes and submits each job. Its `scale` does not replace a lost job of several
processes and its `adapt` miscounts them, so the count is kept here.
"""

import math
import threading
import time
from collections import Counter
from dataclasses import dataclass
from typing import Any

from ..console import notice
from ..errors import InputError, SweepError, counted
from .cluster_file import ClusterFile
from .queue_commands import cancel, gone_from_slurm, keeping_queue_answers

# A nanny restarts a crashed worker well within this.
SECONDS_UNTIL_LOST = 20
SECONDS_UNTIL_WARNING = 45
SECONDS_TO_CONNECT = 300
SECONDS_BETWEEN_REFUSALS = 30
SECONDS_UNTIL_SURPLUS = 10
SECONDS_BETWEEN_ROUNDS = 0.5
MIN_SECONDS_BETWEEN_QUEUE_CHECKS = 2
MAX_SECONDS_BETWEEN_QUEUE_CHECKS = 60
MIN_FAILURES_TO_GIVE_UP = 3
_UNFINISHED_STATES = ("waiting", "queued", "no-worker", "processing")


@dataclass
class _WatchedJob:
    """A submitted job, and what has been seen of it. The times are `time.monotonic()`'s, or None for not yet."""

    job: Any
    started: float | None = None
    last_connected: float | None = None
    workers: int = 0
    warned: bool = False


class JobKeeper:
    """Submits, replaces and cancels a cluster's jobs from a thread, for the length of a `with` block."""

    def __init__(self, cluster: Any, file: ClusterFile) -> None:
        self.cluster = cluster
        self.file = file
        self.job_class = keeping_queue_answers(cluster.job_cls)
        self.jobs: dict[str, _WatchedJob] = {}
        self.submitted = 0
        self.never_connected = 0  # jobs in a row
        self.last_state = ""

        # Times, by `time.monotonic()`.
        now = time.monotonic()
        self.next_submission = 0.0
        self.next_queue_check = 0.0
        self.all_last_needed = now
        self.last_change = now

        self.closing = threading.Event()
        self.thread = threading.Thread(target=self._keep, name="dpah-job-keeper", daemon=True)

    def __enter__(self) -> "JobKeeper":
        try:
            self._submit()  # here, so that a job which the queue refuses is the caller's error
        except (OSError, RuntimeError, ValueError) as error:
            raise InputError(f"{self.file.kind} did not take the job: {_refusal_reason(error)}") from error
        self.thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.closing.set()
        self.thread.join()
        for name in list(self.jobs):
            self._cancel(name)

    def _keep(self) -> None:
        try:
            while not self.closing.is_set():
                tasks = self._observe()
                self._drop_lost()
                self._scale(tasks)
                self._tell_state()
                self.closing.wait(SECONDS_BETWEEN_ROUNDS)
        except Exception as error:
            # `check_cluster` raises it in the thread that waits for results.
            self.cluster.dpah_error = error if isinstance(error, SweepError) else SweepError(repr(error))

    def _observe(self) -> int:
        """Note which jobs have started and connected; return the number of unfinished tasks."""

        async def ask_scheduler() -> tuple[list[str], int]:
            scheduler = self.cluster.scheduler
            tasks = 0
            for group in scheduler.task_groups.values():
                tasks += sum(group.states[state] for state in _UNFINISHED_STATES)
            return [str(worker.name) for worker in scheduler.workers.values()], tasks

        worker_names, tasks = self.cluster.sync(ask_scheduler)
        # A worker has its job's name, with a suffix if the job has several: job3-0, job3-1.
        workers_by_job = Counter(name.partition("-")[0] for name in worker_names)
        now = time.monotonic()
        for name, watched in self.jobs.items():
            watched.workers = workers_by_job[name]
            if watched.workers:
                watched.last_connected = now
                self.never_connected = 0
            if watched.started is None and (watched.workers or self.file.start_mark(name).exists()):
                watched.started = now
        return tasks

    def _drop_lost(self) -> None:
        """Cancel the jobs that have ended or do not connect. Give up if too many in a row never connected."""
        now = time.monotonic()
        ended = self._ended_jobs()
        advice = (
            f"See the job logs in {self.file.logs}. Often the compute nodes reach this machine by another "
            "network interface (the option interface), or cannot see that folder or this Python."
        )
        for name, watched in list(self.jobs.items()):
            job_id = watched.job.job_id
            seconds_running = now - watched.started if watched.started else 0.0
            if watched.last_connected is not None:
                if name in ended or now - watched.last_connected > SECONDS_UNTIL_LOST:
                    notice(f"Job {job_id} has ended; it is replaced while there is work.")
                    self._cancel(name)
            elif name in ended or seconds_running > SECONDS_TO_CONNECT:
                notice(f"Job {job_id} ended without connecting. {advice}")
                self.never_connected += 1
                self._cancel(name)
            elif seconds_running > SECONDS_UNTIL_WARNING and not watched.warned:
                notice(f"Job {job_id} is running but has not connected. {advice}")
                watched.warned = True

        too_many_failed = self.never_connected >= max(MIN_FAILURES_TO_GIVE_UP, 2 * self.file.max_jobs)
        if too_many_failed and not any(watched.workers for watched in self.jobs.values()):
            raise SweepError(f"{self.never_connected} jobs in a row never connected. {advice}")

    def _ended_jobs(self) -> set[str]:
        """Name the jobs without workers that Slurm no longer holds. Other queues are judged by the timeouts alone."""
        silent = {name: watched.job for name, watched in self.jobs.items() if not watched.workers}
        now = time.monotonic()
        if self.file.kind != "slurm" or not silent or now < self.next_queue_check:
            return set()
        # The longer nothing changes, the less often the controller is asked.
        pause = max(MIN_SECONDS_BETWEEN_QUEUE_CHECKS, (now - self.last_change) / 4)
        self.next_queue_check = now + min(MAX_SECONDS_BETWEEN_QUEUE_CHECKS, pause)
        gone = gone_from_slurm(silent.values())
        return {name for name, job in silent.items() if job in gone}

    def _scale(self, tasks: int) -> None:
        """Cancel or submit jobs, to match the number of unfinished tasks."""
        wanted = self._jobs_wanted(tasks)
        now = time.monotonic()
        if len(self.jobs) <= wanted:
            self.all_last_needed = now
        elif now - self.all_last_needed > SECONDS_UNTIL_SURPLUS:
            self._cancel_idle(len(self.jobs) - wanted, tasks)

        while len(self.jobs) < wanted and now >= self.next_submission and not self.closing.is_set():
            try:
                self._submit()
            except (OSError, RuntimeError, ValueError) as error:
                notice(f"{self.file.kind} did not take a job; trying again shortly: {_refusal_reason(error)}")
                self.next_submission = now + SECONDS_BETWEEN_REFUSALS

    def _jobs_wanted(self, tasks: int) -> int:
        """Return enough jobs for a thread for each task, within the cluster file's range."""
        threads_per_job = 1
        if self.jobs:
            any_job = next(iter(self.jobs.values())).job
            threads_per_job = any_job.worker_cores
        needed = math.ceil(tasks / threads_per_job)
        return min(max(needed, self.file.min_jobs), self.file.max_jobs)

    def _cancel_idle(self, count: int, tasks: int) -> None:
        """Cancel up to `count` idle jobs, the newest first."""
        # While any task is left, only jobs that are still queued are sure to be idle.
        idle = [name for name, watched in reversed(self.jobs.items()) if not tasks or watched.started is None]
        for name in idle[:count]:
            self._cancel(name)

    def _submit(self) -> None:
        self.submitted += 1
        name = f"job{self.submitted}"
        options = self.cluster.new_spec["options"] | {"job_script_prologue": self.file.prologue(name)}
        scheduler = self.cluster.scheduler

        async def start() -> Any:
            job = self.job_class(scheduler.contact_address or scheduler.address, name=name, **options)
            await job.start()
            return job

        self.jobs[name] = _WatchedJob(self.cluster.sync(start))

    def _cancel(self, name: str) -> None:
        job = self.jobs.pop(name).job
        if reason := cancel(job):
            notice(f"Job {job.job_id} could not be cancelled, so cancel it yourself: {reason}")

    def _tell_state(self) -> None:
        """Print the numbers of jobs and workers if they have changed."""
        queued = sum(watched.started is None for watched in self.jobs.values())
        workers = sum(watched.workers for watched in self.jobs.values())
        state = f"Jobs: {queued} queued, {len(self.jobs) - queued} running, {counted(workers, 'worker')} connected."
        if state == self.last_state:
            return
        self.last_state = state
        self.last_change = time.monotonic()
        self.next_queue_check = min(self.next_queue_check, self.last_change + MIN_SECONDS_BETWEEN_QUEUE_CHECKS)
        if queued and not workers:
            state += " Waiting in the queue."
        notice(state)


def _refusal_reason(error: Exception) -> str:
    """Pick the queue's own words out of the error with which a submission failed."""
    if isinstance(error, FileNotFoundError):
        return f"{error.filename} was not found. Run this where jobs can be submitted."
    # dask-jobqueue's message ends with the command's standard output, and then its standard error.
    before, _, stderr = str(error).rpartition("stderr:\n")
    _, _, stdout = before.rpartition("stdout:\n")
    return stderr.strip() or stdout.strip() or str(error)
