"""A row for each node, with all that it links to: an adjacency list, or a survey's table of nominations."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError, listing
from ..options import ReadOptions
from ..records import Records
from ..tables.headers import check_ids, column_words, rows_below
from ..tables.table import Body, Columns
from ..tables.within import refuse_restarting_ids, scoped, scopes
from ..values.arrow_columns import Factorized, Texts, among, array_of, cleaned, matching, texts_of, whole_numbers
from ..values.spelling import MISSING
from .form import Form
from .surveys import survey_of
from .totals import are_totals


def read_adjacency(form: Form, known: Texts, options: ReadOptions) -> Records:
    """`known` holds the node table's ids."""
    table = form.table
    notes: list[str] = []
    body = rows_below(table, form.header, form.start, notes)
    body = body.where(~body.is_marked() | among(body.column(0), known))
    if not len(body):
        raise InputError(f"{table.name} has no edges. Check that it is the right file.")
    body = _without_totals(body, form.source, known, table.name, notes)
    owners = body.factorized(form.source)
    owners = owners.respelt(pc.replace_substring_regex(owners.distinct, ":$", ""))
    check_ids(table, body, owners, (form.source,))
    ids = pa.concat_arrays([owners.distinct, known])
    rows, columns, cells = body.cells()
    survey = survey_of(form, (rows, columns, cells), owners, ids, options.relation) if form.header else None
    is_link = columns > 0 if survey is None else np.isin(columns, survey.nominations)
    rows, columns, named = _one_id_a_cell(rows[is_link], columns[is_link], cells.rows(is_link), ids)
    kept = ~_are_codes(named.distinct, ids, form, table.name, notes)[named.codes]
    named, rows, columns = named.rows(kept), rows[kept], columns[kept]
    facts = Columns(body, survey.facts if survey else {})
    if options.within:
        scope = scopes(table, form.header, body, options.within)
        owners, named = (
            Factorized.of(scoped(scope, owners.texts())),
            Factorized.of(scoped(scope.take(rows), named.texts())),
        )
    if survey:
        refuse_restarting_ids(table.name, owners.texts(), facts)
    nodes = Factorized.of([owners.distinct, named.distinct])
    sources, targets = nodes.codes[owners.codes[rows]], nodes.codes[len(owners.distinct) + named.codes]
    ends = listing(survey.names[at] for at in survey.nominations) if survey else "the rest of each row"
    how = f"Links go from {column_words(form.header, form.source)} to {ends}."
    records = Records(
        table.name, [f"{table.name}: an adjacency list in {table.kind}. {how}"], nodes.distinct, sources, targets
    )
    records.notes = notes
    if survey:
        survey.add_relations(records, columns, is_picked=bool(options.relation))
    if len(owners.distinct) == len(body):  # the other columns describe the row's own node
        padding = texts_of([""] * (len(nodes.distinct) - len(body)))
        records.attributes = {name: pa.concat_arrays([column, padding]) for name, column in facts.items()}
    return records


def _without_totals(body: Body, owner: int, known: Texts, where: str, notes: list[str]) -> Body:
    last = body.column(owner)[-1:]
    if len(body) < 2 or not are_totals(last, known):
        return body
    notes.append(f"Left out line {body.lines[-1]} of {where}, {last[0].as_py()!r}, as a row of totals.")
    return body.where(np.arange(len(body)) < len(body) - 1)


def _are_codes(named: Texts, ids: Texts, form: Form, where: str, notes: list[str]) -> np.ndarray:
    """Surveys fill unused nominations with a code."""
    is_code = matching(named, r"^(|0|0\.0|-[0-9]+|-|\.|9{2,})$") | among(named, texts_of(MISSING))
    is_code &= ~among(whole_numbers(named), ids) & (matching(named, "^[^0-9]*$") | (form.header is not None))
    if codes := [text for text in named.filter(is_code).to_pylist() if text]:
        notes.append(f"Read {listing(map(repr, codes))} in {where} as no nomination.")
    return is_code


def _one_id_a_cell(
    rows: np.ndarray, columns: np.ndarray, cells: Factorized, ids: Texts
) -> tuple[np.ndarray, np.ndarray, Factorized]:
    """A cell that is no id may list several, as in "Ann; Bo"."""
    is_list = matching(cells.distinct, "[;,|]") & ~among(cells.distinct, ids)
    if not is_list.any():
        return rows, columns, cells
    parted = pc.if_else(is_list, pc.replace_substring_regex(cells.distinct, "[;,|]", "\x1f"), cells.distinct)
    lists = pc.split_pattern(parted, "\x1f").take(cells.codes)
    cell_of = array_of(pc.list_parent_indices(lists))
    return rows[cell_of], columns[cell_of], Factorized.of(cleaned(lists.flatten()))
