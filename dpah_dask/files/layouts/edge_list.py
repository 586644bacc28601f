"""Read a table with a row for each edge."""

from functools import cache, partial

import numpy as np
import pyarrow as pa

from ...errors import InputError, counted, listing
from ..options import ReadOptions
from ..records import Records
from ..tables.headers import check_ids, check_widths, column_names, column_words, rows_below
from ..tables.table import Body, RawTable, Row
from ..tables.within import scoped, scopes
from ..values.arrow_columns import Factorized, Texts, among, matching, whole_numbers
from .form import Form

# Columns beyond this many are not offered as fields of the edges.
MAX_FIELDS = 200


def read_edge_list(form: Form, known: Texts, options: ReadOptions) -> Records:
    """Read the two ends of each row, and offer the other columns as fields.

    `known` holds the node table's ids, which tell a comment or a row of totals from an edge.
    """
    table = form.table
    notes: list[str] = []
    body = rows_below(table, form.header, form.start, notes)
    ends = body.factorized(form.source, form.target)  # all the sources, then all the targets
    if form.source == 0:
        body, ends = _without_comments(table, body, ends, known, notes)
    _check_rows(form, body, ends, notes)

    sources, targets = ends.codes.reshape(2, -1)
    records = Records(table.name, [_describe(form)], ends.distinct, sources, targets, notes=notes)
    _add_fields(records, form, body, options)
    _warn_of_constant_target(records)
    if len(known) and len(body) > 2:
        _refuse_stray_row(table, body, records, known)

    if options.within:
        scope = scopes(table, form.header, body, options.within)
        ends = Factorized.of(scoped(pa.concat_arrays([scope, scope]), ends.texts()))
        records.ids = ends.distinct
        records.sources, records.targets = ends.codes.reshape(2, -1)
    return records


def _without_comments(
    table: RawTable, body: Body, ends: Factorized, known: Texts, notes: list[str]
) -> tuple[Body, Factorized]:
    """Leave out the rows that start with # or %, unless that text is in the node table or is linked to."""
    is_marked = matching(ends.distinct, "^[#%]")
    if not is_marked.any():
        return body, ends
    sources, targets = ends.codes[: len(body)], ends.codes[len(body) :]
    is_node = among(ends.distinct, known).copy()
    is_node[targets] = True
    is_comment = (is_marked & ~is_node)[sources]
    if not is_comment.any():
        return body, ends
    notes.append(f"Skipped {counted(int(is_comment.sum()), 'line')} starting with # or % in {table.name}.")
    return body.where(~is_comment), ends.rows(np.tile(~is_comment, 2))


def _check_rows(form: Form, body: Body, ends: Factorized, notes: list[str]) -> None:
    """Refuse a table with no rows, a row that outruns the header, and an id that is blank or has lost digits."""
    table = form.table
    if not len(body):
        raise InputError(f"{table.name} has no edges. Check that it is the right file.")
    check_widths(table, body, form.header, notes)
    columns = (form.source, form.target)
    could_be_lists = columns == (0, 1) and body.widths.min() == 1 and body.widths.max() <= 2
    advice = " If such a line is a node that links to no one, give --layout adjacency." if could_be_lists else ""
    check_ids(table, body, ends, columns, advice)


def _describe(form: Form) -> str:
    header = "with a header" if form.header else "with no header"
    source = column_words(form.header, form.source)
    target = column_words(form.header, form.target)
    return f"{form.table.name}: an edge list in {form.table.kind}, {header}. Links go from {source} to {target}."


def _add_fields(records: Records, form: Form, body: Body, options: ReadOptions) -> None:
    """Make each column but the ends a field, which is read only when it is asked for."""
    end_columns = (form.source, form.target)
    records.may_have_bare_tie = form.header is None and max(end_columns) == 1
    if form.header is None:
        records.before_the_ends = {str(column + 1) for column in range(min(end_columns))}
    width = min(int(body.widths.max()), MAX_FIELDS)
    for column, name in enumerate(column_names(form.header, width)):
        if column in end_columns:
            continue
        is_asked_for = name in (options.weight, options.relation)
        if is_asked_for or not _is_beside_the_table(body, form.header, column):
            records.fields[name] = cache(partial(body.factorized, column))


def _is_beside_the_table(body: Body, header: Row | None, column: int) -> bool:
    """Tell whether this is an untitled column to the right that some rows do not reach, such as one of notes."""
    return header is not None and column >= len(header.cells) and bool((body.widths <= column).any())


def _warn_of_constant_target(records: Records) -> None:
    first_target = records.targets[0]
    if len(records.ids) > 3 and (records.targets == first_target).all():
        node = records.ids[int(first_target)].as_py()
        records.warn(f"Every link in {records.name} goes to {node!r}, as if a constant column were read as their ends.")


def _refuse_stray_row(table: RawTable, body: Body, records: Records, known: Texts) -> None:
    """Refuse a first or last row that is the only one with unknown ids, as a row of units or totals would be."""
    for place in (0, len(body) - 1):
        ends = records.ids.take([records.sources[place], records.targets[place]])
        has_known_end = among(known, whole_numbers(ends)).any()
        if has_known_end or matching(records.ids, r"^[0-9]+$").all():
            continue
        is_unknown = ~among(whole_numbers(records.ids), known)
        if is_unknown.sum() > 2:
            continue
        joins_unknown_ids = is_unknown[records.sources] & is_unknown[records.targets]
        if joins_unknown_ids.sum() == 1:
            row = body.row(place)
            raise InputError(
                f"{table.at(row)} does not look like an edge: {listing(row.cells)}. Remove the line or, if it is one, "
                "add its nodes to the node table."
            )
