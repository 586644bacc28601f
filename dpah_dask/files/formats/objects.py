"""Read networks that are already in memory: networkx graphs and matrices."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ...errors import InputError
from ..records import Builder, Records, numbered_ids, two_mode
from ..values.arrow_columns import Factorized, texts_of
from ..values.spelling import clean


def as_text(value: Any) -> str:
    """Return a value as clean text, with "" for NaN and pandas' other missing values."""
    return "" if pd.api.types.is_scalar(value) and pd.isna(value) else clean(value)


def read_graph(graph: Any) -> Records:
    """Read a networkx graph, with the values of its nodes and edges."""
    builder = Builder("The graph")
    for node, data in graph.nodes(data=True):
        name = clean(node)
        if name in builder.numbers:
            raise InputError(
                f"Two nodes of the graph are both written {name!r}. Ids must differ as text. Rename one of them."
            )
        builder.node(name, {clean(key): as_text(value) for key, value in data.items()})

    edges = graph.edges(data=True, keys=True) if graph.is_multigraph() else graph.edges(data=True)
    both_ways = not graph.is_directed()
    for source, target, *edge_key, data in edges:
        values = {clean(key): as_text(value) for key, value in data.items()}
        if edge_key and isinstance(edge_key[0], str):  # networkx's own keys are numbers, and name no layer
            values = {"layer": edge_key[0]} | values
        builder.edge(clean(source), clean(target), both_ways, values)

    records = builder.records(f"a networkx {type(graph).__name__}")
    records.keys = list(graph)
    records.usual_alias = "id"
    return records


def read_matrix(matrix: Any, name: str = "The matrix", first: int = 0) -> Records:
    """Read an adjacency matrix. Rows are sources, and nodes are numbered from `first`."""
    links = sparse.coo_array(matrix, copy=True)
    if links.ndim != 2:
        raise InputError(
            f"An adjacency matrix must be square, but its shape is {links.shape}. "
            "Give a row and a column for each node."
        )
    if links.shape[0] != links.shape[1]:
        raise two_mode(name, f"an adjacency matrix must be square, but its shape is {links.shape}")
    ids = numbered_ids(links.shape[0], name, first)
    links.eliminate_zeros()
    records = Records(name, [f"{name}: links go from row to column."], ids, links.row, links.col, are_numbered=True)

    def weights() -> Factorized:
        distinct, codes = np.unique(links.data, return_inverse=True)
        return Factorized(codes, texts_of(map(as_text, distinct.tolist())))

    if (links.data != 1).any():
        records.fields["weight"] = cache(weights)
    return records
