"""The form that every format is read into: ids, edges and their fields, before any default is applied."""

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
from .values.spelling import loose_key

# The value of a node that a graph file gives two different ones, which matters only if that attribute is used.
CONFLICT = "\x01conflict"
# The attributes of a graph file that a node table may go by, and what each is called as an alias.
_ALIASES = {"name": "name", "label": "label", "id": "id attribute"}
_MAX_COUNT_DIGITS = 9


@dataclass
class Records:
    """A network as its file gives it. The later stages of reading change it in place.

    Attributes
    ----------
    name
        What messages call the file.
    reading
        Sentences on how the file was taken.
    ids
        Each node's id.
    sources, targets
        The ends of each edge, as places in `ids`.
    both_ways
        Marks the undirected edges. None where the file does not say.
    fields
        A function to read each of the edges' other columns, by its name.
    attributes
        The nodes' attributes that the file itself has.
    aliases
        Other names of the nodes, which a node table may go by.
    usual_alias
        The one that wins if several match equally well.
    may_have_bare_tie
        Whether a third column with no title may be the tie. A table then has no header, and begins with the ends.
    before_the_ends
        The columns that stand before the ends, in a table with no header.
    are_numbered
        Whether the ids are numbers that we made up.
    is_by_position
        Whether the file also does not say where those numbers start.
    is_direction_assumed
        Whether the file says nothing of direction, in a format that is then undirected.
    files
        Each file's SHA-256, by its path as given.
    weights
        Each edge's weight, if weights were asked for.
    keys
        A networkx graph's own ids, which need not be text.
    notes
        What was merged, dropped or ignored.
    warnings
        The notes that could overturn a verdict.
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
        """Add a note that could overturn a verdict."""
        self.notes.append(text)
        self.warnings.append(text)

    def keep_edges(self, kept: np.ndarray) -> None:
        self.sources = self.sources[kept]
        self.targets = self.targets[kept]
        if self.both_ways is not None:
            self.both_ways = self.both_ways[kept]
        if self.weights is not None:
            self.weights = self.weights[kept]
        self.fields = {name: cache(partial(_read_rows, read, kept)) for name, read in self.fields.items()}

    def drop_nodes(self, dropped: np.ndarray) -> None:
        """Drop the nodes in this mask, with their edges."""
        self.keep_edges(~(dropped[self.sources] | dropped[self.targets]))
        kept = ~dropped
        new_place = kept.cumsum(dtype=np.int32) - 1
        self.ids = self.ids.filter(kept)
        self.sources = new_place[self.sources]
        self.targets = new_place[self.targets]
        self.attributes = {name: texts.filter(kept) for name, texts in self.attributes.items()}
        self.aliases = {name: texts.filter(kept) for name, texts in self.aliases.items()}

    def linked(self) -> np.ndarray:
        """Return a mask of the nodes that have an edge."""
        linked = np.zeros(len(self.ids), bool)
        linked[self.sources] = True
        linked[self.targets] = True
        return linked

    def number_by_position(self) -> None:
        """Mark the nodes as having only their place in a matrix, which a node table may also count from 0."""
        self.are_numbered = True
        self.is_by_position = True
        self.aliases = numbers_from_zero(len(self.ids))

    def named(self, naming: str) -> Texts:
        """Return the nodes by their "id", or by an alias."""
        return self.ids if naming == "id" else self.aliases[naming]

    def names(self) -> "Names":
        """Return all the names of the linked nodes, or of every place in a matrix."""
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
        """Tell whether these are numbers that no file spells out, so that a node table may write 1 as 01."""
        return naming.startswith("numbers ") or (naming == "id" and self.are_numbered)


def numbers_from_zero(count: int) -> dict[str, Texts]:
    """Make the alias for a node table that counts a matrix's rows from 0 rather than from 1."""
    return {"numbers from 0": numbers_as_texts(np.arange(count))}


def _read_rows(read: Callable[[], Factorized], kept: np.ndarray) -> Factorized:
    return read().rows(kept)


def check_node_count(count: str | int, where: str) -> int:
    """Return the number of nodes that a file announces, if it is a whole number within the limit."""
    digits = str(count)
    is_number = digits.isascii() and digits.isdigit() and len(digits) <= _MAX_COUNT_DIGITS
    if not is_number or int(count) > MAX_NODES:
        raise damaged(f"{where}: {count!r} is not a number of nodes up to {MAX_NODES:,}.")
    return int(count)


def numbered_ids(count: str | int, where: str, first: int = 1) -> Texts:
    """Make ids for as many nodes as a file announces, by counting from `first`."""
    return numbers_as_texts(np.arange(first, first + check_node_count(count, where)))


class Builder:
    """Collects a graph node by node and edge by edge, for formats that can only be read so."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.numbers: dict[str, int] = {}  # each node's place, by its id
        self.ends = array("i")  # each edge's source, then its target
        self.both_ways = array("b")
        # For each key, its values by the place of the node or the edge.
        self.node_values: dict[str, dict[int, str]] = defaultdict(dict)
        self.edge_values: dict[str, dict[int, str]] = defaultdict(dict)

    def node(self, name: str, values: Mapping[str, str] | None = None) -> int:
        """Add a node, or more values to one that is known. Return its place."""
        number = self.numbers.setdefault(name, len(self.numbers))
        if values:
            for key, value in values.items():
                first_value = self.node_values[key].setdefault(number, value)
                if first_value != value:
                    self.node_values[key][number] = CONFLICT
        return number

    def edge(self, source: str, target: str, both_ways: bool, values: Mapping[str, str] | None = None) -> None:
        """Add an edge, and its ends if they are new."""
        if values:
            number = len(self.both_ways)
            for key, value in values.items():
                self.edge_values[key][number] = value
        self.ends.extend((self.node(source), self.node(target)))
        self.both_ways.append(both_ways)

    def records(
        self, kind: str, node_defaults: Mapping[str, str] | None = None, edge_defaults: Mapping[str, str] | None = None
    ) -> Records:
        """Return all that was collected. `kind` names the format, and the defaults fill in for absent values."""
        attributes = _as_columns(self.node_values, node_defaults or {}, len(self.numbers))
        fields = _as_columns(self.edge_values, edge_defaults or {}, len(self.both_ways))
        sources, targets = np.array(self.ends, np.int32).reshape(-1, 2).T
        return Records(
            self.name,
            [f"{self.name}: {kind}."],
            texts_of(self.numbers),
            sources,
            targets,
            both_ways=np.array(self.both_ways, bool),
            fields={key: cache(partial(Factorized.of, texts)) for key, texts in fields.items()},
            attributes=attributes,
            aliases=_aliases_among(attributes),
        )


def _as_columns(values: dict[str, dict[int, str]], defaults: Mapping[str, str], count: int) -> dict[str, Texts]:
    """Make a column of `count` texts for each key that has a value or a default."""
    columns = {}
    for key in dict.fromkeys([*values, *defaults]):
        given = values.get(key, {})
        default = defaults.get(key, "")
        columns[key] = texts_of(given.get(at, default) for at in range(count))
    return columns


def _aliases_among(attributes: dict[str, Texts]) -> dict[str, Texts]:
    """Return the names, labels and ids among the attributes, where they tell all nodes apart."""
    aliases = {}
    for key, texts in attributes.items():
        alias = _ALIASES.get(key.casefold())
        if alias and len(texts.unique()) == len(texts):
            aliases[alias] = texts
    return aliases


def pick_network(names: Sequence[str], relation: str | None, where: str) -> int:
    """Return the place of the network to read, which `relation` names if there are several.

    Each goes by its name, with or without an extension, or by its number from 1.
    """
    if not names:
        raise damaged(f"{where} holds no graph.")
    if len(names) == 1:
        return 0
    if relation:
        for place, name in enumerate(names):
            stem = name.rpartition(".")[0]
            if loose_key(relation) in (loose_key(name), loose_key(stem)):
                return place
        numbers = [str(number) for number in range(1, len(names) + 1)]
        if relation in numbers:
            return numbers.index(relation)
    options = listing(name or str(number) for number, name in enumerate(names, 1))
    raise InputError(f"{where} holds {len(names)} graphs. Pick one with --relation: {options}.")


def two_mode(where: str, sign: str) -> InputError:
    """Make the error for a network with two kinds of node. `sign` says what shows that."""
    return InputError(
        f"{where} is a two-mode network ({sign}): it links nodes of one kind to another, such as people to events. "
        "An audit needs one kind, so first project it, for example onto the people who share an event."
    )


def not_understood(where: str, kind: str) -> InputError:
    """Make the error for an edge type that is no known word for a direction."""
    return InputError(
        f"{where}: the edge type {kind!r} is not understood. Say whether links go both ways, with --undirected, "
        "or one way, with --directed."
    )


def pick_attribute(wanted: str, names: Collection[str], where: str) -> str:
    """Return the one of `names` that is wanted, spelt exactly or else nearly."""
    matches = [name for name in names if name == wanted]
    if not matches:
        matches = [name for name in names if loose_key(name) == loose_key(wanted)]
    if len(matches) == 1:
        return matches[0]
    advice = "It has none: give a node table with --nodes."
    if names:
        advice = f"Give --attribute one of: {listing(names, 30)}."
    raise InputError(f"{where} has no node attribute {wanted!r}. {advice}")
