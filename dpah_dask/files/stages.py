"""Take any source through the stages of reading: bytes, format, a plan, links, nodes and a last check."""

import sys
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..errors import InputError, listing
from .formats.delimited import text_table
from .formats.detection import GraphFile, Opener
from .formats.json_ids import IdHints
from .formats.objects import as_text, read_graph, read_matrix
from .formats.pajek import read_pajek
from .formats.ucinet import read_ucinet, ucinet_table
from .layouts.reading import read_links
from .links.edge_fields import apply_fields
from .nodes.joining import Attributes, join, match_rows, own_attributes
from .nodes.node_table import NodeForm, read_node_rows
from .nodes.strange_ids import drop_missing_ends, refuse_misspelt_ids, rounding_warning, warn_of_strange_absent
from .options import ReadOptions
from .planning.deciding import decide
from .planning.last_check import check_match
from .planning.plan import Plan
from .records import Records, two_mode
from .tables.table import RawTable
from .tables.within import refuse_restarting_ids
from .values.arrow_columns import Factorized, among, texts_of
from .values.spelling import MISSING, clean


def is_networkx(value: Any) -> bool:
    """Tell whether a value is a networkx graph, without importing networkx, which is slow."""
    return "networkx" in sys.modules and isinstance(value, sys.modules["networkx"].Graph)


def load(network: Any, nodes: Any, options: ReadOptions) -> tuple[Records, Attributes, str | None]:
    """Read the links and the nodes' attributes.

    Also return the name under which the attributes hold the groups, if `options` or `nodes` say which.
    """
    has_node_table = nodes is not None or options.nodes_sheet is not None
    opener = Opener(options.encoding, IdHints(has_node_table, options.id_column))

    # Open the nodes: a value for each row of a matrix, a value for each id, or a table.
    row_values = None
    table = None
    has_keys = isinstance(nodes, Mapping | pd.Series)
    if sparse.issparse(network) and isinstance(nodes, list | tuple | np.ndarray):
        row_values = nodes
        options = replace(options, attribute="nodes")
    elif has_keys:
        name = options.attribute or clean(getattr(nodes, "name", None)) or "value"
        frame = pd.DataFrame({"id": list(nodes.keys()), name: [value for _, value in nodes.items()]})
        options = replace(options, attribute=name)
        table = _node_table(opener, frame, options)
    elif nodes is not None:
        table = _node_table(opener, nodes, options)

    # Open the links. A graph is read at once, and a table only when there is a plan for it.
    links: RawTable | Records
    used_relation = False
    if sparse.issparse(network):
        links = _matrix_with_values(network, row_values)
    elif is_networkx(network):
        links = read_graph(network)
    else:
        content = opener.open(network, "edges", options.sheet)
        if table is None and opener.holds_nodes_too(network, isinstance(content, GraphFile), options.nodes_sheet):
            table = _node_table(opener, network, options)
        if isinstance(content, GraphFile):
            links, used_relation = content.read(options)
            _refuse_two_mode(links)
        else:
            links = content
    if options.within and isinstance(links, Records):
        raise InputError(f"--within needs a table of links with that column, and {links.name} is none. Leave it out.")

    # Decide how the tables are read, and read the links.
    plan = decide(links, table, options, has_keys)
    records = links if isinstance(links, Records) else _read_table(plan, options)
    records.files = dict(reversed(opener.digests().items()))  # the links were opened last
    records.notes += [f"Read {name} as cp1252, since it is not UTF-8 (see --encoding)." for name in opener.assumed]
    apply_fields(records, options, None if used_relation else options.relation)
    if not len(records.sources):
        raise InputError(f"{records.name} has no edges. Check it with --relation all, which keeps ties of 0.")
    rounded = rounding_warning(records)
    if rounded:
        records.warn(rounded)
    records.notes += plan.notes
    for warning in plan.warnings:
        records.warn(warning)

    # Give the nodes their attributes.
    if plan.nodes is None:
        attributes, attribute = _use_own_attributes(records, plan, options)
    else:
        attributes, attribute = _join_node_table(records, plan, plan.nodes.form, options, bool(opener.assumed))
    return records, attributes, attribute


def _matrix_with_values(matrix: Any, row_values: Any) -> Records:
    """Read a sparse matrix. A value for each of its rows, if given, becomes the attribute "nodes"."""
    records = read_matrix(matrix)
    if row_values is not None:
        if len(row_values) != len(records.ids):
            raise InputError(
                f"nodes has {len(row_values):,} values for a matrix of {len(records.ids):,} rows. "
                "Give one for each row."
            )
        records.attributes["nodes"] = texts_of(map(as_text, row_values))
    return records


def _node_table(opener: Opener, source: Any, options: ReadOptions) -> RawTable:
    content = opener.open(source, "nodes", options.nodes_sheet)
    if isinstance(content, RawTable):
        return content
    if content.reader is read_pajek:  # a partition, which is a list under a heading
        return text_table(content.data, content.name)
    if content.reader is read_ucinet:
        return ucinet_table(content.data, content.name)
    raise InputError(f"{content.name} is a graph file, not a node table. Give it as the network, without --nodes.")


def _read_table(plan: Plan, options: ReadOptions) -> Records:
    """Read a table of links as the plan says."""
    assert plan.links is not None
    known_ids = plan.nodes.ids if plan.nodes else texts_of([])
    records = read_links(plan.links, known_ids, options)
    _note_commented_rows(records, plan.links.table, plan)
    return records


def _note_commented_rows(records: Records, table: RawTable, plan: Plan) -> None:
    """Say which lines among the links were taken for comments, though they could be rows."""
    first_cells = [cell for cell, is_inside in table.commented.items() if is_inside]
    if not first_cells:
        return
    note = (
        f"Took the lines of {table.name} that start with {listing(map(repr, first_cells), 3)} for comments. "
        "If they are links, put quotes around those ids."
    )
    # In both files, it is as likely a node with an odd name as one that was commented out.
    commented_nodes = plan.nodes.form.table.commented if plan.nodes else {}
    if any(cell in commented_nodes for cell in first_cells):
        records.warn(note)
    else:
        records.notes.append(note)


def _use_own_attributes(records: Records, plan: Plan, options: ReadOptions) -> tuple[Attributes, str | None]:
    """Take the attributes from the network's own file, as there is no node table."""
    if plan.has_written_ids:
        drop_missing_ends(records, None, options)
    if options.attribute is not None and not records.attributes:
        raise InputError(
            f"{records.name} holds only links, so the groups must come from a node table, with a row for each node: "
            "--nodes FILE."
        )
    records.fields = {}  # which lets go of the file
    return own_attributes(records, options.attribute)


def _join_node_table(
    records: Records, plan: Plan, form: NodeForm, options: ReadOptions, was_encoding_assumed: bool
) -> tuple[Attributes, str | None]:
    """Read the node table, check it against the links, and give each node its row."""
    linked = records.named(plan.naming).filter(records.linked())
    form = replace(form, table=form.table.knowing(records.ids))
    if form.id_at is None and plan.has_written_ids:
        missing = texts_of({*MISSING, *options.missing})
        linked = linked.filter(~among(linked, missing))
    rows = read_node_rows(form, linked)
    for warning in rows.warnings:
        records.warn(warning)

    if plan.has_written_ids:
        drop_missing_ends(records, rows.ids, options)
    columns_of_both = {name: rows.columns[name] for name in records.fields if name in rows.columns}
    refuse_restarting_ids(rows.where, rows.ids, columns_of_both)
    records.fields = {}  # which lets go of the file

    match = match_rows(records, plan.naming, rows)
    refuse_misspelt_ids(match, was_encoding_assumed)
    check_match(records, match, plan, options)
    warn_of_strange_absent(records, match, form.table)
    return join(records, match), rows.value


def _refuse_two_mode(records: Records) -> None:
    """Refuse a graph with two kinds of node, which networkx marks by the attribute `bipartite`."""
    if "bipartite" not in records.attributes:
        return
    kind = Factorized.of(records.attributes["bipartite"]).codes
    joins_two_kinds = kind[records.sources] != kind[records.targets]
    if len(records.sources) and joins_two_kinds.all():
        raise two_mode(records.name, "every link joins the two values of the attribute bipartite")
