"""The cluster of one sweep."""

import uuid
from contextlib import ExitStack
from dataclasses import replace

import cloudpickle
from distributed import Client

from ..clusters.on_demand import OnDemand
from ..config.sweep_config import SweepConfig
from .compiling import compile_kernels
from .parcels import check_workers, send


class SweepWorkers(ExitStack):
    """A cluster that is started and prepared once, and only if there is work."""

    def __init__(self, cluster: OnDemand) -> None:
        super().__init__()
        self.cluster = cluster
        self._is_ready = False
        self._parcel = f"dpah-network-{uuid.uuid4().hex}"

    def ready_for(self, config: SweepConfig) -> Client:
        client = self.cluster.client
        if not self._is_ready:
            self._is_ready = True
            compile_kernels(client, config)
            if config.given:
                check_workers(client)
                send(client, self, self._parcel, cloudpickle.dumps(config.given.network))
        return client

    def addressed(self, config: SweepConfig) -> SweepConfig:
        """The config, with where a worker finds the user's network."""
        return replace(config, given=config.given and replace(config.given, parcel=self._parcel))
