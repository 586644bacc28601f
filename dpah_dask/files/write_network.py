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


def replace_text(path: Path, text: str) -> Path:
    """Write by a rename, so that an interruption leaves the old file or the new one, never a part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.draft")
    draft.write_text(text, "utf-8", "replace")
    return draft.replace(path)


def write_csv(table: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    def guard(value: Any) -> Any:
        return guard_formula(value) if isinstance(value, str) else value

    safe = table.rename(columns=guard).apply(
        lambda column: column if column.dtype.kind in "biuf" else column.map(guard)
    )
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    # A line that starts like a comment needs its quotes.
    first = safe.iloc[:, 0] if safe.shape[1] else pd.Series()
    is_marked = first.dtype.kind not in "biuf" and first.astype(str).str.match(r"\s*([#%]|//)").any()
    safe.to_csv(
        path, index=False, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC if is_marked else csv.QUOTE_MINIMAL
    )


def node_table(network: Network) -> pd.DataFrame:
    if network.groups is not None:
        return pd.DataFrame({"id": list(network.ids), **network.origin.attributes})
    group = np.where(network.labelled, np.array(network.group_names, object)[network.minority * 1], "")
    return pd.DataFrame({"id": list(network.ids), "group": group})


def check_network_folder(folder: str | os.PathLike[str]) -> list[Path]:
    paths = [Path(folder).expanduser() / name for name in NETWORK_FILES]
    if paths[0].parent.is_file():
        raise InputError(f"{folder} is a file. Give a folder for {', '.join(NETWORK_FILES)}.")
    for path in filter(Path.exists, paths):
        raise InputError(f"{path} exists, and was left as it is. Give another folder.")
    return paths


def write_network(network: Network, folder: str | os.PathLike[str]) -> list[Path]:
    """Write edges.csv, nodes.csv and network.graphml, with the attribute `group`. Nothing is overwritten.

    Parameters
    ----------
    network : Network
        From `read_network` or `generate`.
    folder : path
        Where to write them.
    """
    import networkx as nx

    edge_path, node_path, graph_path = paths = check_network_folder(folder)
    nodes = node_table(network)
    ids, (sources, targets) = nodes["id"].to_numpy(), network.adjacency.nonzero()
    edges = pd.DataFrame({"source": ids[sources], "target": ids[targets]})
    if network.weights is not None:
        edges["weight"] = network.weights.data
    if not network.directed:
        edges = edges[sources <= targets].assign(type="undirected")
    write_csv(edges, edge_path)
    write_csv(nodes, node_path)
    graph = nx.DiGraph() if network.directed else nx.Graph()
    for values in nodes.to_dict("records"):
        graph.add_node(values.pop("id"), **{name: value for name, value in values.items() if value})
    if network.weights is None:
        graph.add_edges_from(zip(edges["source"], edges["target"], strict=True))
    else:
        graph.add_weighted_edges_from(zip(edges["source"], edges["target"], edges["weight"], strict=True))
    nx.write_graphml(graph, graph_path, named_key_ids=True)
    return paths
