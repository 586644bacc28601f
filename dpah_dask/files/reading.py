"""`read_network`: tell what a source is, and hand it to its reader."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

from ..errors import InputError
from ..science.network import Network
from .assembling import assemble
from .edge_tables import read_edge_table
from .groups import MISSING
from .node_tables import all_cells, read_node_table
from .objects import read_graph, read_matrix
from .records import Records
from .tables import Table, frame_table, pick_sheet, text_table, workbook_tables
from .text import clean, decode, read_bytes
from .text_graphs import read_gml, read_matrix_market, read_pajek
from .xml_graphs import read_xml_graph

# By content, since names such as out.moreno or friends.csv.gz say little.
_GRAPH_FORMATS = (
    (re.compile(r"\A\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|gexf))"), read_xml_graph),
    (re.compile(r"\A\s*%%?MatrixMarket", re.IGNORECASE), read_matrix_market),
    (re.compile(r"^[ \t]*\*vertices\s", re.IGNORECASE | re.MULTILINE), read_pajek),
    (re.compile(r'(^|["\d] )[ \t]*graph\s*\[', re.MULTILINE), read_gml),
)


def read_network(
    network: Any,
    nodes: Any = None,
    *,
    attribute: str | int | None = None,
    minority: Any = None,
    source: str | int | None = None,
    target: str | int | None = None,
    id_column: str | int | None = None,
    undirected: bool = False,
    keep_isolates: bool = False,
    missing: Any = None,
    encoding: str | None = None,
    sheet: str | None = None,
    nodes_sheet: str | None = None,
) -> Network:
    """Read a network and split its nodes into two groups by `attribute`.

    `network` is a file, a networkx graph, a DataFrame of edges or a sparse matrix. `nodes` is a file, a
    DataFrame, a Series or a dict or, for a matrix, a value for each row. `minority` and `missing` are a
    value or several. Columns go by name, or by number from 1. What was merged, dropped or ignored is in
    the result's `notes`.
    """
    files = _Files(encoding)
    attribute, source, target, id_column = (
        None if name is None else clean(name) for name in (attribute, source, target, id_column)
    )
    is_matrix = sparse.issparse(network)
    row_values = nodes if is_matrix and isinstance(nodes, list | tuple | np.ndarray) else None
    if isinstance(nodes, Mapping | pd.Series):
        attribute = attribute or clean(getattr(nodes, "name", None)) or "value"
        nodes = pd.DataFrame({"id": list(nodes.keys()), attribute: [value for _, value in nodes.items()]})
    if attribute is None and row_values is None:
        raise InputError("Say which node attribute holds the groups, with --attribute.")

    node_table = None
    if nodes is not None and row_values is None:
        node_table = files.table(nodes, nodes_sheet, "nodes", "--nodes-sheet")
    own_attribute = attribute if nodes is None else None
    known = all_cells(node_table) if node_table else set()
    if is_matrix:
        if nodes is None:
            raise InputError("A matrix needs nodes: a list with a value for each row, or a table.")
        records = read_matrix(network, row_values)
    elif isinstance(network, nx.Graph):
        records = read_graph(network, own_attribute)
    elif (graph := files.graph(network, own_attribute)) is not None:
        records = graph
        records.match_names(known)
    else:
        edge_table = files.table(network, sheet, "edges", "--sheet")
        if node_table is None and files.has_several_sheets(network):
            node_table = files.table(network, nodes_sheet, "nodes", "--nodes-sheet")
            known = all_cells(node_table)
        if node_table is None:
            raise InputError(
                f"{edge_table.name} is an edge list, so the groups must come from a node table: --nodes FILE."
            )
        records = read_edge_table(edge_table, known, source, target)

    records.assumed_encoding = bool(files.assumed)
    records.notes += [f"Read {path} as cp1252, since it is not UTF-8 (see --encoding)." for path in files.assumed]
    if node_table is not None:
        read_node_table(node_table, records, attribute or "", id_column)
    if undirected:
        records.make_undirected()
    blanks = MISSING if missing is None else _texts(missing)
    return assemble(records, attribute or "nodes", _texts(minority), blanks, keep_isolates)


def _texts(values: Any) -> list[str]:
    if values is None:
        return []
    return [
        clean(value) for value in (values if isinstance(values, Iterable) and not isinstance(values, str) else [values])
    ]


class _Files:
    """Opens each file once, as text or as a workbook's sheets."""

    def __init__(self, encoding: str | None) -> None:
        self.encoding = encoding
        self.assumed: list[Path] = []
        self.contents: dict[Path, str | dict[str, Table]] = {}

    def _content(self, source: Any) -> str | dict[str, Table]:
        if not isinstance(source, str | os.PathLike):
            raise InputError(
                f"Cannot read a {type(source).__name__}. Give a path, a networkx graph, a DataFrame or a sparse matrix."
            )
        path = Path(source).expanduser()
        if path not in self.contents:
            data = read_bytes(path)
            if data.startswith(b"PK\x03\x04"):
                self.contents[path] = workbook_tables(data, path)
            else:
                self.contents[path], assumed = decode(data, path, self.encoding)
                self.assumed += [path] * assumed
        return self.contents[path]

    def graph(self, source: Any, attribute: str | None) -> Records | None:
        if not isinstance(source, pd.DataFrame) and isinstance(text := self._content(source), str):
            for pattern, reader in _GRAPH_FORMATS:
                if pattern.search(text[:20_000]):
                    return reader(text, str(source), attribute)
            if re.match(r'\s*(\{\s*"|\[\s*[\[{]|(strict\s+)?(di)?graph\b[^\n,]*\{)', text[:200]):
                raise InputError(f"{source} looks like JSON or DOT, which are not read. Save it as GraphML or CSV.")
        return None

    def table(self, source: Any, sheet: str | None, holds: str, flag: str) -> Table:
        if isinstance(source, pd.DataFrame):
            return frame_table(source, f"the DataFrame of {holds}")
        content = self._content(source)
        if isinstance(content, str):
            return text_table(content, str(source))
        return pick_sheet(content, sheet, holds, flag, Path(source))

    def has_several_sheets(self, source: Any) -> bool:
        content = "" if isinstance(source, pd.DataFrame) else self._content(source)
        return isinstance(content, dict) and len(content) > 1
