"""List the best few nodes under each ranking."""

from collections.abc import Iterator

import numpy as np

from ...errors import InputError
from ...pages.blocks import Part, Table
from ...science.network import Network
from .. import sections
from ..analysis import Analysis
from ..context import AuditContext
from ..findings import Findings
from .fair_list.reranking import best_first, listed

NODES_SHOWN = 10


def _run(context: AuditContext) -> dict[str, np.ndarray]:
    best_nodes = {}
    for name in context.ranking_inputs:
        ranked = best_first(context.network, context.rows(name)[0])
        best_nodes[name] = ranked[:NODES_SHOWN].copy()  # a view would keep the whole order in memory
    return best_nodes


def _node_names(network: Network) -> np.ndarray | None:
    """Return the nodes' attribute `label` or `name`, if they have one that can be read."""
    attributes = network.origin.attributes
    key = next((key for key in attributes if key.casefold() in ("label", "name")), "")
    try:
        return attributes.get(key)
    except InputError:  # a node may have two, which spoils no verdict
        return None


def _parts(findings: Findings, best_nodes: dict[str, np.ndarray], detailed: bool) -> Iterator[Part]:
    if not detailed:
        return
    network = findings.network
    groups = network.origin.attributes.get(network.origin.attribute)
    node_names = _node_names(network)
    for name, nodes in best_nodes.items():
        ranked = findings.rankings[name]
        table = listed(network, ranked.scores, nodes)
        table["score"] = [f"{score:.4g}" for score in table["score"]]
        if groups is not None:
            table["group"] = groups[nodes]
        if node_names is not None and node_names[nodes].tolist() != table["id"].tolist():
            table.insert(2, "name", node_names[nodes])
        tries = ", in the first of its tries" if ranked.tries > 1 else ""
        caption = f"The best {len(table)} under {ranked.title}{tries}."
        yield Part(sections.BEST, [Table(f"best_{name}", table, caption)])


BEST_NODES = Analysis("best_nodes", _run, _parts, is_by_ranking=True)
