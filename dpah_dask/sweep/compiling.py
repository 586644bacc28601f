"""The first run after an install compiles the kernels. Say so once, and let two local workers share the work."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np
from distributed import Client, LocalCluster, get_worker

from ..config.sweep_config import SweepConfig
from ..console import COMPILING, notice_once
from ..science.models.registry import grow, with_usual_values
from ..science.network import Network
from ..science.own_code.sources import is_own
from ..science.rankings.ranking import Ranker
from ..science.rankings.registry import RANKINGS

_TOPIC = "dpah-compiling"
_TOY_NODES = 30
MAX_SECONDS = 60


@contextmanager
def _warming() -> Iterator[None]:
    from ..science import jit

    worker, usual = get_worker(), jit.announce
    jit.announce = lambda: worker.log_event(_TOPIC, time.time())
    try:
        with suppress(Exception):  # the cells themselves report what is wrong
            yield
    finally:
        jit.announce = usual


def _warm_model(config: SweepConfig) -> None:
    optional = {name: value for name, value in config.cell(0).values.items() if name in config.model_piece.defaults}
    with _warming():
        grow(config.model_piece, with_usual_values(str(config.model), optional | {"n": _TOY_NODES}), "all", 0)


def _warm_rankings(names: list[str], options: dict[str, object]) -> None:
    nodes = np.arange(_TOY_NODES)
    ranker = Ranker(Network.from_edges(nodes, (nodes + 1) % _TOY_NODES, nodes % 3 == 0), options)
    for name in names:
        with _warming():
            ranker.scores(RANKINGS[name])


def compile_kernels(client: Client, config: SweepConfig) -> None:
    """Each worker loads from the disk what another has compiled. Other clusters' workers may share no disk."""
    if not isinstance(client.cluster, LocalCluster) or not (workers := list(client.nthreads())):
        return
    started, built_in = time.time(), [name for name, source in config.rankings.items() if not is_own(source)]
    plain = config.with_sources(lambda kind, name, source: name)
    placed = {"pure": False, "allow_other_workers": True}
    futures = [
        client.submit(_warm_rankings, built_in, config.options(config.cell(0).values), workers=workers[:1], **placed)
    ]
    if config.model and not config.has_own_model:
        futures.append(client.submit(_warm_model, plain, workers=workers[-1:], **placed))
    while not all(future.done() for future in futures) and time.time() - started < MAX_SECONDS:
        time.sleep(0.05)
        if any(when >= started for _, when in client.get_events(_TOPIC)):
            notice_once(COMPILING)
