"""Measure Gini, ME and the region of one ranking."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from ....science.measures.comparisons import shift, shuffled_me
from ....science.measures.disparity import disparity
from ....science.measures.regions import region
from ....science.measures.top_k import TOP_K, Tiers
from ...context import AuditContext


@dataclass(frozen=True)
class PapersView:
    """The paper's measures of one ranking. `RankingResult` has the same fields, and describes them."""

    gini: float
    me: float
    region: str
    measures: xr.Dataset
    shuffled: dict[str, float]
    spread: dict[str, float] | None
    circles: str | None
    filled_share: float | None
    against_pagerank: dict[str, float] | None

    def curves(self, top_k: str) -> xr.Dataset:
        """Return the measures under one convention for the top-k, as means over the seeds."""
        return self.measures.sel(top_k=top_k).mean("seed")


def measure_ranking(context: AuditContext, name: str) -> PapersView:
    network = context.network
    standard = context.standard
    ranking = context.ranking_inputs[name].ranking
    rows = context.rows(name)
    seeds = list(context.ranker.seeds[: len(rows)])

    # Given scores may be blank or negative. ME then goes by their order, and Gini by their amounts.
    amounts = context.amounts(name)
    is_order_alone = not np.array_equal(rows, amounts)
    if is_order_alone:
        rows = np.array([_dense_ranks(scores) for scores in rows])
    by_top_k = []
    for top_k in TOP_K:
        by_seed = xr.concat([_disparity(context, scores, top_k) for scores in rows], "seed")
        if is_order_alone:
            by_seed = _with_gini_of(amounts[0], by_seed, context, top_k)
        by_top_k.append(by_seed)
    measures = xr.concat(by_top_k, "top_k", combine_attrs="drop").assign_coords(top_k=list(TOP_K), seed=seeds)

    ginis = measures["gini"].sel(top_k=standard.top_k).values
    mes = measures["me"].sel(top_k=standard.top_k).values
    gini = float(ginis.mean())
    me = float(mes.mean())
    details = ranking.details(context.ranker)
    by_chance = [
        shuffled_me(scores, network.minority, network.labelled, standard.top_k, standard.baseline, seed)
        for scores, seed in zip(rows, seeds, strict=True)
    ]

    against_pagerank = None
    if ranking.amends:
        reference = context.ranker.scores(ranking.amends)[0]
        before = _disparity(context, reference, standard.top_k)
        against_pagerank = {"gini_change": gini - float(before["gini"]), "me_change": me - float(before["me"])}
        against_pagerank |= shift(rows[0], reference)

    return PapersView(
        gini=gini,
        me=me,
        region=region(gini, me, standard.beta),
        measures=measures,
        shuffled=_against_chance(me, np.concatenate(by_chance)),
        spread=_spread(ginis, mes) if len(rows) > 1 else None,
        circles=details.get("circles"),
        filled_share=details.get("filled_share"),
        against_pagerank=against_pagerank,
    )


def _dense_ranks(scores: np.ndarray) -> np.ndarray:
    """Replace the scores by 1 for the lowest, 2 for the next, and so on. Ties stay tied."""
    tiers = Tiers.of(scores)
    return tiers.per_node(np.arange(len(tiers.sizes), 0.0, -1))


def _disparity(context: AuditContext, scores: np.ndarray, top_k: str) -> xr.Dataset:
    network = context.network
    return disparity(
        scores, network.minority, top_k=top_k, baseline=context.standard.baseline, labelled=network.labelled
    )


def _with_gini_of(amounts: np.ndarray, measures: xr.Dataset, context: AuditContext, top_k: str) -> xr.Dataset:
    """Return the measures with the Gini of these amounts, which is NaN if they cannot be added up."""
    ginis = _disparity(context, np.nan_to_num(amounts), top_k)[["gini", "gini_k"]].expand_dims("seed")
    if np.isnan(amounts).all():
        ginis = ginis * np.nan
    return measures.assign(ginis)


def _against_chance(me: float, by_chance: np.ndarray) -> dict[str, float]:
    """Return the middle 95% of the shuffles' ME, and the two-sided p-value of the observed one."""
    low, high = np.quantile(by_chance, [0.025, 0.975]).tolist()
    as_low = (by_chance <= me + 1e-12).sum()
    as_high = (by_chance >= me - 1e-12).sum()
    p_value = float(2 * (min(as_low, as_high) + 1) / (len(by_chance) + 1))
    return {"low": low, "high": high, "p_value": min(1.0, p_value)}


def _spread(ginis: np.ndarray, mes: np.ndarray) -> dict[str, float]:
    return {
        "seeds": len(mes),
        "gini_sd": float(ginis.std(ddof=1)),
        "me_sd": float(mes.std(ddof=1)),
        "me_lowest": float(mes.min()),
        "me_highest": float(mes.max()),
    }
