"""Networks that are already in memory."""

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
    return "" if pd.api.types.is_scalar(value) and pd.isna(value) else clean(value)


def read_graph(graph: Any) -> Records:
    """A networkx graph."""
    builder = Builder("The graph")
    for node, data in graph.nodes(data=True):
        if (name := clean(node)) in builder.numbers:
            raise InputError(
                f"Two nodes of the graph are both written {name!r}. Ids must differ as text. Rename one of them."
            )
        builder.node(name, {clean(key): as_text(value) for key, value in data.items()})
    for source, target, *key, data in graph.edges(data=True, **({"keys": True} if graph.is_multigraph() else {})):
        values = {clean(name): as_text(value) for name, value in data.items()}
        layer = {"layer": key[0]} if key and isinstance(key[0], str) else {}
        builder.edge(clean(source), clean(target), not graph.is_directed(), layer | values)
    records = builder.records(f"a networkx {type(graph).__name__}")
    records.keys, records.usual_alias = list(graph), "id"
    return records


def read_matrix(matrix: Any, name: str = "The matrix", first: int = 0) -> Records:
    """Rows are sources, and nodes are numbered from `first`."""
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
