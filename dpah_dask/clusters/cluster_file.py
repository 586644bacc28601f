"""A cluster file: which job queue, how many jobs, and the options for dask-jobqueue."""

import inspect
import os
import re
import shlex
import signal
import sys
import threading
import time
import uuid
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest import mock

import dask
from dask.utils import parse_timedelta

from ..config.toml_files import SHIPPED, ConfigSource, read_toml
from ..errors import InputError, check_choice, check_whole

KINDS = {
    "slurm": "SLURM",
    "pbs": "PBS",
    "sge": "SGE",
    "lsf": "LSF",
    "htcondor": "HTCondor",
    "moab": "Moab",
    "oar": "OAR",
}
# dask-jobqueue pastes these into job scripts unquoted.
_PLAIN_OPTIONS = (
    "log_directory",
    "shared_temp_directory",
    "local_directory",
    "interface",
    "name",
    "job_name",
    "queue",
    "account",
    "project",
)
# dask-jobqueue's older names, which it ignores once the newer one is set, as it always is here.
_OLD_NAMES = {"job_script_prologue": "env_extra", "worker_extra_args": "extra"}
_PLAIN = re.compile(r"[\w@%+=:,./~${}-]*")
_OWN_OPTIONS = {"n_workers": "Set jobs at the top of the file.", "asynchronous": "", "loop": "", "job_cls": ""}


@dataclass(frozen=True)
class ClusterFile:
    kind: str
    min_jobs: int
    max_jobs: int
    options: dict[str, Any]

    @property
    def cluster_class(self) -> Any:
        return getattr(import_jobqueue(), f"{KINDS[self.kind]}Cluster")

    @property
    def logs(self) -> Path:
        return Path(self.options["log_directory"])

    def start_mark(self, job_name: str) -> Path:
        """A file that the job makes first of all. It tells queued jobs from running ones on any kind of queue."""
        return self.logs / f"{job_name}.started"

    def prologue(self, job_name: str) -> list[str]:
        return [f"touch {shlex.quote(str(self.start_mark(job_name)))}", *self.options["job_script_prologue"]]

    def sample_job(self) -> Any:
        """A job with placeholders for what is only known once the scheduler runs. Nothing is written."""
        from distributed import Security

        cluster_keys = set(inspect.signature(import_jobqueue().JobQueueCluster).parameters)
        cluster_keys -= {"interface", "protocol", "config_name"}
        options = {key: value for key, value in self.options.items() if key not in cluster_keys}
        options["job_script_prologue"] = self.prologue("JOB_NAME")
        if self.options["security"]:
            files = {"tls_ca_file": "CA_FILE", "tls_worker_cert": "CERTIFICATE", "tls_worker_key": "KEY"}
            options |= {"protocol": "tls://", "security": Security(**files)}
        try:
            with mock.patch("os.makedirs"):  # a Job makes its log folder
                return self.cluster_class.job_cls("SCHEDULER_ADDRESS", name="JOB_NAME", **options)
        except (TypeError, ValueError, AttributeError) as error:
            raise InputError(f"dask-jobqueue refuses the [options] for {self.kind}: {error}") from None


def import_jobqueue() -> Any:
    """Its import makes Ctrl-C exit with status 0, and fails off the main thread, by setting a handler."""
    if "dask_jobqueue" not in sys.modules and threading.current_thread() is not threading.main_thread():
        with mock.patch("signal.signal"):
            import dask_jobqueue
    handler = signal.getsignal(signal.SIGINT)
    import dask_jobqueue

    if signal.getsignal(signal.SIGINT) is not handler:
        signal.signal(signal.SIGINT, handler)
    return dask_jobqueue


def load_cluster_file(source: ConfigSource) -> ClusterFile:
    table = source if isinstance(source, Mapping) else read_toml(source, SHIPPED / "clusters")
    for key in table:
        check_choice("key of a cluster file", key, ("kind", "jobs", "lifetime", "options"))
    kind = check_choice("kind", str(table.get("kind", "")).lower(), KINDS)
    if not isinstance(table.get("options", {}), Mapping):
        raise InputError("options must be a table: [options].")
    options = {key.replace("-", "_"): value for key, value in table.get("options", {}).items()}
    file = ClusterFile(kind, *_job_range(table.get("jobs", 1)), _with_defaults(kind, options, table.get("lifetime")))
    file.sample_job()
    return file


def _job_range(jobs: Any) -> tuple[int, int]:
    if not isinstance(jobs, Mapping):
        return (check_whole("jobs", jobs, 1),) * 2
    if set(jobs) - {"min"} != {"max"}:
        raise InputError("jobs must be a number, or { min = 1, max = 20 } to follow the work.")
    least = check_whole("jobs.min", jobs.get("min", 0), 0)
    return least, check_whole("jobs.max", jobs["max"], max(least, 1))


def _with_defaults(kind: str, given: dict[str, Any], lifetime: Any) -> dict[str, Any]:
    import_jobqueue()

    def spelt(name: str) -> Any:
        """From the file, or else from the user's jobqueue.yaml."""
        return given.get(name, dask.config.get(f"jobqueue.{given.get('config_name', kind)}.{name}", None))

    def setting(name: str) -> Any:
        return spelt(name) or spelt(_OLD_NAMES[name]) if name in _OLD_NAMES else spelt(name)

    for name in given.keys() & _OWN_OPTIONS.keys():
        raise InputError(f"The option {name} cannot be set in a cluster file. {_OWN_OPTIONS[name]}")
    for name in ("cores", "memory"):
        if setting(name) is None:
            raise InputError(f"The cluster file needs {name} (a job's) under [options].")
    for name in ("worker_extra_args", "job_script_prologue", "job_extra_directives"):
        if not isinstance(setting(name) or [], list | dict):
            raise InputError(f"The option {name} must be a list of strings.")
    cores = check_whole("cores", setting("cores"), 1)
    # Much of a cell holds the GIL, so a process a core is faster than threads.
    processes = check_whole("processes", setting("processes") or cores, 1)
    if processes > cores:
        raise InputError(f"processes = {processes} is not allowed: it must be at most cores = {cores}.")

    run = f"dpah-{time.strftime('%Y%m%d-%H%M%S')}-{uuid.uuid4().hex[:6]}"
    logs = _folder("log_directory", setting("log_directory") or "~/.cache/dpah-dask") / run
    arguments = [*(setting("worker_extra_args") or []), "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    if not any(str(argument).startswith("--lifetime") for argument in arguments):
        arguments += _lifetime_arguments(lifetime, walltime_seconds(kind, setting("walltime")))
    options = {name: value for name, value in given.items() if name not in _OLD_NAMES.values()} | {
        "processes": processes,
        "python": setting("python") or shlex.quote(sys.executable),
        "log_directory": str(logs),
        "shared_temp_directory": str(_folder("shared_temp_directory", setting("shared_temp_directory") or logs)),
        "worker_extra_args": arguments,
        "job_script_prologue": list(setting("job_script_prologue") or []),
        "scheduler_options": dict(setting("scheduler_options") or {}),
        "security": _security(given.get("security", True)),
    }
    for name in _PLAIN_OPTIONS:
        if not _PLAIN.fullmatch(value := str(options.get(name, ""))):
            raise InputError(
                f"{name} = {value!r} would not stay plain text in a job script. Set {name} under [options] "
                "to a value without spaces, quotes or shell characters."
            )
    return options


def _folder(name: str, path: Any) -> Path:
    """A folder that the driver makes or writes to, so the driver must expand ~ and $VARIABLES in it."""
    expanded = os.path.expandvars(str(path))
    if unset := re.search(r"\$\{?\w*\}?", expanded):
        raise InputError(f"{name} = {str(path)!r} names the variable {unset[0]}, which is not set here.")
    return Path(expanded).expanduser().absolute()


def _security(given: Any) -> Any:
    """True for a certificate made for the run, None for no TLS, or the user's own certificates."""
    from distributed import Security

    if isinstance(given, Security):
        return given
    if not isinstance(given, Mapping):
        return bool(given) or None
    arguments = {key.replace("-", "_"): value for key, value in given.items()}
    encrypted = arguments.pop("require_encryption", True)
    files = {key: str(_folder(key, value)) for key, value in arguments.items() if key.endswith(("file", "key", "cert"))}
    try:
        security = Security(require_encryption=bool(encrypted), **arguments | files)
    except (TypeError, ValueError) as error:
        raise InputError(f"The table security is not allowed: {error}") from None
    if getattr(security, "tls_scheduler_cert", None):
        return security
    if files:
        raise InputError(
            "The table security needs tls_scheduler_cert. Leave it out for a certificate made for the run."
        )
    return bool(encrypted) or None


def _lifetime_arguments(lifetime: Any, walltime: float | None) -> list[str]:
    if lifetime is None:
        if walltime is None:
            return []
        seconds = walltime - min(max(0.15 * walltime, 60), 600, walltime / 2)
    else:
        try:
            seconds = float(parse_timedelta(lifetime))
        except (ValueError, KeyError, TypeError, IndexError):
            seconds = 0
        if not 0 < seconds < (walltime or float("inf")):
            raise InputError(f'lifetime = {lifetime!r} is not allowed: give a time under the walltime, such as "50m".')
    # Staggered, so that the workers do not all leave at once.
    return ["--lifetime", f"{seconds:g}s", "--lifetime-stagger", f"{min(seconds / 20, 60):g}s"]


def walltime_seconds(kind: str, walltime: Any) -> float | None:
    """Each queue reads a short time such as 10:30 in its own way."""
    if walltime is None or str(walltime).lower() in ("infinite", "unlimited"):
        return None
    found = re.fullmatch(r"(?:(\d+)-)?(\d+(?::\d+){0,3})", str(walltime))
    if not found:
        raise InputError(f'walltime = {walltime!r} is not allowed: write it as "HH:MM:SS" ("HH:MM" for LSF).')
    days, parts = int(found[1] or 0), [int(part) for part in found[2].split(":")]
    if kind == "lsf" and (found[1] or len(parts) > 2):
        raise InputError(f'walltime = {walltime!r} is not allowed: LSF takes "HH:MM", with no seconds or days.')
    units = [86400, 3600, 60, 1][-len(parts) :]
    if len(parts) < 3:
        if found[1] or kind == "oar":
            units = [3600, 60]
        elif kind == "lsf":
            units = [3600, 60][-len(parts) :]
        elif kind == "slurm":
            units = [60, 1]
    return days * 86400 + sum(part * unit for part, unit in zip(parts, units, strict=False)) or None
