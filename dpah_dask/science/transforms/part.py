"""Cuts a network down to some of its nodes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..network import Network


@dataclass(frozen=True)
class _AttributesOfPart(Mapping[str, np.ndarray]):
    """A network's node attributes, cut down to some nodes.

    Each is cut only when asked for, as a file's columns are read only then, and an unused one may be faulty.
    """

    whole: Mapping[str, np.ndarray]
    nodes: np.ndarray

    def __getitem__(self, name: str) -> np.ndarray:
        return np.asarray(self.whole[name])[self.nodes]

    def __contains__(self, name: object) -> bool:
        return name in self.whole

    def __iter__(self) -> Iterator[str]:
        return iter(self.whole)

    def __len__(self) -> int:
        return len(self.whole)


def part_of(network: Network, nodes: np.ndarray, note: str) -> Network:
    """Return the network of these nodes, in order, with all that is known of them and the links among them."""
    nodes = np.sort(nodes)
    places = nodes.tolist()
    links = network.weighted[nodes][:, nodes]
    # The ids are picked by position below, and a Series would look them up by its index instead.
    ids = network.ids if isinstance(network.ids, list | range) else list(network.ids)
    origin = network.origin
    keys = [origin.keys[place] for place in places] if len(origin.keys) else ()
    return replace(
        network,
        adjacency=links,
        weights=None if network.weights is None else links,
        minority=network.minority[nodes],
        labelled=network.labelled[nodes],
        ids=[ids[place] for place in places],
        groups=None if network.groups is None else network.groups[nodes],
        notes=[*network.notes, note],
        origin=replace(origin, attributes=_AttributesOfPart(origin.attributes, nodes), keys=keys),
    )
