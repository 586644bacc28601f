"""Start a Dask cluster whose workers are jobs in a queue."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from distributed import Client

from ..config.toml_files import ConfigSource
from ..console import notice
from ..errors import InputError
from .cluster_file import load_cluster_file
from .job_keeper import JobKeeper
from .local import DASHBOARD


@contextmanager
def job_queue_client(source: ConfigSource, dashboard: str | None) -> Iterator[Client]:
    """Yield a client for the cluster that a cluster file describes. Its jobs are cancelled on leaving."""
    file = load_cluster_file(source)
    scheduler_options = {"dashboard_address": DASHBOARD} | file.options["scheduler_options"]
    if dashboard:
        scheduler_options["dashboard_address"] = dashboard
    options = {"silence_logs": logging.CRITICAL} | file.options
    options["scheduler_options"] = scheduler_options
    try:
        file.logs.mkdir(mode=0o700, parents=True)  # private, as it may hold the workers' certificate
        cluster = file.cluster_class(**options)
    except (OSError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(f"Cannot start the {file.kind} cluster: {error}") from error
    notice(f"Scheduler: {cluster.scheduler_address}\nJob logs: {file.logs}")
    with cluster, Client(cluster, set_as_default=False) as client, JobKeeper(cluster, file):
        yield client
