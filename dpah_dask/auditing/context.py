"""What the analyses work on: a network, its rankings, and what the user asked for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from ..science.measures.top import top_count, top_weights
from ..science.network import Network, has_weights
from ..science.own_code.sources import Source
from ..science.rankings.ranking import Ranker
from . import sections
from .findings import Findings
from .ranking_inputs import RankingInput
from .request import Request
from .standard import Standard

if TYPE_CHECKING:  # it loads Dask, which most audits do without
    from ..clusters.on_demand import OnDemand


@dataclass(frozen=True)
class AuditContext:
    """What an analysis is given to work on.

    `findings` fills as the analyses run. They all take the top and the weights from here, and the target from
    `standard`. `cluster()` gives the user's cluster, or a local one that lasts until the audit ends.
    """

    findings: Findings
    ranking_inputs: Mapping[str, RankingInput]
    ranker: Ranker
    request: Request
    cluster: Callable[[], "OnDemand"]

    @property
    def network(self) -> Network:
        return self.findings.network

    @property
    def standard(self) -> Standard:
        return self.findings.standard

    @property
    def top_size(self) -> int:
        """The number of labelled nodes that the top is asked to hold."""
        return top_count(self.standard.top, int(self.network.labelled.sum()))

    @property
    def sources(self) -> dict[str, Source]:
        """The rankings that can be run again."""
        return {name: each.source for name, each in self.ranking_inputs.items() if each.source is not None}

    def rows(self, name: str) -> np.ndarray:
        """Return a ranking's scores, with a row for each seed. Of given scores, only the order can be relied on."""
        return self.ranker.scores(self.ranking_inputs[name].ranking)

    def top_rows(self, name: str, among: np.ndarray | None = None) -> np.ndarray:
        """Return the rows from which to take a top `among` some nodes: by default the labelled ones.

        They differ from `rows` only for given scores, whose blanks may join a tie at the lowest score.
        """
        given = self.ranking_inputs[name].given
        if given is None:
            return self.rows(name)
        if among is None:
            among = self.network.labelled
        return given.order_for_top(among)[None]

    def top_of(self, rows: np.ndarray) -> np.ndarray:
        """Return how much each labelled node is in the top, from 0 to 1. Ties and seeds give fractions."""
        return top_weights(rows[:, self.network.labelled], self.top_size)

    def weighs(self, name: str) -> bool:
        """Tell whether the links' weights count for this ranking."""
        return self.ranking_inputs[name].ranking.uses_weights and has_weights(self.network)

    def amounts(self, name: str) -> np.ndarray:
        """Return a ranking's scores as amounts that can be added up, or all NaN if they cannot."""
        given = self.ranking_inputs[name].given
        return self.rows(name) if given is None else given.amounts[None]

    def note(self, text: str, section: str = sections.NOTES, topic: str | None = None) -> None:
        """Say what is left out or not followed: at the end of this section or topic, and in the JSON."""
        if text not in self.findings.notes:
            self.findings.notes.append(text)
            self.findings.places[text] = section, topic

    def need_minority(self, flag: str) -> None:
        """Refuse this flag if the network was read with no minority."""
        if not self.network.origin.has_minority:
            raise InputError(f"{flag} is about one group against the rest. Name it with --minority.")

    def need_sources(self, flag: str) -> None:
        """Refuse this flag without a minority or a ranking that can be run again, and note those that cannot be."""
        self.need_minority(flag)
        if not self.sources:
            raise InputError(
                f"{flag} needs a ranking that can be run again, and scores cannot. Add --ranking pagerank."
            )
        for name in self.ranking_inputs:
            if name not in self.sources:
                self.note(f"{flag} leaves out {name}: given scores cannot be computed again.")
