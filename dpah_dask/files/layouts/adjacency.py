"""A row for each node, with all that it links to: an adjacency list, or a survey's table of nominations."""

import re
from collections import Counter
from collections.abc import Collection

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError, listing
from ..records import Records
from ..tables.headers import check_ids, column_key, column_names, column_words, rows_below
from ..tables.table import Row, Table
from ..values.arrow_columns import NUMBER, Coded, Texts, among, array_of, cleaned, matching, texts_of, whole_numbers
from ..values.spelling import MISSING, loosely
from .form import Form

_EMPTY = {"", "0", *map(loosely, MISSING)}


def _stem(title: str) -> str:
    """What friend1 and friend2 share, or "" for a title with no number or with nothing else, as 2.0e+00."""
    if re.match(NUMBER, title):
        return ""
    return re.sub(r"\d+(st|nd|rd|th)?", "", key) if re.search(r"\d", key := column_key(title)) else ""


def _ids_of(rows: list[Row], known: Collection[str]) -> set[str]:
    return {loosely(text.removesuffix(":")) for text in (*known, *(row.cells[0] for row in rows))}


def nomination_columns(rows: list[Row], known: Collection[str]) -> list[int]:
    """Numbered columns of the first row, such as friend1 and friend2, that hold ids below it."""
    stems, ids = [_stem(title) for title in rows[0].cells], _ids_of(rows[1:], known)
    if any(loosely(title) in ids for title in rows[0].cells[1:]):
        return []  # they are ids themselves, such as p1 and p2
    columns = []
    for at, stem in enumerate(stems):
        values = {loosely(row.cell(at)) for row in rows[1:]} - _EMPTY
        if at and stem and stems.count(stem) > 1 and 2 * len(values & ids) >= len(values):
            columns.append(at)
    return columns


def looks_like_adjacency(rows: list[Row], header: Row | None, known: Collection[str]) -> bool | None:
    """None where it could as well be an edge list."""
    rows = rows[header is not None :]
    has_row_each = len({row.cells[0] for row in rows}) == len(rows)
    if header is not None:
        return has_row_each
    widths, ids = {len(row.cells) for row in rows}, _ids_of(rows, known) | {loosely(row.cell(1)) for row in rows}
    later = [loosely(cell) for row in rows for cell in row.cells[2:] if cell]
    are_ids = sum(cell in ids or cell in _EMPTY for cell in later) >= 0.9 * len(later)
    has_repeats = any(
        len(named := [c for c in row.cells if loosely(c) not in _EMPTY]) > len(set(named)) for row in rows
    )
    if all(row.cells[0].endswith(":") for row in rows):
        return True
    if known and 2 * sum(row.cells[0] in known for row in rows) < len(rows):
        return False  # the first column holds no ids, but times perhaps
    if not later or not are_ids:
        return None if has_row_each and len(widths) > 2 and 1 in widths else False
    are_words = not any(re.fullmatch(r"[-+\d.e]+", cell) for cell in later)
    if has_row_each and (are_words or len(widths) > 2 or 1 in widths):
        return True
    is_as_varied = 2 * len(set(later)) >= len({row.cell(1) for row in rows}) and len(rows) > 4
    return (
        None if len(widths) > 2 or (has_row_each and (len(widths) > 1 or (is_as_varied and not has_repeats))) else False
    )


def read_adjacency(table: Table, form: Form, known: Texts) -> Records:
    notes: list[str] = []
    body = rows_below(table, form.header, form.start, notes)
    body = body.where(~body.is_marked() | among(body.column(0), known))
    if not len(body):
        raise InputError(f"{table.name} has no edges.")
    owners = body.coded(0)
    owners = owners.respelt(pc.replace_substring_regex(owners.distinct, ":$", ""))
    check_ids(table, body, owners, (0,))
    ids = pa.concat_arrays([owners.distinct, known])
    rows, columns, cells = body.cells()
    chosen = _columns_of_ids(form.header, columns, cells, ids) if form.header else None
    is_link = columns > 0 if chosen is None else np.isin(columns, chosen)
    rows, columns, named = _one_id_a_cell(rows[is_link], columns[is_link], cells.rows(is_link), ids)

    # Surveys fill unused nominations with a code.
    is_code = matching(named.distinct, r"^(|0|0\.0|-[0-9]+|-|\.|9{2,})$") | among(named.distinct, texts_of(MISSING))
    is_code &= ~among(whole_numbers(named.distinct), ids) & (
        matching(named.distinct, "^[^0-9]*$") | (form.header is not None)
    )
    if codes := [text for text in named.distinct.filter(is_code).to_pylist() if text]:
        notes.append(f"Read {listing(map(repr, codes))} in {table.name} as no nomination.")
    kept = ~is_code[named.codes]
    named, rows, columns = named.rows(kept), rows[kept], columns[kept]

    nodes = Coded.of([owners.distinct, named.distinct])
    sources, targets = nodes.codes[owners.codes[rows]], nodes.codes[len(owners.distinct) + named.codes]
    how = f"Links go from {column_words(form.header, 0)} to the rest of each row."
    records = Records(
        table.name, [f"{table.name}: an adjacency list in {table.kind}. {how}"], nodes.distinct, sources, targets
    )
    records.notes = notes
    if form.header and chosen:
        names = column_names(form.header, max(len(form.header.cells), chosen[-1] + 1))
        records.reading[0] = records.reading[0].replace("the rest of each row", listing(names[at] for at in chosen))
        stems = Coded.of(texts_of(_stem(name) for name in names))
        if len({_stem(names[at]) for at in chosen} - {""}) > 1:
            records.fields["relation"] = lambda: Coded(stems.codes[columns], stems.distinct).rows(
                np.arange(len(columns))
            )
        if len(owners.distinct) == len(body):  # the other columns describe the row's own node
            padding = texts_of([""] * (len(nodes.distinct) - len(body)))
            others = [at for at in range(1, len(names)) if at not in chosen]
            records.attributes = {names[at]: pa.concat_arrays([body.column(at), padding]) for at in others}
    return records


def _columns_of_ids(header: Row, columns: np.ndarray, cells: Coded, ids: Texts) -> list[int] | None:
    """Those that hold nominations rather than facts about the node. None if the rows outrun the header."""
    if columns.max() >= len(header.cells):
        return None
    stems = Counter(map(_stem, header.cells[1:]))
    numbered = [at for at, title in enumerate(header.cells) if at and _stem(title) and stems[_stem(title)] > 1]
    first_ids = pc.replace_substring_regex(cells.distinct, r"\s*[;,|].*", "")
    is_id = among(whole_numbers(first_ids), ids) | among(cells.distinct, ids)
    is_filled = ~among(cells.distinct, texts_of(["", "0", *MISSING]))
    matched, filled = (
        np.bincount(columns, each[cells.codes], len(header.cells)) for each in (is_id & is_filled, is_filled)
    )
    return [at for at in numbered or range(1, len(header.cells)) if 2 * matched[at] >= filled[at]]


def _one_id_a_cell(
    rows: np.ndarray, columns: np.ndarray, cells: Coded, ids: Texts
) -> tuple[np.ndarray, np.ndarray, Coded]:
    """A cell that is no id may list several, as in "Ann; Bo"."""
    is_list = matching(cells.distinct, "[;,|]") & ~among(cells.distinct, ids)
    if not is_list.any():
        return rows, columns, cells
    parted = pc.if_else(is_list, pc.replace_substring_regex(cells.distinct, "[;,|]", "\x1f"), cells.distinct)
    lists = pc.split_pattern(parted, "\x1f").take(cells.codes)
    cell_of = array_of(pc.list_parent_indices(lists))
    return rows[cell_of], columns[cell_of], Coded.of(cleaned(lists.flatten()))
