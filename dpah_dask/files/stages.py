"""The way from any source to records with attributes: bytes, format, a plan, links, nodes, a last check."""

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
    """Without importing it, which is slow."""
    return "networkx" in sys.modules and isinstance(value, sys.modules["networkx"].Graph)


def load(network: Any, nodes: Any, options: ReadOptions) -> tuple[Records, Attributes, str | None]:
    """Also gives the name under which the attributes hold the groups, if `options` or `nodes` say which."""
    has_node_table = nodes is not None or options.nodes_sheet is not None
    opener = Opener(options.encoding, IdHints(has_node_table, options.id_column))
    listed = None
    has_keys = isinstance(nodes, Mapping | pd.Series)
    if sparse.issparse(network) and isinstance(nodes, list | tuple | np.ndarray):
        listed, nodes, options = nodes, None, replace(options, attribute="nodes")
    elif has_keys:
        name = options.attribute or clean(getattr(nodes, "name", None)) or "value"
        nodes = pd.DataFrame({"id": list(nodes.keys()), name: [value for _, value in nodes.items()]})
        options = replace(options, attribute=name)
    table = None if nodes is None else _node_table(opener, nodes, options)

    links: RawTable | Records
    used_relation = False
    if sparse.issparse(network):
        links = _matrix_with_values(network, listed)
    elif is_networkx(network):
        links = read_graph(network)
    else:
        content = opener.open(network, "edges", options.sheet)
        if table is None and opener.holds_nodes_too(network, isinstance(content, GraphFile), options.nodes_sheet):
            table = _node_table(opener, network, options)
        if isinstance(content, GraphFile):
            links, used_relation = content.read(options)
            _refuse_two_kinds(links)
        else:
            links = content
    if options.within and isinstance(links, Records):
        raise InputError(f"--within needs a table of links with that column, and {links.name} is none. Leave it out.")

    plan = decide(links, table, options, has_keys)
    records = links if isinstance(links, Records) else _read_table(plan, options)
    records.files = dict(reversed(opener.digests().items()))  # the links were opened last
    records.notes += [f"Read {name} as cp1252, since it is not UTF-8 (see --encoding)." for name in opener.assumed]
    apply_fields(records, options, None if used_relation else options.relation)
    if not len(records.sources):
        raise InputError(f"{records.name} has no edges. Check it with --relation all, which keeps ties of 0.")
    if rounded := rounding_warning(records):
        records.warn(rounded)
    if plan.nodes is not None:
        return records, *_join_node_table(records, plan, plan.nodes.form, options, bool(opener.assumed))
    if plan.has_written_ids:
        drop_missing_ends(records, None, options)
    if options.attribute is not None and not records.attributes:
        raise InputError(
            f"{records.name} holds only links, so the groups must come from a node table, with a row for each node: "
            "--nodes FILE."
        )
    records.fields = {}  # which lets go of the file
    return records, *own_attributes(records, options.attribute)


def _matrix_with_values(matrix: Any, listed: Any) -> Records:
    records = read_matrix(matrix)
    if listed is not None:
        if len(listed) != len(records.ids):
            raise InputError(
                f"nodes has {len(listed):,} values for a matrix of {len(records.ids):,} rows. Give one for each row."
            )
        records.attributes["nodes"] = texts_of(map(as_text, listed))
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
    assert plan.links is not None
    table = plan.links.table
    records = read_links(plan.links, plan.nodes.ids if plan.nodes else texts_of([]), options)
    if hidden := [cell for cell, is_inside in table.commented.items() if is_inside]:
        # In both files, it is as likely a node with an odd name as one that was commented out.
        is_in_both = plan.nodes and plan.nodes.form.table.commented.keys() & set(hidden)
        say = records.warn if is_in_both else records.notes.append
        say(
            f"Took the lines of {table.name} that start with {listing(map(repr, hidden), 3)} for comments. "
            "If they are links, put quotes around those ids."
        )
    return records


def _join_node_table(
    records: Records, plan: Plan, form: NodeForm, options: ReadOptions, was_encoding_assumed: bool
) -> tuple[Attributes, str | None]:
    records.notes += plan.notes
    for warning in plan.warnings:
        records.warn(warning)
    linked = records.named(plan.naming).filter(records.linked())
    form = replace(form, table=form.table.knowing(records.ids))
    if form.id_at is None and plan.has_written_ids:
        linked = linked.filter(~among(linked, texts_of({*MISSING, *options.missing})))
    rows = read_node_rows(form, linked)
    for warning in rows.warnings:
        records.warn(warning)
    if plan.has_written_ids:
        drop_missing_ends(records, rows.ids, options)
    shared = {name: rows.columns[name] for name in records.fields if name in rows.columns}
    refuse_restarting_ids(rows.where, rows.ids, shared)
    records.fields = {}  # which lets go of the file
    match = match_rows(records, plan.naming, rows)
    refuse_misspelt_ids(match, was_encoding_assumed)
    check_match(records, match, plan, options)
    warn_of_strange_absent(records, match, form.table)
    return join(records, match), rows.value


def _refuse_two_kinds(records: Records) -> None:
    """As networkx marks a two-mode graph."""
    if "bipartite" in records.attributes:
        kind = Factorized.of(records.attributes["bipartite"]).codes
        if len(records.sources) and (kind[records.sources] != kind[records.targets]).all():
            raise two_mode(records.name, "every link joins the two values of the attribute bipartite")
