"""Fit the models to an audited network."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from ..clusters.on_demand import ClientSource, using
from ..science.measures.regions import side
from ..science.network import Network
from ..science.own_code import Source
from .estimates import Estimate, closed_form_homophily, estimate_parameters, model_size
from .remedies import Remedy, find_remedies
from .scoring import Standard
from .simulation import Simulator, with_distances

# A model this far from the network says little about it.
POOR_GINI = 0.1
POOR_ME = 0.05


@dataclass(frozen=True)
class Fit:
    """`models` has a row for each choice of pools, ranking and model. `poor` names badly fitted rankings."""

    estimates: dict[str, Estimate]
    closed_form: dict[str, float]
    values: dict[str, float]
    models: pd.DataFrame
    poor: list[str]
    remedies: list[Remedy]

    def nearest(self, ranking: str, pools: str = "published") -> str:
        rows = self.models[self.models["nearest"]].set_index(["pools", "ranking"])
        return str(rows["model"][pools, ranking])

    def to_dict(self) -> dict[str, Any]:
        pools, rankings = (self.models[column].unique() for column in ("pools", "ranking"))
        return {name: asdict(estimate) for name, estimate in self.estimates.items()} | {
            "closed_form": self.closed_form,
            "nearest": {ranking: {pool: self.nearest(ranking, pool) for pool in pools} for ranking in rankings},
            "models": self.models.to_dict("records"),
            "poor_fit": self.poor,
            "remedies": [asdict(remedy) for remedy in self.remedies],
        }


def fitted_dpah(models: pd.DataFrame) -> pd.DataFrame:
    return models[(models["pools"] == "published") & (models["model"] == "dpah")].set_index("ranking")


def fit_models(
    network: Network,
    rankings: dict[str, Source],
    observed: Mapping[str, tuple[float, float]],
    standard: Standard,
    client: ClientSource,
    with_remedies: bool = True,
) -> Fit:
    """`observed` is the network's (Gini, ME) under each ranking."""
    estimates = estimate_parameters(network, standard.seed)
    values = model_size(network) | {name: estimate.used for name, estimate in estimates.items()}
    with using(client) as cluster:
        simulator = Simulator(cluster.client, values, standard)
        models = with_distances(simulator.models(rankings), observed)
        dpah = fitted_dpah(models)
        unfair = {name: rankings[name] for name in rankings if side(dpah["me"][name], standard.beta) != 1}
        remedies = find_remedies(simulator, unfair, dpah["me"].to_dict()) if unfair and with_remedies else []
    poor = [
        name
        for name, (gini, me) in observed.items()
        if abs(dpah["gini"][name] - gini) > POOR_GINI or abs(dpah["me"][name] - me) > POOR_ME
    ]
    return Fit(estimates, closed_form_homophily(network), values, models, poor, remedies)
