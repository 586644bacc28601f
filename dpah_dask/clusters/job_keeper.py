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
from .queue_commands import attentive, cancel, gone_from_slurm

# A nanny restarts a crashed worker well within this.
SECONDS_UNTIL_LOST = 20
SECONDS_UNTIL_WARNING = 45
SECONDS_TO_CONNECT = 300
SECONDS_BETWEEN_REFUSALS = 30
SECONDS_UNTIL_SURPLUS = 10


@dataclass
class _Watched:
    job: Any
    started: float | None = None
    last_connected: float | None = None
    workers: int = 0
    warned: bool = False


class JobKeeper:
    def __init__(self, cluster: Any, file: ClusterFile) -> None:
        self.cluster, self.file = cluster, file
        self.job_class = attentive(cluster.job_cls)
        self.jobs: dict[str, _Watched] = {}
        self.submitted = self.never_connected = 0
        self.next_submission = self.next_queue_check = 0.0
        self.last_needed = self.last_change = time.monotonic()
        self.last_state = ""
        self.closing = threading.Event()
        self.thread = threading.Thread(target=self._keep, name="dpah-job-keeper", daemon=True)

    def __enter__(self) -> "JobKeeper":
        try:
            self._submit()  # here, so that a job which the queue refuses is the caller's error
        except (OSError, RuntimeError, ValueError) as error:
            raise InputError(f"{self.file.kind} did not take the job: {self._refusal(error)}") from error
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
                self.closing.wait(0.5)
        except Exception as error:
            # `check_cluster` raises it in the thread that waits for results.
            self.cluster.dpah_error = error if isinstance(error, SweepError) else SweepError(repr(error))

    def _observe(self) -> int:
        """Note which jobs have started and connected; return the number of unfinished tasks."""

        async def look() -> tuple[list[str], int]:
            scheduler = self.cluster.scheduler
            states = (group.states for group in scheduler.task_groups.values())
            tasks = sum(state[name] for state in states for name in ("waiting", "queued", "no-worker", "processing"))
            return [str(worker.name) for worker in scheduler.workers.values()], tasks

        names, tasks = self.cluster.sync(look)
        workers, now = Counter(name.partition("-")[0] for name in names), time.monotonic()
        for name, watched in self.jobs.items():
            watched.workers = workers[name]
            if watched.workers:
                watched.last_connected, self.never_connected = now, 0
            if watched.started is None and (watched.workers or self.file.start_mark(name).exists()):
                watched.started = now
        return tasks

    def _drop_lost(self) -> None:
        now, ended = time.monotonic(), self._ended_jobs()
        advice = (
            f"See the job logs in {self.file.logs}. Often the compute nodes reach this machine by another "
            "network interface (the option interface), or cannot see that folder or this Python."
        )
        for name, watched in list(self.jobs.items()):
            job_id, waited = watched.job.job_id, now - (watched.started or now)
            if watched.last_connected is not None:
                if name in ended or now - watched.last_connected > SECONDS_UNTIL_LOST:
                    notice(f"Job {job_id} has ended; it is replaced while there is work.")
                    self._cancel(name)
            elif name in ended or waited > SECONDS_TO_CONNECT:
                notice(f"Job {job_id} ended without connecting. {advice}")
                self.never_connected += 1
                self._cancel(name)
            elif waited > SECONDS_UNTIL_WARNING and not watched.warned:
                notice(f"Job {job_id} is running but has not connected. {advice}")
                watched.warned = True
        hopeless = self.never_connected >= max(3, 2 * self.file.max_jobs)
        if hopeless and not any(watched.workers for watched in self.jobs.values()):
            raise SweepError(f"{self.never_connected} jobs in a row never connected. {advice}")

    def _ended_jobs(self) -> set[str]:
        """Jobs without workers that Slurm no longer holds. Other queues are judged by the timeouts alone."""
        silent = {name: watched.job for name, watched in self.jobs.items() if not watched.workers}
        now = time.monotonic()
        if self.file.kind != "slurm" or not silent or now < self.next_queue_check:
            return set()
        # The longer nothing changes, the less often the controller is asked.
        self.next_queue_check = now + min(60, max(2, (now - self.last_change) / 4))
        gone = gone_from_slurm(silent.values())
        return {name for name, job in silent.items() if job in gone}

    def _scale(self, tasks: int) -> None:
        threads = next(iter(self.jobs.values())).job.worker_cores if self.jobs else 1
        wanted = min(max(math.ceil(tasks / threads), self.file.min_jobs), self.file.max_jobs)
        now = time.monotonic()
        if len(self.jobs) <= wanted:
            self.last_needed = now
        elif now - self.last_needed > SECONDS_UNTIL_SURPLUS:
            # While any task is left, only jobs that are still queued are sure to be idle.
            spare = [name for name, watched in self.jobs.items() if not tasks or watched.started is None]
            for name in spare[::-1][: len(self.jobs) - wanted]:
                self._cancel(name)
        while len(self.jobs) < wanted and now >= self.next_submission and not self.closing.is_set():
            try:
                self._submit()
            except (OSError, RuntimeError, ValueError) as error:
                notice(f"{self.file.kind} did not take a job; trying again shortly: {self._refusal(error)}")
                self.next_submission = now + SECONDS_BETWEEN_REFUSALS

    def _submit(self) -> None:
        self.submitted += 1
        name = f"job{self.submitted}"
        options = self.cluster.new_spec["options"] | {"job_script_prologue": self.file.prologue(name)}
        scheduler = self.cluster.scheduler

        async def start() -> Any:
            job = self.job_class(scheduler.contact_address or scheduler.address, name=name, **options)
            await job.start()
            return job

        self.jobs[name] = _Watched(self.cluster.sync(start))

    def _cancel(self, name: str) -> None:
        job = self.jobs.pop(name).job
        if reason := cancel(job):
            notice(f"Job {job.job_id} could not be cancelled, so cancel it yourself: {reason}")

    def _refusal(self, error: Exception) -> str:
        if isinstance(error, FileNotFoundError):
            return f"{error.filename} was not found. Run this where jobs can be submitted."
        out, _, errors = str(error).rpartition("stderr:\n")
        return errors.strip() or out.rpartition("stdout:\n")[2].strip() or str(error)

    def _tell_state(self) -> None:
        queued = sum(watched.started is None for watched in self.jobs.values())
        workers = sum(watched.workers for watched in self.jobs.values())
        state = f"Jobs: {queued} queued, {len(self.jobs) - queued} running, {counted(workers, 'worker')} connected."
        if state != self.last_state:
            self.last_state, self.last_change = state, time.monotonic()
            self.next_queue_check = min(self.next_queue_check, self.last_change + 2)
            notice(state + (" Waiting in the queue." if queued and not workers else ""))
