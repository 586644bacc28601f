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
# What Python, NumPy and pandas print for a missing value.
_MISSING_AS_TEXT = ("None", "nan", "<NA>")


def node_mask(name: str, values: Any, n: int) -> np.ndarray:
    """Check that the argument of this name holds a truth value for each of `n` nodes, and return it as booleans."""
    mask = np.asarray(values)
    if mask.shape != (n,) or not _holds_truth_values(mask):
        raise InputError(f"{name} must hold True or False for each of the {n:,} nodes.")
    return mask.astype(bool, copy=False)


def _holds_truth_values(array: np.ndarray) -> bool:
    return array.dtype == bool or bool(np.isin(array, (0, 1)).all())


def _canonical(matrix: Any) -> sparse.csr_array:
    """Copy a square matrix into CSR form with sorted 32-bit indices, the only form that the kernels compile for."""
    links = sparse.csr_array(matrix, dtype=np.float64, copy=True)
    if links.ndim != 2 or links.shape[0] != links.shape[1] or not links.shape[0]:
        raise InputError(f"An adjacency matrix must be square and not empty, but its shape is {links.shape}.")
    links.sum_duplicates()
    links.eliminate_zeros()
    links.indices = links.indices.astype(np.int32, copy=False)
    links.indptr = links.indptr.astype(np.int32, copy=False)
    return links


def _is_symmetric(matrix: sparse.csr_array) -> bool:
    # The arrays of a matrix by columns are those of its transpose by rows.
    by_columns = matrix.tocsc()
    return _have_same_entries(matrix, by_columns) and np.array_equal(matrix.data, by_columns.data)


def _have_same_entries(first: Any, second: Any) -> bool:
    """Tell whether two compressed matrices have the same index arrays, whatever their values."""
    return np.array_equal(first.indptr, second.indptr) and np.array_equal(first.indices, second.indices)


def _checked_weights(links: sparse.csr_array, matrix: Any) -> sparse.csr_array:
    weights = _canonical(matrix)
    if not _have_same_entries(weights, links):
        raise InputError("weights must be a matrix with an entry for each edge, and no other.")
    if not (np.isfinite(weights.data) & (weights.data > 0)).all():
        raise InputError("Each weight must be a finite number above 0.")
    return weights


def _checked_groups(groups: Any, n: int) -> np.ndarray:
    """Return each node's group as text, with "" for a missing value."""
    names = np.asarray(groups, object)
    if names.shape != (n,):
        raise InputError(f"groups must hold a name for each of the {n:,} nodes.")
    are_all_texts = set(map(type, names.tolist())) == {str}
    if are_all_texts:
        return names
    return np.array(["" if str(name) in _MISSING_AS_TEXT else str(name) for name in names.tolist()], object)


@dataclass(frozen=True)
class Origin:
    """What a Network that was read remembers of its source.

    Attributes
    ----------
    reading
        Sentences that say how the source was taken.
    warnings
        Those of the network's notes that could overturn a verdict.
    attributes
        Each node attribute by name, as an array of texts, with "" for no value.
    attribute
        The name of the attribute behind the groups.
    has_minority
        False where no minority was chosen among many groups.
    keys
        A networkx graph's own ids.
    files
        Each file's SHA-256, by its path as given.
    arguments
        The arguments of `read_network`.
    checksum
        The checksum of the network as it was read.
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

    Every ranking and measure takes one. Get it from `generate`, `read_network`, `Network.from_edges` or
    `Network.from_networkx`, or make it from a matrix. Each parameter is also an attribute.

    Parameters
    ----------
    adjacency
        A square matrix with a row for each source and a column for each target. Any entry but 0 is an edge. It is
        copied, and kept as a SciPy `csr_array` of ones. An undirected link is there in both directions.
    minority
        For each node, whether it is in the minority.
    labelled
        For each node, whether its group is known. The other nodes belong to neither group. By default all are labelled.
    ids
        An id for each node. By default they are 0, 1, 2 and so on.
    group_names
        What to call the majority and the minority, in that order.
    notes
        What was done to a file while reading it.
    directed
        Whether links have a direction. If not, the matrix must be symmetric.
    weights
        None, or a matrix with the same entries as `adjacency` that holds each edge's weight, a finite number above 0.
    origin
        What a network that was read remembers of its source. `origin.reading` says how it was taken, and
        `origin.attributes` holds each node attribute by name, as an array of texts with "" for no value.
    groups
        For each node, the name of a finer group, of which there may be any number. "", None and NaN stand for none.

    Raises
    ------
    InputError
        If the matrix is empty or not square, or another argument does not fit it.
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
            self.weights = _checked_weights(self.adjacency, self.weights)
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
            self.groups = _checked_groups(self.groups, self.n)
            attributes = {"group": self.groups, **self._other_attributes()}
            self.origin = replace(self.origin, attributes=attributes, attribute="group")

    def _other_attributes(self) -> dict[str, np.ndarray]:
        return {name: self.origin.attributes[name] for name in self.origin.attributes if name != "group"}

    def group_of_each(self) -> np.ndarray:
        """Return the name of each node's group, or "" for a node in none.

        The names are those in `groups`, or the values of the attribute that the network was read by. Without either,
        they are the two `group_names`.
        """
        if self.origin.attribute in self.origin.attributes:
            return self.origin.attributes[self.origin.attribute]
        return _side_of_each(self)

    def named_groups(self) -> list[str]:
        """Return the names of the groups that have a node, in alphabetical order."""
        return sorted(set(self.group_of_each().tolist()) - {""})

    def __repr__(self) -> str:
        return f"Network(n={self.n}, edges={self.edges}, f_m={self.f_m:.4g})"

    @classmethod
    def from_edges(cls, sources: Any, targets: Any, minority: np.ndarray, **details: Any) -> Network:
        """Make a network from the node numbers at the two ends of each edge.

        Repeated edges are merged.

        Parameters
        ----------
        sources
            The node that each edge starts from. Nodes are numbered from 0.
        targets
            The node that each edge goes to.
        minority
            For each node, whether it is in the minority. Its length is the number of nodes.
        **details
            Other arguments of `Network`. With `directed=False`, each link's other direction is added.
        """
        n = len(minority)
        links = sparse.coo_array((np.ones(len(sources)), (sources, targets)), (n, n))
        if not details.get("directed", True):
            links = links + links.T
        return cls(links, minority, **details)

    @property
    def n(self) -> int:
        """The number of nodes."""
        return int(self.adjacency.shape[0])

    @property
    def edges(self) -> int:
        """The number of edges. An undirected link counts in both directions."""
        return int(self.adjacency.nnz)

    @property
    def weighted(self) -> sparse.csr_array:
        """The matrix `weights` or, where there is none, `adjacency`."""
        return self.adjacency if self.weights is None else self.weights

    @property
    def majority(self) -> np.ndarray:
        """For each node, whether it is in the majority. An unlabelled node is not."""
        return self.labelled & ~self.minority

    @property
    def has_both_groups(self) -> bool:
        """Whether the majority and the minority each have a node."""
        return bool(self.minority.any() and self.majority.any())

    @property
    def f_m(self) -> float:
        """The minority's share of the labelled nodes."""
        return float(self.minority.sum() / max(self.labelled.sum(), 1))

    @property
    def d(self) -> float:
        """The density, which is the number of edges over the number of ordered pairs of nodes, `n (n - 1)`."""
        return self.edges / max(self.n * (self.n - 1), 1)

    @property
    def out_degree(self) -> np.ndarray:
        """The number of links that each node makes, whatever their weights."""
        return np.diff(self.adjacency.indptr)

    @property
    def in_degree(self) -> np.ndarray:
        """The number of links that each node receives, whatever their weights."""
        return np.bincount(self.adjacency.indices, minlength=self.n)

    def edge_counts(self) -> np.ndarray:
        """Count the edges among labelled nodes, by the groups at their two ends.

        Returns
        -------
        numpy.ndarray
            Two rows for the source's group and two columns for the target's, each with the majority first.
        """
        # The majority is 0, the minority 1, and the unlabelled are a third group, 2, that is cut off at the end.
        group = np.where(self.labelled, self.minority, 2)
        pair = 3 * np.repeat(group, self.out_degree) + group[self.adjacency.indices]
        return np.bincount(pair, minlength=9).reshape(3, 3)[:2, :2]

    def edge_shares(self) -> np.ndarray:
        """Return `edge_counts` as shares of all edges among labelled nodes. They are all 0 if there is no such edge."""
        counts = self.edge_counts()
        return counts / max(counts.sum(), 1)

    def bare(self) -> Network:
        """Return the network with only its links, their weights, and who is in the minority or labelled.

        Its ids, its named groups and all that it remembers of its files are left out.
        """
        return Network(self.adjacency, self.minority, self.labelled, directed=self.directed, weights=self.weights)

    def to_networkx(self) -> nx.DiGraph:
        """Convert the network to a networkx graph.

        Returns
        -------
        networkx.DiGraph
            Its nodes are the `ids`, and the labelled ones have a boolean attribute `minority`. If the network has
            weights, the edges have the attribute `weight`. An undirected link is there in both directions.
        """
        import networkx as nx

        graph = nx.DiGraph()
        for node, labelled, minority in zip(self.ids, self.labelled, self.minority, strict=True):
            node_attributes = {"minority": bool(minority)} if labelled else {}
            graph.add_node(node, **node_attributes)
        edges = self.weighted.tocoo()
        for source, target, weight in zip(edges.row.tolist(), edges.col.tolist(), edges.data.tolist(), strict=True):
            edge_attributes = {} if self.weights is None else {"weight": weight}
            graph.add_edge(self.ids[source], self.ids[target], **edge_attributes)
        return graph

    @classmethod
    def from_networkx(cls, graph: nx.Graph, attribute: str = "minority", minority: Any = True) -> Network:
        """Make a network from a networkx graph, with every node, in the graph's order.

        Weights are left out. `read_network` takes a graph too, with an audit's defaults.

        Parameters
        ----------
        graph
            A directed or undirected graph. Its nodes become the `ids`.
        attribute
            The node attribute that tells the groups apart. A node that lacks it, or has None or NaN, is unlabelled.
        minority
            The minority's value of that attribute. Nodes with another value are the majority.

        Raises
        ------
        InputError
            If no node has the minority's value.
        """
        import networkx as nx

        values = [value for _, value in graph.nodes(data=attribute)]
        if minority not in values:
            raise InputError(f"No node of the graph has {attribute} = {minority!r}.")
        return cls(
            nx.to_scipy_sparse_array(graph, weight=None),
            np.array([value == minority for value in values]),
            np.array([value is not None and value == value for value in values]),  # NaN differs from itself
            ids=list(graph),
            directed=graph.is_directed(),
        )


def _side_of_each(network: Network) -> np.ndarray:
    """Return for each node the name of the majority or the minority, or "" if it is unlabelled."""
    names = np.array(network.group_names, object)
    return np.where(network.labelled, names[network.minority * 1], "")


def as_newly_made(network: Network) -> Network:
    """Check a network and put it in order again, as the user may have edited its arrays."""
    weights = network.weights
    if weights is not None:
        # The weights of links that were removed go with them.
        weights = sparse.csr_array(weights).multiply(_canonical(network.adjacency) != 0)
    remade = replace(network, weights=weights)  # this runs the constructor's checks
    if remade.groups is None:
        return _with_read_groups_updated(remade)
    return remade


def _with_read_groups_updated(network: Network) -> Network:
    """Bring the groups that were read from an attribute in line with `minority` and `labelled`.

    Groups that are just the two sides follow `minority`. Others only lose the nodes that lost their label.
    """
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
    """Tell whether any edge has a weight other than 1."""
    return network.weights is not None and bool((network.weights.data != 1).any())


def checksum_of(network: Network) -> int:
    """Compute a checksum of the network's links and groups, to notice when they change.

    Attributes that were read cannot be edited, only replaced by another kind of mapping. So their type stands for them.
    """
    origin = network.origin
    facts = (network.directed, network.group_names, origin.attribute, type(origin.attributes).__name__)
    checksum = zlib.crc32(ascii(facts).encode())
    arrays = [network.adjacency.indptr, network.adjacency.indices, network.minority, network.labelled]
    if network.weights is not None:
        arrays.append(network.weights.data)
    for array in arrays:
        checksum = zlib.crc32(np.ascontiguousarray(array).data, checksum)
    return checksum
