"""One ranking of one real network, measured."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ..science.measures.comparisons import shift, shuffled_me
from ..science.measures.disparity import disparity
from ..science.measures.regions import region, region_words
from ..science.measures.top_k import TOP_K
from ..science.network import Network
from ..science.rankings.ranking import Options, Ranker, Ranking


@dataclass(frozen=True)
class Standard:
    """What counts as fair, and how rankings are computed."""

    baseline: float
    beta: float
    top_k: str
    seed: int
    options: Options


@dataclass(frozen=True)
class RankingResult:
    """`scores` are the first seed's. `measures` has the dimensions `top_k`, `seed` and `k`."""

    gini: float
    me: float
    region: str
    scores: np.ndarray
    measures: xr.Dataset
    shuffled: dict[str, float]
    spread: dict[str, float] | None
    circles: str | None
    filled_share: float | None
    against_pagerank: dict[str, float] | None

    def to_dict(self) -> dict[str, Any]:
        mean = self.measures.mean("seed")
        curves = {
            top_k: {name: mean.sel(top_k=top_k)[name].values.tolist() for name in ("me", "k", "gini_k", "me_k")}
            for top_k in TOP_K
        }
        optional = {name: getattr(self, name) for name in ("spread", "circles", "filled_share", "against_pagerank")}
        return {
            "gini": self.gini,
            "me": self.me,
            "region": self.region,
            "region_words": region_words(self.region),
            "top_k": curves,
            "shuffled": self.shuffled,
        } | {name: value for name, value in optional.items() if value is not None}


def score_ranking(ranker: Ranker, ranking: Ranking, standard: Standard) -> RankingResult:
    network, rows, details = ranker.network, ranker.scores(ranking), ranking.details(ranker)
    seed_values = ranker.seeds[: len(rows)]

    measures = xr.combine_nested(
        [[_measured(network, scores, standard, top_k) for scores in rows] for top_k in TOP_K],
        ["top_k", "seed"],
        combine_attrs="drop",
    ).assign_coords(top_k=list(TOP_K), seed=list(seed_values))
    ginis, mes = (measures[name].sel(top_k=standard.top_k).values for name in ("gini", "me"))
    gini, me = float(ginis.mean()), float(mes.mean())
    by_chance = np.concatenate(
        [
            shuffled_me(scores, network.minority, network.labelled, standard.top_k, standard.baseline, seed)
            for scores, seed in zip(rows, seed_values, strict=True)
        ]
    )
    scores = rows[0]
    return RankingResult(
        gini=gini,
        me=me,
        region=region(gini, me, standard.beta),
        scores=scores,
        measures=measures,
        shuffled=_against_chance(me, by_chance),
        spread=_spread(ginis, mes) if len(rows) > 1 else None,
        circles=details.get("circles"),
        filled_share=details.get("filled_share"),
        against_pagerank=ranking.amends
        and _against(ranker.scores(ranking.amends)[0], network, scores, gini, me, standard),
    )


def _measured(network: Network, scores: np.ndarray, standard: Standard, top_k: str) -> xr.Dataset:
    return disparity(scores, network.minority, top_k=top_k, baseline=standard.baseline, labelled=network.labelled)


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


def _against(
    reference: np.ndarray, network: Network, scores: np.ndarray, gini: float, me: float, standard: Standard
) -> dict[str, float]:
    before = _measured(network, reference, standard, standard.top_k)
    return {"gini_change": gini - float(before["gini"]), "me_change": me - float(before["me"])} | shift(
        scores, reference
    )
