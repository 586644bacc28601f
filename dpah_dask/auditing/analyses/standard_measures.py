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
from ..phrases import group_names


@dataclass(frozen=True)
class StandardMeasures:
    """Means over the seeds. `ndkl_shuffled` is what shuffled groups give."""

    score_share: float
    exposure_ratio: float
    pair_share: float
    ndkl: float
    ndkl_shuffled: dict[str, float]


def _run(context: AuditContext) -> dict[str, StandardMeasures]:
    network, results = context.network, {}
    shuffled = _shuffled_ndkl(np.sort(network.minority[network.labelled]), context.standard.seed)
    for name in context.ranking_inputs:
        rows = context.rows(name)
        means = {
            measure.name: float(np.mean([measure.of(network, scores, 0) for scores in rows]))
            for measure in (exposure.EXPOSURE_RATIO, exposure.PAIR_SHARE)
        }
        tries = zip(rows, context.ranker.seeds, strict=False)
        means["ndkl"] = float(np.mean([_ndkl(network, scores, seed) for scores, seed in tries]))
        share = float(np.mean([exposure.score_share(network, scores) for scores in context.amounts(name)]))
        results[name] = StandardMeasures(score_share=share, ndkl_shuffled=shuffled, **means)
    return results


def _ndkl(network: Network, scores: np.ndarray, seed: int) -> float:
    """Ties are broken by the nodes' places, so these are first put in an order that no id can change."""
    known, members = scores[network.labelled], network.minority[network.labelled]
    order = np.lexsort((known, members))
    return exposure.ndkl_of_scores(known[order], members[order], seed)


def _shuffled_ndkl(members: np.ndarray, seed: int) -> dict[str, float]:
    rng, shuffles = np.random.default_rng(seed), int(np.clip(5e6 / len(members), 10, 200))
    values = [exposure.ndkl_of_order(rng.permutation(members)) for _ in range(shuffles)]
    return {"mean": float(np.mean(values)), "high": float(np.quantile(values, 0.95))}


def _table(findings: Findings, results: dict[str, StandardMeasures]) -> pd.DataFrame:
    """The standard measures, each with its meaning and with what equal treatment would give."""
    group, first = group_names(findings)[1], next(iter(results.values()))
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
        values = [getattr(result, name) for name in rows]
        column = [
            "" if math.isnan(value) else f"{value:.{4 if name == 'ndkl' else 3}f}"
            for name, value in zip(rows, values, strict=True)
        ]
        table.insert(len(table.columns), findings.title(ranking), column, allow_duplicates=True)
    return table


def _parts(findings: Findings, results: dict[str, StandardMeasures], detailed: bool) -> Iterator[Part]:
    if detailed and findings.network.origin.has_minority:
        caption = "Standard measures of fair ranking. Unlike the verdict, they look at the whole ranking."
        if findings.standard.is_quota:
            caption += " The quota plays no part in them."
        yield Part(sections.MEASURES, [Table("measures", _table(findings, results), caption)])


STANDARD_MEASURES = Analysis(
    "standard_measures", _run, _parts, lambda findings, results: {"rankings": results}, is_by_ranking=True
)
