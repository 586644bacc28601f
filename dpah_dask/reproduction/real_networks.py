"""The paper's empirical half: Table 3, and Figures 7 and S9."""

import hashlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from .. import __version__
from ..auditing.analyses.fit.comparing import papers_fit
from ..auditing.analyses.fit.simulating import Simulator, with_distances
from ..auditing.running import audit
from ..auditing.standard import Standard
from ..clusters.on_demand import OnDemand
from ..console import notice
from ..errors import InputError
from ..files.read_network import read_network
from ..files.write_network import replace_text
from ..science.measures.regions import BETA
from ..science.network import Network
from ..science.own_code.sources import Source
from ..science.rankings.registry import ranking_options
from .published import REAL_NETWORKS, TABLE_3

RANKINGS: dict[str, Source] = {"pagerank": "pagerank", "wtf": "wtf"}
QUICK_NODES = 300
_OTHER_FILE_NAMES = {
    "APS": [("derived_edges_newer_to_older.csv", "derived_nodes.csv")],
    "Blogs": [("polblogs.gml", "")],
    "Wikipedia": [("paperlike_edges.csv", "paperlike_nodes.csv")],
}


@dataclass(frozen=True)
class RealResult:
    """A real network's row of Table 3, its (Gini, ME) by ranking, and the same of the models fitted to it.

    Without the network's file, `table_3` and `points` are empty and the models use the published values.
    """

    table_3: dict[str, float | None]
    points: dict[str, Any]
    models: list[dict[str, Any]]


def find_networks(folder: Path) -> dict[str, Network]:
    """Read the paper's networks, found by their file names, in a folder or the folders just below it."""
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder}.")
    # A file in the folder itself wins over one of the same name further down.
    paths = [*sorted(folder.glob("*/*")), *sorted(folder.glob("*"))]
    files = {path.name.lower(): path for path in paths}
    networks = {}
    for name, paper in REAL_NETWORKS.items():
        for edges, nodes in _file_names(name):
            if edges in files:
                node_file = files[edges].with_name(nodes) if nodes else None
                networks[name] = read_network(
                    files[edges], files.get(nodes, node_file), attribute=paper.attribute, minority=paper.minority
                )
                notice(f"{name}: read {files[edges]}")
                break
    if not networks:
        raise InputError(
            f"{folder} holds none of the paper's networks. Name them aps, hate, blogs or wikipedia, followed by "
            ".graphml, .gml or .gexf, or by _edges.csv and _nodes.csv."
        )
    return networks


def _file_names(name: str) -> list[tuple[str, str]]:
    """Return the names that a network's file of edges and its file of nodes may have. A graph has no second file."""
    stem = name.lower()
    graphs = [(f"{stem}.{suffix}", "") for suffix in ("graphml", "gml", "gexf")]
    return [*graphs, (f"{stem}_edges.csv", f"{stem}_nodes.csv"), *_OTHER_FILE_NAMES.get(name, [])]


def real_result(name: str, network: Network | None, cluster: OnDemand, cache: Path, quick: bool) -> RealResult:
    """Simulate a real network's models. The result is kept in `cache`, so that a stopped reproduction can go on."""
    digest = hashlib.sha256(f"{__version__} {quick}".encode())
    if network is not None:
        for array in (network.adjacency.indptr, network.adjacency.indices, network.minority, network.labelled):
            digest.update(array.tobytes())
    kept = cache / f"{name.lower()}_{digest.hexdigest()[:16]}.json"
    if not kept.exists():
        notice(f"Simulating the models of {name}")
        result = _from_table(name, cluster, quick) if network is None else _from_network(network, cluster)
        replace_text(kept, json.dumps(asdict(result)))
    return RealResult(**json.loads(kept.read_text()))


def _from_table(name: str, cluster: OnDemand, quick: bool) -> RealResult:
    """Simulate the models with the values that Table 3 gives, for want of the network itself."""
    paper = REAL_NETWORKS[name]
    values = dict(zip(TABLE_3, paper.table_3, strict=True))
    if quick:  # fewer nodes, with the same mean degree
        values |= {"n": QUICK_NODES, "d": values["d"] * (values["n"] - 1) / (QUICK_NODES - 1)}
    simulator = Simulator(cluster.client, values, Standard(values["f_m"], BETA, "scores", 0, ranking_options()))
    return RealResult({}, {}, with_distances(simulator.models(RANKINGS), paper.points).to_dict("records"))


def _from_network(network: Network, cluster: OnDemand) -> RealResult:
    """Rank the network, estimate its parameters, and simulate the models with those."""
    audited = audit(network, list(RANKINGS))
    points = {ranking: (result.gini, result.me) for ranking, result in audited.rankings.items()}
    fit = papers_fit(audited.findings, RANKINGS, cluster)
    found = audited.description | {name: estimate.value for name, estimate in fit.estimates.items()}
    return RealResult({name: found[name] for name in TABLE_3}, points, fit.models.to_dict("records"))


def table_3(results: dict[str, RealResult]) -> pd.DataFrame:
    """Return the paper's Table 3, with our column beside each network that was read."""
    columns: dict[str, Any] = {"quantity": TABLE_3}
    for name, result in results.items():
        columns[f"{name}, published"] = [f"{value:.5g}" for value in REAL_NETWORKS[name].table_3]
        if result.table_3:
            columns[f"{name}, ours"] = ["" if value is None else f"{value:.5g}" for value in result.table_3.values()]
    return pd.DataFrame(columns)
