"""`Transform` declares a transform."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ..network import Network
from ..pieces import Parameter

Options = Mapping[str, Any]


@dataclass(frozen=True)
class Transform:
    """The declaration of one transform.

    `apply(network, seed, options)` gives a network, and leaves the one that it got as it was.
    `size(nodes, edges, options)` gives the nodes and the least edges to expect, and refuses what cannot work.
    """

    name: str
    apply: Callable[[Network, int, Options], Network]
    parameters: tuple[Parameter, ...] = ()
    size: Callable[[int, int, Options], tuple[int, int]] | None = None
