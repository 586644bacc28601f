"""The one graph type that every ranking and measure takes."""

from __future__ import annotations

import zlib
from collections import ChainMap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from ..errors import InputError

if TYPE_CHECKING:
    import networkx as nx

GROUPS = ("majority", "minority")


def node_mask(name: str, values: Any, n: int) -> np.ndarray:
    mask = np.asarray(values)
    if mask.shape != (n,) or not (mask.dtype == bool or np.isin(mask, (0, 1)).all()):
        raise InputError(f"{name} must hold True or False for each of the {n:,} nodes.")
    return mask.astype(bool, copy=False)


def _canonical(matrix: Any) -> sparse.csr_array:
    """A square matrix with sorted 32-bit indices, the only form that the kernels compile for."""
    links = sparse.csr_array(matrix, dtype=np.float64, copy=True)
    if links.ndim != 2 or links.shape[0] != links.shape[1] or not links.shape[0]:
        raise InputError(f"An adjacency matrix must be square and not empty, but its shape is {links.shape}.")
    links.sum_duplicates()
    links.eliminate_zeros()
    links.indices = links.indices.astype(np.int32, copy=False)
    links.indptr = links.indptr.astype(np.int32, copy=False)
    return links


def _is_symmetric(matrix: sparse.csr_array) -> bool:
    turned = matrix.tocsc()
    return all(np.array_equal(getattr(matrix, part), getattr(turned, part)) for part in ("indptr", "indices", "data"))


def _weights_of(links: sparse.csr_array, matrix: Any) -> sparse.csr_array:
    weights = _canonical(matrix)
    if not (np.array_equal(weights.indptr, links.indptr) and np.array_equal(weights.indices, links.indices)):
        raise InputError("weights must be a matrix with an entry for each edge, and no other.")
    if not (np.isfinite(weights.data) & (weights.data > 0)).all():
        raise InputError("Each weight must be a finite number above 0.")
    return weights


def _names_of_groups(groups: Any, n: int) -> np.ndarray:
    names = np.asarray(groups, object)
    if names.shape != (n,):
        raise InputError(f"groups must hold a name for each of the {n:,} nodes.")
    if set(map(type, names.tolist())) == {str}:
        return names
    return np.array(["" if str(name) in ("None", "nan", "<NA>") else str(name) for name in names.tolist()], object)


@dataclass(frozen=True)
class Origin:
    """What a Network that was read remembers of its source.

    `reading` says how it was taken, and `warnings` are the notes that could overturn a verdict. `attributes`
    holds each node attribute as text, "" for no value, and `attribute` names the one behind the groups.
    `has_minority` is False where none was chosen among many groups. `keys` are a networkx graph's own ids.
    `files` has each file's SHA-256 by its path as given, and `arguments` those of `read_network`. `checksum` is that
    of the network as it was read.
    """

    reading: Sequence[str] = ()
    warnings: Sequence[str] = ()
    attributes: Mapping[str, np.ndarray] = field(default_factory=dict)
    attribute: str = ""
    has_minority: bool = True
    keys: Sequence[Any] = ()
    files: Mapping[str, str] = field(default_factory=dict)
    arguments: Mapping[str, Any] = field(default_factory=dict)
    checksum: int | None = None


@dataclass(eq=False, repr=False)
class Network:
    """A network whose nodes belong to a majority or a minority.

    `adjacency` has a row of ones for each source; an undirected link is there in both directions. `weights`
    is None, or the same matrix with each edge's weight. Nodes outside `labelled` belong to neither group.
    `notes` says what was done to a file while reading it. `groups` may name a finer group for each node.
    """

    adjacency: sparse.csr_array
    minority: np.ndarray
    labelled: np.ndarray = None  # type: ignore[assignment]
    ids: Sequence[Any] = ()
    group_names: tuple[str, str] = GROUPS
    notes: list[str] = field(default_factory=list)
    directed: bool = True
    weights: sparse.csr_array | None = None
    origin: Origin = field(default_factory=Origin)
    groups: np.ndarray | None = None

    def __post_init__(self) -> None:
        self.adjacency = _canonical(self.adjacency)
        self.adjacency.data[:] = 1.0
        if self.weights is not None:
            self.weights = _weights_of(self.adjacency, self.weights)
        if not self.directed and not _is_symmetric(self.weighted):
            raise InputError("An undirected network needs a symmetric matrix: each link in both directions.")
        labelled = np.ones(self.n, bool) if self.labelled is None else self.labelled
        self.labelled = node_mask("labelled", labelled, self.n)
        self.minority = node_mask("minority", self.minority, self.n) & self.labelled
        if len(self.ids) == 0:
            self.ids = range(self.n)
        if len(self.ids) != self.n:
            raise InputError(f"There are {len(self.ids):,} ids for {self.n:,} nodes.")
        if self.groups is not None:
            self.groups = _names_of_groups(self.groups, self.n)
            self.origin = replace(
                self.origin, attributes={"group": self.groups, **self._other_attributes()}, attribute="group"
            )

    def _other_attributes(self) -> dict[str, np.ndarray]:
        return {name: self.origin.attributes[name] for name in self.origin.attributes if name != "group"}

    def group_of_each(self) -> np.ndarray:
        """Each node's named group or else the name of its side, or "" for none."""
        if self.origin.attribute in self.origin.attributes:
            return self.origin.attributes[self.origin.attribute]
        return _side_of_each(self)

    def named_groups(self) -> list[str]:
        """Those that have a node, in alphabetical order."""
        return sorted(set(self.group_of_each().tolist()) - {""})

    def __repr__(self) -> str:
        return f"Network(n={self.n}, edges={self.edges}, f_m={self.f_m:.4g})"

    @classmethod
    def from_edges(cls, sources: Any, targets: Any, minority: np.ndarray, **details: Any) -> Network:
        """From the node numbers at the two ends of each edge. Repeated edges are merged.

        With `directed=False`, each is needed in only one direction.
        """
        n = len(minority)
        links = sparse.coo_array((np.ones(len(sources)), (sources, targets)), (n, n))
        return cls(links if details.get("directed", True) else links + links.T, minority, **details)

    @property
    def n(self) -> int:
        return int(self.adjacency.shape[0])

    @property
    def edges(self) -> int:
        return int(self.adjacency.nnz)

    @property
    def weighted(self) -> sparse.csr_array:
        """The weights or, where there are none, the adjacency."""
        return self.adjacency if self.weights is None else self.weights

    @property
    def majority(self) -> np.ndarray:
        return self.labelled & ~self.minority

    @property
    def has_both_groups(self) -> bool:
        return bool(self.minority.any() and self.majority.any())

    @property
    def f_m(self) -> float:
        """The minority's share of the labelled nodes."""
        return float(self.minority.sum() / max(self.labelled.sum(), 1))

    @property
    def d(self) -> float:
        return self.edges / max(self.n * (self.n - 1), 1)

    @property
    def out_degree(self) -> np.ndarray:
        return np.diff(self.adjacency.indptr)

    @property
    def in_degree(self) -> np.ndarray:
        return np.bincount(self.adjacency.indices, minlength=self.n)

    def edge_counts(self) -> np.ndarray:
        """Edges among labelled nodes by source group (rows) and target group, the majority first."""
        group = np.where(self.labelled, self.minority, 2)
        pair = 3 * np.repeat(group, self.out_degree) + group[self.adjacency.indices]
        return np.bincount(pair, minlength=9).reshape(3, 3)[:2, :2]

    def edge_shares(self) -> np.ndarray:
        counts = self.edge_counts()
        return counts / max(counts.sum(), 1)

    def bare(self) -> Network:
        """Without its ids, and all that it remembers of its files."""
        return Network(self.adjacency, self.minority, self.labelled, directed=self.directed, weights=self.weights)

    def to_networkx(self) -> nx.DiGraph:
        """A DiGraph whose labelled nodes have a boolean attribute `minority`."""
        import networkx as nx

        graph = nx.DiGraph()
        for node, labelled, minority in zip(self.ids, self.labelled, self.minority, strict=True):
            graph.add_node(node, **({"minority": bool(minority)} if labelled else {}))
        edges = self.weighted.tocoo()
        for source, target, weight in zip(edges.row.tolist(), edges.col.tolist(), edges.data.tolist(), strict=True):
            graph.add_edge(self.ids[source], self.ids[target], **({} if self.weights is None else {"weight": weight}))
        return graph

    @classmethod
    def from_networkx(cls, graph: nx.Graph, attribute: str = "minority", minority: Any = True) -> Network:
        """Every node, in the graph's order. `read_network` takes a graph too, with an audit's defaults."""
        import networkx as nx

        values = [value for _, value in graph.nodes(data=attribute)]
        if minority not in values:
            raise InputError(f"No node of the graph has {attribute} = {minority!r}.")
        return cls(
            nx.to_scipy_sparse_array(graph, weight=None),
            np.array([value == minority for value in values]),
            np.array([value is not None and value == value for value in values]),
            ids=list(graph),
            directed=graph.is_directed(),
        )


def _side_of_each(network: Network) -> np.ndarray:
    return np.where(network.labelled, np.array(network.group_names, object)[network.minority * 1], "")


def as_newly_made(network: Network) -> Network:
    """Checked and put in order again, as the user may have edited its arrays."""
    weights = network.weights
    if weights is not None:  # those of links that were removed go with them
        weights = sparse.csr_array(weights).multiply(_canonical(network.adjacency) != 0)
    made = replace(network, weights=weights)
    return _with_read_groups_in_step(made) if made.groups is None else made


def _with_read_groups_in_step(network: Network) -> Network:
    """Groups that are just the two sides follow `minority`. Others only lose the nodes that lost their label."""
    if set(network.named_groups()) <= set(network.group_names):
        groups = _side_of_each(network)
    else:
        groups = np.where(network.labelled, network.group_of_each(), "")
    if np.array_equal(groups, network.group_of_each()):
        return network
    # Under a new name, so that a measure can still see the attribute as it was read.
    name = f"{network.origin.attribute}, as changed"
    attributes = ChainMap({name: groups}, network.origin.attributes)  # type: ignore[arg-type]
    return replace(network, origin=replace(network.origin, attributes=attributes, attribute=name))


def has_weights(network: Network) -> bool:
    """Weights that are all 1 are none."""
    return network.weights is not None and bool((network.weights.data != 1).any())


def checksum_of(network: Network) -> int:
    """Of its links and groups. Attributes that were read cannot be edited, only replaced by another kind of mapping."""
    origin = network.origin
    facts = (network.directed, network.group_names, origin.attribute, type(origin.attributes).__name__)
    checksum = zlib.crc32(ascii(facts).encode())
    arrays = [network.adjacency.indptr, network.adjacency.indices, network.minority, network.labelled]
    if network.weights is not None:
        arrays.append(network.weights.data)
    for array in arrays:
        checksum = zlib.crc32(np.ascontiguousarray(array).data, checksum)
    return checksum
