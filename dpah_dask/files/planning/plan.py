"""What was decided about a network's files."""

from dataclasses import dataclass

from ..layouts.form import Form
from .node_candidates import NodeCandidate


@dataclass(frozen=True)
class Plan:
    """`links` is None for a graph, which has only one reading. `naming` says which of the nodes' names `nodes` holds.

    The rest is for the last check. `other_ids` are the id columns that came near, and `better_offers` the readings
    that match better than the one that the header names. `confirming_flags` name the columns that were guessed,
    and are empty if none was. `has_keys` says that the node table came from a dict or a Series.
    """

    links: Form | None = None
    nodes: NodeCandidate | None = None
    naming: str = "id"
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    other_ids: tuple[NodeCandidate, ...] = ()
    better_offers: tuple[str, ...] = ()
    confirming_flags: str = ""
    has_keys: bool = False

    @property
    def has_written_ids(self) -> bool:
        """Whether the links' ids stand in the cells of a table, where NA may mean no one."""
        form = self.links
        return form is not None and (form.layout != "matrix" or bool(form.header or form.has_row_names))
