"""Read a table of links in the form that was decided on."""

import numpy as np

from ...errors import InputError
from ..options import ReadOptions
from ..records import Records, two_mode
from ..tables.table import RawTable
from ..values.arrow_columns import Texts
from ..values.direction_words import is_undirected
from .adjacency import read_adjacency
from .edge_list import read_edge_list
from .form import Form
from .matrix import read_matrix_table


def read_links(form: Form, known: Texts, options: ReadOptions) -> Records:
    """Read the table with the reader of its layout, and apply any direction that it declares.

    `known` holds the node table's ids.
    """
    table = form.table
    if form.layout == "matrix":
        if options.within:
            raise InputError(
                f"--within needs a column in the table of links, and {table.name} is a matrix. Leave it out."
            )
        records = read_matrix_table(form, known, options.missing)
    else:
        read = read_adjacency if form.layout == "adjacency" else read_edge_list
        records = read(form, known, options)
        if form.start and form.header is None:
            records.reading[0] += f" Line {form.start} and those above it only count the nodes or edges."

    both_ways = declared_direction(table)
    if table.directed is not None:
        both_ways = is_undirected(table.directed, table.name, options)
    if both_ways is not None:
        records.both_ways = np.full(len(records.sources), both_ways)
    return records


def declared_direction(table: RawTable) -> bool | None:
    """Return what a first comment declares: True for undirected, False for directed, or None for neither.

    KONECT writes sym, asym or bip there, and SNAP "Directed graph:". A two-mode network (bip) is refused.
    """
    first = table.head[0]
    if not (first.comment or first.is_marked):
        return None
    words = " ".join(first.cells).lstrip("%# ").lower().split()
    if words[:1] == ["bip"]:
        raise two_mode(table.name, "its first line says bip")
    if words[:1] == ["sym"] or words[:2] == ["undirected", "graph:"]:
        return True
    if words[:1] == ["asym"] or words[:2] == ["directed", "graph:"]:
        return False
    return None
