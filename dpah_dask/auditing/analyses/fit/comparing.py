"""Fit the models to an audited network."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ....clusters.on_demand import OnDemand
from ....science.measures.structure import clustering, reciprocity
from ....science.own_code.sources import Source
from ...findings import Findings
from ..papers_view import PAPERS_VIEW
from ..verdict import VERDICT
from ..verdict.top_test import Top, interval_of, ratio_of, verdict_of
from .advising import find_remedies
from .estimating import closed_form_homophily, estimate_linking, estimate_parameters, estimate_social, model_size
from .result import Fit, used_values
from .simulating import STRUCTURE, Simulator, with_distances

# A model this far from the network says little about it.
POOR_GINI = 0.1
POOR_ME = 0.05
_UNDIRECTED_POOLS = {"published": {"patch": "all", "pah": "all"}}


def papers_fit(findings: Findings, rankings: dict[str, Source], cluster: OnDemand) -> Fit:
    """Estimate the parameters, simulate each model at them, and compare its Gini and ME with the network's."""
    network = findings.network
    seed = findings.standard.seed
    views = PAPERS_VIEW.of(findings)
    estimates = estimate_parameters(network, seed)
    values = model_size(network) | used_values(estimates)

    simulator = _simulator(findings, values, cluster)
    if network.directed:
        models = simulator.models(rankings)
    else:
        # Without closure, the same links call for other homophilies.
        pah_values = used_values(estimate_linking(network, "pah", values, seed))
        models = simulator.models(rankings, _UNDIRECTED_POOLS, changes={"pah": pah_values})

    observed = {name: (views[name].gini, views[name].me) for name in rankings}
    models = with_distances(models, observed)
    poor = _poorly_fitted(models, simulator.model, observed)
    closed_form = closed_form_homophily(network) if network.directed else {}
    return Fit(estimates, closed_form, values, models, poor, remedies=[], model=simulator.model)


def _poorly_fitted(models: pd.DataFrame, model: str, observed: dict[str, tuple[float, float]]) -> list[str]:
    """Return the rankings under which this model is far from the observed Gini or ME."""
    is_wanted = (models["pools"] == "published") & (models["model"] == model)
    fitted = models[is_wanted].set_index("ranking")
    return [
        name
        for name, (gini, me) in observed.items()
        if abs(fitted["gini"][name] - gini) > POOR_GINI or abs(fitted["me"][name] - me) > POOR_ME
    ]


def with_advice(fit: Fit, findings: Findings, rankings: dict[str, Source], cluster: OnDemand) -> Fit:
    """Add the fit with reciprocity and closure, that model's verdicts, and what would make it fair."""
    network = findings.network
    social = estimate_social(network, fit.estimates, findings.standard.seed)
    simulator = _simulator(findings, fit.values | used_values(social), cluster)
    records = simulator.measure_top(rankings, runs=2 * simulator.runs, seed=0, measures=STRUCTURE)

    tops = {name: verdict.top for name, verdict in VERDICT.of(findings).items()}
    mean_shares = pd.DataFrame(records["top_share"]).mean()  # passes over the runs that have no top
    verdicts = {name: _verdict(share, tops[name], findings) for name, share in zip(rankings, mean_shares, strict=True)}
    structure = {
        name: {"observed": measure(network), "fitted": float(records[name].mean())}
        for name, measure in (("reciprocity", reciprocity), ("clustering", clustering))
    }

    # Only a model that has the network's gap can say what would close it.
    ratios = {name: verdict["ratio"] for name, verdict in verdicts.items()}
    band = findings.standard.band
    unfair = {name: source for name, source in rankings.items() if _share_a_gap(ratios[name], tops[name].ratio, band)}
    remedies = find_remedies(simulator, unfair, ratios) if unfair else []
    return replace(fit, social=social, verdicts=verdicts, structure=structure, remedies=remedies)


def _share_a_gap(model_ratio: float, network_ratio: float, band: float) -> bool:
    if not np.isfinite(model_ratio + network_ratio):
        return False
    are_both_under = max(model_ratio, network_ratio) < band
    are_both_over = min(model_ratio, network_ratio) > 1 / band
    return are_both_under or are_both_over


def _simulator(findings: Findings, values: dict[str, float], cluster: OnDemand) -> Simulator:
    network = findings.network
    model = "dpah" if network.directed else "patch"
    # The top is passed as a share, since the model's nodes are all labelled and the network's need not be.
    top_size = next(iter(VERDICT.of(findings).values())).top.asked
    top = top_size / int(network.labelled.sum())
    return Simulator(cluster.client, values, findings.standard, model, top)


def _verdict(share: float, top: Top, findings: Findings) -> dict[str, Any]:
    """Find what the network's verdict would be if its top had the model's mean share."""
    standard = findings.standard
    ratio = ratio_of(share, standard.baseline)
    interval = interval_of(share, top.size, standard.chance(findings.network))
    is_beyond_chance = share < top.low or share > top.high
    verdict = verdict_of(ratio, interval, is_beyond_chance, standard.band)
    return {"share": share, "ratio": ratio, "verdict": verdict, "agrees": verdict == top.verdict}
