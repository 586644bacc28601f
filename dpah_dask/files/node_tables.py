"""A node table: each node's value of one attribute."""

from collections.abc import Collection

from ..errors import InputError, counted, listing
from .columns import body, cell, check_width, column_key, find_header, first_row, id_cell, named, numbered
from .records import Records
from .tables import Row, Table
from .text import loosely

_ID_NAMES = ("id", "nodeid", "node", "vertex", "vertexid", "userid", "index", "name", "label", "user", "username")


def all_cells(table: Table) -> set[str]:
    """Every text that could be an id, before it is known which column holds them."""
    return {text for row in table.rows() if not row.comment for text in row.cells}


def read_node_table(table: Table, records: Records, attribute: str, id_column: str | None) -> None:
    """Add the table's nodes and values to records that already hold the edges."""
    linked = set(records.numbers)
    header, value_at = _header_and_value_column(table, attribute, id_column)
    width = max(
        len(row.cells)
        for row in table.head
        if not row.comment and (header is None or row is header or row.line > header.line)
    )
    is_list = width == 1 or (header is None and value_at == 0 and table.spaced and id_column is None)
    if is_list:
        _read_list(table, header, records)
    else:
        rows = list(body(table, header, records.notes))
        if not rows:
            raise InputError(f"{table.name} has a header but no nodes.")
        id_at = _id_column(table, header, rows, value_at, id_column, linked, records.notes)
        for row in rows:
            if row.is_marked and id_at == 0 and row.cells[0] not in linked:
                continue
            check_width(table, row, header)
            name = id_cell(table, row, id_at)
            runs_on = header is None and table.spaced and len(row.cells) != len(rows[0].cells) and cell(row, value_at)
            if runs_on:
                raise InputError(
                    f"{table.at(row)} has {len(row.cells)} fields, but line {rows[0].line} has "
                    f"{len(rows[0].cells)}. Put quotes around a value that holds a space."
                )
            records.label(name, cell(row, value_at), table.at(row))
    _check_match(table, records, linked)
    for name in records.values:
        records.node(name)


def _header_and_value_column(table: Table, attribute: str, id_column: str | None) -> tuple[Row | None, int]:
    number = numbered(attribute)

    def names_ids(row: Row) -> bool:
        names = [id_column] if id_column and numbered(id_column) is None else _ID_NAMES
        return any(column_key(text) == column_key(name) for text in row.cells for name in names)

    def names_attribute(row: Row) -> bool:
        return named(row, attribute, table) is not None

    if number is None:
        # A title may hold the attribute's name too, so a row that also names the ids comes first.
        header = find_header(table, lambda row: names_attribute(row) and names_ids(row))
        header = header or find_header(table, names_attribute)
    else:
        header = find_header(
            table, lambda row: row.line <= first_row(table).line and (table.has_header or names_ids(row))
        )
    place = named(header, attribute, table) if header else None
    if place is None and (number is None or all(len(row.cells) <= number for row in table.head)):
        raise InputError(
            f"{table.name} has no column {attribute!r}. Its first row is: {listing(first_row(table).cells, 30)}. "
            "In a file without a header, name a column by its number, from 1."
        )
    return header, place if place is not None else number or 0


def _id_column(
    table: Table,
    header: Row | None,
    rows: list[Row],
    value_at: int,
    id_column: str | None,
    linked: Collection[str],
    notes: list[str],
) -> int:
    if id_column is not None:
        place = named(header, id_column, table) if header else None
        if (place := numbered(id_column) if place is None else place) is None:
            raise InputError(f"{table.name} has no column {id_column!r}: {listing((header or rows[0]).cells, 30)}.")
        return place
    if header is None and value_at != 0:
        return 0
    others = [at for at in range(len((header or rows[0]).cells)) if at != value_at]
    if header is not None:
        if len(others) == 1 and len({cell(row, others[0]) for row in rows}) > len(rows) / 2:
            return others[0]
        covered = {at: len({cell(row, at) for row in rows}.intersection(linked)) for at in others}
        most = max(covered.values(), default=0)
        best = [at for at in others if covered[at] == most > 0]
        plain = [at for at in others if column_key(header.cells[at]) in _ID_NAMES[:3] and covered[at] > most / 2]
        if len(plain) == 1:
            return plain[0]
        if best and len({tuple(cell(row, at) for row in rows) for at in best}) == 1 and 2 * most > len(linked):
            notes.append(f"Took node ids from the column {header.cells[best[0]]!r}, which best matches the edges.")
            return best[0]
    raise InputError(
        f"Cannot tell which column of {table.name} holds the ids that the edges use, such as "
        f"{min(linked, default='')!r}. Name it with --id: {listing((header or rows[0]).cells, 30)}."
    )


def _read_list(table: Table, header: Row | None, records: Records) -> None:
    """One column: the values of nodes 1, 2, ... An empty line is a node without one."""
    start = header.line if header else first_row(table).line - 1
    values = [" ".join(row.cells) for row in table.rows() if row.line > start and not (row.comment or row.is_marked)]
    if header is None:
        blank_above = [row for row in table.head if row.line <= start and not (row.cells or row.comment)]
        values = [""] * len(blank_above) + values
    filled = max((at for at, value in enumerate(values, 1) if value), default=0)
    names = [str(number) for number in range(1, len(values) + 1)]
    rule = f"{table.name} has one column, so it lists the nodes 1 to {filled:,} in order"
    if beyond := sorted(records.numbers.keys() - set(names)):
        raise InputError(f"{rule}, but the edges also have {listing(beyond, 5)}. Add a column of ids.")
    one_too_many = filled and names[filled - 1] not in records.numbers
    if header is None and one_too_many and (not values[0] or values.count(values[0]) == 1):
        raise InputError(
            f"{rule}, but no edge has node {filled} and the first line, {values[0]!r}, is like no other. "
            "If it is a header, pass it as --attribute; if not, add a column of ids."
        )
    records.values = {
        name: value for name, value in zip(names, values, strict=True) if value or name in records.numbers
    }


def _check_match(table: Table, records: Records, linked: set[str]) -> None:
    """Refuse ids that fail to match only by how they were written."""
    absent = sorted(linked - records.values.keys())
    if not absent:
        return
    spellings = {loosely(name): name for name in records.values}
    twins = {name: spellings[key] for name in absent if (key := loosely(name)) in spellings}
    for name, twin in twins.items():
        if twin not in linked:
            raise InputError(
                f"The edges have the node {name!r}, and {table.name} has {twin!r} instead. Ids are text and must "
                "be written alike. If they are two nodes, give the first a row too."
            )
    if twins:
        pairs = listing((f"{name!r} beside {twin!r}" for name, twin in twins.items()), 3)
        raise InputError(
            f"The edges spell some ids in two ways, of which {table.name} has one: {pairs}. "
            "Write them alike or, if they are different nodes, give each a row."
        )
    if len(absent) == len(linked):
        raise InputError(
            f"No id in the edges, such as {absent[0]!r}, is in {table.name}, which has "
            f"{listing(map(repr, records.values), 3)}. Name the columns with --source, --target and --id."
        )
    if records.assumed_encoding and (odd := [name for name in absent if not name.isascii()]):
        raise InputError(
            f"The node {odd[0]!r} is not in {table.name}, and a file that is not UTF-8 was read as cp1252. "
            "Save both as UTF-8, or name the encoding with --encoding."
        )
    records.notes.append(f"No row in {table.name} for {counted(len(absent), 'node')}: {listing(map(repr, absent), 5)}.")
