"""Fit the models to an audited network."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

from ..clusters.on_demand import OnDemand
from ..science.measures.regions import side
from ..science.measures.structure import clustering, reciprocity
from ..science.network import Network
from ..science.own_code.sources import Source
from .estimates import Estimate, closed_form_homophily, estimate_linking, estimate_parameters, model_size
from .remedies import Remedy, find_remedies
from .scoring import RankingResult
from .simulation import POOLS, Simulator, with_distances
from .standard import Standard
from .verdict import Top, ratio_of, verdict_of

# A model this far from the network says little about it.
POOR_GINI = 0.1
POOR_ME = 0.05


@dataclass(frozen=True)
class Fit:
    """`model` is the fullest of those fitted. `models` has a row for each choice of pools, ranking and model.

    `poor` names badly fitted rankings. `verdicts` has the model's own under each ranking, and whether it `agrees`
    with the network's. `structure` has reciprocity and clustering, each `observed` and `fitted`.
    """

    estimates: dict[str, Estimate]
    closed_form: dict[str, float]
    values: dict[str, float]
    models: pd.DataFrame
    poor: list[str]
    remedies: list[Remedy]
    model: str = "dpah"
    verdicts: dict[str, dict[str, Any]] = field(default_factory=dict)
    structure: dict[str, dict[str, float]] = field(default_factory=dict)

    def nearest(self, ranking: str, pools: str = "published") -> str:
        rows = self.models[self.models["nearest"]].set_index(["pools", "ranking"])
        has_pools = self.models["pools"].nunique() > 1  # the undirected models have none
        return str(rows["model"][pools if has_pools else "published", ranking])

    def to_dict(self) -> dict[str, Any]:
        return {name: asdict(estimate) for name, estimate in self.estimates.items()} | {
            "model": self.model,
            "closed_form": self.closed_form,
            "nearest": {ranking: {pool: self.nearest(ranking, pool) for pool in POOLS} for ranking in self.verdicts},
            "models": self.models.to_dict("records"),
            "verdicts": self.verdicts,
            "structure": self.structure,
            "poor_fit": self.poor,
            "remedies": [asdict(remedy) for remedy in self.remedies],
        }


def rows_of(models: pd.DataFrame, model: str) -> pd.DataFrame:
    return models[(models["pools"] == "published") & (models["model"] == model)].set_index("ranking")


def fit_models(
    network: Network,
    rankings: dict[str, Source],
    results: Mapping[str, RankingResult],
    standard: Standard,
    cluster: OnDemand,
    with_remedies: bool = True,
) -> Fit:
    estimates = estimate_parameters(network, standard.seed)
    values = model_size(network) | {name: estimate.used for name, estimate in estimates.items()}
    observed = {name: (results[name].gini, results[name].me) for name in rankings}
    top = next(iter(results.values())).top.asked / int(network.labelled.sum())
    simulator = Simulator(cluster.client, values, standard, "dpah" if network.directed else "patch", top)
    if network.directed:
        models = simulator.models(rankings)
    else:  # without closure, the same links call for other homophilies
        alone = {name: each.used for name, each in estimate_linking(network, "pah", values, standard.seed).items()}
        models = simulator.models(rankings, {"published": {"patch": "all", "pah": "all"}}, {"pah": alone})
    models = with_distances(models, observed)
    fitted = rows_of(models, simulator.model)
    unfair = {name: rankings[name] for name in rankings if side(fitted["me"][name], standard.beta) != 1}
    return Fit(
        estimates=estimates,
        closed_form=closed_form_homophily(network) if network.directed else {},
        values=values,
        models=models,
        poor=[
            name
            for name, (gini, me) in observed.items()
            if abs(fitted["gini"][name] - gini) > POOR_GINI or abs(fitted["me"][name] - me) > POOR_ME
        ],
        remedies=find_remedies(simulator, unfair, fitted["me"].to_dict()) if unfair and with_remedies else [],
        model=simulator.model,
        verdicts={name: _verdict(float(fitted["top_share"][name]), results[name].top, standard) for name in rankings},
        structure={
            measure.__name__: {"observed": measure(network), "fitted": float(fitted[measure.__name__].iloc[0])}
            for measure in (reciprocity, clustering)
        },
    )


def _verdict(share: float, top: Top, standard: Standard) -> dict[str, Any]:
    """What the network's verdict would be if its top had the model's mean share."""
    ratio = ratio_of(share, standard.baseline)
    verdict = verdict_of(ratio, share < top.low or share > top.high, standard.band)
    return {"share": share, "ratio": ratio, "verdict": verdict, "agrees": verdict == top.verdict}
