"""Give each node its row of the node table, or its attributes from the graph file."""

from collections import ChainMap
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError, counted, listing
from ..records import CONFLICT, Records, pick_attribute
from ..values.arrow_columns import (
    Factorized,
    Texts,
    among,
    array_of,
    matching,
    places_in,
    texts_of,
    unpadded,
    whole_numbers,
)
from .node_table import NodeRows


@dataclass(frozen=True)
class Attributes(Mapping[str, np.ndarray]):
    """A mapping from each attribute's name to every node's value, as text. Each is worked out when it is asked for."""

    where: str  # the name of the file, for messages
    ids: Texts  # of the nodes
    columns: Mapping[str, Texts]  # with a value for each row
    node_of_row: np.ndarray  # -1 for a row of no node
    lines: np.ndarray | None = None  # of the rows, if they are a node table's
    blanks: Collection[str] = ()  # the texts that count as no value

    def factorized(self, name: str) -> Factorized:
        """Return each node's value of one attribute. A node may have several rows, if they agree."""
        column = Factorized.of([texts_of([""]), self.columns[name]])  # so that the empty text has the code 0
        code_of_row = column.codes[1:]
        # In reverse, so that a node's first row is written last and stays.
        rows = np.flatnonzero((self.node_of_row >= 0) & (code_of_row > 0))[::-1]
        nodes = self.node_of_row[rows]
        given = code_of_row[rows]
        codes = np.zeros(len(self.ids), np.int32)
        codes[nodes] = given

        clashes = np.flatnonzero(codes[nodes] != given)
        if len(clashes) and self.lines is not None:
            earliest = clashes[-1]
            node = nodes[earliest]
            first_value = column.distinct[codes[node]].as_py()
            later_value = column.distinct[given[earliest]].as_py()
            raise InputError(
                f"{self.where}, line {self.lines[rows[earliest]]}: the node {self.ids[node].as_py()!r} is listed "
                f"twice, as {first_value!r} and as {later_value!r}. Keep one of the two rows."
            )

        # A graph file's reader has marked the nodes that were given two values.
        in_conflict = np.flatnonzero(matching(column.distinct, CONFLICT)[codes])
        if len(in_conflict):
            raise InputError(
                f"{self.where}: the node {self.ids[in_conflict[0]].as_py()!r} has more than one value of {name}. "
                "Keep one of them."
            )
        return Factorized(codes, column.distinct)

    def of_nodes(self, nodes: np.ndarray, blanks: Collection[str]) -> "Attributes":
        """Return the attributes of these nodes in this order, with `blanks` as no value."""
        place = np.full(len(self.ids) + 1, -1)  # the extra entry keeps -1 as -1
        place[nodes] = np.arange(len(nodes))
        return replace(self, ids=self.ids.take(nodes), node_of_row=place[self.node_of_row], blanks=blanks)

    def __getitem__(self, name: str) -> np.ndarray:
        column = self.factorized(name)
        is_blank = among(column.distinct, texts_of(self.blanks))
        return np.where(is_blank, "", array_of(column.distinct))[column.codes]

    def __contains__(self, name: object) -> bool:
        return name in self.columns

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self.columns)


def own_attributes(records: Records, wanted: str | None) -> tuple[Attributes, str | None]:
    """Return the attributes that came with the links, and the name that the wanted one has among them."""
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
class Match:
    """How well the graph's nodes, under one of their names, fit the rows of a node table."""

    naming: str  # "id", or an alias such as "label"
    ids: Texts  # the nodes' names of that kind
    rows: NodeRows
    is_linked: np.ndarray

    @cached_property
    def nodes(self) -> Factorized:
        """The graph's ids followed by the rows' ids, so that a node and its row have the same code."""
        return Factorized.of([self.ids, self.rows.ids])

    @cached_property
    def linked_ids(self) -> Texts:
        return self.ids.filter(self.is_linked)

    @cached_property
    def absent(self) -> Texts:
        """The linked nodes that have no row."""
        graph_codes, row_codes = np.split(self.nodes.codes, [len(self.ids)])
        has_row = np.zeros(len(self.nodes.distinct), bool)
        has_row[row_codes] = True
        return self.ids.filter(self.is_linked & ~has_row[graph_codes])

    @property
    def total(self) -> int:
        """The number of linked nodes."""
        return len(self.linked_ids)

    @property
    def found(self) -> int:
        """The number of linked nodes that have a row."""
        return self.total - len(self.absent)


def match_rows(records: Records, naming: str, rows: NodeRows) -> Match:
    """Match the nodes to the rows by their ids as written, or with another spelling of numbers if that finds more."""
    exact = Match(naming, records.named(naming), rows, records.linked())
    if exact.found == exact.total:
        return exact
    plain_ids = whole_numbers(rows.ids)
    if records.names().are_ours(naming):
        # The file has no such ids, so they take the table's spelling, such as 01.
        row_of_node = places_in(exact.ids, unpadded(plain_ids))
        as_in_table = rows.ids.take(pa.array(row_of_node, mask=row_of_node < 0))
        loose = replace(exact, ids=pc.coalesce(as_in_table, exact.ids))
    elif len(plain_ids.unique()) < len(rows.ids.unique()):  # the table itself tells 7.0 from 7
        return exact
    else:
        plain_rows = replace(rows, ids=plain_ids, notes=[*rows.notes, "Read ids such as 7.0 as 7."])
        loose = replace(exact, ids=whole_numbers(exact.ids), rows=plain_rows)
    return loose if loose.found > exact.found else exact


def join(records: Records, match: Match) -> Attributes:
    """Give the records the ids that matched, add the table's other nodes to them, and return all nodes' attributes."""
    _report_match(records, match)
    place, node_of_row = np.split(match.nodes.codes, [len(match.ids)])
    if not np.array_equal(place, np.arange(len(place))):  # two spellings of one number are one node now
        records.sources, records.targets = place[records.sources], place[records.targets]
        records.keys = ()
    records.ids = match.nodes.distinct
    return Attributes(match.rows.where, records.ids, _all_columns(records, match), node_of_row, match.rows.lines)


def _report_match(records: Records, match: Match) -> None:
    rows = match.rows
    records.notes += rows.notes
    if match.naming != "id":
        records.notes.append(
            f"Matched the node table to the nodes' {match.naming}, not their own numbers (see --match)."
        )
    absent = sorted(match.absent.to_pylist())
    if absent:
        records.notes.append(
            f"No row in {rows.where} for {counted(len(absent), 'node')}: {listing(map(repr, absent), 5)}."
        )

    groups = ""
    if rows.value:
        column = f"column {rows.value}" if rows.value.isdigit() else repr(rows.value)
        groups = f", and groups from {column}"
    how_many = f"{match.found:,} of {counted(match.total, 'node')}"
    records.reading.append(f"{rows.where}: ids from {rows.id_words}{groups}. {how_many} found their row.")


def _all_columns(records: Records, match: Match) -> Mapping[str, Texts]:
    """Return the table's columns, and the attributes that only the graph file has, with a value for each row."""
    columns = match.rows.columns
    only_in_graph = [name for name in records.attributes if name not in columns]
    if not only_in_graph:
        return columns
    places = places_in(match.rows.ids, match.ids)
    node_of_row = pa.array(places, mask=places < 0)
    from_graph = {name: records.attributes[name].take(node_of_row).fill_null("") for name in only_in_graph}
    # Merging them into one dict would read every column of the table.
    return ChainMap(from_graph, columns)  # type: ignore[arg-type]
