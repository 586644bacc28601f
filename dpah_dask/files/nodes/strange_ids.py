"""Ids that are unlikely to be a node's: codes for no value, the cells of a header, and rounded numbers."""

import re
import shlex
from contextlib import suppress

import numpy as np
import pyarrow.compute as pc

from ...errors import InputError, counted, listing
from ..choices import Choices
from ..records import Records
from ..tables.table import Table
from ..values.arrow_columns import among, matching, texts_of
from ..values.spelling import MISSING
from .groups import LIKE_UNKNOWN
from .node_table import NodeTable

_LIKE_A_HEADER = re.compile(
    r"(?i)(source|target|from|to|src|dst|ego|alter|node|vertex|user|id)[ _.]?(node)?[ _.]?(id)?"
)


def drop_missing_ends(records: Records, nodes: Table | None, choices: Choices) -> None:
    """A code such as NA is a node only if it has a row of its own."""
    codes = texts_of({*MISSING, *choices.missing})
    is_code = among(pc.replace_substring_regex(records.ids, "^.*?/", "") if choices.within else records.ids, codes)
    if not is_code.any():
        return
    has_row = np.zeros(len(records.ids), bool)
    for texts in records.attributes.values():
        has_row |= matching(texts, ".")
    if nodes is not None:
        with suppress(InputError):  # which is told when the table is joined
            has_row = among(records.ids, NodeTable(nodes, choices, records.ids).rows_for(records.ids).ids)
    if (dropped := is_code & ~has_row).any():
        before, names = len(records.sources), listing(map(repr, records.ids.filter(dropped).to_pylist()), 5)
        records.drop_nodes(dropped)
        records.notes.append(
            f"Left out {counted(before - len(records.sources), 'link')} with {names} at an end, which means no value. "
            "If that is a node, give it a row in the node table."
        )


def warn_of_strange_ids(records: Records) -> None:
    long = records.ids.filter(matching(records.ids, r"^[0-9]{17,}$"))
    if len(long) > 2 and matching(long, r"^[0-9]{15}0+$").all():
        records.warn(
            f"All long ids in {records.name}, such as {long[0].as_py()}, end in zeros, as if a spreadsheet had rounded "
            "them. Different nodes may then have been merged."
        )


def warn_of_strange_absent(records: Records, absent: list[str], table: Table, total: int) -> None:
    """For the ids that have no row in the node table."""
    titles = {cell for row in table.head[:1] for cell in row.cells if not cell.isdigit()}
    if headings := [name for name in absent if name in titles or _LIKE_A_HEADER.fullmatch(name)]:
        raise InputError(
            f"The links have a node {headings[0]!r}, which has no row in {table.name} and is named like the cell of a "
            "header. Remove that line or, if it is a node, give it a row."
        )
    is_rare = len(absent) <= max(total / 20, 2)  # else a number such as 99 is just one of many without a row
    codes = [
        name for name in absent if (name == "0" or LIKE_UNKNOWN.fullmatch(name)) and (is_rare or not name.isdigit())
    ]
    if codes:
        records.warn(
            f"The node {codes[0]!r} has no row in {table.name}, and looks like a code for no value. If it is one, give "
            f"--missing={shlex.quote(codes[0])}."
        )
