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

# The words of --id for links that give row numbers.
FIRST_ROW_NUMBER = {"row": 0, "row1": 1}


@dataclass(frozen=True)
class NodeForm:
    """`value_at` and `id_at` are the columns of the groups and the ids. With no ids, rows count from `first_number`.

    In a table that `is_list`, each line is one node's value. It `counts_filled_rows` if they are known to be the nodes.
    """

    table: RawTable
    header: Row | None
    value_at: int | None
    id_at: int | None = None
    first_number: int = 0
    is_list: bool = False
    within: str | None = None
    counts_filled_rows: bool = False

    @cached_property
    def width(self) -> int:
        top = self.header.line if self.header else 0
        rows = [row for row in self.table.head if not row.comment and row.line > top]
        return max(len(row.cells) for row in [*rows, *filter(None, [self.header])])

    @cached_property
    def names(self) -> list[str]:
        return column_names(self.header, max(self.width, (self.value_at or 0) + 1))


@dataclass
class NodeRows:
    """Each row's id and line, and the columns by name. `value` names the one that holds the groups."""

    where: str
    ids: Texts
    lines: np.ndarray
    columns: Mapping[str, Texts]
    value: str | None
    id_words: str
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def a_few(ids: Texts) -> str:
    return listing(map(repr, ids[:3].to_pylist()))


def is_partition(table: RawTable) -> bool:
    """Pajek's, which is a list under a heading."""
    return first_row(table).cells[0].lower() in ("*vertices", "*partition", "*vector")


def body_of(form: NodeForm, notes: list[str]) -> Body:
    first = first_row(form.table)
    start = first.line if form.header is None and is_count(first) else 0
    body = rows_below(form.table, form.header, start, notes)
    if not len(body):
        raise InputError(f"{form.table.name} has a header but no nodes. Add a row for each.")
    return body


def read_node_rows(form: NodeForm, linked: Texts) -> NodeRows:
    """`linked` are the ids that the links use, by which a row is told from a comment."""
    if form.is_list:
        return _read_list(form, linked)
    table, header = form.table, form.header
    notes: list[str] = []
    body = body_of(form, notes)
    warnings: list[str] = []
    whole = body
    if form.id_at in (0, None) and (is_marked := body.is_marked()).any():
        body = body.where(~is_marked | among(body.column(0), linked))
    check_widths(table, body, header, notes)
    if form.id_at is None:
        body, numbers = _numbered_rows(form, body, whole, linked, warnings)
        ids, id_words = numbers_as_texts(numbers), f"the rows' numbers from {form.first_number}"
    else:
        ids, id_words = body.column(form.id_at), column_words(header, form.id_at)
        # A column that names no linked node is not worth mending. The last check says what to do.
        if pc.min(pc.binary_length(ids)).as_py() or among(whole_numbers(linked), whole_numbers(ids)).any():
            check_ids(table, body, Factorized(np.arange(len(body)), ids), (form.id_at,))
        if form.within:
            ids = scoped(scopes(table, header, body, form.within), ids)
    if header is None and table.spaced and form.value_at is not None and len(body):
        _check_no_value_runs_on(table, body, body.column(form.value_at))
    value = None if form.value_at is None else form.names[form.value_at]
    places = {name: at for at, name in enumerate(form.names) if at != form.id_at or name == value}
    return NodeRows(table.name, ids, body.lines, Columns(body, places), value, id_words, notes, warnings)


def _numbered_rows(
    form: NodeForm, plain: Body, whole: Body, linked: Texts, warnings: list[str]
) -> tuple[Body, np.ndarray]:
    """The rows and their numbers. `plain` lacks those of `whole` that start with #.

    Such a row, or one of empty cells, may be a node or only a remark or a gap. It counts if the links need it.
    """
    table, first = form.table, form.first_number
    with_marked = whole.where(np.isin(whole.lines, plain.lines) | (whole.widths == form.width))
    empty = table.empty_rows()
    empty = empty[(empty > (form.header.line if form.header else 0)) & (empty < plain.lines.max(initial=0))]
    doubtful = np.union1d(empty, np.setdiff1d(with_marked.lines, plain.lines))
    if form.counts_filled_rows or not len(doubtful):
        return plain, first + np.arange(len(plain))
    highest = np.nanmax(as_numbers(linked), initial=-1)
    is_made_by_a_program = table.has_header is not None  # a DataFrame has no gaps or remarks
    do_count = highest >= first + len(plain) or is_made_by_a_program
    if not is_made_by_a_program:
        warnings.append(
            f"{table.name}, line {doubtful[0]} is empty or starts like a comment. Such lines got "
            f"{'a' if do_count else 'no'} row number. If that is wrong, later nodes have their neighbour's group: "
            "remove those that are no node, and give the others a plain name."
        )
    if do_count:
        return with_marked, first + np.arange(len(with_marked)) + np.searchsorted(empty, with_marked.lines)
    return plain, first + np.arange(len(plain))


def _check_no_value_runs_on(table: RawTable, body: Body, values: Texts) -> None:
    if len(uneven := np.flatnonzero((body.widths != body.widths[0]) & matching(values, "."))):
        raise InputError(
            f"{table.name}, line {body.lines[uneven[0]]} has {body.widths[uneven[0]]} fields, but line "
            f"{body.lines[0]} has {body.widths[0]}. Put quotes around a value that holds a space."
        )


def listed_values(form: NodeForm) -> list[str]:
    """Those of a list, in order. An empty line is a node without one."""
    header = form.header
    body = form.table.body.where(form.table.body.lines > (header.line if header else 0))
    body = body.where(~body.is_marked())
    parts = [body.column(at) for at in range(max(int(body.widths.max(initial=1)), 1))]
    values = pc.utf8_trim(pc.binary_join_element_wise(*parts, texts_of([" "])[0]), " ").to_pylist()
    while values and header is None and re.match(r"(?i)\*(vertices|partition|vector)\b", values[0]):
        values.pop(0)
    filled = _count_filled(values)
    begins_with_count = header is None and filled > 3 and values[0] == str(filled - 1) and values.count(values[0]) == 1
    return values[1:] if begins_with_count else values


def _count_filled(values: list[str]) -> int:
    """How many there are, up to the last that is not empty."""
    return max((at for at, value in enumerate(values, 1) if value), default=0)


def _read_list(form: NodeForm, linked: Texts) -> NodeRows:
    table, header, first = form.table, form.header, form.first_number
    values = listed_values(form)
    filled = _count_filled(values)
    ids, linked = numbers_as_texts(np.arange(len(values)) + first), whole_numbers(linked)
    rule = f"{table.name} has one column, so it lists the nodes {first} to {first + filled - 1:,} in order"
    if beyond := sorted(linked.filter(~among(linked, ids)).to_pylist()):
        advice = "Add a column of ids."
        for word, number in FIRST_ROW_NUMBER.items():
            if among(linked, numbers_as_texts(np.arange(len(values)) + number)).all():
                advice = f"It can be read with --id {word} (its lines count from {number})."
        raise InputError(f"{rule}, but the edges also have {listing(beyond, 5)}. {advice}")
    is_linked = among(ids, linked)
    is_like_no_other = filled and (not values[0] or values.count(values[0]) == 1)
    if header is None and not is_partition(table) and is_like_no_other and not is_linked[filled - 1]:
        raise InputError(
            f"{rule}, but no edge has node {first + filled - 1} and the first line, {values[0]!r}, is like no "
            "other. If it is a header, pass it as --attribute; if not, add a column of ids."
        )
    name = header.cells[0] if header else "1"
    kept = is_linked | matching(texts_of(values), ".")
    columns = {name: texts_of(values).filter(kept)}
    lines = np.flatnonzero(kept) + 1
    return NodeRows(table.name, ids.filter(kept), lines, columns, name, f"the lines' numbers from {first}")
