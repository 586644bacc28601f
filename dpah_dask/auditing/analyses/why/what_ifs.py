"""Rank the network again with its linking made blind to groups."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ....science.measures.exposure import score_share
from ....science.measures.top import top_share
from ....science.network import Network
from ....science.own_code.sources import Source
from ....science.rankings.pagerank import PAGERANK
from ....science.rankings.ranking import Ranker
from ....science.rankings.registry import ranking_for
from ....science.rankings.walks import Walk
from ....science.rankings.workers import Advance, Job
from ...context import AuditContext
from .blinding import Rewiring

# Far below the scatter between trials.
ROUGHLY = 1e-6
# Each holds a network of its own.
MAX_THREADS = 6


@dataclass(frozen=True)
class WhatIf:
    """`senders` are the groups that are made blind. With none, undirected links are mixed by chance."""

    seed: int
    senders: tuple[int, ...]


def shares_if_blind(context: AuditContext, trials: list[WhatIf]) -> dict[str, np.ndarray]:
    """For each ranking and trial, the minority's share of the top and of all score."""
    sources, ranker = context.sources, context.ranker
    start = ranker.scores(PAGERANK)[0] if PAGERANK.name in sources.values() else None
    weighing = {name for name in sources if context.weighs(name)}
    work = partial(_shares, sources, weighing, context.standard.top, start)
    # A function of the user's need not be safe in threads.
    threads = 1 if any(map(callable, sources.values())) else MAX_THREADS
    with threadpool_limits(1):  # as on a worker, since sums depend on the number of threads
        found = list(ranker.run(Job("What-ifs", work, trials, len(trials), list(sources.values()), threads)))
    return {name: np.array([each[name] for each in found]) for name in sources}


def _shares(
    sources: dict[str, Source],
    weighing: set[str],
    top: Any,
    start: np.ndarray | None,
    ranker: Ranker,
    trial: WhatIf,
    advance: Advance,
) -> dict[str, tuple[float, float]]:
    network, shares = ranker.network, {}
    rankings = {name: ranking_for(source, wide_seeds=True) for name, source in sources.items()}
    for by_weight in {name in weighing for name in rankings}:
        again = Ranker(_made_blind(network, trial, by_weight), ranker.options, [trial.seed])
        for name, ranking in rankings.items():
            if (name in weighing) != by_weight:
                continue
            if ranking is PAGERANK and start is not None:
                scores = Walk(again.network.weighted, ranker.options["damping"]).pagerank(start, ROUGHLY)
            else:
                scores = again.scores(ranking)[0]
            shares[name] = top_share(network, scores, top), score_share(network, scores)
    advance(1)
    return shares


def _made_blind(network: Network, trial: WhatIf, by_weight: bool) -> Network:
    rewiring = Rewiring(network, np.random.default_rng([trial.seed, len(trial.senders), *trial.senders]), by_weight)
    for sender in trial.senders:
        rewiring.blind(sender)
    if not trial.senders:
        rewiring.mix_by_chance()
    return rewiring.result()
