"""The way from any source to records with attributes: bytes, format, layout, links, nodes."""

import sys
from collections.abc import Mapping
from contextlib import suppress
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
from .formats.ucinet import read_ucinet, ucinet_table
from .layouts.weighing import read_table
from .links.edge_fields import apply_fields
from .nodes.joining import Attributes, join, own_attributes
from .nodes.node_table import NodeTable, names_ids
from .nodes.strange_ids import drop_missing_ends, warn_of_strange_ids
from .records import Records, two_mode
from .tables.table import Table
from .values.arrow_columns import Coded, Texts, among, texts_of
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

    used_relation = is_table = False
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
            records, is_table = _read_table(content, table, choices), True
    if choices.within and not is_table:
        raise InputError(f"--within needs a table of links with that column, and {records.name} is none.")
    records.files = dict(reversed(opener.digests().items()))  # the links were opened last
    records.notes += [f"Read {name} as cp1252, since it is not UTF-8 (see --encoding)." for name in opener.assumed]
    apply_fields(records, choices, None if used_relation else choices.relation)
    if not len(records.sources):
        raise InputError(f"{records.name} has no edges.")
    table = table and table.knowing(records.ids)
    if is_table and not records.is_by_position:
        drop_missing_ends(records, table, choices)
    warn_of_strange_ids(records)
    if table is not None:
        return records, *join(records, table, choices, bool(opener.assumed))
    if choices.attribute is not None and not records.attributes:
        raise InputError(
            f"{records.name} holds only links, so the groups must come from a node table, with a row for each node: "
            "--nodes FILE."
        )
    records.fields = {}  # which lets go of the file
    return records, *own_attributes(records, choices.attribute)


def _node_table(opener: Opener, source: Any, choices: Choices) -> Table:
    content = opener.open(source, "nodes", choices.nodes_sheet)
    if isinstance(content, Table):
        return content
    if content.reader is read_pajek:  # a partition, which is a list under a heading
        return text_table(content.data, content.name)
    if content.reader is read_ucinet:
        return ucinet_table(content.data, content.name)
    raise InputError(f"{content.name} is a graph file, not a node table. Give it as the network, without --nodes.")


def _read_table(table: Table, nodes: Table | None, choices: Choices) -> Records:
    known = texts_of([]) if nodes is None else _texts_in_rows(nodes, choices)
    table = table.knowing(known)
    records = read_table(table, known, choices)
    if hidden := [cell for cell, is_inside in table.commented.items() if is_inside]:
        # In both files, it is as likely a node with an odd name as one that was commented out.
        say = records.warn if nodes and nodes.commented.keys() & set(hidden) else records.notes.append
        say(
            f"Took the lines of {table.name} that start with {listing(map(repr, hidden), 3)} for comments. "
            "If they are links, put quotes around those ids."
        )
    return records


def _texts_in_rows(nodes: Table, choices: Choices) -> Texts:
    """Without the header, whose cells would make that of the edges look like a link."""
    header = None
    with suppress(InputError):  # which is told when the table is joined
        header = NodeTable(nodes, choices, texts_of([])).header
    texts = nodes.body.texts()
    is_sure = header and (choices.attribute or names_ids(header))
    return texts.filter(~among(texts, texts_of(header.cells))) if header and is_sure else texts


def _refuse_two_kinds(records: Records) -> None:
    """As networkx marks a two-mode graph."""
    if "bipartite" in records.attributes:
        kind = Coded.of(records.attributes["bipartite"]).codes
        if len(records.sources) and (kind[records.sources] != kind[records.targets]).all():
            raise two_mode(records.name, "every link joins the two values of the attribute bipartite")
