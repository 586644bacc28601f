"""A row for each edge."""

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

MAX_FIELDS = 200


def read_edge_list(form: Form, known: Texts, options: ReadOptions) -> Records:
    """`known` holds the node table's ids, which tell a comment or a row of totals from an edge."""
    table = form.table
    notes: list[str] = []
    body, columns = rows_below(table, form.header, form.start, notes), (form.source, form.target)
    ends = body.factorized(*columns)
    if form.source == 0 and (is_marked := matching(ends.distinct, "^[#%]")).any():
        is_node = among(ends.distinct, known).copy()
        is_node[ends.codes[len(body) :]] = True  # it is linked to
        is_comment = (is_marked & ~is_node)[ends.codes[: len(body)]]
        if is_comment.any():
            notes.append(f"Skipped {counted(int(is_comment.sum()), 'line')} starting with # or % in {table.name}.")
            body, ends = body.where(~is_comment), ends.rows(np.tile(~is_comment, 2))
    if not len(body):
        raise InputError(f"{table.name} has no edges. Check that it is the right file.")
    check_widths(table, body, form.header, notes)
    could_be_lists = columns == (0, 1) and body.widths.min() == 1 and body.widths.max() <= 2
    advice = " If such a line is a node that links to no one, give --layout adjacency." if could_be_lists else ""
    check_ids(table, body, ends, columns, advice)

    source, target = (column_words(form.header, column) for column in columns)
    shape = f"{table.name}: an edge list in {table.kind}, {'with a' if form.header else 'with no'} header."
    records = Records(
        table.name, [f"{shape} Links go from {source} to {target}."], ends.distinct, *ends.codes.reshape(2, -1)
    )
    records.notes = notes
    records.may_have_bare_tie = form.header is None and max(columns) == 1
    if form.header is None:
        records.before_the_ends = {str(column + 1) for column in range(min(columns))}
    for column, name in enumerate(column_names(form.header, min(int(body.widths.max()), MAX_FIELDS))):
        is_asked_for = name in (options.weight, options.relation)
        if column not in columns and (is_asked_for or not _is_beside_the_table(body, form.header, column)):
            records.fields[name] = cache(partial(body.factorized, column))
    if len(records.ids) > 3 and (records.targets == records.targets[0]).all():
        node = records.ids[int(records.targets[0])].as_py()
        records.warn(f"Every link in {table.name} goes to {node!r}, as if a constant column were read as their ends.")
    if len(known) and len(body) > 2:
        _refuse_stray_row(table, body, records, known)
    if options.within:
        scope = scopes(table, form.header, body, options.within)
        ends = Factorized.of(scoped(pa.concat_arrays([scope, scope]), ends.texts()))
        records.ids, (records.sources, records.targets) = ends.distinct, ends.codes.reshape(2, -1)
    return records


def _is_beside_the_table(body: Body, header: Row | None, column: int) -> bool:
    """An untitled column to the right that some rows do not reach says nothing about the links."""
    return header is not None and column >= len(header.cells) and bool((body.widths <= column).any())


def _refuse_stray_row(table: RawTable, body: Body, records: Records, known: Texts) -> None:
    """A row of units or totals: at either end of the table, and the only one with unknown ids."""
    for place in (0, len(body) - 1):
        ends = records.ids.take([records.sources[place], records.targets[place]])
        if among(known, whole_numbers(ends)).any() or matching(records.ids, r"^[0-9]+$").all():
            continue
        is_unknown = ~among(whole_numbers(records.ids), known)
        if is_unknown.sum() <= 2 and (is_unknown[records.sources] & is_unknown[records.targets]).sum() == 1:
            row = body.row(place)
            raise InputError(
                f"{table.at(row)} does not look like an edge: {listing(row.cells)}. Remove the line or, if it is one, "
                "add its nodes to the node table."
            )
