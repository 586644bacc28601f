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
    """Each node's text under each name, worked out when asked for. `node_of_row` is -1 for a row of no node."""

    where: str
    ids: Texts
    columns: Mapping[str, Texts]
    node_of_row: np.ndarray
    lines: np.ndarray | None = None
    blanks: Collection[str] = ()

    def factorized(self, name: str) -> Factorized:
        """A node may have several rows, if they agree."""
        column = Factorized.of([texts_of([""]), self.columns[name]])  # so that no value has the code 0
        rows = np.flatnonzero((self.node_of_row >= 0) & (column.codes[1:] > 0))[::-1]
        nodes, given = self.node_of_row[rows], column.codes[1:][rows]
        codes = np.zeros(len(self.ids), np.int32)
        codes[nodes] = given
        if len(clashes := np.flatnonzero(codes[nodes] != given)) and self.lines is not None:
            at = clashes[-1]
            old, new = (column.distinct[code].as_py() for code in (codes[nodes[at]], given[at]))
            raise InputError(
                f"{self.where}, line {self.lines[rows[at]]}: the node {self.ids[nodes[at]].as_py()!r} is listed twice, "
                f"as {old!r} and as {new!r}. "
                "Keep one of the two rows."
            )
        if len(torn := np.flatnonzero(matching(column.distinct, CONFLICT)[codes])):
            raise InputError(
                f"{self.where}: the node {self.ids[torn[0]].as_py()!r} has more than one value of {name}. "
                "Keep one of them."
            )
        return Factorized(codes, column.distinct)

    def of_nodes(self, nodes: np.ndarray, blanks: Collection[str]) -> "Attributes":
        """For these nodes in this order, with `blanks` as no value."""
        place = np.full(len(self.ids) + 1, -1)
        place[nodes] = np.arange(len(nodes))
        return replace(self, ids=self.ids.take(nodes), node_of_row=place[self.node_of_row], blanks=blanks)

    def __getitem__(self, name: str) -> np.ndarray:
        column = self.factorized(name)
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
class Match:
    """The graph's nodes under one of their names, beside the table's rows."""

    naming: str
    ids: Texts
    rows: NodeRows
    is_linked: np.ndarray

    @cached_property
    def nodes(self) -> Factorized:
        """The graph's ids, then the rows'."""
        return Factorized.of([self.ids, self.rows.ids])

    @cached_property
    def linked_ids(self) -> Texts:
        return self.ids.filter(self.is_linked)

    @cached_property
    def absent(self) -> Texts:
        """The linked nodes that have no row."""
        of_graph, of_rows = np.split(self.nodes.codes, [len(self.ids)])
        has_row = np.zeros(len(self.nodes.distinct), bool)
        has_row[of_rows] = True
        return self.ids.filter(self.is_linked & ~has_row[of_graph])

    @property
    def total(self) -> int:
        return len(self.linked_ids)

    @property
    def found(self) -> int:
        return self.total - len(self.absent)


def match_rows(records: Records, naming: str, rows: NodeRows) -> Match:
    """As written, or with another spelling of numbers if that finds more."""
    exact = Match(naming, records.named(naming), rows, records.linked())
    if exact.found == exact.total:
        return exact
    plain = whole_numbers(rows.ids)
    if records.names().are_ours(naming):
        # The file has no such ids, so they take the table's spelling, such as 01.
        places = places_in(exact.ids, unpadded(plain))
        spelt = rows.ids.take(pa.array(places, mask=places < 0))
        loose = replace(exact, ids=pc.coalesce(spelt, exact.ids))
    elif len(plain.unique()) < len(rows.ids.unique()):  # the table itself tells 7.0 from 7
        return exact
    else:
        rows = replace(rows, ids=plain, notes=[*rows.notes, "Read ids such as 7.0 as 7."])
        loose = replace(exact, ids=whole_numbers(exact.ids), rows=rows)
    return loose if loose.found > exact.found else exact


def join(records: Records, match: Match) -> Attributes:
    """Adds the table's other nodes to the records."""
    rows = match.rows
    records.notes += rows.notes
    if match.naming != "id":
        records.notes.append(
            f"Matched the node table to the nodes' {match.naming}, not their own numbers (see --match)."
        )
    if absent := sorted(match.absent.to_pylist()):
        records.notes.append(
            f"No row in {rows.where} for {counted(len(absent), 'node')}: {listing(map(repr, absent), 5)}."
        )

    nodes = match.nodes
    place, node_of_row = np.split(nodes.codes, [len(match.ids)])
    if not np.array_equal(place, np.arange(len(place))):  # two spellings of one number are one node now
        records.sources, records.targets, records.keys = place[records.sources], place[records.targets], ()
    records.ids = nodes.distinct
    groups = ""
    if rows.value:
        column = f"column {rows.value}" if rows.value.isdigit() else repr(rows.value)
        groups = f", and groups from {column}"
    how_many = f"{match.found:,} of {counted(match.total, 'node')}"
    records.reading.append(f"{rows.where}: ids from {rows.id_words}{groups}. {how_many} found their row.")
    columns = rows.columns
    if only_in_graph := [name for name in records.attributes if name not in columns]:
        found = places_in(rows.ids, match.ids)
        nodes_of_rows = pa.array(found, mask=found < 0)
        more = {name: records.attributes[name].take(nodes_of_rows).fill_null("") for name in only_in_graph}
        columns = ChainMap(more, columns)  # type: ignore[arg-type]
    return Attributes(rows.where, records.ids, columns, node_of_row, rows.lines)
