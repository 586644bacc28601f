"""Who is at the very top."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ...errors import InputError
from ...pages.blocks import Part, Table
from .. import sections
from ..analysis import Analysis
from ..context import AuditContext
from ..findings import Findings
from .fair_list.reranking import best_first, listed

SHOWN = 10


def _parts(findings: Findings, best_nodes: dict[str, np.ndarray], detailed: bool) -> Iterator[Part]:
    if not detailed:
        return
    network = findings.network
    values = network.origin.attributes.get(network.origin.attribute)
    title_key = next((key for key in network.origin.attributes if key.casefold() in ("label", "name")), "")
    titles = None
    with suppress(InputError):  # a node may have two, which spoils no verdict
        titles = network.origin.attributes.get(title_key)
    for name, nodes in best_nodes.items():
        result = findings.rankings[name]
        table = listed(network, result.scores, nodes)
        table["score"] = [f"{score:.4g}" for score in table["score"]]
        if values is not None:
            table["group"] = values[nodes]
        if titles is not None and titles[nodes].tolist() != table["id"].tolist():
            table.insert(2, "name", titles[nodes])
        tries = ", in the first of its tries" if result.tries > 1 else ""
        caption = f"The best {len(table)} under {result.title}{tries}."
        yield Part(sections.BEST, [Table(f"best_{name}", table, caption)])


def _run(context: AuditContext) -> dict[str, np.ndarray]:
    return {name: best_first(context.network, context.rows(name)[0])[:SHOWN].copy() for name in context.ranking_inputs}


BEST_NODES = Analysis("best_nodes", _run, _parts, is_by_ranking=True)
