"""The way from any source to records with attributes: bytes, format, layout, links, nodes."""

import sys
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..errors import InputError, listing
from .choices import Choices
from .formats.delimited import text_table
from .formats.detection import GraphFile, Opener
from .formats.objects import as_text, read_graph, read_matrix
from .formats.pajek import read_pajek
from .layouts.adjacency import read_adjacency
from .layouts.detection import find_form
from .layouts.edge_list import read_edge_list
from .layouts.matrix import read_matrix_table
from .links.edge_fields import apply_fields
from .nodes.joining import Attributes, join, own_attributes
from .records import Records, two_mode
from .tables.table import Table
from .values.arrow_columns import Coded, among, texts_of
from .values.spelling import clean


def is_networkx(value: Any) -> bool:
    """Without importing it, which is slow."""
    return "networkx" in sys.modules and isinstance(value, sys.modules["networkx"].Graph)


def load(network: Any, nodes: Any, choices: Choices) -> tuple[Records, Attributes, str | None]:
    """Also gives the name under which the attributes hold the groups, if `choices` or `nodes` say which."""
    opener, listed = Opener(choices.encoding), None
    if sparse.issparse(network) and isinstance(nodes, list | tuple | np.ndarray):
        listed, nodes, choices = nodes, None, replace(choices, attribute="nodes")
    elif isinstance(nodes, Mapping | pd.Series):
        name = choices.attribute or clean(getattr(nodes, "name", None)) or "value"
        nodes = pd.DataFrame({"id": list(nodes.keys()), name: [value for _, value in nodes.items()]})
        choices = replace(choices, attribute=name)
    table = None if nodes is None else _node_table(opener, nodes, choices)

    used_relation = False
    if sparse.issparse(network):
        records = read_matrix(network)
        if listed is not None:
            if len(listed) != len(records.ids):
                raise InputError(f"nodes has {len(listed):,} values for a matrix of {len(records.ids):,} rows.")
            records.attributes["nodes"] = texts_of(map(as_text, listed))
    elif is_networkx(network):
        records = read_graph(network)
    else:
        content = opener.open(network, "edges", choices.sheet)
        if table is None and opener.holds_nodes_too(network, isinstance(content, GraphFile), choices.nodes_sheet):
            table = _node_table(opener, network, choices)
        if isinstance(content, GraphFile):
            records, used_relation = content.read(choices)
            _refuse_two_kinds(records)
        else:
            records = _read_table(content, table, choices)
    records.notes += [f"Read {name} as cp1252, since it is not UTF-8 (see --encoding)." for name in opener.assumed]
    apply_fields(records, choices, None if used_relation else choices.relation)
    records.fields = {}  # which lets go of the file
    if not len(records.sources):
        raise InputError(f"{records.name} has no edges.")
    if table is not None:
        return records, *join(records, table.knowing(records.ids), choices, bool(opener.assumed))
    if choices.attribute is not None and not records.attributes:
        raise InputError(
            f"{records.name} holds only links, so the groups must come from a node table, with a row for each node: "
            "--nodes FILE."
        )
    return records, *own_attributes(records, choices.attribute)


def _node_table(opener: Opener, source: Any, choices: Choices) -> Table:
    content = opener.open(source, "nodes", choices.nodes_sheet)
    if isinstance(content, Table):
        return content
    if content.reader is read_pajek:  # a partition, which is a list under a heading
        return text_table(content.data, content.name)
    raise InputError(f"{content.name} is a graph file, not a node table. Give it as the network, without --nodes.")


def _read_table(table: Table, nodes: Table | None, choices: Choices) -> Records:
    known = texts_of([]) if nodes is None else nodes.body.texts()
    table = table.knowing(known)
    in_head = texts_of({cell for row in table.head for cell in row.cells[:1000]})
    form = find_form(table, set(known.filter(among(known, in_head)).unique().to_pylist()) - {""}, choices)
    if form.layout == "matrix":
        records = read_matrix_table(table, form)
    else:
        records = (read_adjacency if form.layout == "adjacency" else read_edge_list)(table, form, known)
    if form.start and form.layout != "matrix" and form.header is None:
        records.reading[0] += f" Line {form.start} and those above it only count the nodes or edges."
    if hidden := [cell for cell, is_inside in table.commented.items() if is_inside]:
        # In both files, it is as likely a node with an odd name as one that was commented out.
        say = records.warn if nodes and nodes.commented.keys() & set(hidden) else records.notes.append
        say(
            f"Took the lines of {table.name} that start with {listing(map(repr, hidden), 3)} for comments. "
            "If they are links, put quotes around those ids."
        )
    if form.undirected is not None:
        records.both_ways = np.full(len(records.sources), form.undirected)
    return records


def _refuse_two_kinds(records: Records) -> None:
    """As networkx marks a two-mode graph."""
    if "bipartite" in records.attributes:
        kind = Coded.of(records.attributes["bipartite"]).codes
        if len(records.sources) and (kind[records.sources] != kind[records.targets]).all():
            raise two_mode(records.name, "every link joins the two values of the attribute bipartite")
