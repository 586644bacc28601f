"""Read an adjacency matrix: a row and a column for each node, with or without their names."""

import re
import shlex
from collections.abc import Collection

import numpy as np

from ...errors import InputError, counted, listing
from ..records import Names, Records, numbered_ids, numbers_from_zero
from ..tables.headers import check_ids, check_widths, column_key
from ..tables.table import RawTable
from ..values.arrow_columns import Texts, among, matching, texts_of
from ..values.spelling import loose_key
from ..values.strengths import strengths
from .form import Form
from .totals import is_named_like_totals

# The alias under which nodes called V1, V2 and so on also go by 1, 2 and so on.
NUMBERS_IN_NAMES = "numbers in the names"
_NO_ENTRY = r"(?i)^(|na|nan|-|\.)$"


def spelling_of(name: str) -> str:
    """Return what a node's name has in common beside the matrix and above it.

    R puts X or V before a column's number, and a point for a space.
    """
    if re.fullmatch(r"[XxV]?[\d.]+", name):
        return loose_key(re.sub(r"^[XxV](?=\d)", "", name))
    return column_key(name)


def matrix_names(form: Form) -> Names:
    """Return all that the nodes may be called: the names of the rows, else of the columns, else their numbers."""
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
    """Read each entry that is not 0 or empty as a link from its row to its column.

    `known` holds the node table's ids, and `missing` the user's codes for no answer.
    """
    table = form.table
    body = table.below(form.start)
    n = len(body)
    names = matrix_names(form)
    ids = names.by_naming["id"]
    notes: list[str] = []

    # Find the cells that are entries, and the node that each column stands for.
    rows, columns, cells = body.cells()
    first_column = int(form.has_row_names)
    is_entry = columns >= first_column
    node_of_column = np.arange(n)
    if form.has_row_names:
        check_ids(table, body, body.factorized(0), (0,))
    if form.has_row_names and form.header:
        column_names = form.header.cells[-n:]  # the corner may or may not have a cell
        node_of_column = _nodes_of_columns(table, ids.to_pylist(), column_names)
        _refuse_unknown_spelling(table, ids.take(node_of_column), texts_of(column_names), known)
        check_widths(table, body, form.header._replace(cells=["", *column_names]), notes)
        is_entry &= columns <= n  # a sheet may have notes to the right
    has_name_twice = len(ids.unique()) < n
    if has_name_twice or columns[is_entry].max(initial=0) >= first_column + n:
        raise InputError(
            f"{table.name} is no square matrix: it has a name twice, or a row that is too long. "
            "Give each node one row and one column."
        )

    # Read each distinct text once.
    values = strengths(cells.distinct)
    is_empty = (values == 0) | matching(cells.distinct, _NO_ENTRY)
    is_empty |= np.isnan(values) & among(cells.distinct, texts_of(missing))
    is_unreadable = np.isnan(values) & ~is_empty
    unreadable = np.flatnonzero(is_entry & is_unreadable[cells.codes])
    if len(unreadable):
        text = cells.distinct[cells.codes[unreadable[0]]].as_py()
        raise InputError(
            f"{table.name}, line {body.lines[rows[unreadable[0]]]}: {text!r} in the matrix is no number. "
            f"If it means no answer, give --missing={shlex.quote(text)}."
        )

    # Each of the other entries is an edge.
    is_edge = is_entry & ~is_empty[cells.codes]
    sources = rows[is_edge]
    targets = node_of_column[columns[is_edge] - first_column]
    records = Records(table.name, [_describe(form, n)], ids, sources, targets, notes=notes)
    entries = values[cells.codes[is_edge]]
    if (entries != 1).any():
        weights = cells.rows(is_edge)
        records.fields["weight"] = lambda: weights
    records.aliases = {naming: aliases for naming, aliases in names.by_naming.items() if naming != "id"}
    records.are_numbered = records.is_by_position = names.is_by_position

    if is_named_like_totals(ids[-1:], known) and _last_column_sums_the_others(records, entries):
        notes.append(f"Left out the row and the column {ids[-1].as_py()!r} of {table.name}, as totals.")
        records.drop_nodes(np.arange(n) == n - 1)
    return records


def _describe(form: Form, n: int) -> str:
    if form.has_row_names and form.header:
        names = "named rows and columns"
    elif form.has_row_names:
        names = "named rows"
    elif form.header:
        names = "named columns"
    else:
        names = "no names"
    return (
        f"{form.table.name}: an adjacency matrix of {counted(n, 'node')} in {form.table.kind}, with {names}. "
        "Links go from row to column."
    )


def _last_column_sums_the_others(records: Records, entries: np.ndarray) -> bool:
    n = len(records.ids)
    is_last = records.targets == n - 1
    sums = np.bincount(records.sources[~is_last], entries[~is_last], n)
    totals = np.bincount(records.sources[is_last], entries[is_last], n)
    return np.allclose(sums[:-1], totals[:-1], rtol=0.01)


def _nodes_of_columns(table: RawTable, row_names: list[str], column_names: list[str]) -> np.ndarray:
    """Return the row that has each column's name. The columns may be in another order than the rows."""
    numbers = [str(number) for number in range(1, len(column_names) + 1)]
    has_default_titles = column_names == [f"V{number}" for number in numbers]
    are_rows_shuffled_numbers = row_names != numbers and set(row_names) == set(numbers)
    if has_default_titles and are_rows_shuffled_numbers:
        raise InputError(
            f"The matrix in {table.name} has R's V1, V2, … above it, which may be the rows' places or their ids. "
            "Give the columns the names of the rows."
        )
    for spell in (str, spelling_of):  # exactly, or else nearly
        row_of_name = {spell(name): row for row, name in enumerate(row_names)}
        if sorted(row_of_name) == sorted(map(spell, column_names)):
            return np.array([row_of_name[spell(name)] for name in column_names])

    in_rows = set(map(spelling_of, row_names))
    in_columns = set(map(spelling_of, column_names))
    only_in_rows = [name for name in row_names if spelling_of(name) not in in_columns]
    only_in_columns = [name for name in column_names if spelling_of(name) not in in_rows]
    raise _two_spellings(table, only_in_rows, only_in_columns)


def _refuse_unknown_spelling(table: RawTable, row_names: Texts, column_names: Texts, known: Texts) -> None:
    """Refuse a node that the node table knows only by its column's name.

    Nodes go by their rows' names, so it would lose its group.
    """
    is_lost = among(column_names, known) & ~among(row_names, known)
    if is_lost.any():
        raise _two_spellings(table, row_names.filter(is_lost).to_pylist(), column_names.filter(is_lost).to_pylist())


def _two_spellings(table: RawTable, row_names: list[str], column_names: list[str]) -> InputError:
    def shown(names: list[str]) -> str:
        if not names:
            return "a name twice"
        return listing((repr(name) if name else "no name" for name in names), 3)

    return InputError(
        f"The matrix in {table.name} has {shown(row_names)} among its rows, but {shown(column_names)} among its "
        "columns. Give each node one row and one column, with its name written alike."
    )
