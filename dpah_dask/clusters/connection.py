"""Get a Dask client in one way, whatever the cluster."""

import getpass
import multiprocessing
import os
import re
import socket
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from dask.system import CPU_COUNT
from distributed import Client

from ..config.toml_files import ConfigSource
from ..console import notice
from ..errors import InputError, check_whole
from .job_queue import job_queue_client
from .local import DASHBOARD, local_client
from .signals import Stopped, children_deaf_to_terminal, stops_deferred, stops_raise

_MAX_PORT = 65535
_SECONDS_TO_JOIN = 10


def refuse_unguarded_script() -> None:
    """Exit if this is a new worker process that runs the user's script as it imports it."""
    if getattr(multiprocessing.current_process(), "_inheriting", False):
        raise SystemExit('Dask workers import your script. Put its work under `if __name__ == "__main__":`.')


@contextmanager
def connect(
    *,
    workers: int | None = None,
    cluster: ConfigSource | None = None,
    scheduler: str | None = None,
    dashboard: str | None = None,
) -> Iterator[Client]:
    """Start or join a Dask cluster, in a `with` block. What is started here is stopped on leaving, jobs included.

    Give at most one of `workers`, `cluster` and `scheduler`. With none of them, the cluster is local. A script must
    keep its work under `if __name__ == "__main__":`, because local workers import it.

    Parameters
    ----------
    workers
        The number of worker processes on this machine. By default there is one for each core.
    cluster
        The path of a cluster file, or a dict like one, for workers that are jobs in a queue.
    scheduler
        The address or scheduler file of a running cluster. That cluster keeps running after the block.
    dashboard
        Where the dashboard of a cluster that is started here listens, as `HOST:PORT`. By default `127.0.0.1:8787`.

    Yields
    ------
    distributed.Client
        The cluster's client, to pass as `client`. It does not become Dask's default client.

    Raises
    ------
    InputError
        If an argument or the cluster file is wrong, the queue refuses the first job, or the scheduler cannot be
        joined.
    """
    refuse_unguarded_script()
    check_cluster_choice(workers, cluster, scheduler, dashboard)
    stack = ExitStack()
    with stops_raise():
        try:
            # A stop in the middle of starting could leave a job that nobody cancels.
            with stops_deferred() as stops, warnings.catch_warnings(), children_deaf_to_terminal():
                warnings.filterwarnings("ignore", "Port .* is already in use")
                if scheduler is not None:
                    client = stack.enter_context(_join(scheduler))
                elif cluster is not None:
                    client = stack.enter_context(job_queue_client(cluster, dashboard))
                else:
                    client = stack.enter_context(local_client(workers or CPU_COUNT, dashboard or DASHBOARD))
            if stops:
                raise Stopped(stops[0])
            user_may_be_remote = cluster is not None or "SSH_CONNECTION" in os.environ
            _announce_dashboard(client, suggest_tunnel=user_may_be_remote)
            yield client
        finally:
            with stops_deferred():
                stack.close()


def check_cluster_choice(workers: Any, cluster: Any, scheduler: Any, dashboard: Any) -> None:
    """Check the arguments of `connect`, without starting anything."""
    if sum(choice is not None for choice in (workers, cluster, scheduler)) > 1:
        raise InputError("Give only one of --workers, --cluster and --scheduler.")
    if workers is not None:
        check_whole("workers", workers, 1)
    if dashboard is not None:
        address = re.fullmatch(r"[\w.-]*:(?P<port>\d+)", dashboard)
        if not address or int(address["port"]) > _MAX_PORT:
            raise InputError(f"dashboard = {dashboard!r} is not allowed: give HOST:PORT, such as {DASHBOARD}.")


def _join(scheduler: str) -> Client:
    where: dict[str, Any]
    if Path(scheduler).is_file():
        where = {"scheduler_file": scheduler}
    elif re.search(r":\d+$", scheduler):
        where = {"address": scheduler}
    else:
        raise InputError(f"{scheduler} is neither a scheduler file nor an address such as tls://host:8786.")
    try:
        return Client(**where, timeout=_SECONDS_TO_JOIN, set_as_default=False)
    except Exception as error:
        raise InputError(f"Cannot join the scheduler {scheduler}: {error}") from error


def _announce_dashboard(client: Client, suggest_tunnel: bool) -> None:
    if client.cluster is None:
        notice(f"Dashboard: {client.dashboard_link}")
        return
    server = client.cluster.scheduler.http_server
    host, port = server.address, server.port
    on_loopback = host.startswith("127.") or host == "::1"
    shown_host = host if on_loopback else socket.gethostname()
    notice(f"Dashboard: http://{shown_host}:{port}/status")
    if on_loopback and suggest_tunnel:
        login = f"{getpass.getuser()}@{socket.gethostname()}"
        notice(f"From your own machine, first: ssh -N -L {port}:{host}:{port} {login}")
