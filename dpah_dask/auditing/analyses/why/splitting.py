"""Split the gap between the minority's share of all score and its share of the nodes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from ....console import progress
from ....science.measures.exposure import score_share
from ....science.network import Network
from ....science.rankings.ranking import Ranker, Ranking
from .blinding import Rewiring

TRIALS = 8


@dataclass(frozen=True)
class Why:
    """The `gap` is the sum of whom the `majority` links to, whom the `minority` links to, and all `other` causes.

    An undirected link has no sender, so there `mixing` stands for the first two, which are None.
    `spread` has each part's standard deviation over the trials.
    """

    gap: float
    majority: float | None
    minority: float | None
    mixing: float | None
    other: float
    spread: dict[str, float]


def _what_ifs(network: Network, rng: np.random.Generator, by_weight: bool) -> Iterator[Network]:
    """With the majority, the minority and both made blind or, if undirected, with all mixing by chance."""
    for senders in ([0], [1], [0, 1]) if network.directed else ([],):
        rewiring = Rewiring(network, rng, by_weight)
        for sender in senders:
            rewiring.blind(sender)
        if not senders:
            rewiring.mix_by_chance()
        yield rewiring.result()


def explain(ranker: Ranker, rankings: Mapping[str, Ranking]) -> dict[str, Why]:
    network = ranker.network
    shares: dict[str, list[float]] = {name: [] for name in rankings}
    by_weight = {name: each.uses_weights and network.weights is not None for name, each in rankings.items()}
    kinds = sorted(set(by_weight.values()))
    with progress("What-ifs", len(kinds) * TRIALS * (3 if network.directed else 1), only_if_slow=True) as advance:
        for kind, seed in product(kinds, range(ranker.seeds[0], ranker.seeds[0] + TRIALS)):
            for changed in _what_ifs(network, np.random.default_rng(seed), kind):
                again = Ranker(changed, ranker.options, [seed], ranker.threads)
                for name, ranking in rankings.items():
                    if by_weight[name] == kind:
                        shares[name].append(score_share(changed, again.scores(ranking)[0]))
                advance(1)
    return {
        name: _split(network, ranker.scores(ranking), np.reshape(shares[name], (TRIALS, -1)).T)
        for name, ranking in rankings.items()
    }


def _split(network: Network, rows: np.ndarray, what_ifs: np.ndarray) -> Why:
    now, both = np.mean([score_share(network, scores) for scores in rows]), what_ifs[-1]
    parts = {"mixing": now - both, "other": both - network.f_m}
    if network.directed:  # each group's part is its mean over the two orders of making them blind
        majority, minority = what_ifs[:2]
        parts |= {
            "majority": (now - majority + minority - both) / 2,
            "minority": (now - minority + majority - both) / 2,
        }
    means = {name: float(values.mean()) for name, values in parts.items()}
    return Why(
        gap=float(now - network.f_m),
        majority=means.get("majority"),
        minority=means.get("minority"),
        mixing=None if network.directed else means["mixing"],
        other=means["other"],
        spread={
            name: float(values.std(ddof=1))
            for name, values in parts.items()
            if name != "mixing" or not network.directed
        },
    )
