"""`audit`: is each ranking of this network fair to its minority?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd
from dask.system import CPU_COUNT

from ..errors import InputError, check_choice, check_share, check_whole
from ..files.writing import node_table
from ..science.measures.regions import BETA
from ..science.measures.top_k import TOP_K
from ..science.network import Network
from ..science.own_code import Source, by_name, load
from ..science.rankings.ranking import Ranker
from ..science.rankings.registry import RANKINGS, ranking_for, ranking_options
from .scoring import RankingResult, Standard, score_ranking

if TYPE_CHECKING:
    from ..clusters.on_demand import ClientSource
    from .fitting import Fit

EDGE_SHARES = ("E_MM", "E_Mm", "E_mM", "E_mm")


@dataclass(frozen=True, repr=False)
class Audit:
    network: Network
    standard: Standard
    rankings: dict[str, RankingResult]
    fit: "Fit | None"

    @property
    def description(self) -> dict[str, Any]:
        """The network as the paper's Table 3 describes one."""
        network = self.network
        return {
            "n": network.n,
            "edges": network.edges,
            "unlabelled": int((~network.labelled).sum()),
            "majority": network.group_names[0],
            "minority": network.group_names[1],
            "f_m": network.f_m,
            "d": network.d,
        } | dict(zip(EDGE_SHARES, network.edge_shares().ravel().tolist(), strict=True))

    @property
    def scores(self) -> pd.DataFrame:
        """Each node's id, group and scores. A ranking with random ties gives those of its first seed."""
        scores = pd.DataFrame({name: result.scores for name, result in self.rankings.items()})
        return pd.concat([node_table(self.network), scores], axis=1)

    def to_dict(self) -> dict[str, Any]:
        """Plain values, ready for JSON: NaN is None."""
        return _without_nan(
            self.description
            | {name: getattr(self.standard, name) for name in ("baseline", "beta", "top_k", "seed")}
            | {"notes": self.network.notes}
            | {"rankings": {name: result.to_dict() for name, result in self.rankings.items()}}
            | ({"fit": self.fit.to_dict()} if self.fit else {})
        )

    def __repr__(self) -> str:
        from .wording import audit_text

        return audit_text(self)


def _without_nan(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and math.isnan(value) else value


def audit(
    network: Network,
    rankings: Source | Sequence[Source] = ("pagerank", "wtf"),
    *,
    baseline: float | None = None,
    beta: float = BETA,
    top_k: str = "scores",
    seed: int = 0,
    seeds: int = 10,
    circles: str = "auto",
    fair_share: float | None = None,
    damping: float = 0.85,
    fit: bool = False,
    client: "ClientSource" = None,
) -> Audit:
    """Measure each ranking's inequality and inequity. Print the result, or use its `to_dict()`.

    `baseline` is a quota to judge by instead of the minority's share of the nodes. A ranking with random
    ties is averaged over `seeds` seeds from `seed`. With `fit`, the models are fitted and simulated on
    `client`, or on a local cluster.
    """
    if not isinstance(network, Network):
        raise InputError(f"audit needs a Network, not a {type(network).__name__}. Make one with read_network.")
    if not (network.minority.any() and network.majority.any() and network.edges):
        raise InputError("An audit needs a network with edges and with nodes of both groups.")
    standard = Standard(
        baseline=network.f_m if baseline is None else check_share("baseline", baseline),
        beta=check_share("beta", beta),
        top_k=check_choice("top_k", top_k, TOP_K),
        seed=check_whole("seed", seed, 0),
        options=ranking_options(circles=circles, fair_share=fair_share, damping=damping),
    )
    loaded = {name: load("ranking", source) for name, source in by_name("ranking", rankings, RANKINGS).items()}
    ranker = Ranker(network, standard.options, range(seed, seed + check_whole("seeds", seeds, 1)), CPU_COUNT, True)
    results = {name: score_ranking(ranker, ranking_for(source, True), standard) for name, source in loaded.items()}
    if not fit:
        return Audit(network, standard, results, None)

    from .fitting import fit_models

    observed = {name: (result.gini, result.me) for name, result in results.items()}
    return Audit(network, standard, results, fit_models(network, loaded, observed, standard, client))
