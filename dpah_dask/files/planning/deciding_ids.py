"""Step 3 for a node table: decide which column holds the ids, and which of the nodes' names those are.

A *naming* is one kind of name that a graph's nodes have, such as "id" or "label".
"""

import shlex
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...errors import InputError, check_choice, listing
from ..options import ReadOptions
from ..records import Names
from ..values.arrow_columns import Texts, places_in, unpadded, whole_numbers
from .comparing import CLOSE
from .node_candidates import ID_TITLES, NodeCandidate
from .plan import Plan


def decide_ids(columns: list[NodeCandidate], names: Names, options: ReadOptions) -> Plan:
    """Return a plan with the id column and the naming that together find the most nodes."""
    namings = list(names.by_naming)
    if options.match is not None:
        namings = [check_choice("--match", options.match, namings)]
    is_only_choice = len(columns) == 1 and len(namings) == 1
    if is_only_choice and columns[0].is_obvious and not names.is_by_position:
        return Plan(nodes=columns[0], naming=namings[0])

    # Rank the columns under each naming, and keep the namings whose best column finds the most nodes.
    ranked = {}
    found = {}
    for naming in namings:
        counts = {column: int((_rows_of(names, naming, column) >= 0).sum()) for column in columns}
        ranked[naming] = _best_columns(counts, len(names.by_naming[naming]))
        found[naming] = counts[ranked[naming][0]]
    most = max(found.values())
    namings = [naming for naming in namings if found[naming] == most]
    column = ranked[namings[0]][0]

    is_left_open = options.id_column is None and options.match is None and not column.form.is_list
    if is_left_open and names.is_by_position:
        has_row_for_each_node = len(column.ids) == len(names.by_naming["id"])
        if has_row_for_each_node and most < len(column.ids):
            return _by_row_order(column, names, most, namings[0])

    namings = _break_tie(namings, column, names)
    naming = namings[0]
    column, *runners_up = ranked[naming]
    if most:
        _check_namings_agree({naming: ranked[naming][0] for naming in namings}, names)
    notes = () if column.is_obvious else (f"Took node ids from {column.words}, which best matches the edges.",)
    return Plan(nodes=column, naming=naming, notes=notes, other_ids=tuple(runners_up))


def _rows_of(names: Names, naming: str, column: NodeCandidate) -> np.ndarray:
    """Return each node's row in this column, or -1."""
    ids = unpadded(column.ids) if names.are_ours(naming) else column.ids
    return places_in(whole_numbers(names.by_naming[naming]), ids)


def _best_columns(found: Mapping[NodeCandidate, int], total: int) -> list[NodeCandidate]:
    """Return the columns that have at least half as many nodes as any other, the likeliest first.

    `found` says how many of the `total` nodes each column has.
    """
    most_of_all = max(found.values())
    near = [column for column in found if 2 * found[column] >= most_of_all]
    near = [column for column in near if column.is_regular_split] or near
    if len(near) == 1:
        return near
    most = max(found[column] for column in near)

    def merits(column: NodeCandidate) -> tuple[bool | int, ...]:
        # Being close is enough only if no column has every node.
        is_close = most < total and found[column] >= (1 - CLOSE) * most
        return (
            column.is_obvious,
            column.mostly_differ or found[column] == total,  # ids repeat in a table with a row for each wave
            found[column] == most or is_close,
            not column.could_be_nominations,
            not column.counts_the_rows,
            column.title in ID_TITLES,
            found[column],
        )

    return sorted(near, key=merits, reverse=True)


def _break_tie(namings: list[str], column: NodeCandidate, names: Names) -> list[str]:
    """Narrow equally good namings to the one that the column is titled after, or else the format's usual one."""
    if column.title != "id" and column.title in namings:  # a column called id may hold any of them
        return [column.title]
    if names.usual in namings:
        return [names.usual]
    return namings


def _check_namings_agree(column_by_naming: Mapping[str, NodeCandidate], names: Names) -> None:
    """Ask the user if namings that fit equally well would give different groups."""
    (naming, column), *others = column_by_naming.items()
    for other_naming, other_column in others:
        if not _groups(names, other_naming, other_column).equals(_groups(names, naming, column)):
            raise InputError(
                f"{column.form.table.name} fits the nodes equally well in {len(column_by_naming)} ways, which give "
                f"different groups. Say what it goes by with --match: {listing(column_by_naming)}."
            )


def _groups(names: Names, naming: str, column: NodeCandidate) -> Texts:
    """Return each node's group or, if no attribute is asked for, its id in the table."""
    rows = _rows_of(names, naming, column)
    return column.values.take(pa.array(rows, mask=rows < 0))


def _by_row_order(column: NodeCandidate, names: Names, found: int, naming: str) -> Plan:
    """Plan to take the table's rows in order, as the nodes of a matrix without names.

    The table has as many rows, but only `found` of its ids are the matrix's numbers. If those are most, ask.
    """
    name = column.form.table.name
    n = len(column.ids)
    if 2 * found > n and column.mostly_differ:
        raise InputError(
            f"The matrix has no names, and {name} has a row for each of its {n:,} nodes, but only {found:,} of its ids "
            f"are their numbers. It can be read with --id row (the rows are in the matrix's order), or with "
            f"--match {shlex.quote(naming)} (the others have no group)."
        )
    from_zero = next(naming for naming, ids in names.by_naming.items() if ids[0].as_py() == "0")
    warning = f"The matrix has no names, so its nodes were taken to be the rows of {name} in order."
    by_row = column.by_row("row")
    by_row = replace(by_row, form=replace(by_row.form, counts_filled_rows=True))
    return Plan(nodes=by_row, naming=from_zero, warnings=(warning,))
