"""All that an audit has found, as plain data."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..science.network import Network
from .request import Request
from .standard import Standard


@dataclass(frozen=True)
class Ranked:
    """One ranking, as it was run.

    It was run `tries` times, with a seed each. `scores` are those of the first try, with NaN where a node has none.
    """

    title: str
    about: str
    scores: np.ndarray
    tries: int
    is_random: bool
    warnings: list[str]


@dataclass(frozen=True)
class Findings:
    """What an audit was asked and what it found. Text, JSON and the page are all made from this.

    Attributes
    ----------
    results
        The result of each analysis that has run, by its name.
    notes
        What was left out or assumed, beyond the reading.
    places
        The section and topic of those notes that belong beside a figure.
    command
        The command that was typed, if any.
    edited
        Whether the findings were changed afterwards, and so are no longer what `request` gave.
    """

    network: Network
    standard: Standard
    request: Request
    rankings: dict[str, Ranked] = field(default_factory=dict)
    results: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    places: dict[str, tuple[str, str | None]] = field(default_factory=dict)
    command: str = ""
    edited: bool = False

    def title(self, ranking: str) -> str:
        return self.rankings[ranking].title
