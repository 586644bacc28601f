"""An edge list."""

import re
from collections.abc import Collection

from ..errors import InputError, counted, listing
from .columns import body, cell, check_width, column_key, find_header, first_row, id_cell, named, numbered
from .records import Records
from .tables import Row, Table

_PAIRS = (
    ("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("src", "trg"), ("src", "tgt"),
    ("source", "destination"), ("origin", "destination"), ("follower", "followee"), ("follower", "followed"),
    ("citing", "cited"), ("sender", "receiver"), ("sender", "recipient"), ("ego", "alter"),
    ("node1", "node2"), ("vertex1", "vertex2"), ("id1", "id2"),
)  # fmt: skip
_ASK = "Name the columns with --source and --target: by name, or by number from 1 if there is no header."


def read_edge_table(table: Table, known: Collection[str], source: str | None, target: str | None) -> Records:
    """`known` holds the node table's texts, which tell a header or a comment from an edge."""
    records = Records()
    header, source_at, target_at = _columns(table, known, source, target)
    type_at = named(header, "type", table) if header else None
    # KONECT marks an undirected network in its first comment.
    symmetric = table.head[0].comment and table.head[0].cells[:1] == ["sym"]
    widths, comments, strangers, last = set(), 0, [], None
    for row in body(table, header, records.notes):
        if row.is_marked and source_at == 0 and row.cells[0] not in known:
            comments += 1
            continue
        check_width(table, row, header)
        ends = id_cell(table, row, source_at), id_cell(table, row, target_at)
        widths.add(len(row.cells))
        if header is None and max(widths) > 4 and len(widths) > 2 and source is None:
            raise InputError(
                f"{table.at(row)}: the rows differ in length, as in an adjacency list. Give one edge a row."
            )
        if ends[0] not in known and ends[1] not in known:
            strangers.append(row)
        records.edge(
            *ends, symmetric or (type_at is not None and cell(row, type_at).casefold() in ("undirected", "mutual"))
        )
        records.weighted += len(row.cells) > 2 + (type_at is not None)
        last = row
    if last is None:
        raise InputError(f"{table.name} has no edges.")
    if len(strangers) == 1 and len(records.sources) > 2:
        _refuse_stray_row(table, strangers[0], header, last, records, known)
    if comments:
        records.notes.append(f"Skipped {counted(comments, 'line')} starting with # or % in {table.name}.")
    return records


def _usual_pair(row: Row) -> tuple[int, int] | None:
    keys = [re.sub(r"(?<=..)(node|user|vertex)?(id|name)?$", "", column_key(text), count=1) for text in row.cells]
    for source, target in _PAIRS:
        for names in ([column_key(text) for text in row.cells], keys):
            if names.count(source) == names.count(target) == 1:
                return names.index(source), names.index(target)
    return None


def _columns(
    table: Table, known: Collection[str], source: str | None, target: str | None
) -> tuple[Row | None, int, int]:
    if (source is None) != (target is None) or (source is not None and source == target):
        raise InputError("Give both --source and --target, as two different columns, or neither.")
    first = first_row(table)
    if source is not None and target is not None and (numbered(source) is None or numbered(target) is None):
        header = find_header(table, lambda row: None not in (named(row, source, table), named(row, target, table)))
        if header is None:
            raise InputError(f"{table.name} has no columns {source!r} and {target!r}: {listing(first.cells, 30)}.")
        return header, named(header, source, table) or 0, named(header, target, table) or 0

    header = find_header(table, lambda row: _usual_pair(row) is not None)
    if source is None and header and (pair := _usual_pair(header)):
        return header, *pair
    source_at, target_at = numbered(source) or 0, 1 if target is None else numbered(target) or 0
    if header is None and table.has_header is not False:
        ends = {cell(first, source_at), cell(first, target_at)}
        below = [row for row in table.head if row.line > first.line and row.cells and not row.comment]
        later = {cell(row, at) for row in below for at in (source_at, target_at)}
        is_edge = bool(ends & later) or all(end in known for end in ends) or any(end.isdigit() for end in ends)
        words_over_numbers = not is_edge and bool(later) and all(text.isdigit() for text in later)
        if source is None and len(first.cells) < 2:
            raise InputError(f"{table.at(first)} has one field, {first.cells[0][:80]!r}, but an edge needs two. {_ASK}")
        if source is None and (table.has_header or not (is_edge or any(end in known for end in ends))):
            raise InputError(
                f"Cannot tell which columns of {table.name} hold the edges: {listing(first.cells, 30)}. {_ASK}"
            )
        if table.has_header or words_over_numbers:
            header = first
    if header is None and source is None:
        _check_first_two_columns(table, known)
    return header, source_at, target_at


def _check_first_two_columns(table: Table, known: Collection[str]) -> None:
    """Without a header they are the edge's ends, unless the values say otherwise, as when times come first."""
    rows = [row for row in table.head if row.cells and not row.comment and not row.is_marked]
    columns = [set(column) for column in zip(*(row.cells for row in rows), strict=False)]
    if len(columns) < 3:
        return
    if len(rows) > 2 and set().union(*columns) <= {"0", "1", "0.0", "1.0"}:
        raise InputError(f"{table.name} looks like an adjacency matrix. Give one edge a row.")
    matched = [sum(text in known for text in column) for column in columns]
    if any(2 * matched[at] < len(columns[at]) and matched[at] < max(matched[2:]) for at in (0, 1)):
        raise InputError(f"The first two columns of {table.name} match the node table worse than a later one. {_ASK}")


def _refuse_stray_row(
    table: Table, row: Row, header: Row | None, last: Row, records: Records, known: Collection[str]
) -> None:
    """A row of units or totals: at either end of the table, and the only one with unknown ids."""
    start = header.line if header else 0
    first = next(other for other in table.head if other.line > start and other.cells and not other.comment)
    unknown = [name for name in records.numbers if name not in known]
    all_numbers = all(name.isdigit() for name in records.numbers)
    if row.line in (first.line, last.line) and len(unknown) <= 2 and not all_numbers:
        raise InputError(
            f"{table.at(row)} does not look like an edge: {listing(row.cells)}. Remove the line or, if it is one, "
            "add its nodes to the node table."
        )
