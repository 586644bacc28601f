"""A row and a column for each node, with or without their names."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ...errors import InputError, counted
from ..records import Records, numbered_ids, two_mode
from ..tables.headers import Unsure, check_ids, column_key
from ..tables.table import Row, Table
from ..values.arrow_columns import Coded, among, matching, texts_of
from ..values.spelling import loosely
from ..values.strengths import strengths
from .form import Form

_ENTRY = re.compile(r"|[+-]?(\d+[.,]?\d*|\.\d+)(e[+-]?\d+)?|true|false|na|nan|-|\.|x|\?", re.IGNORECASE)
_EMPTY = re.compile(r"|[+-]?0*[.,]?0*(e[+-]?\d+)?|false|na|nan|-", re.IGNORECASE)
# An edge list may have this many columns of numbers: two ends, a weight and a time.
_WIDEST_EDGE_LIST = 4


class Names(NamedTuple):
    """The row of column names if there is one, the line after which the entries begin, and whether rows are named."""

    header: Row | None
    start: int
    on_rows: bool


def _spelling(name: str) -> str:
    """R puts X before a column name that is a number, and a point for a space."""
    return loosely(re.sub(r"^[Xx](?=\d)", "", name)) if re.fullmatch(r"[Xx]?[\d.]+", name) else column_key(name)


def named_square(table: Table, rows: list[Row], is_told: bool) -> Names | None:
    """A matrix with the same names above it and beside it."""
    for top in range(min(len(rows) - 2, 5)):  # titles may stand above a matrix with names on both sides
        columns, below = {_spelling(cell) for cell in rows[top].cells}, rows[top + 1 :]
        labels = {_spelling(row.cells[0]) for row in below}
        if len(labels) == len(below) and labels <= columns and _are_entries(below, 1):
            n = len(table.below(rows[top].line))
            if len(rows[top].cells) - n in (0, 1) and (is_told or n > _WIDEST_EDGE_LIST or _is_hollow(below, 1)):
                return Names(rows[top], rows[top].line, True)

    return None


def matrix_names(table: Table, rows: list[Row], known: Collection[str], is_told: bool) -> Names | None:
    """Where a square matrix has its names, or None if the table is no matrix."""
    if not is_told and max(len(row.cells) for row in rows) < 3:
        return None
    if names := named_square(table, rows, is_told):
        return names
    first, rest = rows[0], table.below(rows[0].line)
    count, width = len(rest) + 1, max(len(first.cells), int(rest.widths.max(initial=0)))
    shapes = {count: Names(None, first.line - 1, False), count + 1: Names(None, first.line - 1, True)}
    shapes[count - 1] = Names(first, first.line, False)
    names = shapes.get(width)
    if names and table.has_header in (None, names.header is not None):
        entries, skip = rows[names.header is not None :], int(names.on_rows)
        labels_given = first.cells if names.header else [row.cells[0] for row in rows] * skip
        if _are_entries(entries, skip) and len(set(labels_given)) == len(labels_given):
            if is_told or _is_plainly_a_matrix(entries, skip, width - skip):
                return names
            if width > _WIDEST_EDGE_LIST and not all(cell in known for row in entries for cell in row.cells[:2]):
                raise Unsure(f"{table.name} is a square of numbers, which may be an adjacency matrix or an edge list.")
    if width > _WIDEST_EDGE_LIST and len(rows) > 4 and _is_binary([Row(0, row.cells[:2]) for row in rows[1:]], 0):
        is_told = True  # two columns of noughts and ones are no edge list's ends
    if is_told or (width > 2 and len(rows) > 2 and _is_incidence(rows, width)):
        if not _are_entries(rows[1:], 1):
            raise InputError(f"{table.name} is no readable matrix: it may have names only in its first row and column.")
        raise two_mode(
            table.name, f"a matrix of {count:,} lines by {width:,} columns, unless one holds totals that can be removed"
        )
    return None


def _are_entries(rows: list[Row], skip: int) -> bool:
    return all(map(_ENTRY.fullmatch, {cell for row in rows for cell in row.cells[skip:]}))


def _is_hollow(rows: list[Row], skip: int) -> bool:
    return all(_EMPTY.fullmatch(row.cell(skip + at)) for at, row in enumerate(rows))


def _is_binary(rows: list[Row], skip: int) -> bool:
    distinct = {loosely(cell) for row in rows for cell in row.cells[skip:]}
    return distinct <= {"", "0", "1", "true", "false", "0.000000000000000000e+00", "1.000000000000000000e+00"}


def _is_plainly_a_matrix(rows: list[Row], skip: int, n: int) -> bool:
    if len({len(row.cells) for row in rows}) > 1 and not any("" in row.cells for row in rows):
        return False  # rows that merely differ in length are an adjacency list's
    if n > 2 and _is_binary(rows, skip):
        return True
    empty = sum(bool(_EMPTY.fullmatch(row.cell(skip + at))) for row in rows for at in range(min(n, 200)))
    is_sparse = 3 * empty > len(rows) * min(n, 200)
    return n > 2 and (_is_hollow(rows, skip) or (n > _WIDEST_EDGE_LIST and is_sparse))


def _is_incidence(rows: list[Row], width: int) -> bool:
    """Noughts and ones from the second column on, where an edge list would have its targets."""
    below = rows[1:]
    is_named = len({row.cells[0] for row in below}) == len(below) and (
        width > _WIDEST_EDGE_LIST or not rows[0].cells[0]
    )
    has_empty_corner = not rows[0].cells[0] and width > _WIDEST_EDGE_LIST + 1 and _are_entries(below, 1)
    is_hollowed = sum(bool(_EMPTY.fullmatch(row.cell(1))) for row in below) > len(below) / 3
    return _is_binary(rows, 0) or (is_named and _is_binary(below, 1)) or (has_empty_corner and is_hollowed)


def read_matrix_table(table: Table, form: Form, missing: Collection[str]) -> Records:
    body, skip = table.below(form.start), int(form.has_row_names)
    n, (rows, columns, cells) = len(body), body.cells()
    ids, node_of_column = numbered_ids(n, table.name), np.arange(n)
    if form.has_row_names:
        labels = body.coded(0)
        check_ids(table, body, labels, (0,))
        ids = labels.texts()
        if form.header:
            node_of_column = _nodes_of_columns(table, ids.to_pylist(), form.header.cells[-n:])
    elif form.header:
        ids = texts_of(form.header.cells)
    if len(ids.unique()) < n or columns.max() >= n + skip:
        raise InputError(f"{table.name} is no square matrix: it has a name twice, or a row that is too long.")

    is_entry, values = columns >= skip, strengths(cells.distinct)
    is_empty = (values == 0) | matching(cells.distinct, r"(?i)^(|na|nan|-|\.)$")
    is_empty |= np.isnan(values) & among(cells.distinct, texts_of(missing))
    if len(wrong := np.flatnonzero(is_entry & (np.isnan(values) & ~is_empty)[cells.codes])):
        text = cells.distinct[cells.codes[wrong[0]]].as_py()
        raise InputError(f"{table.name}, line {body.lines[rows[wrong[0]]]}: {text!r} in the matrix is no number.")
    is_edge = is_entry & ~is_empty[cells.codes]
    named = {(0, 0): "no names", (1, 0): "named rows", (0, 1): "named columns", (1, 1): "named rows and columns"}
    shape = f"an adjacency matrix of {counted(n, 'node')} in {table.kind}, with {named[skip, int(bool(form.header))]}"
    reading = [f"{table.name}: {shape}. Links go from row to column."]
    records = Records(table.name, reading, ids, rows[is_edge], node_of_column[columns[is_edge] - skip])
    if (values[cells.codes[is_edge]] != 1).any():
        weights: Coded = cells.rows(is_edge)
        records.fields["weight"] = lambda: weights
    if not (form.header or form.has_row_names):
        records.number_by_position()
    elif matching(ids, r"^[A-Za-z]{1,3}[0-9]+$").all():  # as R names the columns of a bare matrix
        numbers = texts_of(re.sub(r"^\D+", "", name) for name in ids.to_pylist())
        records.aliases |= {"numbers in the names": numbers} if len(numbers.unique()) == n else {}
    return records


def _nodes_of_columns(table: Table, row_names: list[str], column_names: list[str]) -> np.ndarray:
    """The columns may be in another order than the rows."""
    for spell in (str, _spelling):
        place = {spell(name): at for at, name in enumerate(row_names)}
        if sorted(place) == sorted(map(spell, column_names)):
            return np.array([place[spell(name)] for name in column_names])
    raise two_mode(table.name, "its rows and columns have different names, unless one holds totals that can be removed")
