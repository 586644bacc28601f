"""What every reader produces: ids, edges and attribute values, before any default is applied."""

from array import array
from collections.abc import Collection
from dataclasses import dataclass, field

from ..errors import InputError, listing
from .text import loosely


@dataclass
class Records:
    numbers: dict[str, int] = field(default_factory=dict)
    sources: array = field(default_factory=lambda: array("i"))
    targets: array = field(default_factory=lambda: array("i"))
    undirected: array = field(default_factory=lambda: array("b"))
    values: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    weighted: int = 0
    assumed_encoding: bool = False
    other_names: list[str] = field(default_factory=list)

    def node(self, name: str) -> int:
        return self.numbers.setdefault(name, len(self.numbers))

    def edge(self, source: str, target: str, undirected: bool = False) -> None:
        self.sources.append(self.node(source))
        self.targets.append(self.node(target))
        self.undirected.append(undirected)

    def make_undirected(self) -> None:
        self.undirected = array("b", [True]) * len(self.sources)

    def match_names(self, known: set[str]) -> None:
        """GML and Pajek give a node both a number and a label. Go by whichever the node table has more of."""
        by_label, by_number = (len(known.intersection(names)) for names in (self.other_names, self.numbers))
        # A tie goes to the labels, where networkx writes a graph's own ids.
        if by_label >= max(by_number, 1) and self.other_names != list(self.numbers):
            self.numbers = {name: number for number, name in enumerate(self.other_names)}
            self.notes.append("Matched the node table to the nodes' labels, not their numbers.")

    def label(self, name: str, value: str, where: str) -> None:
        old = self.values.get(name)
        if old and value and old != value:
            raise InputError(f"{where}: the node {name!r} is listed twice, as {old!r} and as {value!r}.")
        self.values[name] = value or old or ""

    def take_attribute(self, attribute: str | None, by_name: dict[str, dict[str, str]], where: str) -> None:
        """Keep the values of one of a graph file's node attributes, or none if they come from a table."""
        if attribute is not None:
            self.values = dict.fromkeys(self.numbers, "") | by_name[pick_attribute(attribute, by_name, where)]


def check_one_graph(graphs: int, where: str) -> None:
    if graphs != 1:
        raise InputError(f"{where} holds {graphs} graphs. An audit needs a file with one.")


def pick_attribute(wanted: str, names: Collection[str], where: str) -> str:
    matches = [name for name in names if name == wanted] or [n for n in names if loosely(n) == loosely(wanted)]
    if len(matches) != 1:
        present = f"It has: {listing(names, 30)}." if names else "It has none: give a node table with --nodes."
        raise InputError(f"{where} has no node attribute {wanted!r}. {present}")
    return matches[0]
