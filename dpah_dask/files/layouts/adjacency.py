"""Read a table with a row for each node and all that it links to: an adjacency list, or a survey's nominations."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError, listing
from ..options import ReadOptions
from ..records import Records
from ..tables.headers import check_ids, column_words, rows_below
from ..tables.table import Body, Columns
from ..tables.within import refuse_restarting_ids, scoped, scopes
from ..values.arrow_columns import Factorized, Texts, among, matching, texts_of
from .form import Form
from .named_cells import Cells, are_codes_for_nobody, places_of_nodes, split_lists, with_one_spelling
from .survey_doubts import report_doubts
from .surveys import Survey, survey_of
from .totals import is_named_like_totals


def read_adjacency(form: Form, known: Texts, options: ReadOptions) -> Records:
    """Read the links from each row's own node, its owner, to the nodes that the row names.

    `known` holds the node table's ids.
    """
    table = form.table
    notes: list[str] = []
    body = _data_rows(form, known, notes)
    owners = body.factorized(form.source)
    owners = owners.respelt(pc.replace_substring_regex(owners.distinct, ":$", ""))  # as in "1: 2 3"
    check_ids(table, body, owners, (form.source,))
    ids = pa.concat_arrays([owners.distinct, known])

    cells = Cells(*body.cells())
    survey = survey_of(form, cells, owners, ids, options.relation) if form.header else None
    # From here on, only the cells that name a node are held.
    cells = cells.where(np.isin(cells.columns, survey.nominations) if survey else cells.columns > 0)
    cells = split_lists(cells, ids)
    cells = _without_codes(cells, ids, form, notes)

    named = with_one_spelling(cells.texts, owners.distinct, known)
    attributes = Columns(body, survey.attributes if survey else {})
    if options.within:
        scope = scopes(table, form.header, body, options.within)
        owners = Factorized.of(scoped(scope, owners.texts()))
        named = Factorized.of(scoped(scope.take(cells.rows), named.texts()))
    if survey:
        refuse_restarting_ids(table.name, owners.texts(), attributes)

    # The owners are the first nodes, and those that are only named follow them.
    nodes = Factorized.of([owners.distinct, named.distinct])
    sources = nodes.codes[owners.codes[cells.rows]]
    targets = nodes.codes[len(owners.distinct) + named.codes]
    records = Records(table.name, [_describe(form, survey)], nodes.distinct, sources, targets, notes=notes)
    if survey:
        survey.add_relations(records, cells.columns, is_picked=bool(options.relation))
        report_doubts(survey, records, form.source)
    if len(owners.distinct) == len(body):  # the other columns describe the row's own node
        padding = texts_of([""] * (len(nodes.distinct) - len(body)))
        records.attributes = {name: pa.concat_arrays([column, padding]) for name, column in attributes.items()}
    return records


def _data_rows(form: Form, known: Texts, notes: list[str]) -> Body:
    """Return the rows below the header, without comments or a last row of totals."""
    table = form.table
    body = rows_below(table, form.header, form.start, notes)
    body = body.where(~body.is_marked() | among(body.column(0), known))
    if not len(body):
        raise InputError(f"{table.name} has no edges. Check that it is the right file.")
    last_owner = body.column(form.source)[-1:]
    if len(body) < 2 or not is_named_like_totals(last_owner, known):
        return body
    notes.append(f"Left out line {body.lines[-1]} of {table.name}, {last_owner[0].as_py()!r}, as a row of totals.")
    return body.where(np.arange(len(body)) < len(body) - 1)


def _without_codes(cells: Cells, ids: Texts, form: Form, notes: list[str]) -> Cells:
    """Leave out the cells that hold a code for no nomination, unless a node has that id."""
    distinct = cells.texts.distinct
    is_code = are_codes_for_nobody(distinct) & (places_of_nodes(distinct, ids) < 0)
    if form.header is None:  # then it is no survey, and 0 or 99 is a node like any other
        is_code &= matching(distinct, "^[^0-9]*$")
    codes = [text for text in distinct.filter(is_code).to_pylist() if text]
    if codes:
        notes.append(f"Read {listing(map(repr, codes))} in {form.table.name} as no nomination.")
    return cells.where(~is_code[cells.texts.codes])


def _describe(form: Form, survey: Survey | None) -> str:
    source = column_words(form.header, form.source)
    targets = "the rest of each row"
    if survey:
        targets = listing(survey.names[column] for column in survey.nominations)
    return f"{form.table.name}: an adjacency list in {form.table.kind}. Links go from {source} to {targets}."
