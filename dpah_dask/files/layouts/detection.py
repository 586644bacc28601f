"""The form of a table that holds a network, worked out from its head and its size before it is read."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...errors import InputError, listing
from ..choices import Choices
from ..records import two_mode
from ..tables.headers import Unsure, column_key, find_header, first_row, is_count, named, numbered
from ..tables.table import Row, Table
from ..values.arrow_columns import as_numbers
from .adjacency import looks_like_adjacency
from .form import Form
from .matrix import matrix_names, named_square
from .surveys import owners_of_survey

_PAIRS = (
    ("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("src", "trg"), ("src", "tgt"),
    ("source", "destination"), ("origin", "destination"), ("follower", "followee"), ("follower", "followed"),
    ("citing", "cited"), ("sender", "receiver"), ("sender", "recipient"), ("ego", "alter"),
    ("node1", "node2"), ("vertex1", "vertex2"), ("id1", "id2"),
)  # fmt: skip


def find_form(table: Table, known: Collection[str], choices: Choices) -> Form:
    """The first guess. `known` holds those texts of the head that are in the node table."""
    undirected = _declared_direction(table)
    return replace(_form(table, known, choices), undirected=undirected)


def _form(table: Table, known: Collection[str], choices: Choices) -> Form:
    by_names = _named_columns(table, choices) if choices.layout in (None, "edges") else None
    is_free = choices.source is None and choices.layout != "edges"
    if by_names and not (is_free and named_square(table, [row for row in table.head if row.cells], False)):
        return Form("edges", by_names[0], 0, *by_names[1:])
    start = _after_counts(table)
    rows = [row for row in table.head if row.line > start and row.cells and not row.comment]
    rows = [row for row in rows if not row.is_marked or row.cells[0] in known] or rows
    if is_free:
        if choices.layout != "adjacency" and (names := matrix_names(table, rows, known, choices.layout == "matrix")):
            return Form("matrix", names.header, names.start, has_row_names=names.on_rows)
        for top in range(min(len(rows) - 1, 5) if table.has_header is not False else 0):  # titles may come first
            if (owners := owners_of_survey(rows[top:], known)) is not None:
                return Form("adjacency", rows[top], start, source=owners)
        is_adjacency = choices.layout == "adjacency" or looks_like_adjacency(rows, known)
        if is_adjacency is None:
            raise Unsure(
                f"Cannot tell whether each row of {table.name} is one edge, or a node and all that it links to: "
                f"{listing(max(rows, key=lambda row: len(row.cells)).cells, 8)}."
            )
        if is_adjacency:
            return Form("adjacency", _header_of_lists(table, rows, known), start)
    header, source, target = _edge_columns(table, rows, known, choices)
    return Form("edges", header, start, source, target)


def _header_of_lists(table: Table, rows: list[Row], known: Collection[str]) -> Row | None:
    """The last of the first rows that name no node."""
    header = None
    for top, row in enumerate(rows[: min(5, len(rows) - 1)]):
        if not (table.has_header and top == 0) and _shares_an_id(row, rows[top + 1 :], known):
            break
        header = row
    return header


def _declared_direction(table: Table) -> bool | None:
    """KONECT says it in the first comment, and SNAP in words."""
    first = table.head[0]
    words = " ".join(first.cells).lstrip("%# ").lower().split() if first.comment or first.is_marked else []
    if words[:1] == ["bip"]:
        raise two_mode(table.name, "its first line says bip")
    if words[:1] == ["sym"] or words[:2] == ["undirected", "graph:"]:
        return True
    return False if words[:1] == ["asym"] or words[:2] == ["directed", "graph:"] else None


def _shares_an_id(row: Row, others: list[Row], known: Collection[str]) -> bool:
    later = {cell for other in others for cell in other.cells} - {""}
    return bool(later.intersection(row.cells)) or all(cell in known or cell.isdigit() for cell in row.cells)


def _after_counts(table: Table) -> int:
    """The last of the first lines that only count the nodes or edges, or 0."""
    rows = [row for row in table.head if row.cells and not row.comment and not row.is_marked]
    counts = 0
    while counts < min(2, len(rows) - 1) and is_count(rows[counts]):
        counts += 1
    if counts or len(rows) < 3 or len(rows[0].cells) > 3 or not all(is_count(Row(0, [cell])) for cell in rows[0].cells):
        return rows[counts - 1].line if counts else 0
    *sizes, edges = map(int, rows[0].cells)
    if edges != len(body := table.below(rows[0].line)):
        return 0
    ids = [as_numbers(body.coded(column).distinct) for column in (0, 1)]
    highest, different = np.max(np.concatenate(ids)), len(np.union1d(*ids))
    if len(sizes) == 1:
        return rows[0].line if sizes[0] in (highest, highest + 1, different) else 0
    if sizes[0] != sizes[1] and [ids[0].max(), ids[1].max()] == sizes:
        raise two_mode(table.name, f"its first line gives {sizes[0]:,} rows and {sizes[1]:,} columns")
    return rows[0].line if sizes[0] == sizes[1] >= highest else 0


def _usual_pair(row: Row) -> tuple[int, int] | None:
    if len(row.cells) > 200:
        return None
    spelt = [column_key(text) for text in row.cells]
    stems = [re.sub(r"(?<=..)(node|user|vertex)?(id|name)?$", "", key, count=1) for key in spelt]
    for source, target in _PAIRS:
        for names in (spelt, stems):
            if names.count(source) == names.count(target) == 1:
                return names.index(source), names.index(target)
    return None


def _named_columns(table: Table, choices: Choices) -> tuple[Row, int, int] | None:
    """A header that names the two ends: by the user's words, or by usual ones."""
    source, target = choices.source, choices.target
    if source is not None and target is not None and (numbered(source) is None or numbered(target) is None):
        header = find_header(table, lambda row: None not in (named(row, source, table), named(row, target, table)))
        if header is None:
            present = listing(first_row(table).cells, 30)
            raise InputError(f"{table.name} has no columns {source!r} and {target!r}: {present}.")
        return header, named(header, source, table) or 0, named(header, target, table) or 0
    header = find_header(table, lambda row: _usual_pair(row) is not None)
    if header is None or (pair := _usual_pair(header)) is None:
        return None
    return (header, *pair) if source is None else (header, numbered(source) or 0, numbered(target) or 0)


def _edge_columns(
    table: Table, rows: list[Row], known: Collection[str], choices: Choices
) -> tuple[Row | None, int, int]:
    """Where no header names them, the ends are in the first two columns or in those that the user numbers."""
    first, is_told = rows[0], choices.source is not None
    source, target = (numbered(choices.source) or 0, numbered(choices.target) or 0) if is_told else (0, 1)
    if table.has_header is False:
        return None, source, target
    if not is_told and len(first.cells) < 2:
        raise Unsure(f"{table.at(first)} has one field, {first.cells[0][:80]!r}, but an edge needs two.")
    ends, later = (
        {first.cell(source), first.cell(target)},
        {row.cell(at) for row in rows[1:] for at in (source, target)},
    )
    is_edge = bool(ends & later) or all(end in known for end in ends) or any(map(_is_number, ends))
    if len(ends) == 1 and later and not is_edge:  # one name over both ends says nothing of which is which
        return first, source, target
    if not is_told and (table.has_header or not (is_edge or any(end in known for end in ends))):
        raise Unsure(f"Cannot tell which columns of {table.name} hold the edges: {listing(first.cells, 30)}.")
    is_header = table.has_header or (not is_edge and later and all(map(_is_number, later)))
    return first if is_header else None, source, target


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"\d+(\.\d*(e[+-]?\d+)?)?", text))
