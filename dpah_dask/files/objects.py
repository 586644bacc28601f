"""Networks that are already in memory."""

from collections import defaultdict
from typing import Any

import networkx as nx
import pandas as pd
from scipy import sparse

from ..errors import InputError
from .records import Records
from .text import clean


def _text(value: Any) -> str:
    return "" if pd.api.types.is_scalar(value) and pd.isna(value) else clean(value)


def read_graph(graph: nx.Graph, attribute: str | None) -> Records:
    records = Records()
    values: dict[str, dict[str, str]] = defaultdict(dict)
    for node, data in graph.nodes(data=True):
        if (name := clean(node)) in records.numbers:
            raise InputError(f"Two nodes of the graph are both written {name!r}. Ids must differ as text.")
        records.node(name)
        for key, value in data.items():
            values[clean(key)][name] = _text(value)
    for source, target, data in graph.edges(data=True):
        records.edge(clean(source), clean(target), not graph.is_directed())
        records.weighted += "weight" in data
    records.take_attribute(attribute, values, "The graph")
    return records


def read_matrix(matrix: Any, values: Any) -> Records:
    """Rows are sources and nodes are numbered from 0. `values` has one for each row, or is None."""
    links = sparse.coo_array(matrix, copy=True)
    if links.ndim != 2 or links.shape[0] != links.shape[1]:
        raise InputError(f"An adjacency matrix must be square, but its shape is {links.shape}.")
    links.eliminate_zeros()
    records, n = Records(), links.shape[0]
    records.numbers = {str(number): number for number in range(n)}
    records.sources.frombytes(links.row.astype("i").tobytes())
    records.targets.frombytes(links.col.astype("i").tobytes())
    records.undirected.frombytes(bytes(links.nnz))
    records.weighted = int((links.data != 1).sum())
    if values is not None:
        if len(values) != n:
            raise InputError(f"nodes has {len(values):,} values for a matrix of {n:,} rows.")
        records.values = dict(zip(records.numbers, map(_text, values), strict=True))
    return records
