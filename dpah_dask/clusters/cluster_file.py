"""Read and check a cluster file: which job queue, how many jobs, and the options for dask-jobqueue."""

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

# Each kind of queue, and how the name of its dask-jobqueue class begins.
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
_PLAIN_TEXT = re.compile(r"[\w@%+=:,./~${}-]*")
# dask-jobqueue's older names, which it ignores once the newer one is set, as it always is here.
_OLD_NAMES = {"job_script_prologue": "env_extra", "worker_extra_args": "extra"}
# Options that a cluster file may not set, each with any advice on what to do instead.
_RESERVED_OPTIONS = {"n_workers": "Set jobs at the top of the file.", "asynchronous": "", "loop": "", "job_cls": ""}

# In seconds.
_MINUTE = 60
_HOUR = 60 * _MINUTE
_DAY = 24 * _HOUR


@dataclass(frozen=True)
class ClusterFile:
    """A checked cluster file. `options` are the arguments of the dask-jobqueue class, with our defaults filled in."""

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
        """Return the file that a job makes first. It tells queued jobs from running ones on any kind of queue."""
        return self.logs / f"{job_name}.started"

    def prologue(self, job_name: str) -> list[str]:
        """Return the shell lines that a job runs before it starts its workers."""
        return [f"touch {shlex.quote(str(self.start_mark(job_name)))}", *self.options["job_script_prologue"]]

    def sample_job(self) -> Any:
        """Return a job with placeholders for what is only known once the scheduler runs. Nothing is written."""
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
    """Import dask-jobqueue, and leave the handler of Ctrl-C as it was.

    The import sets a handler of its own. That makes Ctrl-C exit with status 0, and fails off the main thread.
    """
    if "dask_jobqueue" not in sys.modules and threading.current_thread() is not threading.main_thread():
        with mock.patch("signal.signal"):
            import dask_jobqueue
    handler = signal.getsignal(signal.SIGINT)
    import dask_jobqueue

    if signal.getsignal(signal.SIGINT) is not handler:
        signal.signal(signal.SIGINT, handler)
    return dask_jobqueue


def load_cluster_file(source: ConfigSource) -> ClusterFile:
    """Read a cluster file, or a dict like one. A mistake in it raises an InputError before any job is submitted."""
    table = source if isinstance(source, Mapping) else read_toml(source, SHIPPED / "clusters")
    for key in table:
        check_choice("key of a cluster file", key, ("kind", "jobs", "lifetime", "options"))
    kind = check_choice("kind", str(table.get("kind", "")).lower(), KINDS)
    written = table.get("options", {})
    if not isinstance(written, Mapping):
        raise InputError("options must be a table: [options].")
    given = _with_underscores(written)
    min_jobs, max_jobs = _job_range(table.get("jobs", 1))
    file = ClusterFile(kind, min_jobs, max_jobs, _with_defaults(kind, given, table.get("lifetime")))
    file.sample_job()  # so that dask-jobqueue checks the options now
    return file


def _with_underscores(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key.replace("-", "_"): value for key, value in table.items()}


def _job_range(jobs: Any) -> tuple[int, int]:
    if not isinstance(jobs, Mapping):
        count = check_whole("jobs", jobs, 1)
        return count, count
    if set(jobs) not in ({"max"}, {"min", "max"}):
        raise InputError("jobs must be a number, or { min = 1, max = 20 } to follow the work.")
    min_jobs = check_whole("jobs.min", jobs.get("min", 0), 0)
    max_jobs = check_whole("jobs.max", jobs["max"], max(min_jobs, 1))
    return min_jobs, max_jobs


class _Settings:
    """Looks an option up in the cluster file, and then in the user's jobqueue.yaml."""

    def __init__(self, kind: str, given: dict[str, Any]) -> None:
        import_jobqueue()  # which adds its defaults to Dask's config
        self._given = given
        self._section = f"jobqueue.{given.get('config_name', kind)}"

    def get(self, name: str) -> Any:
        """Return the option's value, under its name or else its older name. None if it is not set."""
        value = self._look_up(name)
        if not value and name in _OLD_NAMES:
            return self._look_up(_OLD_NAMES[name])
        return value

    def _look_up(self, name: str) -> Any:
        return self._given.get(name, dask.config.get(f"{self._section}.{name}", None))


def _with_defaults(kind: str, given: dict[str, Any], lifetime: Any) -> dict[str, Any]:
    """Check the `given` options, and add those whose defaults here differ from dask-jobqueue's."""
    settings = _Settings(kind, given)
    _check_given_options(given, settings)
    processes = _processes_per_job(settings)
    run_name = f"dpah-{time.strftime('%Y%m%d-%H%M%S')}-{uuid.uuid4().hex[:6]}"
    logs = _expanded_path("log_directory", settings.get("log_directory") or "~/.cache/dpah-dask") / run_name
    worker_arguments = _worker_arguments(kind, settings, lifetime)
    shared_temp = _expanded_path("shared_temp_directory", settings.get("shared_temp_directory") or logs)

    options = {name: value for name, value in given.items() if name not in _OLD_NAMES.values()}
    options |= {
        "processes": processes,
        "python": settings.get("python") or shlex.quote(sys.executable),
        "log_directory": str(logs),
        "shared_temp_directory": str(shared_temp),
        "worker_extra_args": worker_arguments,
        "job_script_prologue": list(settings.get("job_script_prologue") or []),
        "scheduler_options": dict(settings.get("scheduler_options") or {}),
        "security": _security(given.get("security", True)),
    }
    _check_plain_text(options)
    return options


def _check_given_options(given: dict[str, Any], settings: _Settings) -> None:
    for name in given:
        if name in _RESERVED_OPTIONS:
            raise InputError(f"The option {name} cannot be set in a cluster file. {_RESERVED_OPTIONS[name]}")
    for name in ("cores", "memory"):
        if settings.get(name) is None:
            raise InputError(f"The cluster file needs {name} (a job's) under [options].")
    for name in ("worker_extra_args", "job_script_prologue", "job_extra_directives"):
        value = settings.get(name)
        if value and not isinstance(value, list | dict):
            raise InputError(f"The option {name} must be a list of strings.")


def _processes_per_job(settings: _Settings) -> int:
    cores = check_whole("cores", settings.get("cores"), 1)
    # Much of a cell holds the GIL, so a process for each core is faster than threads.
    processes = check_whole("processes", settings.get("processes") or cores, 1)
    if processes > cores:
        raise InputError(f"processes = {processes} is not allowed: it must be at most cores = {cores}.")
    return processes


def _worker_arguments(kind: str, settings: _Settings, lifetime: Any) -> list[Any]:
    """Return the workers' command-line arguments. A `--lifetime` among the user's own wins over the file's."""
    users_own = settings.get("worker_extra_args") or []
    arguments = [*users_own, "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    if not any(str(argument).startswith("--lifetime") for argument in arguments):
        walltime = walltime_seconds(kind, settings.get("walltime"))
        arguments += _lifetime_arguments(lifetime, walltime)
    return arguments


def _check_plain_text(options: dict[str, Any]) -> None:
    for name in _PLAIN_OPTIONS:
        value = str(options.get(name, ""))
        if not _PLAIN_TEXT.fullmatch(value):
            raise InputError(
                f"{name} = {value!r} would not stay plain text in a job script. Set {name} under [options] "
                "to a value without spaces, quotes or shell characters."
            )


def _expanded_path(name: str, path: Any) -> Path:
    """Expand ~ and $VARIABLES in the option `name`. The driver uses this path itself, so no shell does that."""
    expanded = os.path.expandvars(str(path))
    if unset := re.search(r"\$\{?\w*\}?", expanded):
        raise InputError(f"{name} = {str(path)!r} names the variable {unset[0]}, which is not set here.")
    return Path(expanded).expanduser().absolute()


def _security(given: Any) -> Any:
    """Return True for a certificate made for the run, None for no TLS, or a Security with the user's certificates."""
    from distributed import Security

    if isinstance(given, Security):
        return given
    if not isinstance(given, Mapping):
        return True if given else None
    arguments = _with_underscores(given)
    is_encrypted = bool(arguments.pop("require_encryption", True))
    files = {
        key: str(_expanded_path(key, value))
        for key, value in arguments.items()
        if key.endswith(("file", "key", "cert"))
    }
    try:
        security = Security(require_encryption=is_encrypted, **(arguments | files))
    except (TypeError, ValueError) as error:
        raise InputError(f"The table security is not allowed: {error}") from None
    if getattr(security, "tls_scheduler_cert", None):
        return security
    if files:
        raise InputError(
            "The table security needs tls_scheduler_cert. Leave it out for a certificate made for the run."
        )
    return True if is_encrypted else None


def _lifetime_arguments(lifetime: Any, walltime: float | None) -> list[str]:
    """Return the arguments that make a worker retire before the queue ends its job."""
    if lifetime is not None:
        seconds = _lifetime_seconds(lifetime, walltime)
    elif walltime is not None:
        seconds = _default_lifetime(walltime)
    else:
        return []
    # Staggered, so that the workers do not all leave at once.
    stagger = min(seconds / 20, _MINUTE)
    return ["--lifetime", f"{seconds:g}s", "--lifetime-stagger", f"{stagger:g}s"]


def _lifetime_seconds(lifetime: Any, walltime: float | None) -> float:
    try:
        seconds = float(parse_timedelta(lifetime))
    except (ValueError, KeyError, TypeError, IndexError):
        seconds = 0  # refused below
    limit = walltime or float("inf")
    if not 0 < seconds < limit:
        raise InputError(f'lifetime = {lifetime!r} is not allowed: give a time under the walltime, such as "50m".')
    return seconds


def _default_lifetime(walltime: float) -> float:
    """Stop short of the walltime by 15% of it: from 1 to 10 minutes, and never more than half."""
    margin = max(0.15 * walltime, _MINUTE)
    margin = min(margin, 10 * _MINUTE, walltime / 2)
    return walltime - margin


def walltime_seconds(kind: str, walltime: Any) -> float | None:
    """Read a walltime as this kind of queue does. None means no limit."""
    if walltime is None or str(walltime).lower() in ("infinite", "unlimited"):
        return None
    match = re.fullmatch(r"(?:(?P<days>\d+)-)?(?P<clock>\d+(?::\d+){0,3})", str(walltime))
    if not match:
        raise InputError(f'walltime = {walltime!r} is not allowed: write it as "HH:MM:SS" ("HH:MM" for LSF).')
    has_days = match["days"] is not None
    days = int(match["days"] or 0)
    fields = [int(field) for field in match["clock"].split(":")]
    if kind == "lsf" and (has_days or len(fields) > 2):
        raise InputError(f'walltime = {walltime!r} is not allowed: LSF takes "HH:MM", with no seconds or days.')
    units = _field_units(kind, len(fields), has_days)
    seconds = days * _DAY + sum(field * unit for field, unit in zip(fields, units, strict=True))
    return seconds or None


def _field_units(kind: str, fields: int, has_days: bool) -> list[int]:
    """Return the seconds that each field stands for. Each queue reads a short time such as 10:30 in its own way."""
    if fields < 3:
        if has_days or kind == "oar":
            return [_HOUR, _MINUTE][:fields]  # HH or HH:MM
        if kind == "lsf":
            return [_HOUR, _MINUTE][-fields:]  # MM or HH:MM
        if kind == "slurm":
            return [_MINUTE, 1][:fields]  # MM or MM:SS
    return [_DAY, _HOUR, _MINUTE, 1][-fields:]
