"""One way to get a Dask client, whatever the cluster."""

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


def refuse_unguarded_script() -> None:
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

    Parameters
    ----------
    workers : int, optional
        Local worker processes; by default one a core.
    cluster : path or dict, optional
        A cluster file, or a dict like one, for a job queue.
    scheduler : str, optional
        The address or scheduler file of a running cluster.
    dashboard : str, optional
        HOST:PORT; by default 127.0.0.1:8787.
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
            _announce(client, tunnel=cluster is not None or "SSH_CONNECTION" in os.environ)
            yield client
        finally:
            with stops_deferred():
                stack.close()


def check_cluster_choice(workers: Any, cluster: Any, scheduler: Any, dashboard: Any) -> None:
    if sum(choice is not None for choice in (workers, cluster, scheduler)) > 1:
        raise InputError("Give only one of --workers, --cluster and --scheduler.")
    if workers is not None:
        check_whole("workers", workers, 1)
    if dashboard is not None:
        found = re.fullmatch(r"[\w.-]*:(\d+)", dashboard)
        if not found or int(found[1]) > 65535:
            raise InputError(f"dashboard = {dashboard!r} is not allowed: give HOST:PORT, such as {DASHBOARD}.")


def _join(scheduler: str) -> Client:
    is_file = Path(scheduler).is_file()
    if not is_file and not re.search(r":\d+$", scheduler):
        raise InputError(f"{scheduler} is neither a scheduler file nor an address such as tls://host:8786.")
    where: dict[str, Any] = {"scheduler_file" if is_file else "address": scheduler}
    try:
        return Client(**where, timeout=10, set_as_default=False)
    except Exception as error:
        raise InputError(f"Cannot join the scheduler {scheduler}: {error}") from error


def _announce(client: Client, tunnel: bool) -> None:
    if client.cluster is None:
        notice(f"Dashboard: {client.dashboard_link}")
        return
    server = client.cluster.scheduler.http_server
    host, port = server.address, server.port
    on_loopback = host.startswith("127.") or host == "::1"
    notice(f"Dashboard: http://{host if on_loopback else socket.gethostname()}:{port}/status")
    if on_loopback and tunnel:
        notice(
            f"From your own machine, first: ssh -N -L {port}:{host}:{port} {getpass.getuser()}@{socket.gethostname()}"
        )
