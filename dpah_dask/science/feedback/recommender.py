"""`Recommender` declares a recommender, and `Round` is what it gets at each step."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..network import Network
from ..pieces import Parameter


@dataclass(frozen=True)
class Round:
    """What a recommender knows in one step of a loop. All its randomness comes from `seed`, which is below 2**32."""

    network: Network
    seed: int
    ranking_options: Mapping[str, Any]
    fair_share: float | None


@dataclass(frozen=True)
class Recommender:
    """The declaration of one recommender.

    `choose(round)` gives each user's best candidate, or -1 where it has none.
    """

    name: str
    about: str
    choose: Callable[[Round], np.ndarray]
    colour: str | None = None
    parameters: tuple[Parameter, ...] = ()
