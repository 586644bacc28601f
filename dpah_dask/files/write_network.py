"""Write networks and tables, so that users' text stays text."""

import csv
import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..science.network import Network
from .values.spelling import guard_formula

NETWORK_FILES = ("edges.csv", "nodes.csv", "network.graphml")
_NUMERIC_KINDS = "biuf"


def replace_text(path: Path, text: str) -> Path:
    """Write by a rename, so that an interruption leaves the old file or the new one, never a part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.draft")
    draft.write_text(text, "utf-8", "replace")
    return draft.replace(path)


def write_csv(table: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write a table so that a spreadsheet runs no cell as a formula, and no line is read back as a comment."""
    safe = table.rename(columns=_guard_value).apply(_guard_column)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    quoting = csv.QUOTE_NONNUMERIC if _has_line_like_comment(safe) else csv.QUOTE_MINIMAL
    safe.to_csv(path, index=False, lineterminator="\n", quoting=quoting)


def _guard_value(value: Any) -> Any:
    return guard_formula(value) if isinstance(value, str) else value


def _guard_column(column: pd.Series) -> pd.Series:
    return column if column.dtype.kind in _NUMERIC_KINDS else column.map(_guard_value)


def _has_line_like_comment(table: pd.DataFrame) -> bool:
    if not table.shape[1]:
        return False
    first_column = table.iloc[:, 0]
    if first_column.dtype.kind in _NUMERIC_KINDS:
        return False
    return bool(first_column.astype(str).str.match(r"\s*([#%]|//)").any())


def node_table(network: Network) -> pd.DataFrame:
    """Make a table of each node's id and group. A network with finer `groups` gives all its attributes."""
    if network.groups is not None:
        return pd.DataFrame({"id": list(network.ids), **network.origin.attributes})
    side = np.array(network.group_names, object)[network.minority.astype(int)]
    return pd.DataFrame({"id": list(network.ids), "group": np.where(network.labelled, side, "")})


def _edge_table(network: Network, ids: np.ndarray) -> pd.DataFrame:
    """Make a table with a row for each link. An undirected link is listed once, with Gephi's word for that."""
    sources, targets = network.adjacency.nonzero()
    edges = pd.DataFrame({"source": ids[sources], "target": ids[targets]})
    if network.weights is not None:
        edges["weight"] = network.weights.data
    if not network.directed:
        edges = edges[sources <= targets].assign(type="undirected")
    return edges


def check_network_folder(folder: str | os.PathLike[str]) -> list[Path]:
    """Return the paths that `write_network` would write, and refuse a folder in which one of them exists."""
    directory = Path(folder).expanduser()
    if directory.is_file():
        raise InputError(f"{folder} is a file. Give a folder for {', '.join(NETWORK_FILES)}.")
    paths = [directory / name for name in NETWORK_FILES]
    for path in paths:
        if path.exists():
            raise InputError(f"{path} exists, and was left as it is. Give another folder.")
    return paths


def write_network(network: Network, folder: str | os.PathLike[str]) -> list[Path]:
    """Write a network as edges.csv, nodes.csv and network.graphml.

    Each node's group is in the attribute `group`, and any weights are in `weight`. In the CSV files, text that a
    spreadsheet would run as a formula gets an apostrophe before it, which `read_network` removes.

    Parameters
    ----------
    network
        The network, such as one from `read_network` or `generate`.
    folder
        Where to write the files. It is made if it does not exist.

    Returns
    -------
    list of pathlib.Path
        The paths of the edge CSV, the node CSV and the GraphML, in that order.

    Raises
    ------
    InputError
        If `folder` is a file, or one of the three files exists. Nothing is overwritten.
    """
    import networkx as nx

    paths = check_network_folder(folder)
    edge_path, node_path, graph_path = paths
    nodes = node_table(network)
    edges = _edge_table(network, nodes["id"].to_numpy())
    write_csv(edges, edge_path)
    write_csv(nodes, node_path)

    graph = nx.DiGraph() if network.directed else nx.Graph()
    for values in nodes.to_dict("records"):
        node = values.pop("id")
        graph.add_node(node, **{name: value for name, value in values.items() if value})
    if network.weights is None:
        graph.add_edges_from(zip(edges["source"], edges["target"], strict=True))
    else:
        graph.add_weighted_edges_from(zip(edges["source"], edges["target"], edges["weight"], strict=True))
    nx.write_graphml(graph, graph_path, named_key_ids=True)
    return paths
