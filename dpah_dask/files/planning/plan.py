"""The plan, which holds what was decided about a network's files."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..layouts.form import Form
from .node_candidates import NodeCandidate


@dataclass(frozen=True)
class Plan:
    """How the table of links and the node table are to be read."""

    links: Form | None = None  # None for a graph, which has only one reading
    nodes: NodeCandidate | None = None  # None without a node table
    naming: str = "id"  # which of the nodes' names the node table holds
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    # The rest is for the last check.
    other_ids: tuple[NodeCandidate, ...] = ()  # the id columns that came near
    better_offers: tuple[str, ...] = ()  # the readings that match better than the one that the header names
    confirming_flags: str = ""  # they name the columns that were guessed, and are empty if none was
    has_keys: bool = False  # whether the node table came from a dict or a Series

    @property
    def has_written_ids(self) -> bool:
        """Whether the links' ids stand in the cells of a table, where NA may mean no one."""
        form = self.links
        if form is None:
            return False
        is_unnamed_matrix = form.layout == "matrix" and not form.header and not form.has_row_names
        return not is_unnamed_matrix


def offering(offers: Iterable[str]) -> str:
    """Return the sentence in which a question offers its answers."""
    return f"It can be read with {', or with '.join(offers)}."
