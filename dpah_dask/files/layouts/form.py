"""The description of how a table holds its network."""

from dataclasses import dataclass

from ..tables.table import RawTable, Row


@dataclass(frozen=True)
class Form:
    """A table of links, with all that a reader must know about its layout. Columns count from 0."""

    table: RawTable
    layout: str  # "edges", "matrix" or "adjacency"
    header: Row | None = None
    start: int = 0  # without a header, the data follow this line
    source: int = 0  # the column of an edge list's sources, or of the nodes that own an adjacency list's rows
    target: int = 1  # the column of an edge list's targets
    has_row_names: bool = False  # whether a matrix's first column names its rows
