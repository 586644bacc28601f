"""A row and a column for each node, with or without their names."""

import re
import shlex
from collections.abc import Collection

import numpy as np

from ...errors import InputError, counted, listing
from ..records import Names, Records, numbered_ids, numbers_from_zero
from ..tables.headers import check_ids, check_widths, column_key
from ..tables.table import RawTable
from ..values.arrow_columns import Factorized, Texts, among, matching, texts_of
from ..values.spelling import loosely
from ..values.strengths import strengths
from .form import Form
from .totals import are_totals

NUMBERS_IN_NAMES = "numbers in the names"


def spelling_of(name: str) -> str:
    """R puts X or V before a column's number, and a point for a space."""
    return loosely(re.sub(r"^[XxV](?=\d)", "", name)) if re.fullmatch(r"[XxV]?[\d.]+", name) else column_key(name)


def matrix_names(form: Form) -> Names:
    body = form.table.below(form.start)
    if form.has_row_names:
        ids = body.column(0)
    elif form.header:
        ids = texts_of(form.header.cells)
    else:
        by_naming = {"id": numbered_ids(len(body), form.table.name), **numbers_from_zero(len(body))}
        return Names(by_naming, are_numbered=True, is_by_position=True)
    if matching(ids, r"^[A-Za-z]{1,3}[0-9]+$").all():  # as R names the columns of a bare matrix
        numbers = texts_of(re.sub(r"^\D+", "", name) for name in ids.to_pylist())
        if len(numbers.unique()) == len(ids):
            return Names({"id": ids, NUMBERS_IN_NAMES: numbers})
    return Names({"id": ids})


def read_matrix_table(form: Form, known: Texts, missing: Collection[str]) -> Records:
    """`known` holds the node table's ids."""
    table, skip = form.table, int(form.has_row_names)
    body = table.below(form.start)
    n, names = len(body), matrix_names(form)
    ids, node_of_column = names.by_naming["id"], np.arange(n)
    rows, columns, cells = body.cells()
    is_entry = columns >= skip
    notes: list[str] = []
    if form.has_row_names:
        check_ids(table, body, body.factorized(0), (0,))
    if form.has_row_names and form.header:
        node_of_column = _nodes_of_columns(table, ids.to_pylist(), form.header.cells[-n:])
        _refuse_unknown_spelling(table, ids.take(node_of_column), texts_of(form.header.cells[-n:]), known)
        check_widths(table, body, form.header._replace(cells=["", *form.header.cells[-n:]]), notes)
        is_entry &= columns <= n
    if len(ids.unique()) < n or columns[is_entry].max(initial=0) >= n + skip:
        raise InputError(
            f"{table.name} is no square matrix: it has a name twice, or a row that is too long. "
            "Give each node one row and one column."
        )

    values = strengths(cells.distinct)
    is_empty = (values == 0) | matching(cells.distinct, r"(?i)^(|na|nan|-|\.)$")
    is_empty |= np.isnan(values) & among(cells.distinct, texts_of(missing))
    if len(wrong := np.flatnonzero(is_entry & (np.isnan(values) & ~is_empty)[cells.codes])):
        text = cells.distinct[cells.codes[wrong[0]]].as_py()
        raise InputError(
            f"{table.name}, line {body.lines[rows[wrong[0]]]}: {text!r} in the matrix is no number. "
            f"If it means no answer, give --missing={shlex.quote(text)}."
        )
    is_edge = is_entry & ~is_empty[cells.codes]
    named = {(0, 0): "no names", (1, 0): "named rows", (0, 1): "named columns", (1, 1): "named rows and columns"}
    shape = f"an adjacency matrix of {counted(n, 'node')} in {table.kind}, with {named[skip, int(bool(form.header))]}"
    reading = [f"{table.name}: {shape}. Links go from row to column."]
    records = Records(table.name, reading, ids, rows[is_edge], node_of_column[columns[is_edge] - skip], notes=notes)
    if (values[cells.codes[is_edge]] != 1).any():
        weights: Factorized = cells.rows(is_edge)
        records.fields["weight"] = lambda: weights
    records.aliases = {naming: others for naming, others in names.by_naming.items() if naming != "id"}
    records.are_numbered = records.is_by_position = names.is_by_position
    if are_totals(ids[-1:], known) and _sums_the_others(records, values[cells.codes[is_edge]]):
        notes.append(f"Left out the row and the column {ids[-1].as_py()!r} of {table.name}, as totals.")
        records.drop_nodes(np.arange(n) == n - 1)
    return records


def _sums_the_others(records: Records, entries: np.ndarray) -> bool:
    """Whether each entry of the last column is the sum of its row."""
    n = len(records.ids)
    is_last = records.targets == n - 1
    sums, totals = (np.bincount(records.sources[each], entries[each], n) for each in (~is_last, is_last))
    return np.allclose(sums[:-1], totals[:-1], rtol=0.01)


def _nodes_of_columns(table: RawTable, row_names: list[str], column_names: list[str]) -> np.ndarray:
    """The columns may be in another order than the rows."""
    places = [str(place) for place in range(1, len(column_names) + 1)]
    if column_names == [f"V{place}" for place in places] and row_names != places and set(row_names) == set(places):
        raise InputError(
            f"The matrix in {table.name} has R's V1, V2, … above it, which may be the rows' places or their ids. "
            "Give the columns the names of the rows."
        )
    for spell in (str, spelling_of):
        place = {spell(name): at for at, name in enumerate(row_names)}
        if sorted(place) == sorted(map(spell, column_names)):
            return np.array([place[spell(name)] for name in column_names])
    in_columns = set(map(spelling_of, column_names))
    only_in_rows = [name for name in row_names if spelling_of(name) not in in_columns]
    only_in_columns = [name for name in column_names if spelling_of(name) not in place]
    raise _two_spellings(table, only_in_rows, only_in_columns)


def _refuse_unknown_spelling(table: RawTable, of_rows: Texts, of_columns: Texts, known: Texts) -> None:
    """Nodes go by their rows' names, so one that is known only by its column's would lose its group."""
    is_lost = among(of_columns, known) & ~among(of_rows, known)
    if is_lost.any():
        raise _two_spellings(table, of_rows.filter(is_lost).to_pylist(), of_columns.filter(is_lost).to_pylist())


def _two_spellings(table: RawTable, of_rows: list[str], of_columns: list[str]) -> InputError:
    def shown(names: list[str]) -> str:
        return listing((repr(name) if name else "no name" for name in names), 3) or "a name twice"

    return InputError(
        f"The matrix in {table.name} has {shown(of_rows)} among its rows, but {shown(of_columns)} among its columns. "
        "Give each node one row and one column, with its name written alike."
    )
