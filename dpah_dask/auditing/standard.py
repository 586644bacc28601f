"""What counts as fair in an audit."""

from dataclasses import dataclass
from typing import Any

from ..errors import InputError, check_whole
from ..science.measures.chance import Chance
from ..science.measures.top import USUAL_TOP
from ..science.network import Network
from ..science.rankings.ranking import Options

# After the four-fifths rule of US hiring guidance.
BAND = 0.8
MAX_SEEDS = 1_000
MAX_SCORES = 200_000_000


def check_seeds(seeds: Any, network: Network) -> int:
    """Return the number of seeds, or refuse it. Each seed may keep a score for every node."""
    limit = min(MAX_SEEDS, MAX_SCORES // network.n)
    if check_whole("seeds", seeds, 1) > limit:
        raise InputError(f"seeds = {int(seeds):,} is too many: on {network.n:,} nodes the limit is {limit:,}.")
    return int(seeds)


@dataclass(frozen=True)
class Standard:
    """The checked settings by which an audit judges.

    `baseline` is the minority's fair share: a quota if `is_quota`, and else its share of the nodes.
    `top` and `band` are for the verdict, `beta` and `top_k` for the paper's view, and `options` for the rankings.
    """

    baseline: float
    beta: float
    top_k: str
    seed: int
    options: Options
    top: Any = USUAL_TOP
    band: float = BAND
    is_quota: bool = False

    @property
    def target(self) -> float:
        """The share of the top that a remedy aims at."""
        return self.options["fair_share"] or self.baseline

    def rankings_miss_the_quota(self, network: Network) -> bool:
        """Tell whether the fair rankings and the fair recommender aim at another share than the quota.

        They know only `fair_share`, and without it go by the minority's share of the nodes.
        """
        return self.options["fair_share"] is None and self.baseline != network.f_m

    def chance(self, network: Network) -> Chance:
        """Return the model of chance that the minority's places are tested against."""
        quota = self.baseline if self.is_quota else None
        return Chance(int(network.labelled.sum()), int(network.minority.sum()), quota)
