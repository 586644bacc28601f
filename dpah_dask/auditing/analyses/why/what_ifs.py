"""Rank the network again with its linking made blind to groups."""

from dataclasses import dataclass

import numpy as np

from ....console import progress
from ....science.measures.exposure import score_share
from ....science.measures.top import top_share
from ....science.network import Network
from ....science.rankings.ranking import Ranker, Ranking
from ...case import Case
from .blinding import Rewiring

# Far below the scatter between trials.
ROUGHLY = 1e-6


@dataclass(frozen=True)
class Trial:
    """`senders` are the groups that are made blind. With none, undirected links are mixed by chance."""

    seed: int
    senders: tuple[int, ...]


def weighs(network: Network, ranking: Ranking) -> bool:
    return ranking.uses_weights and network.weights is not None


def shares_if_blind(case: Case, trials: list[Trial]) -> dict[str, np.ndarray]:
    """For each ranking and trial, the minority's share of the top and of all score."""
    rankings = {name: case.entrants[name].ranking for name in case.sources}
    found = []
    with progress("What-ifs", len(trials), only_if_slow=True) as advance:
        for trial in trials:
            found.append(_shares(case, rankings, trial))
            advance(1)
    return {name: np.array([each[name] for each in found]) for name in rankings}


def _shares(case: Case, rankings: dict[str, Ranking], trial: Trial) -> dict[str, tuple[float, float]]:
    network, shares = case.network, {}
    for by_weight in {weighs(network, ranking) for ranking in rankings.values()}:
        rewiring = Rewiring(network, np.random.default_rng([trial.seed, len(trial.senders), *trial.senders]), by_weight)
        for sender in trial.senders:
            rewiring.blind(sender)
        if not trial.senders:
            rewiring.mix_by_chance()
        again = Ranker(rewiring.result(), case.ranker.options, [trial.seed], case.ranker.threads)
        for name, ranking in rankings.items():
            if weighs(network, ranking) == by_weight:
                scores = again.scores(ranking)[0]
                shares[name] = top_share(network, scores, case.standard.top), score_share(network, scores)
    return shares
