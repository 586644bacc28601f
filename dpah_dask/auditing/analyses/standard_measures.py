"""Four standard measures of fair ranking, over the whole list."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...pages.blocks import Part, Table
from ...science.measures import exposure
from ...science.network import Network
from .. import sections
from ..analysis import Analysis
from ..context import AuditContext
from ..findings import Findings
from ..phrases import minority_name

# NDKL's shuffles take this many nodes in all, so that a large network gets fewer.
_SHUFFLED_NODES = 5e6
_MIN_SHUFFLES = 10
_MAX_SHUFFLES = 200


@dataclass(frozen=True)
class StandardMeasures:
    """One ranking's measures, as means over the seeds. `ndkl_shuffled` is what shuffled groups give."""

    score_share: float
    exposure_ratio: float
    pair_share: float
    ndkl: float
    ndkl_shuffled: dict[str, float]


def _run(context: AuditContext) -> dict[str, StandardMeasures]:
    network = context.network
    # Sorted, so that the order of the nodes does not change the shuffles.
    members = np.sort(network.minority[network.labelled])
    shuffled = _shuffled_ndkl(members, context.standard.seed)
    return {name: _measure(context, name, shuffled) for name in context.ranking_inputs}


def _measure(context: AuditContext, name: str, ndkl_shuffled: dict[str, float]) -> StandardMeasures:
    network = context.network
    rows = context.rows(name)
    exposure_ratios = [exposure.EXPOSURE_RATIO.of(network, scores, 0) for scores in rows]
    pair_shares = [exposure.PAIR_SHARE.of(network, scores, 0) for scores in rows]
    # A ranking without random ties has one row, however many seeds there are.
    ndkls = [_ndkl(network, scores, seed) for scores, seed in zip(rows, context.ranker.seeds, strict=False)]
    score_shares = [exposure.score_share(network, scores) for scores in context.amounts(name)]
    return StandardMeasures(
        score_share=float(np.mean(score_shares)),
        exposure_ratio=float(np.mean(exposure_ratios)),
        pair_share=float(np.mean(pair_shares)),
        ndkl=float(np.mean(ndkls)),
        ndkl_shuffled=ndkl_shuffled,
    )


def _ndkl(network: Network, scores: np.ndarray, seed: int) -> float:
    known = scores[network.labelled]
    members = network.minority[network.labelled]
    # Ties are broken by the nodes' places, so these are first put in an order that no id can change.
    order = np.lexsort((known, members))
    return exposure.ndkl_of_scores(known[order], members[order], seed)


def _shuffled_ndkl(members: np.ndarray, seed: int) -> dict[str, float]:
    rng = np.random.default_rng(seed)
    shuffles = int(np.clip(_SHUFFLED_NODES / len(members), _MIN_SHUFFLES, _MAX_SHUFFLES))
    values = [exposure.ndkl_of_order(rng.permutation(members)) for _ in range(shuffles)]
    return {"mean": float(np.mean(values)), "high": float(np.quantile(values, 0.95))}


def _table(findings: Findings, results: dict[str, StandardMeasures]) -> pd.DataFrame:
    """Tabulate the measures, each with its meaning and with what equal treatment would give."""
    group = minority_name(findings)
    first = next(iter(results.values()))
    rows = {
        "score_share": ("Score share", f"The share of all score that {group} holds", f"{findings.network.f_m:.3f}"),
        "exposure_ratio": (
            "Exposure ratio",
            f"The attention that a node of {group} gets from its position, over another node's",
            "1",
        ),
        "pair_share": ("Pair share", f"How often a node of {group} stands above a node from outside it", "0.5"),
        "ndkl": (
            "NDKL",
            "How far the mix of the groups strays down the ranking; 0 is none",
            f"up to {first.ndkl_shuffled['high']:.4f} by chance",
        ),
    }
    table = pd.DataFrame(rows.values(), columns=["measure", "meaning", "if both fare alike"])
    for ranking, result in results.items():
        column = [_cell(result, measure) for measure in rows]
        table.insert(len(table.columns), findings.title(ranking), column, allow_duplicates=True)
    return table


def _cell(result: StandardMeasures, measure: str) -> str:
    value = getattr(result, measure)
    if math.isnan(value):
        return ""
    digits = 4 if measure == "ndkl" else 3
    return f"{value:.{digits}f}"


def _parts(findings: Findings, results: dict[str, StandardMeasures], detailed: bool) -> Iterator[Part]:
    if detailed and findings.network.origin.has_minority:
        caption = "Standard measures of fair ranking. Unlike the verdict, they look at the whole ranking."
        if findings.standard.is_quota:
            caption += " The quota plays no part in them."
        yield Part(sections.MEASURES, [Table("measures", _table(findings, results), caption)])


STANDARD_MEASURES = Analysis(
    "standard_measures", _run, _parts, lambda findings, results: {"rankings": results}, is_by_ranking=True
)
