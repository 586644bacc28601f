"""Give each node its row of the node table, or its attributes from the graph file."""

import shlex
from collections import ChainMap
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from ...errors import InputError, check_choice, counted, listing
from ..choices import Choices
from ..records import CONFLICT, Records, pick_attribute
from ..tables.table import Table
from ..tables.within import refuse_restarting_ids
from ..values.arrow_columns import (
    Coded,
    Texts,
    among,
    array_of,
    matching,
    numbers_as_texts,
    places_in,
    texts_of,
    whole_numbers,
)
from ..values.spelling import loosely
from .node_table import BY_ROW, NodeRows, NodeTable, a_few
from .strange_ids import warn_of_strange_absent


@dataclass(frozen=True)
class Attributes(Mapping[str, np.ndarray]):
    """Each node's text under each name, worked out when asked for. `node_of_row` is -1 for a row of no node."""

    where: str
    ids: Texts
    columns: Mapping[str, Texts]
    node_of_row: np.ndarray
    lines: np.ndarray | None = None
    blanks: Collection[str] = ()

    def coded(self, name: str) -> Coded:
        """A node may have several rows, if they agree."""
        column = Coded.of([texts_of([""]), self.columns[name]])  # so that no value has the code 0
        rows = np.flatnonzero((self.node_of_row >= 0) & (column.codes[1:] > 0))[::-1]
        nodes, given = self.node_of_row[rows], column.codes[1:][rows]
        codes = np.zeros(len(self.ids), np.int32)
        codes[nodes] = given
        if len(clashes := np.flatnonzero(codes[nodes] != given)) and self.lines is not None:
            at = clashes[-1]
            old, new = (column.distinct[code].as_py() for code in (codes[nodes[at]], given[at]))
            raise InputError(
                f"{self.where}, line {self.lines[rows[at]]}: the node {self.ids[nodes[at]].as_py()!r} is listed twice, "
                f"as {old!r} and as {new!r}."
            )
        if len(torn := np.flatnonzero(matching(column.distinct, CONFLICT)[codes])):
            raise InputError(f"{self.where}: the node {self.ids[torn[0]].as_py()!r} has more than one value of {name}.")
        return Coded(codes, column.distinct)

    def of_nodes(self, nodes: np.ndarray, blanks: Collection[str]) -> "Attributes":
        """For these nodes in this order, with `blanks` as no value."""
        place = np.full(len(self.ids) + 1, -1)
        place[nodes] = np.arange(len(nodes))
        return replace(self, ids=self.ids.take(nodes), node_of_row=place[self.node_of_row], blanks=blanks)

    def __getitem__(self, name: str) -> np.ndarray:
        column = self.coded(name)
        return np.where(among(column.distinct, texts_of(self.blanks)), "", array_of(column.distinct))[column.codes]

    def __contains__(self, name: object) -> bool:
        return name in self.columns

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self.columns)


def own_attributes(records: Records, wanted: str | None) -> tuple[Attributes, str | None]:
    """The attributes, and the name of the wanted one."""
    name = None if wanted is None else pick_attribute(wanted, records.attributes, records.name)
    attributes = Attributes(records.name, records.ids, records.attributes, np.arange(len(records.ids)))
    if name is not None:
        linked = records.linked()
        found = (matching(records.attributes[name], ".") & linked).sum()
        records.reading.append(
            f"The groups are the nodes' attribute {name!r}, which {found:,} of {linked.sum():,} have."
        )
    return attributes, name


@dataclass(frozen=True)
class _Match:
    """The graph's nodes under one of their names, beside the table's rows. `row_of_node` is -1 for none."""

    by: str
    ids: Texts
    rows: NodeRows
    row_of_node: np.ndarray
    found: int

    def groups(self) -> Texts:
        rows = pa.array(self.row_of_node, mask=self.row_of_node < 0)
        return (self.rows.columns[self.rows.value] if self.rows.value else self.rows.ids).take(rows)


def join(records: Records, table: Table, choices: Choices, was_guessed: bool) -> tuple[Attributes, str | None]:
    """Adds the table's other nodes to the records. `was_guessed` says that an encoding had to be assumed."""
    linked = records.linked()
    node_table = NodeTable(table, choices, records.ids)
    match = _best_match(records, node_table, linked, choices)
    rows, total = match.rows, int(linked.sum())
    shared = {name: rows.columns[name] for name in records.fields if name in rows.columns}
    refuse_restarting_ids(table.name, rows.ids, shared)
    records.fields = {}  # which lets go of the file
    records.notes += rows.notes
    if match.by != "id":
        records.notes.append(f"Matched the node table to the nodes' {match.by}, not their own numbers (see --match).")
    _check_absent(records, node_table, match, linked, was_guessed)
    if 2 * match.found < min(total, len(rows.ids)):
        poor = f"Only {match.found:,} of {total:,} nodes are among the {len(rows.ids):,} rows of {table.name}."
        unknown, unused = (
            match.ids.filter(linked & (match.row_of_node < 0)),
            rows.ids.filter(~among(rows.ids, match.ids)),
        )
        poor += f" The edges have {a_few(unknown)}, where it has {a_few(unused)}."
        if records.aliases and choices.match is None and choices.id_column is None:
            raise InputError(f"{poor} To go on with so few, give --match {shlex.quote(match.by)}.")
        records.warn(f"{poor} Check that both files use the same ids.")

    nodes = Coded.of([match.ids, rows.ids])
    place, node_of_row = np.split(nodes.codes, [len(match.ids)])
    if not np.array_equal(place, np.arange(len(place))):  # two spellings of one number are one node now
        records.sources, records.targets, records.keys = place[records.sources], place[records.targets], ()
    records.ids = nodes.distinct
    groups = (
        f", and groups from {'column ' + rows.value if rows.value.isdigit() else repr(rows.value)}"
        if rows.value
        else ""
    )
    records.reading.append(
        f"{table.name}: ids from {rows.id_words}{groups}. {match.found:,} of {counted(total, 'node')} found their row."
    )
    columns = rows.columns
    if only_in_graph := [name for name in records.attributes if name not in columns]:
        found = places_in(rows.ids, match.ids)
        nodes_of_rows = pa.array(found, mask=found < 0)
        more = {name: records.attributes[name].take(nodes_of_rows).fill_null("") for name in only_in_graph}
        columns = ChainMap(more, columns)  # type: ignore[arg-type]
    return Attributes(table.name, records.ids, columns, node_of_row, rows.lines), rows.value


def _best_match(records: Records, table: NodeTable, linked: np.ndarray, choices: Choices) -> _Match:
    names = {"id": records.ids} | {by: ids for by, ids in records.aliases.items() if not ids.equals(records.ids)}
    if choices.match is not None:
        by = check_choice("--match", choices.match, ["id", *records.aliases])
        names = {by: records.aliases.get(by, records.ids)}
    matches, errors = [], []
    for by, ids in names.items():
        try:
            matches.append(_match(by, ids, table.rows_for(ids.filter(linked)), linked))
        except InputError as error:
            errors.append(error)
    if records.is_by_position and not table.is_list and not any(match.found for match in matches):
        matches = _by_row_order(records, table, linked) or matches
    if not matches:
        raise errors[0]
    best = [match for match in matches if match.found == max(each.found for each in matches)]
    for preferred in (best[0].rows.id_title if best[0].rows.id_title != "id" else "", records.usual_alias):
        best = [match for match in best if match.by == preferred] or best
    if best[0].found and any(not match.groups().equals(best[0].groups()) for match in best[1:]):
        raise InputError(
            f"{table.table.name} fits the nodes of {records.name} equally well in {len(best)} ways, which give "
            f"different groups. Say what it goes by with --match: {listing(match.by for match in best)}."
        )
    return best[0]


def _match(by: str, ids: Texts, rows: NodeRows, linked: np.ndarray) -> _Match:
    def matched(ids: Texts, rows: NodeRows) -> _Match:
        row_of_node = places_in(ids, rows.ids)
        return _Match(by, ids, rows, row_of_node, int((linked & (row_of_node >= 0)).sum()))

    exact = matched(ids, rows)
    if exact.found == linked.sum() or not any(matching(each, r"^-?[0-9]+[.eE]").any() for each in (ids, rows.ids)):
        return exact
    plain = whole_numbers(rows.ids)
    if len(plain.unique()) < len(rows.ids.unique()):  # the table itself tells 7.0 from 7
        return exact
    loose = matched(whole_numbers(ids), replace(rows, ids=plain, notes=[*rows.notes, "Read ids such as 7.0 as 7."]))
    return loose if loose.found > exact.found else exact


def _by_row_order(records: Records, table: NodeTable, linked: np.ndarray) -> list[_Match]:
    """A matrix without names fits a table with as many rows."""
    if len(table.body) != len(records.ids):
        return []
    ids = numbers_as_texts(np.arange(len(records.ids)))
    rows = NodeTable(table.table, replace(table.choices, id_column=BY_ROW), ids).rows_for(ids)
    records.warn(f"The matrix has no names, so its nodes were taken to be the rows of {table.table.name} in order.")
    return [_match("id", ids, rows, linked)]


def _check_absent(records: Records, nodes: NodeTable, match: _Match, linked: np.ndarray, was_guessed: bool) -> None:
    """Refuse ids that fail to match only by how they were written."""
    table = nodes.table.name
    absent = sorted(match.ids.filter(linked & (match.row_of_node < 0)).to_pylist())
    if not absent:
        return
    spellings = _spellings(match.rows.ids, are_plain=bool(matching(texts_of(absent), _PLAIN).all()))
    twins = {name: spellings[key] for name in absent if (key := loosely(name)) in spellings} if spellings else {}
    is_used = among(texts_of(twins.values()), match.ids.filter(linked))
    for (name, twin), used in zip(twins.items(), is_used, strict=True):
        if not used:
            raise InputError(
                f"The edges have the node {name!r}, and {table} has {twin!r} instead. Ids are text and must "
                "be written alike. If they are two nodes, give the first a row too."
            )
    if twins:
        pairs = listing((f"{name!r} beside {twin!r}" for name, twin in twins.items()), 3)
        raise InputError(
            f"The edges spell some ids in two ways, of which {table} has one: {pairs}. "
            "Write them alike or, if they are different nodes, give each a row."
        )
    if not match.found:
        raise InputError(
            f"No id in the edges or the matrix, such as {a_few(texts_of(absent[:3]))}, is in {table}, which has "
            f"{a_few(match.rows.ids)}.{nodes.advice(texts_of(absent))}"
        )
    if was_guessed and (odd := [name for name in absent if not name.isascii()]):
        raise InputError(
            f"The node {odd[0]!r} is not in {table}, and a file that is not UTF-8 was read as cp1252. "
            "Save both as UTF-8, or name the encoding with --encoding."
        )
    rounded = {
        name[:14]: name for name in match.rows.ids.filter(matching(match.rows.ids, r"^[0-9]{15}0+$")).to_pylist()
    }
    for name in (name for name in absent if name[:14] in rounded and len(name) == len(rounded[name[:14]])):
        raise InputError(
            f"The edges have the node {name!r}, and {table} has {rounded[name[:14]]!r}, as if a spreadsheet had "
            "rounded it. Go back to the source, and store the ids as text."
        )
    warn_of_strange_absent(records, absent, nodes.table, int(linked.sum()))
    records.notes.append(f"No row in {table} for {counted(len(absent), 'node')}: {listing(map(repr, absent), 5)}.")


# Ids that `loosely` leaves as they are.
_PLAIN = r"^([1-9][0-9]*|0|[a-z_][a-z0-9_]*)$"


def _spellings(ids: Texts, are_plain: bool) -> dict[str, str]:
    """A plain id can only be the twin of one that is not, which spares a look at millions."""
    return {loosely(name): name for name in (ids.filter(~matching(ids, _PLAIN)) if are_plain else ids).to_pylist()}
