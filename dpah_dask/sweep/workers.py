"""Prepare the cluster of one sweep: compile the kernels, and send the user's network to the workers."""

import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace

import cloudpickle
import numpy as np
from distributed import Client, LocalCluster, get_worker

from ..clusters.on_demand import OnDemand
from ..config.sweep_config import SweepConfig
from ..console import COMPILING, notice_once
from ..science.models.registry import grow, with_usual_values
from ..science.network import Network
from ..science.own_code.sources import is_own
from ..science.rankings.ranking import Ranker
from ..science.rankings.registry import RANKINGS
from .parcels import check_workers, send

# Under this topic, a worker logs the time at which it begins to compile.
_COMPILING_TOPIC = "dpah-compiling"
_TOY_NODES = 30
MAX_COMPILE_SECONDS = 60
_POLL_SECONDS = 0.05


class SweepWorkers(ExitStack):
    """A cluster that is started and prepared once, and only if there is work."""

    def __init__(self, cluster: OnDemand) -> None:
        super().__init__()
        self.cluster = cluster
        self._is_ready = False
        self._parcel = f"dpah-network-{uuid.uuid4().hex}"

    def ready_for(self, config: SweepConfig) -> Client:
        """Return the client. The first call starts the cluster and prepares its workers."""
        client = self.cluster.client
        if not self._is_ready:
            self._is_ready = True
            _compile_kernels(client, config)
            if config.given:
                check_workers(client)
                send(client, self, self._parcel, cloudpickle.dumps(config.given.network))
        return client

    def with_parcel_name(self, config: SweepConfig) -> SweepConfig:
        """Return the config with the name of the parcel in which a worker finds the user's network."""
        given = config.given
        if given:
            given = replace(given, parcel=self._parcel)
        return replace(config, given=given)


def _compile_kernels(client: Client, config: SweepConfig) -> None:
    """Let two local workers share the compiling that the first run after an install needs, and tell the user once.

    Each worker then loads from the disk what another has compiled. Other clusters' workers may share no disk.
    """
    if not isinstance(client.cluster, LocalCluster):
        return
    workers = list(client.nthreads())
    if not workers:
        return
    started = time.time()
    built_in_rankings = [name for name, source in config.rankings.items() if not is_own(source)]
    without_code = config.with_sources(lambda kind, name, source: name)
    options = config.options(config.cell(0).values)

    placement = {"pure": False, "allow_other_workers": True}
    futures = [client.submit(_warm_rankings, built_in_rankings, options, workers=workers[:1], **placement)]
    if config.model and not config.has_own_model:
        futures.append(client.submit(_warm_model, without_code, workers=workers[-1:], **placement))

    while not all(future.done() for future in futures) and time.time() - started < MAX_COMPILE_SECONDS:
        time.sleep(_POLL_SECONDS)
        if any(when >= started for _, when in client.get_events(_COMPILING_TOPIC)):
            notice_once(COMPILING)


def _warm_model(config: SweepConfig) -> None:
    """Grow a toy network on a worker, so that the model's kernels are compiled."""
    optional = {name: value for name, value in config.cell(0).values.items() if name in config.model_piece.defaults}
    with _warming():
        values = with_usual_values(str(config.model), optional | {"n": _TOY_NODES})
        grow(config.model_piece, values, "all", 0)


def _warm_rankings(names: list[str], options: dict[str, object]) -> None:
    """Rank a small ring on a worker, so that the rankings' kernels are compiled."""
    nodes = np.arange(_TOY_NODES)
    next_nodes = (nodes + 1) % _TOY_NODES
    is_minority = nodes % 3 == 0
    ranker = Ranker(Network.from_edges(nodes, next_nodes, is_minority), options)
    for name in names:
        with _warming():
            ranker.scores(RANKINGS[name])


@contextmanager
def _warming() -> Iterator[None]:
    """Within the block, log any compiling for the driver to see, and ignore errors."""
    from ..science import jit

    worker = get_worker()
    usual_announce = jit.announce
    jit.announce = lambda: worker.log_event(_COMPILING_TOPIC, time.time())
    try:
        with suppress(Exception):  # the cells themselves report what is wrong
            yield
    finally:
        jit.announce = usual_announce
