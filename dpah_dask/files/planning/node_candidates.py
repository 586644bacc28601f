"""Step 1 for a node table: find its header, and propose each column that could hold the ids."""

import re
import shlex
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...errors import InputError, listing
from ..layouts.survey_titles import numbered_columns
from ..nodes.node_table import FIRST_ROW_NUMBER, NodeForm, body_of, is_partition, listed_values
from ..options import ReadOptions
from ..tables.headers import column_key, column_words, find_header, first_row, named, numbered, place_of
from ..tables.table import Body, RawTable, Row
from ..tables.within import scoped, scopes
from ..values.arrow_columns import NUMBER, Texts, among, matching, numbers_as_texts, texts_of, whole_numbers
from ..values.spelling import MISSING

MAX_COLUMNS_TRIED = 100
# The first titles surely mean the ids, and the others may. All are spelt as `column_key` gives them.
_PLAIN_ID_TITLES = ("id", "nodeid", "node")
ID_TITLES = (*_PLAIN_ID_TITLES, "vertex", "vertexid", "userid", "index", "name", "label", "user", "username")


@dataclass(frozen=True, eq=False)
class NodeCandidate:
    """One way to read a node table's ids: from one of its columns, or as the numbers of its rows."""

    form: NodeForm
    ids: Texts  # each row's, with 7.0 as 7
    flags: str  # those that ask for this reading
    # The user named it, or it is the only column, is called id, or comes first in a table without a header.
    is_obvious: bool
    is_regular_split: bool = True  # whether the table is split at its most regular separator

    @property
    def title(self) -> str:
        """The column's title as `column_key` gives it, or an empty text if it has none."""
        header, column = self.form.header, self.form.id_at
        if header is None or column is None:
            return ""
        return column_key(header.cell(column))

    @property
    def words(self) -> str:
        """The column as messages call it."""
        return column_words(self.form.header, self.form.id_at or 0)

    @property
    def could_be_nominations(self) -> bool:
        """Whether it is one of a series such as a survey's friend1 and friend2, which may name everyone too."""
        header = self.form.header
        if header is None:
            return False
        is_in_a_series = self.form.id_at in numbered_columns(header.cells, owner=-1)  # no column is set aside
        return is_in_a_series and "id" not in self.title

    @property
    def is_titled_id(self) -> bool:
        """Whether its title surely means the ids."""
        header, column = self.form.header, self.form.id_at
        return header is not None and column is not None and _is_plain_id_title(header.cell(column))

    @property
    def values(self) -> Texts:
        """Each row's group or, if no attribute is asked for, its id."""
        form = self.form
        if form.is_list:
            return texts_of(listed_values(form))
        if form.value_at is None:
            return self.ids
        return body_of(form, notes=[]).column(form.value_at)

    @cached_property
    def full_ids(self) -> Texts:
        """The ids, each with its value of the column --within if there is one, as in 5a/12."""
        form = self.form
        if not form.within or form.id_at is None:
            return self.ids
        scope = scopes(form.table, form.header, body_of(form, notes=[]), form.within)
        return scoped(scope, self.ids)

    @cached_property
    def mostly_differ(self) -> bool:
        """Whether there are more than half as many different ids as rows."""
        return 2 * len(self.full_ids.unique()) > len(self.ids)

    @cached_property
    def counts_the_rows(self) -> bool:
        """Whether the ids just count up from 0 or from 1."""
        return any(self.ids.equals(_row_numbers(first, len(self.ids))) for first in FIRST_ROW_NUMBER.values())

    def by_row(self, word: str) -> "NodeCandidate":
        """Return the candidate in which the same rows go by their numbers. `word` is "row" or "row1"."""
        first = FIRST_ROW_NUMBER[word]
        form = replace(self.form, id_at=None, first_number=first)
        return NodeCandidate(form, _row_numbers(first, len(self.ids)), f"--id {word}", is_obvious=True)


def _row_numbers(first: int, count: int) -> Texts:
    return numbers_as_texts(np.arange(first, first + count))


def propose_nodes(splits: list[RawTable], linked: Texts, options: ReadOptions) -> list[NodeCandidate]:
    """Return the candidates for a node table's ids under each of its separators, the most regular first.

    `linked` has texts of the links, by which a header is told from a row.
    """
    candidates = []
    refusals = []
    for table in splits:
        try:
            proposed = _propose_for_split(table, linked, options)
        except InputError as refusal:
            refusals.append(refusal)
            continue
        if table is splits[0]:
            candidates += proposed
        else:  # row numbers fit under any separator, so they speak for none
            columns = [candidate for candidate in proposed if candidate.form.id_at is not None]
            candidates += [replace(column, is_regular_split=False) for column in columns]
    if not candidates:
        raise refusals[0]
    return candidates


def _propose_for_split(table: RawTable, linked: Texts, options: ReadOptions) -> list[NodeCandidate]:
    header = _find_node_header(table, linked, options)
    form = NodeForm(table, header, _value_column(table, header, options.attribute), within=options.within)
    wanted = options.id_column
    if _is_list(form, options):
        first_number = FIRST_ROW_NUMBER.get(wanted or "", 1)
        form = replace(form, is_list=True, first_number=first_number)
        ids = _row_numbers(first_number, len(listed_values(form)))
        return [NodeCandidate(form, ids, flags="", is_obvious=True)]

    body = body_of(form, notes=[])
    if wanted is None:
        return _columns_to_try(form, body)
    column = place_of(header, wanted, table)
    if column is not None:
        return [_column_candidate(form, body, column, is_obvious=True)]
    if wanted in FIRST_ROW_NUMBER:
        return [_column_candidate(form, body, 0, is_obvious=True).by_row(wanted)]
    titles = listing((header or body.row(0)).cells, 30)
    raise InputError(f"{table.name} has no column {wanted!r}. Give --id one of these, or a number from 1: {titles}.")


def _column_candidate(form: NodeForm, body: Body, column: int, is_obvious: bool) -> NodeCandidate:
    name = str(column + 1) if column >= form.width else form.names[column]
    ids = whole_numbers(body.column(column))
    return NodeCandidate(replace(form, id_at=column), ids, f"--id {shlex.quote(name)}", is_obvious)


def _columns_to_try(form: NodeForm, body: Body) -> list[NodeCandidate]:
    """Propose the first columns, those titled as ids, and the last, but not those of the groups or of --within."""
    titles = form.header.cells if form.header else []
    titled_id = [column for column, title in enumerate(titles) if _is_plain_id_title(title)]
    first_columns = range(min(form.width, MAX_COLUMNS_TRIED))
    tried = dict.fromkeys([*first_columns, *titled_id, form.width - 1])
    within_column = place_of(form.header, form.within, form.table) if form.within else None
    columns = [column for column in tried if column not in (form.value_at, within_column)] or [0]

    candidates = []
    for column in columns:
        candidate = _column_candidate(form, body, column, is_obvious=column in titled_id)
        comes_first = column == 0 and form.header is None
        if (comes_first or len(columns) == 1) and candidate.mostly_differ:
            candidate = replace(candidate, is_obvious=True)
        candidates.append(candidate)
    return candidates


def _is_plain_id_title(title: str) -> bool:
    """Tell whether a title surely means the ids, as id does, or Neo4j's personId:ID(Person)."""
    return column_key(title) in _PLAIN_ID_TITLES or bool(re.search(r":ID(\(.*\))?$", title))


def _find_node_header(table: RawTable, linked: Texts, options: ReadOptions) -> Row | None:
    """Find a node table's header by its titles or else, for the first row, by how unlike the others it is."""
    if is_partition(table):
        return None
    attribute = options.attribute
    first = first_row(table)

    def names_the_ids(row: Row) -> bool:
        return _names_the_ids(row, options.id_column)

    def names_the_attribute(row: Row) -> bool:
        return named(row, attribute or "", table) is not None

    if attribute is None:  # only a look is asked for
        header = find_header(table, names_the_ids)
        could_be_titles = True
    elif numbered(attribute) is None:
        # A line above the header may hold the attribute's name too, so a row that also names the ids comes first.
        header = find_header(table, lambda row: names_the_attribute(row) and names_the_ids(row))
        return header or find_header(table, names_the_attribute)
    else:
        header = find_header(table, lambda row: row.line <= first.line and names_the_ids(row))
        # Where the links have names, a first row that they lack is as likely a node with no link.
        are_links_numbers = 2 * matching(linked, NUMBER).sum() > len(linked)
        could_be_list = len(first.cells) == 1 or (table.spaced and numbered(attribute) == 0)
        could_be_titles = are_links_numbers and not could_be_list

    is_first_a_header = table.has_header or (could_be_titles and _is_like_no_row(table, first, linked))
    return header or find_header(table, lambda row: row is first and bool(is_first_a_header))


def _names_the_ids(row: Row, wanted: str | None) -> bool:
    """Tell whether a row has the title that --id gives, `wanted`, or else any title that is usual for ids."""
    keys = set(map(column_key, row.cells))
    if wanted and numbered(wanted) is None and wanted not in FIRST_ROW_NUMBER:
        return column_key(wanted) in keys
    return not keys.isdisjoint(ID_TITLES) or any(map(_is_plain_id_title, row.cells))


def _is_like_no_row(table: RawTable, first: Row, linked: Texts) -> bool:
    """Tell whether the first row has no number, no gap, no linked node, and no value that its column has again."""
    has_gap = "" in first.cells[1:]
    if has_gap or any(map(_is_number_or_missing, first.cells)):
        return False
    if among(linked, texts_of(first.cells)).any():
        return False
    later_rows = [row for row in table.sample if row.line > first.line]
    for column, cell in enumerate(first.cells):
        if cell and any(row.cell(column) == cell for row in later_rows):
            return False
    return True


def _is_number_or_missing(cell: str) -> bool:
    return bool(re.match(NUMBER, cell)) or cell in MISSING


def _value_column(table: RawTable, header: Row | None, attribute: str | None) -> int | None:
    """Return the column that holds the groups, or None if no attribute is asked for."""
    if is_partition(table):
        return 0
    if attribute is None:
        return None
    column = place_of(header, attribute, table)
    rows = [*table.head, header] if header else table.head
    if column is None or all(len(row.cells) <= column for row in rows):
        raise InputError(
            f"{table.name} has no column {attribute!r}. Its first row is: {listing(first_row(table).cells, 30)}. "
            "In a file without a header, name a column by its number, from 1."
        )
    return column


def _is_list(form: NodeForm, options: ReadOptions) -> bool:
    """Tell whether each line is one value, which may have spaces inside."""
    table = form.table
    if form.width == 1 or is_partition(table):
        return True
    could_be_split_values = table.spaced and form.header is None and form.value_at == 0 and options.id_column is None
    if not could_be_split_values:
        return False
    # Columns of numbers have a number at both ends of every row.
    rows = [row for row in table.head if row.cells and not row.comment]
    outer_cells = [row.cell(0) for row in rows] + [row.cell(form.width - 1) for row in rows]
    return not all(map(_is_number_or_missing, outer_cells))
