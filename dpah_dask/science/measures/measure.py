"""What a measure declares."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..network import Network
from ..own_code.sources import takes


@dataclass(frozen=True)
class Measure:
    """A number that a sweep can store: `compute(network, scores)`, or `compute(network)` if not `of_ranking`.

    If `compute` has a parameter `seed`, it gets the cell's. `parity` is its value when both groups fare alike.
    For one that `is_a_share`, that value is the minority's share of the nodes.
    One that is `by_group` gives a dict, with a number for each group that has nodes.
    """

    name: str
    title: str
    long_name: str
    compute: Callable[..., Any]
    of_ranking: bool = True
    parity: float | None = None
    by_group: bool = False
    is_a_share: bool = False

    def of(self, network: Network, scores: np.ndarray | None, seed: int) -> Any:
        arguments = (network, scores) if self.of_ranking else (network,)
        return self.compute(*arguments, seed=seed) if self._takes_seed else self.compute(*arguments)

    @cached_property
    def _takes_seed(self) -> bool:
        return takes(self.compute, "seed")
