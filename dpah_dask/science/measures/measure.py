"""What a measure declares."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..network import Network
from ..own_code.sources import takes
from ..pieces import Parameter

_NONE: Mapping[str, Any] = {}


@dataclass(frozen=True)
class Measure:
    """What a sweep can store: `compute(network, scores)`, or `compute(network)` if not `of_ranking`.

    `compute` gets its `parameters` by name and, if it has a parameter `seed`, the cell's. `check(nodes, options)`
    refuses what does not fit such a network. `parity` is its value when both groups fare alike.
    For one that `is_a_share`, that value is the minority's share of the nodes.
    One that gives labelled values names the dimensions that they are `along`. One that `compares_groups` is NaN where a
    group has no node. One `of_suggestions` gets, in place of scores, the nodes that a loop's last step suggested.
    """

    name: str
    title: str
    long_name: str
    compute: Callable[..., Any]
    of_ranking: bool = True
    parity: float | None = None
    along: tuple[str, ...] = ()
    is_a_share: bool = False
    compares_groups: bool = False
    of_suggestions: bool = False
    parameters: tuple[Parameter, ...] = ()
    check: Callable[[int, Mapping[str, Any]], None] = lambda nodes, options: None

    def of(
        self,
        network: Network,
        scores: np.ndarray | None,
        seed: int,
        options: Mapping[str, Any] = _NONE,
        suggested: np.ndarray | None = None,
    ) -> Any:
        if self.compares_groups and not network.has_both_groups:
            return np.nan
        arguments: list[Any] = [network, scores] if self.of_ranking else [network]
        if self.of_suggestions:
            arguments.append(suggested)
        values = {each.name: options.get(each.name, each.default) for each in self.parameters}
        if self._takes_seed:
            values["seed"] = seed
        return self.compute(*arguments, **values)

    @cached_property
    def _takes_seed(self) -> bool:
        return takes(self.compute, "seed")
