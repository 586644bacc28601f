"""Gini, ME and the region of one ranking."""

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
    """Means over the seeds, but for `measures`, which has the dimensions `top_k`, `seed` and `k`."""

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
        return self.measures.sel(top_k=top_k).mean("seed")


def measure_ranking(context: AuditContext, name: str) -> PapersView:
    network, standard, ranking, rows = (
        context.network,
        context.standard,
        context.ranking_inputs[name].ranking,
        context.rows(name),
    )
    seeds, amounts = list(context.ranker.seeds[: len(rows)]), context.amounts(name)
    is_order_alone = not np.array_equal(rows, amounts)
    if is_order_alone:  # which is all that ME needs
        rows = np.array([tiers.per_node(np.arange(len(tiers.sizes), 0.0, -1)) for tiers in map(Tiers.of, rows)])
    by_top_k = [xr.concat([_measured(context, scores, top_k) for scores in rows], "seed") for top_k in TOP_K]
    if is_order_alone:
        by_top_k = [
            _with_gini_of(amounts[0], each, context, top_k) for each, top_k in zip(by_top_k, TOP_K, strict=True)
        ]
    measures = xr.concat(by_top_k, "top_k", combine_attrs="drop").assign_coords(top_k=list(TOP_K), seed=seeds)
    ginis, mes = (measures[variable].sel(top_k=standard.top_k).values for variable in ("gini", "me"))
    gini, me, details = float(ginis.mean()), float(mes.mean()), ranking.details(context.ranker)
    by_chance = [
        shuffled_me(scores, network.minority, network.labelled, standard.top_k, standard.baseline, seed)
        for scores, seed in zip(rows, seeds, strict=True)
    ]
    against = None
    if ranking.amends:
        reference = context.ranker.scores(ranking.amends)[0]
        before = _measured(context, reference, standard.top_k)
        against = {"gini_change": gini - float(before["gini"]), "me_change": me - float(before["me"])}
        against |= shift(rows[0], reference)
    return PapersView(
        gini=gini,
        me=me,
        region=region(gini, me, standard.beta),
        measures=measures,
        shuffled=_against_chance(me, np.concatenate(by_chance)),
        spread=_spread(ginis, mes) if len(rows) > 1 else None,
        circles=details.get("circles"),
        filled_share=details.get("filled_share"),
        against_pagerank=against,
    )


def _measured(context: AuditContext, scores: np.ndarray, top_k: str) -> xr.Dataset:
    network = context.network
    return disparity(
        scores, network.minority, top_k=top_k, baseline=context.standard.baseline, labelled=network.labelled
    )


def _with_gini_of(amounts: np.ndarray, measures: xr.Dataset, context: AuditContext, top_k: str) -> xr.Dataset:
    ginis = _measured(context, np.nan_to_num(amounts), top_k)[["gini", "gini_k"]].expand_dims("seed")
    return measures.assign(ginis * np.nan if np.isnan(amounts).all() else ginis)


def _against_chance(me: float, by_chance: np.ndarray) -> dict[str, float]:
    as_extreme = min((by_chance <= me + 1e-12).sum(), (by_chance >= me - 1e-12).sum())
    low, high = np.quantile(by_chance, [0.025, 0.975]).tolist()
    return {"low": low, "high": high, "p_value": min(1.0, float(2 * (as_extreme + 1) / (len(by_chance) + 1)))}


def _spread(ginis: np.ndarray, mes: np.ndarray) -> dict[str, float]:
    return {
        "seeds": len(mes),
        "gini_sd": float(ginis.std(ddof=1)),
        "me_sd": float(mes.std(ddof=1)),
        "me_lowest": float(mes.min()),
        "me_highest": float(mes.max()),
    }
