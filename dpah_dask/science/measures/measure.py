"""What a measure declares."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..network import Network
from ..own_code.sources import takes
from ..pieces import Parameter

_NO_OPTIONS: Mapping[str, Any] = {}


@dataclass(frozen=True)
class Measure:
    """A number, or labelled numbers, that a sweep can store for each network or ranking.

    Attributes
    ----------
    name
        What configs and cubes call it.
    title, long_name
        Its short name for figures, and what it means in words.
    compute
        `compute(network, scores)` gives its value. It gets the `parameters` by name and, if it has a parameter `seed`,
        the cell's.
    of_ranking
        If False, it is of the network alone, and `compute` gets no scores.
    parity
        Its value when both groups fare alike.
    along
        The names of the dimensions, if it gives labelled values.
    is_a_share
        Whether its value at parity is the minority's share of the nodes.
    compares_groups
        Whether it is NaN where a group has no node.
    of_suggestions
        Whether `compute` gets, in place of scores, the nodes that a loop's last step suggested.
    parameters
        What it takes from a config.
    check
        `check(nodes, options)` refuses options that do not fit a network of that many nodes.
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
        options: Mapping[str, Any] = _NO_OPTIONS,
        suggested: np.ndarray | None = None,
    ) -> Any:
        """Compute the measure, passing on those of the arguments that it takes."""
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
