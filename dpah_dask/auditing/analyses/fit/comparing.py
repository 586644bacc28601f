"""Fit the models to an audited network."""

from typing import Any

import pandas as pd

from ....clusters.on_demand import OnDemand
from ....science.measures.regions import side
from ....science.measures.structure import clustering, reciprocity
from ....science.own_code.sources import Source
from ...findings import Findings
from ...standard import Standard
from ..papers_view import PAPERS_VIEW
from ..verdict import VERDICT
from ..verdict.top_test import Top, ratio_of, verdict_of
from .advising import find_remedies
from .estimating import closed_form_homophily, estimate_linking, estimate_parameters, model_size
from .result import Fit
from .simulating import Simulator, with_distances

# A model this far from the network says little about it.
POOR_GINI = 0.1
POOR_ME = 0.05


def rows_of(models: pd.DataFrame, model: str) -> pd.DataFrame:
    return models[(models["pools"] == "published") & (models["model"] == model)].set_index("ranking")


def fit_models(
    findings: Findings,
    rankings: dict[str, Source],
    cluster: OnDemand,
    with_remedies: bool = True,
) -> Fit:
    network, standard = findings.network, findings.standard
    views, results = PAPERS_VIEW.of(findings), VERDICT.of(findings)
    estimates = estimate_parameters(network, standard.seed)
    values = model_size(network) | {name: estimate.used for name, estimate in estimates.items()}
    observed = {name: (views[name].gini, views[name].me) for name in rankings}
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
