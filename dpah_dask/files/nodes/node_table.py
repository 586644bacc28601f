"""A node table: its header, its rows, and the column of its ids."""

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
import pyarrow.compute as pc

from ...errors import InputError, listing
from ..choices import Choices
from ..tables.headers import (
    check_ids,
    check_widths,
    column_key,
    column_names,
    column_words,
    find_header,
    first_row,
    is_count,
    named,
    numbered,
    place_of,
    rows_below,
)
from ..tables.table import Body, Columns, Row, Table
from ..tables.within import scoped, scopes
from ..values.arrow_columns import NUMBER, Coded, Texts, among, matching, numbers_as_texts, texts_of, whole_numbers
from ..values.spelling import MISSING

BY_ROW = "row"
MOST_COLUMNS_TRIED = 100
_ID_NAMES = ("id", "nodeid", "node", "vertex", "vertexid", "userid", "index", "name", "label", "user", "username")


@dataclass
class NodeRows:
    """Each row's id and line, and the columns by name. `value` names the one that holds the groups."""

    ids: Texts
    lines: np.ndarray
    columns: Mapping[str, Texts]
    value: str | None
    id_words: str
    id_title: str = ""
    notes: list[str] = field(default_factory=list)


def names_ids(row: Row, id_column: str | None = None) -> bool:
    names = [id_column] if id_column and numbered(id_column) is None and id_column != BY_ROW else _ID_NAMES
    return bool({column_key(text) for text in row.cells} & {column_key(name) for name in names})


def a_few(ids: Texts) -> str:
    return listing(map(repr, ids[:3].to_pylist()))


def _covered(columns: dict[int, Texts], linked: Texts) -> dict[int, int]:
    """How many of the nodes each column has, as written or else with 7.0 as 7."""
    exact = {at: int(among(linked, column).sum()) for at, column in columns.items()}
    if 2 * max(exact.values(), default=0) > len(linked):
        return exact
    return {at: int(among(whole_numbers(linked), whole_numbers(column)).sum()) for at, column in columns.items()}


class NodeTable:
    def __init__(self, table: Table, choices: Choices, linked: Texts) -> None:
        """`linked` are ids that the edges use, by which a header is told from a row."""
        self.table, self.choices = table, choices
        self.notes: list[str] = []
        self.header, self.value_at = self._header_and_value_column(linked)
        rows = [row for row in table.head if not row.comment and (not self.header or row.line > self.header.line)]
        self.width = max(len(row.cells) for row in [*rows, *filter(None, [self.header])])
        # The spaces may be inside one value, unless each row has as many, and ends in a number as it begins.
        ends = [cell for row in rows if row.cells for cell in (row.cell(0), row.cell(self.width - 1))]
        are_numbers = all(re.match(NUMBER, cell) or cell in MISSING for cell in ends)
        is_spaced_list = self.header is None and table.spaced and self.value_at == 0 and choices.id_column is None
        is_spaced_list = is_spaced_list and not are_numbers
        self.is_list = self.width == 1 or is_spaced_list or self._is_partition

    @property
    def _is_partition(self) -> bool:
        return first_row(self.table).cells[0].lower() in ("*vertices", "*partition", "*vector")

    def _header_and_value_column(self, linked: Texts) -> tuple[Row | None, int | None]:
        table, attribute, id_column = self.table, self.choices.attribute, self.choices.id_column
        if self._is_partition:
            return None, 0
        number, first = numbered(attribute), first_row(table)

        names_the_ids = partial(names_ids, id_column=id_column)
        if attribute is None:  # only a look is asked for
            is_like_no_row = not among(linked, texts_of(first.cells)).any() and not any(
                row.cell(at) == cell
                for row in table.head
                if row.line > first.line
                for at, cell in enumerate(first.cells)
            )
            could_be = table.has_header or (is_like_no_row and not any(cell.isdigit() for cell in first.cells))
            return find_header(table, names_the_ids) or find_header(table, lambda row: row is first and could_be), None
        if number is None:
            # A title may hold the attribute's name too, so a row that also names the ids comes first.
            header = find_header(table, lambda row: named(row, attribute, table) is not None and names_the_ids(row))
            header = header or find_header(table, lambda row: named(row, attribute, table) is not None)
        else:
            header = find_header(table, lambda row: row.line <= first.line and (table.has_header or names_the_ids(row)))
        place = named(header, attribute, table) if header else None
        if place is None and (number is None or all(len(row.cells) <= number for row in table.head)):
            raise InputError(
                f"{table.name} has no column {attribute!r}. Its first row is: {listing(first.cells, 30)}. "
                "In a file without a header, name a column by its number, from 1."
            )
        return header, number if place is None else place

    @cached_property
    def body(self) -> Body:
        first = first_row(self.table)
        start = first.line if self.header is None and is_count(first) and self.width > 1 else 0
        body = rows_below(self.table, self.header, start, self.notes)
        if not len(body):
            raise InputError(f"{self.table.name} has a header but no nodes.")
        return body

    def rows_for(self, linked: Texts) -> NodeRows:
        """With the ids that fit these nodes."""
        if self.is_list:
            return self._listed(linked)
        table, header, body, notes = self.table, self.header, self.body, [*self.notes]
        id_at = self._id_column(linked, notes)
        if id_at in (0, None) and (is_marked := body.is_marked()).any():
            body = body.where(~is_marked | among(body.column(0), linked))
        check_widths(table, body, header, notes)
        ids = numbers_as_texts(np.arange(len(body)))
        if id_at is not None:
            check_ids(table, body, Coded(np.arange(len(body)), body.column(id_at)), (id_at,))
            ids = self._ids_in(body, id_at)
        if header is None and table.spaced and self.value_at is not None and len(body):
            self._check_no_value_runs_on(body, body.column(self.value_at))
        names = column_names(header, max(self.width, (self.value_at or 0) + 1))
        id_words = "the rows' numbers from 0" if id_at is None else column_words(header, id_at)
        value = None if self.value_at is None else names[self.value_at]
        id_title = column_key(header.cell(id_at)) if header and id_at is not None else ""
        places = {name: at for at, name in enumerate(names) if at != id_at or name == value}
        return NodeRows(ids, body.lines, Columns(body, places), value, id_words, id_title, notes)

    def _ids_in(self, body: Body, column: int) -> Texts:
        within = self.choices.within
        return (
            scoped(scopes(self.table, self.header, body, within), body.column(column))
            if within
            else body.column(column)
        )

    def _check_no_value_runs_on(self, body: Body, values: Texts) -> None:
        if len(uneven := np.flatnonzero((body.widths != body.widths[0]) & matching(values, "."))):
            raise InputError(
                f"{self.table.name}, line {body.lines[uneven[0]]} has {body.widths[uneven[0]]} fields, but line "
                f"{body.lines[0]} has {body.widths[0]}. Put quotes around a value that holds a space."
            )

    def _id_column(self, linked: Texts, notes: list[str]) -> int | None:
        """The one that best matches these nodes, or None where the ids are the rows' numbers."""
        table, header, wanted = self.table, self.header, self.choices.id_column
        titles = (header or self.body.row(0)).cells
        if wanted is not None:
            if (place := place_of(header, wanted, table)) is None and wanted != BY_ROW:
                raise InputError(f"{table.name} has no column {wanted!r}: {listing(titles, 30)}.")
            return place
        plain = [at for at, title in enumerate(titles) if header and column_key(title) in _ID_NAMES[:3]]
        tried = dict.fromkeys([*range(min(self.width, MOST_COLUMNS_TRIED)), *plain, self.width - 1])
        columns = {at: self._ids_in(self.body, at) for at in tried if at != self.value_at}
        usual = self._usual_id_column(columns)
        if usual is not None and len(columns) == 1:
            return usual
        covered = _covered(columns, linked)
        if usual is not None and 2 * covered[usual] >= max(covered.values()):
            return usual
        most = max(covered.values(), default=0)
        if len(named_so := [at for at in plain if covered.get(at, 0) > most / 2]) == 1:
            return named_so[0]
        best = [at for at in columns if covered[at] == most]
        if header:  # a survey's friend1 may name everyone too
            best = [at for at in best if not header.cell(at)[-1:].isdigit()] or best
        if 2 * most > len(linked) and all(columns[at].equals(columns[best[0]]) for at in best):
            notes.append(f"Took node ids from {column_words(header, best[0])}, which best matches the edges.")
            return best[0]
        if usual is not None:
            return usual
        names = column_names(header, self.width)
        flags = [f"--id {shlex.quote(names[at])}" for at in best[:4] if 2 * most > len(linked)]
        first = self.body.row(0).cells
        raise InputError(
            f"Cannot tell which column of {table.name} holds the ids. The edges have {a_few(linked)}, and its first "
            f"row has {listing(map(repr, first), 8)}.{self.advice(linked, flags)}"
        )

    def _usual_id_column(self, columns: dict[int, Texts]) -> int | None:
        """The first of a table without a header, or the only other one, if its values mostly differ."""
        if self.header is None and list(columns) == [0]:
            return 0
        place = 0 if self.header is None else next(iter(columns)) if len(columns) == 1 else -1
        return place if place in columns and 2 * len(columns[place].unique()) > len(self.body) else None

    def advice(self, linked: Texts, flags: Sequence[str] = ()) -> str:
        """These flags, and --id row if that would find every node."""
        numbers = numbers_as_texts(np.arange(len(self.body)))
        flags = [*flags, *([f"--id {BY_ROW}"] if among(whole_numbers(linked), numbers).all() else [])]
        return f" They match with {' or '.join(flags)}." if flags else ""

    def _listed(self, linked: Texts) -> NodeRows:
        """One column: the values of nodes 1, 2, ... An empty line is a node without one."""
        table, header, first = self.table, self.header, 0 if self.choices.id_column == BY_ROW else 1
        body = table.body.where(table.body.lines > (header.line if header else 0))
        body = body.where(~body.is_marked())
        parts = [body.column(at) for at in range(max(int(body.widths.max(initial=1)), 1))]
        values = pc.utf8_trim(pc.binary_join_element_wise(*parts, texts_of([" "])[0]), " ").to_pylist()
        while values and header is None and re.match(r"(?i)\*(vertices|partition|vector)\b", values[0]):
            values.pop(0)
        filled = max((at for at, value in enumerate(values, 1) if value), default=0)
        if header is None and filled > 3 and values[0] == str(filled - 1) and values.count(values[0]) == 1:
            values, filled = values[1:], filled - 1  # a count of the nodes
        ids, linked = numbers_as_texts(np.arange(first, first + len(values))), whole_numbers(linked)
        rule = f"{table.name} has one column, so it lists the nodes {first} to {first + filled - 1:,} in order"
        if beyond := sorted(linked.filter(~among(linked, ids)).to_pylist()):
            raise InputError(
                f"{rule}, but the edges also have {listing(beyond, 5)}. Add a column of ids.{self.advice(linked)}"
            )
        is_linked = among(ids, linked)
        is_like_no_other = filled and (not values[0] or values.count(values[0]) == 1)
        if header is None and not self._is_partition and is_like_no_other and not is_linked[filled - 1]:
            raise InputError(
                f"{rule}, but no edge has node {first + filled - 1} and the first line, {values[0]!r}, is like no "
                "other. If it is a header, pass it as --attribute; if not, add a column of ids."
            )
        name, kept = header.cells[0] if header else "1", is_linked | matching(texts_of(values), ".")
        columns = {name: texts_of(values).filter(kept)}
        return NodeRows(ids.filter(kept), np.flatnonzero(kept) + 1, columns, name, f"the lines' numbers from {first}")
