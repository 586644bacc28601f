"""Hand something large to each worker once, also to one that joins late or replaces a lost one.

It travels as a worker plugin, which the scheduler keeps and passes on.
"""

import pickle
import threading
from contextlib import ExitStack, suppress
from typing import Any

from distributed import Client, WorkerPlugin, get_worker

from ..clusters.streaming import check_cluster
from ..clusters.watching import WorkerWatch


class _Parcel(WorkerPlugin):
    """A pickled value on a worker, which the first task that needs it unpacks.

    At most `max_threads` of a worker take `turns` with it at once.
    """

    def __init__(self, name: str, packed: bytes, max_threads: int | None) -> None:
        self.name = name
        self.packed = packed
        self.max_threads = max_threads

    def setup(self, worker: Any) -> None:
        self.lock = threading.Lock()
        self.value = None
        self.turns = threading.Semaphore(self.max_threads or worker.state.nthreads)

    def opened(self) -> Any:
        with self.lock:
            if self.value is None:
                self.value = pickle.loads(self.packed)
                self.packed = b""  # so that the worker does not hold it twice
        return self.value


def opened(name: str) -> Any:
    """Return the value in the parcel of this name. Only a task on a worker can call this."""
    parcel: Any = get_worker().plugins[name]
    return parcel.opened()


def check_workers(client: Client) -> None:
    """Check the cluster before the first parcel is sent: a worker of another version could not even unpack it."""
    check_cluster(client)
    WorkerWatch(client).look()


def send(client: Client, stack: ExitStack, name: str, packed: bytes, max_threads: int | None = None) -> str:
    """Give every worker a parcel until `stack` closes, and return its name."""

    def take_back() -> None:
        with suppress(Exception):  # the cluster may be gone
            client.unregister_worker_plugin(name)

    stack.callback(take_back)
    # The scheduler has it before it passes it on. So a worker that dies on receiving it costs nothing.
    with suppress(OSError):
        client.register_plugin(_Parcel(name, packed, max_threads), name)
    return name
