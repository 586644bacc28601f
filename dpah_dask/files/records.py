"""What every format comes down to: ids, edges and their fields, before any default is applied."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

import numpy as np

from ..errors import InputError, damaged, listing
from ..science.models.parameters import MAX_NODES
from .values.arrow_columns import Factorized, Texts, numbers_as_texts, texts_of
from .values.spelling import loosely


@dataclass
class Records:
    """`sources` and `targets` are places in `ids`. `both_ways` marks undirected edges, and is None where the
    file does not say. `fields` read the edges' other columns, and `attributes` are the nodes' own.

    `aliases` are other names that a node table may go by, and `usual_alias` the one that wins a draw.
    `is_direction_assumed` marks a format that is undirected unless it says otherwise, in a file that says nothing.
    Nodes that `are_numbered` have ids that we made up. If `is_by_position`, the file does not say where they start.
    A table `may_have_bare_tie`, in a third column with no title, only if it has no header and begins with the ends.
    `before_the_ends` names the columns that stand there in a table with no header.
    """

    name: str
    reading: list[str]
    ids: Texts
    sources: np.ndarray
    targets: np.ndarray
    both_ways: np.ndarray | None = None
    fields: dict[str, Callable[[], Factorized]] = field(default_factory=dict)
    attributes: dict[str, Texts] = field(default_factory=dict)
    aliases: dict[str, Texts] = field(default_factory=dict)
    usual_alias: str = ""
    may_have_bare_tie: bool = True
    before_the_ends: Collection[str] = ()
    are_numbered: bool = False
    is_by_position: bool = False
    is_direction_assumed: bool = False
    files: dict[str, str] = field(default_factory=dict)
    weights: np.ndarray | None = None
    keys: Sequence[Any] = ()
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def warn(self, text: str) -> None:
        """A note that could overturn a verdict."""
        self.notes.append(text)
        self.warnings.append(text)

    def keep_edges(self, kept: np.ndarray) -> None:
        self.sources, self.targets = self.sources[kept], self.targets[kept]
        self.both_ways, self.weights = (None if each is None else each[kept] for each in (self.both_ways, self.weights))
        self.fields = {name: cache(partial(_rows, read, kept)) for name, read in self.fields.items()}

    def drop_nodes(self, dropped: np.ndarray) -> None:
        """With their edges."""
        self.keep_edges(~(dropped[self.sources] | dropped[self.targets]))
        place = (~dropped).cumsum(dtype=np.int32) - 1
        self.ids, self.sources, self.targets = self.ids.filter(~dropped), place[self.sources], place[self.targets]
        self.attributes = {name: texts.filter(~dropped) for name, texts in self.attributes.items()}
        self.aliases = {name: texts.filter(~dropped) for name, texts in self.aliases.items()}

    def linked(self) -> np.ndarray:
        linked = np.zeros(len(self.ids), bool)
        linked[self.sources] = linked[self.targets] = True
        return linked

    def number_by_position(self) -> None:
        """For nodes that have only their place in a matrix."""
        self.are_numbered = self.is_by_position = True
        self.aliases = numbers_from_zero(len(self.ids))

    def named(self, naming: str) -> Texts:
        """The nodes by their "id", or by an alias."""
        return self.ids if naming == "id" else self.aliases[naming]

    def names(self) -> "Names":
        """Those of the linked nodes, or of all places in a matrix."""
        by_naming = {"id": self.ids, **self.aliases}
        if not self.is_by_position:
            linked = self.linked()
            by_naming = {naming: ids.filter(linked) for naming, ids in by_naming.items()}
        return Names(by_naming, self.usual_alias, self.are_numbered, self.is_by_position)


@dataclass(frozen=True)
class Names:
    """All that a node table may call the nodes: their "id", and the aliases. The rest is as in `Records`."""

    by_naming: Mapping[str, Texts]
    usual: str = ""
    are_numbered: bool = False
    is_by_position: bool = False

    def are_ours(self, naming: str) -> bool:
        """Whether these are numbers that no file spells out, so that a node table may write 1 as 01."""
        return naming.startswith("numbers ") or (naming == "id" and self.are_numbered)


def numbers_from_zero(count: int) -> dict[str, Texts]:
    """A node table may count a matrix's rows from 0 as well as from 1."""
    return {"numbers from 0": numbers_as_texts(np.arange(count))}


def _rows(read: Callable[[], Factorized], kept: np.ndarray) -> Factorized:
    return read().rows(kept)


def numbered_ids(count: str | int, where: str, first: int = 1) -> Texts:
    if not (str(count).isascii() and str(count).isdigit() and len(str(count)) < 10) or int(count) > MAX_NODES:
        raise damaged(f"{where}: {count!r} is not a number of nodes up to {MAX_NODES:,}.")
    return numbers_as_texts(np.arange(first, first + int(count)))


class Builder:
    """Collects a graph node by node and edge by edge, for formats that can only be read so."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.numbers: dict[str, int] = {}
        self.ends, self.both_ways = array("i"), array("b")
        self.node_values: dict[str, dict[int, str]] = defaultdict(dict)
        self.edge_values: dict[str, dict[int, str]] = defaultdict(dict)

    def node(self, name: str, values: Mapping[str, str] | None = None) -> int:
        number = self.numbers.setdefault(name, len(self.numbers))
        for key, value in (values or {}).items():
            if self.node_values[key].setdefault(number, value) != value:
                self.node_values[key][number] = CONFLICT
        return number

    def edge(self, source: str, target: str, both_ways: bool, values: Mapping[str, str] | None = None) -> None:
        for key, value in (values or {}).items():
            self.edge_values[key][len(self.both_ways)] = value
        self.ends.extend((self.node(source), self.node(target)))
        self.both_ways.append(both_ways)

    def records(self, kind: str, defaults: tuple[Mapping[str, str], Mapping[str, str]] = ({}, {})) -> Records:
        """`defaults` are those of the nodes' values, and of the edges'."""
        attributes, fields = (
            {
                key: texts_of(values[key].get(at, default.get(key, "")) for at in range(count))
                for key in dict.fromkeys([*values, *default])
            }
            for values, default, count in zip(
                (self.node_values, self.edge_values), defaults, (len(self.numbers), len(self.both_ways)), strict=True
            )
        )
        sources, targets = np.array(self.ends, np.int32).reshape(-1, 2).T
        records = Records(self.name, [f"{self.name}: {kind}."], texts_of(self.numbers), sources, targets)
        records.both_ways, records.attributes = np.array(self.both_ways, bool), attributes
        records.fields = {key: cache(partial(Factorized.of, texts)) for key, texts in fields.items()}
        for key, texts in attributes.items():
            if key.casefold() in ("name", "label", "id") and len(texts.unique()) == len(texts):
                records.aliases["id attribute" if key.casefold() == "id" else key.casefold()] = texts
        return records


# The value of a node that a graph file gives two different ones, which matters only if that attribute is used.
CONFLICT = "\x01conflict"


def pick_network(names: Sequence[str], relation: str | None, where: str) -> int:
    """The place of the one network to read. Each also goes by its number from 1."""
    if not names:
        raise damaged(f"{where} holds no graph.")
    if len(names) == 1:
        return 0
    for place, name in enumerate(names):
        if relation and loosely(relation) in (loosely(name), loosely(name.rpartition(".")[0])):
            return place
    if relation and relation in map(str, range(1, len(names) + 1)):
        return int(relation) - 1
    options = listing(name or str(number) for number, name in enumerate(names, 1))
    raise InputError(f"{where} holds {len(names)} graphs. Pick one with --relation: {options}.")


def two_mode(where: str, sign: str) -> InputError:
    return InputError(
        f"{where} is a two-mode network ({sign}): it links nodes of one kind to another, such as people to events. "
        "An audit needs one kind, so first project it, for example onto the people who share an event."
    )


def not_understood(where: str, kind: str) -> InputError:
    return InputError(
        f"{where}: the edge type {kind!r} is not understood. Say whether links go both ways, with --undirected, "
        "or one way, with --directed."
    )


def pick_attribute(wanted: str, names: Collection[str], where: str) -> str:
    matches = [name for name in names if name == wanted] or [n for n in names if loosely(n) == loosely(wanted)]
    if len(matches) != 1:
        present = (
            f"Give --attribute one of: {listing(names, 30)}."
            if names
            else "It has none: give a node table with --nodes."
        )
        raise InputError(f"{where} has no node attribute {wanted!r}. {present}")
    return matches[0]
