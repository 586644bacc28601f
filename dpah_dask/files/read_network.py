"""`read_network` and `inspect_network`."""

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

MAX_SHOWN = 200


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

    Columns go by name, or by number from 1. docs/files.md has the formats.

    Parameters
    ----------
    network : path, networkx graph, DataFrame or sparse matrix
        The links. A file's format is told from its content.
    nodes : path, DataFrame, Series, dict or sequence, optional
        The node table. For a matrix, it may be a value for each row.
    attribute : str or int
        The node attribute that holds the groups.
    minority : value or list, optional
        Its values that are the minority; by default the rarer of two.
    source : str or int, optional
        The column that links come from. With the layout "adjacency", that of a survey's respondents.
    target : str or int, optional
        The column that they go to.
    id_column : str or int, optional
        The node table's column of ids, or "row" or "row1" for row numbers from 0 or from 1.
    undirected : bool
        Let every link go both ways.
    keep_isolates : bool
        Keep nodes that have no link.
    missing : value or list, optional
        What means no value, in the attribute, the ties and the ends of links. By default NA, NaN, null and the
        like.
    encoding : str, optional
        The files' encoding, if not UTF-8.
    sheet : str, optional
        The workbook's sheet, or the archive's file, of links.
    nodes_sheet : str, optional
        The same for the nodes.
    directed : bool
        Let every link go one way, as written.
    layout : {"edges", "matrix", "adjacency"}, optional
        What a row of the table is, where the file does not show it.
    relation : str, optional
        One of several tie columns, relations, layers or networks; "all" keeps every row.
    weight : str or int, optional
        The column of weights. Without it, they are ignored.
    match : {"id", "name", "label"}, optional
        What the node table goes by in a graph file.
    each_group : bool
        No minority need be named, as for `audit(each_group=True)`.
    within : str, optional
        A column, such as a class, for each value of which the ids start again.

    Returns
    -------
    Network
        How the input was taken is in its `origin.reading`, and what was merged, dropped or ignored in its `notes`.

    Examples
    --------
    >>> import pandas as pd
    >>> import dpah_dask as dpah
    >>> links = pd.DataFrame({"source": ["a", "b", "b"], "target": ["b", "a", "c"]})
    >>> roles = pd.DataFrame({"id": ["a", "b", "c"], "role": ["nurse", "doctor", "nurse"]})
    >>> dpah.read_network(links, roles, attribute="role").minority.tolist()
    [False, True, False]
    """
    minority, missing = _texts(minority), None if missing is None else _texts(missing)
    names = {"attribute": attribute, "source": source, "target": target, "id_column": id_column}
    options = _choices(
        **names, relation=relation, weight=weight, match=match, layout=layout, undirected=undirected,
        directed=directed, encoding=encoding, sheet=sheet, nodes_sheet=nodes_sheet, within=within, missing=missing,
    )  # fmt: skip
    with working("Reading the network"):
        records, attributes, name = load(network, nodes, options)
        if name is None:
            present = listing(attributes, 30) or "none"
            raise InputError(f"Say which node attribute holds the groups, with --attribute. There are: {present}.")
        blanks = MISSING if missing is None else missing
        loaded = assemble(records, attributes, name, minority, blanks, keep_isolates, each_group)
    given = {"network": _file_name(network), "nodes": None if nodes is None else _file_name(nodes)} | vars(options)
    given |= {"minority": minority, "keep_isolates": keep_isolates, "each_group": each_group}
    arguments = {key: each for key, each in given.items() if each}
    if missing is not None:  # an empty list is not the default
        arguments["missing"] = missing
    loaded.origin = replace(loaded.origin, files=records.files, arguments=arguments, checksum=checksum_of(loaded))
    return loaded


def _file_name(source: Any) -> Any:
    return os.path.basename(source) if isinstance(source, str | os.PathLike) else ...


def _choices(missing: Any, **given: Any) -> ReadOptions:
    texts: dict[str, Any] = {key: clean(value) for key, value in given.items() if value is not None}
    texts.update({key: bool(given[key]) for key in ("undirected", "directed") if key in given})
    return ReadOptions(**texts, missing=tuple(_texts(missing)))


def _texts(values: Any) -> list[str]:
    if values is None:
        return []
    return [
        clean(value) for value in (values if isinstance(values, Iterable) and not isinstance(values, str) else [values])
    ]


@dataclass(frozen=True, repr=False)
class Inspection:
    """`attributes` counts the values of each node attribute, with "" for none, or says why it cannot."""

    n: int
    edges: int
    reading: list[str]
    notes: list[str]
    attributes: dict[str, Counter[str] | str]

    def __repr__(self) -> str:
        lines = [
            *self.reading,
            f"{counted(self.n, 'node')} and {counted(self.edges, 'one-way link')}.",
            *self.notes,
            "",
        ]
        if not self.attributes:
            return "\n".join([*lines, "The nodes have no attributes. Give a node table with --nodes FILE."])
        lines.append("Node attributes, for --attribute, with their commonest values:")
        for name, counts in self.attributes.items():
            lines.append(f"  {name}: {counts if isinstance(counts, str) else _commonest(counts)}")
        return "\n".join(lines)


def _commonest(counts: Counter[str]) -> str:
    known = Counter({value: count for value, count in counts.items() if value})
    shown = ", ".join(f"{value[:30]!r} ({count:,})" for value, count in known.most_common(5))
    more = ", …" if len(known) > 5 else ""
    lacking = f"; none for {counts['']:,}" if "" in counts else ""
    return f"{counted(len(known), 'value')}: {shown}{more}{lacking}"


def inspect_network(
    network: Any, nodes: Any = None, *, keep_isolates: bool = False, missing: Any = None, **options: Any
) -> Inspection:
    """Show how `read_network` takes these files, and which attributes the nodes have.

    Parameters
    ----------
    network : path, networkx graph, DataFrame or sparse matrix
        The links. A file's format is told from its content.
    nodes : path, DataFrame, Series, dict or sequence, optional
        The node table. For a matrix, it may be a value for each row.
    keep_isolates : bool
        Keep nodes that have no link.
    missing : value or list, optional
        What means no value, in the attribute, the ties and the ends of links. By default NA, NaN, null and the
        like.
    **choices
        Any other argument of `read_network` on how to read, such as `source` or `undirected`.

    Returns
    -------
    Inspection
        Print it.
    """
    with working("Reading the network"):
        records, attributes, _ = load(network, nodes, _choices(missing, **options))
        links = link_up(records, keep_isolates)
        attributes = attributes.of_nodes(links.nodes, MISSING if missing is None else _texts(missing))
        counts: dict[str, Counter[str] | str] = {}
        for name in islice(attributes, MAX_SHOWN):
            try:
                counts[name] = Counter(attributes[name].tolist())
            except InputError as error:
                counts[name] = str(error)
    if len(attributes) > MAX_SHOWN:
        records.notes.append(f"Only the first {MAX_SHOWN} of {len(attributes):,} node attributes are shown.")
    return Inspection(len(links.nodes), links.matrix.nnz, records.reading, records.notes, counts)
