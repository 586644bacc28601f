"""Step 1 for a node table: its header, and each column that could hold the ids."""

import re
import shlex
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...errors import InputError, listing
from ..layouts.surveys import numbered_columns
from ..nodes.node_table import FIRST_ROW_NUMBER, NodeForm, body_of, is_partition, listed_values
from ..options import ReadOptions
from ..tables.headers import column_key, column_words, find_header, first_row, named, numbered, place_of
from ..tables.table import Body, RawTable, Row
from ..tables.within import scoped, scopes
from ..values.arrow_columns import NUMBER, Texts, among, matching, numbers_as_texts, texts_of, whole_numbers
from ..values.spelling import MISSING

MAX_COLUMNS_TRIED = 100
_PLAIN_ID_TITLES = ("id", "nodeid", "node")
ID_TITLES = (*_PLAIN_ID_TITLES, "vertex", "vertexid", "userid", "index", "name", "label", "user", "username")


@dataclass(frozen=True, eq=False)
class NodeCandidate:
    """`ids` has each row's id, with 7.0 as 7. `flags` ask for it.

    It `is_obvious` if it is the only column, is called id, or comes first in a table without a header.
    """

    form: NodeForm
    ids: Texts
    flags: str
    is_obvious: bool
    is_regular_split: bool = True

    @property
    def title(self) -> str:
        form = self.form
        return column_key(form.header.cell(form.id_at)) if form.header and form.id_at is not None else ""

    @property
    def words(self) -> str:
        return column_words(self.form.header, self.form.id_at or 0)

    @property
    def could_be_nominations(self) -> bool:
        """A survey's friend1, beside friend2, may name everyone too."""
        header = self.form.header
        return bool(header and self.form.id_at in numbered_columns(header.cells, owner=-1) and "id" not in self.title)

    @property
    def is_titled_id(self) -> bool:
        header, column = self.form.header, self.form.id_at
        return header is not None and column is not None and _is_plain_id_title(header.cell(column))

    @property
    def values(self) -> Texts:
        """Each row's group or, if no attribute is asked for, its id."""
        form = self.form
        if form.is_list:
            return texts_of(listed_values(form))
        return self.ids if form.value_at is None else body_of(form, []).column(form.value_at)

    @cached_property
    def full_ids(self) -> Texts:
        """With their class, under --within."""
        form = self.form
        if not form.within or form.id_at is None:
            return self.ids
        return scoped(scopes(form.table, form.header, body_of(form, []), form.within), self.ids)

    @cached_property
    def mostly_differ(self) -> bool:
        return 2 * len(self.full_ids.unique()) > len(self.ids)

    @cached_property
    def counts_the_rows(self) -> bool:
        return any(self.ids.equals(_row_numbers(first, len(self.ids))) for first in FIRST_ROW_NUMBER.values())

    def by_row(self, word: str) -> "NodeCandidate":
        """The same rows, going by their numbers."""
        first = FIRST_ROW_NUMBER[word]
        form = replace(self.form, id_at=None, first_number=first)
        return NodeCandidate(form, _row_numbers(first, len(self.ids)), f"--id {word}", is_obvious=True)


def _row_numbers(first: int, count: int) -> Texts:
    return numbers_as_texts(np.arange(first, first + count))


def propose_nodes(splits: list[RawTable], linked: Texts, options: ReadOptions) -> list[NodeCandidate]:
    """`linked` has texts of the links, by which a header is told from a row."""
    candidates, refusals = [], []
    for table in splits:
        try:
            proposed = _of_split(table, linked, options)
        except InputError as refusal:
            refusals.append(refusal)
            continue
        if table is splits[0]:
            candidates += proposed
        else:  # row numbers fit under any separator, so they speak for none
            candidates += [replace(each, is_regular_split=False) for each in proposed if each.form.id_at is not None]
    if not candidates:
        raise refusals[0]
    return candidates


def _of_split(table: RawTable, linked: Texts, options: ReadOptions) -> list[NodeCandidate]:
    header = _header(table, linked, options)
    form = NodeForm(table, header, _value_column(table, header, options.attribute), within=options.within)
    wanted = options.id_column
    if _is_list(form, options):
        form = replace(form, is_list=True, first_number=FIRST_ROW_NUMBER.get(wanted or "", 1))
        return [NodeCandidate(form, _row_numbers(form.first_number, len(listed_values(form))), "", is_obvious=True)]
    body = body_of(form, [])
    if wanted is None:
        return _columns_to_try(form, body)
    if (place := place_of(header, wanted, table)) is not None:
        return [_column(form, body, place, is_obvious=True)]
    if wanted not in FIRST_ROW_NUMBER:
        titles = listing((header or body.row(0)).cells, 30)
        raise InputError(
            f"{table.name} has no column {wanted!r}. Give --id one of these, or a number from 1: {titles}."
        )
    return [_column(form, body, 0, is_obvious=True).by_row(wanted)]


def _column(form: NodeForm, body: Body, column: int, is_obvious: bool) -> NodeCandidate:
    name = str(column + 1) if column >= form.width else form.names[column]
    ids = whole_numbers(body.column(column))
    return NodeCandidate(replace(form, id_at=column), ids, f"--id {shlex.quote(name)}", is_obvious)


def _columns_to_try(form: NodeForm, body: Body) -> list[NodeCandidate]:
    titles = form.header.cells if form.header else []
    titled = [at for at, title in enumerate(titles) if _is_plain_id_title(title)]
    tried = dict.fromkeys([*range(min(form.width, MAX_COLUMNS_TRIED)), *titled, form.width - 1])
    scope = place_of(form.header, form.within, form.table) if form.within else None
    columns = [at for at in tried if at not in (form.value_at, scope)] or [0]
    candidates = []
    for column in columns:
        candidate = _column(form, body, column, is_obvious=column in titled)
        comes_first = column == 0 and form.header is None
        if (comes_first or len(columns) == 1) and candidate.mostly_differ:
            candidate = replace(candidate, is_obvious=True)
        candidates.append(candidate)
    return candidates


def _is_plain_id_title(title: str) -> bool:
    """Also Neo4j's, such as personId:ID(Person)."""
    return column_key(title) in _PLAIN_ID_TITLES or bool(re.search(r":ID(\(.*\))?$", title))


def _header(table: RawTable, linked: Texts, options: ReadOptions) -> Row | None:
    """The one place where a node table's header is found."""
    if is_partition(table):
        return None
    attribute, wanted, first = options.attribute, options.id_column, first_row(table)

    def names_the_ids(row: Row) -> bool:
        keys = set(map(column_key, row.cells))
        if wanted and numbered(wanted) is None and wanted not in FIRST_ROW_NUMBER:
            return column_key(wanted) in keys
        return not keys.isdisjoint(ID_TITLES) or any(map(_is_plain_id_title, row.cells))

    def names_the_attribute(row: Row) -> bool:
        return named(row, attribute or "", table) is not None

    if attribute is not None and numbered(attribute) is None:
        # A title may hold the attribute's name too, so a row that also names the ids comes first.
        header = find_header(table, lambda row: names_the_attribute(row) and names_the_ids(row))
        return header or find_header(table, names_the_attribute)
    if attribute is None:  # only a look is asked for
        header = find_header(table, names_the_ids)
        is_first_a_header = table.has_header or _is_like_no_row(table, first, linked)
    else:
        header = find_header(table, lambda row: row.line <= first.line and names_the_ids(row))
        # Where the links have names, a first row that they lack is as likely a node with no link.
        are_links_numbers = 2 * matching(linked, NUMBER).sum() > len(linked)
        could_be_list = len(first.cells) == 1 or (table.spaced and numbered(attribute) == 0)
        could_be_titles = are_links_numbers and not could_be_list
        is_first_a_header = table.has_header or (could_be_titles and _is_like_no_row(table, first, linked))
    return header or find_header(table, lambda row: row is first and bool(is_first_a_header))


def _is_like_no_row(table: RawTable, first: Row, linked: Texts) -> bool:
    """Whether it has no number, no gap, no linked node, and no value that its column has again."""
    if any(re.match(NUMBER, cell) or cell in MISSING for cell in first.cells) or "" in first.cells[1:]:
        return False
    if among(linked, texts_of(first.cells)).any():
        return False
    later = [row for row in table.sample if row.line > first.line]
    return not any(row.cell(column) == cell for row in later for column, cell in enumerate(first.cells) if cell)


def _value_column(table: RawTable, header: Row | None, attribute: str | None) -> int | None:
    if is_partition(table):
        return 0
    if attribute is None:
        return None
    place = place_of(header, attribute, table)
    if place is None or all(len(row.cells) <= place for row in [*table.head, *filter(None, [header])]):
        raise InputError(
            f"{table.name} has no column {attribute!r}. Its first row is: {listing(first_row(table).cells, 30)}. "
            "In a file without a header, name a column by its number, from 1."
        )
    return place


def _is_list(form: NodeForm, options: ReadOptions) -> bool:
    """Whether each line is one value, which may have spaces inside."""
    table = form.table
    if form.width == 1 or is_partition(table):
        return True
    if form.header or not table.spaced or form.value_at != 0 or options.id_column is not None:
        return False
    # Columns of numbers have a number at both ends of every row.
    ends = [row.cell(at) for row in table.head if row.cells and not row.comment for at in (0, form.width - 1)]
    return not all(re.match(NUMBER, cell) or cell in MISSING for cell in ends)
