"""One ranking of one real network, measured."""

from dataclasses import asdict, dataclass, is_dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..science.measures import exposure
from ..science.measures.comparisons import shift, shuffled_me
from ..science.measures.disparity import disparity
from ..science.measures.regions import region, region_words
from ..science.measures.top import top_count, top_share
from ..science.measures.top_k import TOP_K, Tiers
from ..science.network import Network
from ..science.rankings.given import GivenScores
from ..science.rankings.ranking import Ranker, Ranking
from .each_group import GroupResult
from .fair_lists import FairList, fair_list
from .standard import Standard
from .verdict import Prefix, PrefixTest, Top, TopTest, shares_down, typical
from .why import Why

CURVE_POINTS = 120


@dataclass(frozen=True)
class RankingResult:
    """`top` is the verdict, and `gini`, `me` and `region` are the paper's view. With negative scores Gini is NaN.

    `scores` and `fair_list` are the first seed's, `prefix` a typical seed's, and the rest means over the seeds.
    `measures` has the dimensions `top_k`, `seed` and `k`. `curve` is the minority's share of the best nodes, by
    their number.
    """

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
    title: str
    about: str
    top: Top
    prefix: Prefix | None
    curve: dict[int, float]
    score_share: float
    exposure_ratio: float
    pair_share: float
    ndkl: float
    ndkl_shuffled: dict[str, float]
    fair_list: FairList
    why: Why | None = None
    groups: dict[str, GroupResult] | None = None

    def to_dict(self) -> dict[str, Any]:
        mean = self.measures.mean("seed")
        curves = {
            top_k: {name: mean.sel(top_k=top_k)[name].values.tolist() for name in ("me", "k", "gini_k", "me_k")}
            for top_k in TOP_K
        }
        verdict = ("top", "prefix", "score_share", "exposure_ratio", "pair_share", "ndkl", "ndkl_shuffled")
        optional = ("why", "groups", "spread", "circles", "filled_share", "against_pagerank")
        return (
            {name: _plain(getattr(self, name)) for name in verdict}
            | {"fair_list": self.fair_list.to_dict(), "gini": self.gini, "me": self.me, "region": self.region}
            | {
                "region_words": region_words(self.region) if self.region else "",
                "top_k": curves,
                "shuffled": self.shuffled,
            }
            | {name: _plain(getattr(self, name)) for name in optional if getattr(self, name) is not None}
        )


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return asdict(value) if is_dataclass(value) and not isinstance(value, type) else value


def score_ranking(ranker: Ranker, ranking: Ranking, standard: Standard, given: GivenScores | None) -> RankingResult:
    network, rows, details = ranker.network, ranker.scores(ranking), ranking.details(ranker)
    seeds = list(ranker.seeds[: len(rows)])
    amounts = rows if given is None else given.amounts[None]
    papers = _papers_view(network, rows, amounts, seeds, standard)
    if papers["spread"]:
        shares = pd.Series([top_share(network, scores, standard.top) for scores in rows])
        papers["spread"] |= {"top_lowest": float(shares.min()), "top_highest": float(shares.max())}
    against = None
    if ranking.amends:
        reference = ranker.scores(ranking.amends)[0]
        before = _measured(network, reference, standard, standard.top_k)
        against = {f"{name}_change": papers[name] - float(before[name]) for name in ("gini", "me")}
        against |= shift(rows[0], reference)

    known, members = rows[:, network.labelled], network.minority[network.labelled]
    count, chance = top_count(standard.top, len(members)), standard.chance(network)
    sizes = np.unique(np.r_[np.geomspace(1, len(members), CURVE_POINTS).round().astype(int), count])
    means: dict[str, Any] = {
        measure.name: float(
            np.mean([measure.of(network, scores, seed) for scores, seed in zip(rows, seeds, strict=True)])
        )
        for measure in (exposure.EXPOSURE_RATIO, exposure.PAIR_SHARE, exposure.NDKL)
    }
    means["score_share"] = float(np.mean([exposure.score_share(network, scores) for scores in amounts]))
    return RankingResult(
        **papers,
        **means,
        scores=rows[0] if given is None else given.values,
        circles=details.get("circles"),
        filled_share=details.get("filled_share"),
        against_pagerank=against,
        title=ranking.title,
        about=ranking.about,
        top=TopTest(known, count, standard.seed).judge(members, chance, standard.band),
        prefix=typical([PrefixTest(scores, count, chance, standard.seed).judge(members) for scores in known]),
        curve=dict(zip(sizes.tolist(), shares_down(known, members, sizes).tolist(), strict=True)),
        ndkl_shuffled=ranker.shared("NDKL of shuffles", lambda: _shuffled_ndkl(members, standard.seed)),
        fair_list=fair_list(network, given or rows[0], count, share=standard.baseline),
    )


def _shuffled_ndkl(members: np.ndarray, seed: int) -> dict[str, float]:
    rng, shuffles = np.random.default_rng(seed), int(np.clip(5e6 / len(members), 10, 200))
    values = [exposure.ndkl_of_order(rng.permutation(members)) for _ in range(shuffles)]
    return {"mean": float(np.mean(values)), "high": float(np.quantile(values, 0.95))}


def _papers_view(
    network: Network, rows: np.ndarray, amounts: np.ndarray, seeds: list[int], standard: Standard
) -> dict[str, Any]:
    is_order_alone = not np.array_equal(rows, amounts)
    if is_order_alone:  # ME needs only the order
        rows = np.array([tiers.per_node(np.arange(len(tiers.sizes), 0.0, -1)) for tiers in map(Tiers.of, rows)])
    measures = xr.combine_nested(
        [[_measured(network, scores, standard, top_k) for scores in rows] for top_k in TOP_K],
        ["top_k", "seed"],
        combine_attrs="drop",
    ).assign_coords(top_k=list(TOP_K), seed=seeds)
    if is_order_alone:
        for place, top_k in enumerate(TOP_K):
            summed = _measured(network, np.nan_to_num(amounts[0]), standard, top_k)
            for name in ("gini", "gini_k"):
                measures[name][{"top_k": place}] = np.nan if np.isnan(amounts).all() else summed[name]
    ginis, mes = (measures[name].sel(top_k=standard.top_k).values for name in ("gini", "me"))
    gini, me = float(ginis.mean()), float(mes.mean())
    by_chance = np.concatenate(
        [
            shuffled_me(scores, network.minority, network.labelled, standard.top_k, standard.baseline, seed)
            for scores, seed in zip(rows, seeds, strict=True)
        ]
    )
    return {
        "gini": gini,
        "me": me,
        "region": region(gini, me, standard.beta),
        "measures": measures,
        "shuffled": _against_chance(me, by_chance),
        "spread": _spread(ginis, mes) if len(rows) > 1 else None,
    }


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
