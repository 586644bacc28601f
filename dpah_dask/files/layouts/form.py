"""How a table holds its network."""

from dataclasses import dataclass

from ..tables.table import RawTable, Row


@dataclass(frozen=True)
class Form:
    """The data follow the `header` or, without one, the line `start`.

    `source` and `target` are an edge list's columns, the first also an adjacency list's owners,
    and `has_row_names` says that a matrix has them.
    """

    table: RawTable
    layout: str
    header: Row | None = None
    start: int = 0
    source: int = 0
    target: int = 1
    has_row_names: bool = False
