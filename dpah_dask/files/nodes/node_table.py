"""Read a node table in the form that was decided on."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from ...errors import InputError, listing
from ..tables.headers import check_ids, check_widths, column_names, column_words, first_row, is_count, rows_below
from ..tables.table import Body, Columns, RawTable, Row
from ..tables.within import scoped, scopes
from ..values.arrow_columns import (
    Factorized,
    Texts,
    among,
    as_numbers,
    matching,
    numbers_as_texts,
    texts_of,
    whole_numbers,
)

# The values of --id for links that give row numbers, and the number of the first row under each.
FIRST_ROW_NUMBER = {"row": 0, "row1": 1}
_PAJEK_HEADING = re.compile(r"(?i)\*(vertices|partition|vector)\b")


@dataclass(frozen=True)
class NodeForm:
    """A node table, with all that a reader must know about its layout. Columns count from 0."""

    table: RawTable
    header: Row | None
    value_at: int | None  # the column of the groups, if an attribute is asked for
    id_at: int | None = None  # the column of the ids, or None if nodes go by their rows' numbers
    first_number: int = 0  # the number of the first row, in that case
    is_list: bool = False  # whether each line is just one node's value
    within: str | None = None  # the column, such as class, for each value of which the ids start again
    counts_filled_rows: bool = False  # whether the filled rows are known to be the nodes, so that no gap has a number

    @cached_property
    def width(self) -> int:
        """The number of columns in the header and in the first rows below it."""
        header_line = self.header.line if self.header else 0
        rows = [row for row in self.table.head if not row.comment and row.line > header_line]
        if self.header:
            rows.append(self.header)
        return max(len(row.cells) for row in rows)

    @cached_property
    def names(self) -> list[str]:
        """The names of the columns. One without a title goes by its number from 1."""
        return column_names(self.header, max(self.width, (self.value_at or 0) + 1))


@dataclass
class NodeRows:
    """The rows of a node table, as they were read."""

    where: str  # the name of the table, for messages
    ids: Texts
    lines: np.ndarray
    columns: Mapping[str, Texts]
    value: str | None  # the name of the column that holds the groups
    id_words: str  # where the ids are from, for messages
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def is_partition(table: RawTable) -> bool:
    """Tell whether the table is one of Pajek's partitions or vectors, which are lists under a heading."""
    return first_row(table).cells[0].lower() in ("*vertices", "*partition", "*vector")


def body_of(form: NodeForm, notes: list[str]) -> Body:
    """Return the rows below the header, or below a first line that only counts them."""
    first = first_row(form.table)
    start = first.line if form.header is None and is_count(first) else 0
    body = rows_below(form.table, form.header, start, notes)
    if not len(body):
        raise InputError(f"{form.table.name} has a header but no nodes. Add a row for each.")
    return body


def read_node_rows(form: NodeForm, linked: Texts) -> NodeRows:
    """Read the rows of a node table. `linked` has the ids that the links use, which tell a row from a comment."""
    if form.is_list:
        return _read_list(form, linked)
    table, header = form.table, form.header
    notes: list[str] = []
    warnings: list[str] = []

    with_comments = body_of(form, notes)
    body = with_comments
    if form.id_at in (0, None):
        is_marked = body.is_marked()
        if is_marked.any():
            body = body.where(~is_marked | among(body.column(0), linked))
    check_widths(table, body, header, notes)

    if form.id_at is None:
        body, numbers = _numbered_rows(form, body, with_comments, linked, warnings)
        ids = numbers_as_texts(numbers)
        id_words = f"the rows' numbers from {form.first_number}"
    else:
        ids = _read_ids(form, body, form.id_at, linked)
        id_words = column_words(header, form.id_at)

    value = None
    if form.value_at is not None:
        value = form.names[form.value_at]
        if header is None and table.spaced and len(body):
            _check_no_value_runs_on(table, body, body.column(form.value_at))
    places = {name: column for column, name in enumerate(form.names) if column != form.id_at or name == value}
    return NodeRows(table.name, ids, body.lines, Columns(body, places), value, id_words, notes, warnings)


def _read_ids(form: NodeForm, body: Body, column: int, linked: Texts) -> Texts:
    ids = body.column(column)
    has_no_blank = pc.min(pc.binary_length(ids)).as_py()
    # Blanks in a column that names no linked node are not worth mending. The last check says what to do.
    if has_no_blank or among(whole_numbers(linked), whole_numbers(ids)).any():
        check_ids(form.table, body, Factorized(np.arange(len(body)), ids), (column,))
    if form.within:
        return scoped(scopes(form.table, form.header, body, form.within), ids)
    return ids


def _numbered_rows(
    form: NodeForm, plain: Body, with_comments: Body, linked: Texts, warnings: list[str]
) -> tuple[Body, np.ndarray]:
    """Return the rows that are nodes, and their numbers. `plain` lacks the rows that start like a comment.

    Such a row, or one of empty cells, may be a node or only a remark or a gap. It counts if the links need it.
    """
    table = form.table
    first = form.first_number
    # Only a comment that is as wide as the table could be a row.
    with_marked = with_comments.where(np.isin(with_comments.lines, plain.lines) | (with_comments.widths == form.width))
    header_line = form.header.line if form.header else 0
    empty_lines = table.empty_rows()
    empty_lines = empty_lines[(empty_lines > header_line) & (empty_lines < plain.lines.max(initial=0))]
    doubtful_lines = np.union1d(empty_lines, np.setdiff1d(with_marked.lines, plain.lines))
    if form.counts_filled_rows or not len(doubtful_lines):
        return plain, first + np.arange(len(plain))

    links_need_them = np.nanmax(as_numbers(linked), initial=-1) >= first + len(plain)
    is_made_by_a_program = table.has_header is not None  # a DataFrame has no gaps or remarks
    are_counted = links_need_them or is_made_by_a_program
    if not is_made_by_a_program:
        warnings.append(
            f"{table.name}, line {doubtful_lines[0]} is empty or starts like a comment. Such lines got "
            f"{'a' if are_counted else 'no'} row number. If that is wrong, later nodes have their neighbour's group: "
            "remove those that are no node, and give the others a plain name."
        )
    if not are_counted:
        return plain, first + np.arange(len(plain))
    empty_rows_above = np.searchsorted(empty_lines, with_marked.lines)
    return with_marked, first + np.arange(len(with_marked)) + empty_rows_above


def _check_no_value_runs_on(table: RawTable, body: Body, values: Texts) -> None:
    """Refuse rows of different lengths in a table that is split at spaces, where a value may have been split too."""
    has_value = matching(values, ".")
    uneven = np.flatnonzero((body.widths != body.widths[0]) & has_value)
    if len(uneven):
        raise InputError(
            f"{table.name}, line {body.lines[uneven[0]]} has {body.widths[uneven[0]]} fields, but line "
            f"{body.lines[0]} has {body.widths[0]}. Put quotes around a value that holds a space."
        )


def listed_values(form: NodeForm) -> list[str]:
    """Return the values of a list, in order. An empty line is a node without one."""
    header_line = form.header.line if form.header else 0
    body = form.table.body.where(form.table.body.lines > header_line)
    body = body.where(~body.is_marked())

    # A value with spaces may have been split into several cells.
    width = max(int(body.widths.max(initial=1)), 1)
    parts = [body.column(column) for column in range(width)]
    space = texts_of([" "])[0]
    values = pc.utf8_trim(pc.binary_join_element_wise(*parts, space), " ").to_pylist()
    if form.header:
        return values

    while values and _PAJEK_HEADING.match(values[0]):
        values.pop(0)
    filled = _count_filled(values)
    begins_with_count = filled > 3 and values[0] == str(filled - 1) and values.count(values[0]) == 1
    return values[1:] if begins_with_count else values


def _count_filled(values: list[str]) -> int:
    """Count the values up to the last that is not empty."""
    return max((number for number, value in enumerate(values, 1) if value), default=0)


def _read_list(form: NodeForm, linked: Texts) -> NodeRows:
    """Read a table of one column, in which the nodes go by their lines' numbers."""
    first = form.first_number
    values = listed_values(form)
    ids = numbers_as_texts(np.arange(len(values)) + first)
    linked = whole_numbers(linked)
    is_linked = among(ids, linked)
    _check_list_has_all(form, values, ids, linked)
    _refuse_unnamed_header(form, values, is_linked)

    name = form.header.cells[0] if form.header else "1"
    texts = texts_of(values)
    is_kept = is_linked | matching(texts, ".")
    lines = np.flatnonzero(is_kept) + 1
    id_words = f"the lines' numbers from {first}"
    return NodeRows(form.table.name, ids.filter(is_kept), lines, {name: texts.filter(is_kept)}, name, id_words)


def _check_list_has_all(form: NodeForm, values: list[str], ids: Texts, linked: Texts) -> None:
    """Refuse a list that has no line for some linked node."""
    unlisted = sorted(linked.filter(~among(linked, ids)).to_pylist())
    if not unlisted:
        return
    advice = "Add a column of ids."
    for word, first in FIRST_ROW_NUMBER.items():
        if among(linked, numbers_as_texts(np.arange(len(values)) + first)).all():
            advice = f"It can be read with --id {word} (its lines count from {first})."
    raise InputError(f"{_describe_list(form, values)}, but the edges also have {listing(unlisted, 5)}. {advice}")


def _refuse_unnamed_header(form: NodeForm, values: list[str], is_linked: np.ndarray) -> None:
    """Refuse a list whose first line may be a header, which would give every node its neighbour's value."""
    filled = _count_filled(values)
    if form.header or is_partition(form.table) or not filled:
        return
    is_like_no_other = not values[0] or values.count(values[0]) == 1
    if is_like_no_other and not is_linked[filled - 1]:
        raise InputError(
            f"{_describe_list(form, values)}, but no edge has node {form.first_number + filled - 1} and the first "
            f"line, {values[0]!r}, is like no other. If it is a header, pass it as --attribute; if not, add a column "
            "of ids."
        )


def _describe_list(form: NodeForm, values: list[str]) -> str:
    last = form.first_number + _count_filled(values) - 1
    return f"{form.table.name} has one column, so it lists the nodes {form.first_number} to {last:,} in order"
