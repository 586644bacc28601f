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

# A rough PageRank will do: this is far below the scatter between trials.
PAGERANK_TOLERANCE = 1e-6
# Each thread holds a network of its own.
MAX_THREADS = 6


@dataclass(frozen=True)
class WhatIf:
    """One trial of a what-if.

    `senders` are the groups that are made blind. With none, undirected links are mixed by chance.
    """

    seed: int
    senders: tuple[int, ...]


def shares_if_blind(context: AuditContext, trials: list[WhatIf]) -> dict[str, np.ndarray]:
    """Return for each ranking a row for each trial, with the minority's share of the top and of all score."""
    sources = context.sources
    ranker = context.ranker
    # A what-if's PageRank starts from the network's own.
    start = ranker.scores(PAGERANK)[0] if PAGERANK.name in sources.values() else None
    weighted_names = {name for name in sources if context.weighs(name)}
    work = partial(_run_trial, sources, weighted_names, context.standard.top, start)
    # A function of the user's need not be safe in threads.
    threads = 1 if any(map(callable, sources.values())) else MAX_THREADS
    job = Job("What-ifs", work, trials, total=len(trials), sources=list(sources.values()), max_threads=threads)
    with threadpool_limits(1):  # as on a worker, since sums depend on the number of threads
        found = list(ranker.run(job))
    return {name: np.array([shares[name] for shares in found]) for name in sources}


def _run_trial(
    sources: dict[str, Source],
    weighted_names: set[str],
    top: Any,
    start: np.ndarray | None,
    ranker: Ranker,
    trial: WhatIf,
    advance: Advance,
) -> dict[str, tuple[float, float]]:
    """Return the minority's share of the top and of all score in one trial, by ranking."""
    network = ranker.network
    rankings = {name: ranking_for(source, wide_seeds=True) for name, source in sources.items()}
    shares = {}
    # The rankings that use weights share one blind network, and the others another.
    for by_weight in {name in weighted_names for name in rankings}:
        blind_ranker = Ranker(_made_blind(network, trial, by_weight), ranker.options, [trial.seed])
        for name, ranking in rankings.items():
            if (name in weighted_names) != by_weight:
                continue
            if ranking is PAGERANK and start is not None:
                walk = Walk(blind_ranker.network.weighted, ranker.options["damping"])
                scores = walk.pagerank(start, PAGERANK_TOLERANCE)
            else:
                scores = blind_ranker.scores(ranking)[0]
            shares[name] = top_share(network, scores, top), score_share(network, scores)
    advance(1)
    return shares


def _made_blind(network: Network, trial: WhatIf, by_weight: bool) -> Network:
    rng = np.random.default_rng([trial.seed, len(trial.senders), *trial.senders])
    rewiring = Rewiring(network, rng, by_weight)
    for sender in trial.senders:
        rewiring.blind(sender)
    if not trial.senders:
        rewiring.mix_by_chance()
    return rewiring.result()
