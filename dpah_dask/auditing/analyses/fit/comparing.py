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
from .result import Fit
from .simulating import STRUCTURE, Simulator, with_distances

# A model this far from the network says little about it.
POOR_GINI = 0.1
POOR_ME = 0.05


def rows_of(models: pd.DataFrame, model: str) -> pd.DataFrame:
    return models[(models["pools"] == "published") & (models["model"] == model)].set_index("ranking")


def papers_fit(findings: Findings, rankings: dict[str, Source], cluster: OnDemand) -> Fit:
    network, standard, views = findings.network, findings.standard, PAPERS_VIEW.of(findings)
    estimates = estimate_parameters(network, standard.seed)
    values = model_size(network) | {name: estimate.used for name, estimate in estimates.items()}
    simulator = _simulator(findings, values, cluster)
    if network.directed:
        models = simulator.models(rankings)
    else:  # without closure, the same links call for other homophilies
        alone = {name: each.used for name, each in estimate_linking(network, "pah", values, standard.seed).items()}
        models = simulator.models(rankings, {"published": {"patch": "all", "pah": "all"}}, {"pah": alone})
    observed = {name: (views[name].gini, views[name].me) for name in rankings}
    models = with_distances(models, observed)
    fitted = rows_of(models, simulator.model)
    poor = [
        name
        for name, (gini, me) in observed.items()
        if abs(fitted["gini"][name] - gini) > POOR_GINI or abs(fitted["me"][name] - me) > POOR_ME
    ]
    closed_form = closed_form_homophily(network) if network.directed else {}
    return Fit(estimates, closed_form, values, models, poor, remedies=[], model=simulator.model)


def with_advice(fit: Fit, findings: Findings, rankings: dict[str, Source], cluster: OnDemand) -> Fit:
    network, tops = findings.network, {name: each.top for name, each in VERDICT.of(findings).items()}
    social = estimate_social(network, fit.estimates, findings.standard.seed)
    simulator = _simulator(findings, fit.values | {name: each.used for name, each in social.items()}, cluster)
    records = simulator.measure_top(rankings, 2 * simulator.runs, 0, STRUCTURE)
    shares = dict(zip(rankings, pd.DataFrame(records["top_share"]).mean(), strict=True))
    verdicts = {name: _verdict(share, tops[name], findings) for name, share in shares.items()}
    band, ratios = findings.standard.band, {name: each["ratio"] for name, each in verdicts.items()}
    # Only a model that has the network's gap can say what would close it.
    unfair = {
        name: source
        for name, source in rankings.items()
        if max(ratios[name], tops[name].ratio) < band or min(ratios[name], tops[name].ratio) > 1 / band
        if np.isfinite(ratios[name] + tops[name].ratio)
    }
    structure = {
        name: {"observed": measure(network), "fitted": float(records[name].mean())}
        for name, measure in (("reciprocity", reciprocity), ("clustering", clustering))
    }
    remedies = find_remedies(simulator, unfair, ratios) if unfair else []
    return replace(fit, social=social, verdicts=verdicts, structure=structure, remedies=remedies)


def _simulator(findings: Findings, values: dict[str, float], cluster: OnDemand) -> Simulator:
    network = findings.network
    top = next(iter(VERDICT.of(findings).values())).top.asked / int(network.labelled.sum())
    return Simulator(cluster.client, values, findings.standard, "dpah" if network.directed else "patch", top)


def _verdict(share: float, top: Top, findings: Findings) -> dict[str, Any]:
    """What the network's verdict would be if its top had the model's mean share."""
    standard = findings.standard
    ratio, interval = (
        ratio_of(share, standard.baseline),
        interval_of(share, top.size, standard.chance(findings.network)),
    )
    verdict = verdict_of(ratio, interval, share < top.low or share > top.high, standard.band)
    return {"share": share, "ratio": ratio, "verdict": verdict, "agrees": verdict == top.verdict}
