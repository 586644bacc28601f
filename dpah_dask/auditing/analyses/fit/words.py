"""A fit in sentences: plain words first, the paper's symbols after."""

import math
from collections.abc import Mapping

import pandas as pd

from ....science.catalogue import long_name
from ....science.models.parameters import HOMOPHILY
from ....science.models.registry import model_title
from ...findings import Findings
from ...phrases import VERDICT_WORDS, group_names, minority_name, percent, ratios
from ..papers_view import PAPERS_VIEW
from .result import Estimate, Fit, Remedy

_MEANINGS = {
    "h_MM": "How much {majority} prefers its own group (0.5 is no preference)",
    "h_mm": "How much {minority} prefers its own group",
    "gamma_M": "How evenly {majority} makes links (lower means a few very active nodes)",
    "gamma_m": "How evenly {minority} makes links",
    "reciprocity": "How often a new link follows back",
    "closure": "How often a new link goes to a friend of a friend",
}
_MECHANISMS = {
    "dpah": "popularity and group",
    "dpa": "popularity alone",
    "dh": "group alone",
    "random": "chance alone",
    "pah": "popularity and group",
    "patch": "popularity, group and shared friends",
}


def estimate_sentences(findings: Findings, fit: Fit) -> list[str]:
    """Give each fitted parameter with its meaning, and then how near the model's structure is to the network's."""
    majority, minority = group_names(findings)
    estimates = fit.estimates | fit.social
    sentences = []
    for name, template in _MEANINGS.items():
        if name not in estimates:
            continue
        if name == "reciprocity" and not findings.network.directed:
            continue
        meaning = template.format(majority=majority, minority=minority)
        sentences.append(f"{meaning}: {_estimate_words(name, estimates[name])}")

    returned = fit.structure["reciprocity"]
    closed = fit.structure["clustering"]
    sentences.append(
        f"Links that are returned (reciprocity): {percent(returned['observed'])} in the network, "
        f"{percent(returned['fitted'])} in the model. Triangles that are closed (clustering): "
        f"{percent(closed['observed'])} in the network, {percent(closed['fitted'])} in the model."
    )
    return sentences


def _estimate_words(name: str, estimate: Estimate) -> str:
    if estimate.value is None:
        return f"{name} cannot be estimated, as {estimate.note}. The models assume {estimate.assumed:g}."
    interval = "no interval"
    if estimate.low is not None:
        interval = f"95% interval {estimate.low:.2f} to {estimate.high:.2f}"
    note = f"; {estimate.note}" if estimate.note else ""
    return f"{name} = {estimate.value:.2f} ({interval}){note}."


def _by_distance(models: pd.DataFrame) -> list[str]:
    return models.sort_values("distance", kind="stable")["model"].tolist()


def nearest_words(models: pd.DataFrame) -> str:
    """Name the nearest model. Random is a baseline that explains nothing, so after it the next is named too."""
    first, second = map(model_title, _by_distance(models)[:2])
    return f"{first} (then {second})" if first == "Random" else first


def model_sentences(findings: Findings, fit: Fit, name: str) -> list[str]:
    """Give the fitted model's verdict under one ranking, and say whether it is the network's."""
    found = fit.verdicts[name]
    if math.isnan(found["share"]):
        return ["In the fitted model this ranking has no top."]
    standing = (
        f"In the fitted model, {minority_name(findings)} has {percent(found['share'])} of the top, a ratio of "
        f"{ratios(findings.standard.band, found['ratio'])[0]}"
    )
    if found["agrees"]:
        conclusion = ", so the model needs no change" if found["verdict"] == "proportional" else ""
        return [f"{standing}: {VERDICT_WORDS[found['verdict']]}, as in the network{conclusion}."]
    where = "The what-ifs above give" if findings.request.why else "--why gives"
    return [
        f"{standing}, which would be {VERDICT_WORDS[found['verdict']]}. That is not the network's verdict, so the "
        f"model misses some of what causes it. {where} the causes in the network itself."
    ]


def poor_fit_sentences(findings: Findings, fit: Fit, name: str) -> list[str]:
    if name not in fit.poor:
        return []
    published = fit.rows(name)[0]
    fitted = published.set_index("model").loc[fit.model]
    result = PAPERS_VIEW.of(findings)[name]
    return [
        f"Warning: the paper's model fits the network badly (Gini {fitted['gini']:.2f} for {result.gini:.2f}, ME "
        f"{fitted['me']:+z.2f} for {result.me:+z.2f}), so what holds in a model may not hold in the network."
    ]


def papers_fit_sentences(findings: Findings, fit: Fit) -> list[str]:
    """Give the homophilies as the paper would fit them, and the nearest model under each ranking."""
    sentences = []
    simulated = _homophily_words(fit, {name: each.value for name, each in fit.estimates.items()})
    if findings.network.directed and simulated:
        sentences.append(f"Without following back and friends of friends, as in the paper, the fit is {simulated}.")
        by_formula = _homophily_words(fit, fit.closed_form)
        if by_formula:
            sentences.append(f"The paper's own formula, which is biased, gives {by_formula}.")
    return sentences + [_nearest_model_sentence(findings, fit, name) for name in fit.verdicts]


def _homophily_words(fit: Fit, values: Mapping[str, float | None]) -> str:
    """Write these values of the homophilies, but for any that is NaN or that the network is too small to show."""
    words = []
    for name in HOMOPHILY:
        if fit.estimates[name].value is not None and not pd.isna(values[name]):
            words.append(f"{name} = {values[name]:.2f}")
    return " and ".join(words)


def _nearest_model_sentence(findings: Findings, fit: Fit, name: str) -> str:
    published, *other_pools = fit.rows(name)
    sentence = (
        f"By Gini and ME under {findings.title(name)}, the network is most like one whose links follow "
        f"{_nearest_mechanism(published)}."
    )
    for rows in other_pools:
        if nearest_words(rows) != nearest_words(published):
            sentence += (
                " If all models may link only to nodes that have made a link, it is one whose links follow "
                f"{_nearest_mechanism(rows)}."
            )
    return sentence


def _nearest_mechanism(models: pd.DataFrame) -> str:
    nearest = _by_distance(models)[0]
    return f"{_MECHANISMS[nearest]}: {nearest_words(models)}"


def remedy_sentences(fit: Fit, name: str) -> list[str]:
    return [_remedy_sentence(remedy) for remedy in fit.remedies if remedy.ranking == name]


def _remedy_sentence(remedy: Remedy) -> str:
    parameter = f"the {long_name(remedy.parameter)} ({remedy.parameter})"
    if remedy.value is None:
        return f"In the model, no value of {parameter} alone was found to put the group in proportion."
    is_lower = remedy.value < remedy.fitted
    if remedy.parameter == "gamma_m":
        meaning = f"a {'more' if is_lower else 'less'} active minority"
    else:
        meaning = f"{'less' if is_lower else 'more'} preference for its own group"
    digits = 2 if abs(remedy.value - remedy.fitted) >= 0.01 else 3
    return (
        f"In the model, changing {parameter} from {remedy.fitted:.{digits}f} to {remedy.value:.{digits}f}, {meaning}, "
        f"brings the ratio to {remedy.ratio:.2f} (give or take {remedy.ratio_standard_error:.2f})."
    )
