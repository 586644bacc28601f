"""The public ways to read a network: `read_network`, and `inspect_network` to see how its files are taken."""

import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from ..console import working
from ..errors import InputError, counted, listing
from ..science.network import Network, checksum_of
from .assembling import assemble
from .links.link_matrix import link_up
from .options import ReadOptions
from .stages import load
from .values.spelling import MISSING, clean

# How many attributes an inspection shows, how many values of each, and how much of a value.
MAX_SHOWN = 200
_MAX_VALUES_SHOWN = 5
_MAX_VALUE_LENGTH = 30


def read_network(
    network: Any,
    nodes: Any = None,
    *,
    attribute: str | int | None = None,
    minority: Any = None,
    source: str | int | None = None,
    target: str | int | None = None,
    id_column: str | int | None = None,
    undirected: bool = False,
    keep_isolates: bool = False,
    missing: Any = None,
    encoding: str | None = None,
    sheet: str | None = None,
    nodes_sheet: str | None = None,
    directed: bool = False,
    layout: str | None = None,
    relation: str | int | None = None,
    weight: str | int | None = None,
    match: str | None = None,
    each_group: bool = False,
    within: str | int | None = None,
) -> Network:
    """Read a network, and split its nodes into a minority and a majority.

    Each flag of `dpah audit` on how to read is an argument here, and `--id` is `id_column`. Columns go by name, or by
    number from 1. The manual's page "Your files" has the formats.

    Parameters
    ----------
    network
        The links: a path, a networkx graph, a DataFrame or a sparse matrix. A file's format is told from its content.
    nodes
        The node table: a path or a DataFrame, or a Series or dict from ids to values. For a sparse matrix, it may be
        a list, tuple or array with a value for each row.
    attribute
        The node attribute that holds the groups.
    minority
        Its value that is the minority, or a list of several. By default it is the rarer of two.
    source
        The column that links come from. With the layout "adjacency", that of a survey's respondents.
    target
        The column that they go to.
    id_column
        The node table's column of ids, or "row" or "row1" for row numbers from 0 or from 1.
    undirected
        Let every link go both ways.
    keep_isolates
        Keep nodes that have no link.
    missing
        The value, or list of values, that means no value in the attribute, the ties and the ends of links. By default
        these are NA, NaN, null and the like.
    encoding
        The files' encoding, if not UTF-8.
    sheet
        The workbook's sheet, or the archive's file, that holds the links.
    nodes_sheet
        The sheet or file that holds the nodes.
    directed
        Let every link go one way, as written.
    layout
        What a row of the table is, where the file does not show it: one link ("edges"), a node's links to every node
        ("matrix"), or a node and then all that it links to ("adjacency").
    relation
        Picks one of several tie columns, relations, layers or networks. "all" keeps every row.
    weight
        The column of weights. Without it, they are ignored.
    match
        What the node table goes by in a graph file: "id", "name" or "label".
    each_group
        Do not ask for a minority where none is evident, as for `audit(each_group=True)`.
    within
        A column, such as a class, for each value of which the ids start again.

    Returns
    -------
    Network
        How the input was taken is in its `origin.reading`, and what was merged, dropped or ignored in its `notes`.
        `origin.attributes` has all the nodes' attributes.

    Raises
    ------
    InputError
        If the input cannot be read, or could mean two things. The message then names the flag that settles it.

    Examples
    --------
    >>> import pandas as pd
    >>> import dpah_dask as dpah
    >>> links = pd.DataFrame({"source": ["a", "b", "b"], "target": ["b", "a", "c"]})
    >>> roles = pd.DataFrame({"id": ["a", "b", "c"], "role": ["nurse", "doctor", "nurse"]})
    >>> dpah.read_network(links, roles, attribute="role").minority.tolist()
    [False, True, False]
    """
    minority = _texts(minority)
    if missing is not None:
        missing = _texts(missing)
    options = _read_options(
        missing,
        attribute=attribute,
        source=source,
        target=target,
        id_column=id_column,
        relation=relation,
        weight=weight,
        match=match,
        layout=layout,
        undirected=undirected,
        directed=directed,
        encoding=encoding,
        sheet=sheet,
        nodes_sheet=nodes_sheet,
        within=within,
    )
    with working("Reading the network"):
        records, attributes, name = load(network, nodes, options)
        if name is None:
            present = listing(attributes, 30) or "none"
            raise InputError(f"Say which node attribute holds the groups, with --attribute. There are: {present}.")
        blanks = MISSING if missing is None else missing
        loaded = assemble(records, attributes, name, minority, blanks, keep_isolates, each_group)

    # The network remembers the arguments that are not at their defaults.
    given = {
        "network": _file_name(network),
        "nodes": None if nodes is None else _file_name(nodes),
        **vars(options),
        "minority": minority,
        "keep_isolates": keep_isolates,
        "each_group": each_group,
    }
    arguments = {key: value for key, value in given.items() if value}
    if missing is not None:  # an empty list is not the default
        arguments["missing"] = missing
    loaded.origin = replace(loaded.origin, files=records.files, arguments=arguments, checksum=checksum_of(loaded))
    return loaded


def _file_name(source: Any) -> Any:
    """Return a file's name without its folder, or an ellipsis for an object in memory."""
    return os.path.basename(source) if isinstance(source, str | os.PathLike) else ...


def _read_options(missing: Any, **given: Any) -> ReadOptions:
    """Make the options from a caller's arguments. All but the two switches become text."""
    fields: dict[str, Any] = {key: clean(value) for key, value in given.items() if value is not None}
    for switch in ("undirected", "directed"):
        if switch in given:
            fields[switch] = bool(given[switch])
    return ReadOptions(**fields, missing=tuple(_texts(missing)))


def _texts(values: Any) -> list[str]:
    """Return None, one value or several as a list of texts."""
    if values is None:
        return []
    if isinstance(values, str) or not isinstance(values, Iterable):
        return [clean(values)]
    return [clean(value) for value in values]


@dataclass(frozen=True, repr=False)
class Inspection:
    """How a network's files are taken, as `inspect_network` finds it. Print it for a summary.

    Attributes
    ----------
    n
        The number of nodes.
    edges
        The number of one-way links. An undirected link between two nodes counts in both directions.
    reading
        Sentences on how the input was taken.
    notes
        What was merged, dropped or ignored.
    attributes
        For each node attribute, up to 200, the number of nodes with each value, with "" for no value. An attribute
        that cannot be read has the reason instead.
    """

    n: int
    edges: int
    reading: list[str]
    notes: list[str]
    attributes: dict[str, Counter[str] | str]

    def __repr__(self) -> str:
        size = f"{counted(self.n, 'node')} and {counted(self.edges, 'one-way link')}."
        lines = [*self.reading, size, *self.notes, ""]
        if self.attributes:
            lines.append("Node attributes, for --attribute, with their commonest values:")
        else:
            lines.append("The nodes have no attributes. Give a node table with --nodes FILE.")
        for name, counts in self.attributes.items():
            summary = counts if isinstance(counts, str) else _summary_of_values(counts)
            lines.append(f"  {name}: {summary}")
        return "\n".join(lines)


def _summary_of_values(counts: Counter[str]) -> str:
    known = Counter({value: count for value, count in counts.items() if value})
    commonest = known.most_common(_MAX_VALUES_SHOWN)
    shown = ", ".join(f"{value[:_MAX_VALUE_LENGTH]!r} ({count:,})" for value, count in commonest)
    more = ", …" if len(known) > _MAX_VALUES_SHOWN else ""
    lacking = f"; none for {counts['']:,}" if "" in counts else ""
    return f"{counted(len(known), 'value')}: {shown}{more}{lacking}"


def inspect_network(
    network: Any, nodes: Any = None, *, keep_isolates: bool = False, missing: Any = None, **choices: Any
) -> Inspection:
    """Show how `read_network` takes these files, and which attributes the nodes have.

    Parameters
    ----------
    network
        The links: a path, a networkx graph, a DataFrame or a sparse matrix. A file's format is told from its content.
    nodes
        The node table, in any form that `read_network` takes.
    keep_isolates
        Keep nodes that have no link.
    missing
        The value, or list of values, that means no value in the attributes, the ties and the ends of links. By
        default these are NA, NaN, null and the like.
    **choices
        Any other argument of `read_network` on how to read, such as `source` or `undirected`.

    Returns
    -------
    Inspection
        Print it, or look at its `reading`, `notes` and `attributes`.

    Raises
    ------
    InputError
        If the input cannot be read, or could mean two things.
    """
    with working("Reading the network"):
        records, attributes, _ = load(network, nodes, _read_options(missing, **choices))
        links = link_up(records, keep_isolates)
        blanks = MISSING if missing is None else _texts(missing)
        attributes = attributes.of_nodes(links.nodes, blanks)
        counts: dict[str, Counter[str] | str] = {}
        for name in islice(attributes, MAX_SHOWN):
            try:
                counts[name] = Counter(attributes[name].tolist())
            except InputError as error:
                counts[name] = str(error)
    if len(attributes) > MAX_SHOWN:
        records.notes.append(f"Only the first {MAX_SHOWN} of {len(attributes):,} node attributes are shown.")
    return Inspection(len(links.nodes), links.matrix.nnz, records.reading, records.notes, counts)
