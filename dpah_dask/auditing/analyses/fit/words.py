"""A fit in sentences: plain words first, the paper's symbols after."""

import math

import pandas as pd

from ....science.catalogue import long_name
from ....science.measures.regions import side
from ....science.models.registry import model_title
from ...findings import Findings
from ...phrases import VERDICT_WORDS, group_names, percent
from ..papers_view import PAPERS_VIEW
from .result import Fit, Remedy

_MEANINGS = {
    "h_MM": "How much {majority} prefers its own group (0.5 is no preference)",
    "h_mm": "How much {minority} prefers its own group",
    "gamma_M": "How evenly {majority} makes links (lower means a few very active nodes)",
    "gamma_m": "How evenly {minority} makes links",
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
    (majority, minority), sentences = group_names(findings), []
    for name, words in _MEANINGS.items():
        if (estimate := fit.estimates.get(name)) is None:
            continue
        meaning = words.format(majority=majority, minority=minority)
        if estimate.value is None:
            sentences.append(
                f"{meaning}: {name} cannot be estimated, as {estimate.note}. The models assume {estimate.assumed:g}."
            )
        else:
            interval = f"95% interval {estimate.low:.2f} to {estimate.high:.2f}"
            sentences.append(
                f"{meaning}: {name} = {estimate.value:.2f} ({interval})"
                + (f"; {estimate.note}." if estimate.note else ".")
            )
    closed = [
        f"{name} = {value:.2f}"
        for name, value in fit.closed_form.items()
        if fit.estimates[name].value is not None and value == value
    ]
    if closed:
        sentences.append(f"The paper's own formula, which is biased, gives {' and '.join(closed)}.")
    returned, closing = fit.structure["reciprocity"], fit.structure["clustering"]
    sentences.append(
        f"Links that are returned (reciprocity): {percent(returned['observed'])} in the network, "
        f"{percent(returned['fitted'])} in the model. Triangles that are closed (clustering): "
        f"{percent(closing['observed'])} in the network, {percent(closing['fitted'])} in the model."
    )
    if findings.network.weights is not None:
        sentences.append("The models have no weights.")
    return sentences


def _by_distance(models: pd.DataFrame) -> list[str]:
    return models.sort_values("distance", kind="stable")["model"].tolist()


def nearest_words(models: pd.DataFrame) -> str:
    """Random is a baseline that explains nothing, so where it is nearest the next model is named too."""
    first, second = map(model_title, _by_distance(models)[:2])
    return f"{first} (then {second})" if first == "Random" else first


def model_sentences(findings: Findings, fit: Fit, name: str) -> list[str]:
    published, *common = (rows for _, rows in fit.models[fit.models["ranking"] == name].groupby("pools", sort=False))
    fitted, result, found = (
        published.set_index("model").loc[fit.model],
        PAPERS_VIEW.of(findings)[name],
        fit.verdicts[name],
    )
    standing = f"In the fitted model ({model_title(fit.model)}), {group_names(findings)[1]} "
    standing += "has no share of a top" if math.isnan(found["share"]) else f"has {percent(found['share'])} of the top"
    if not found["agrees"]:
        sentences = [
            f"{standing}, which would be {VERDICT_WORDS[found['verdict']]}. That is not the network's verdict, so "
            "the model misses what causes it. See --why for the causes in the network itself."
        ]
    else:
        conclusion = ""
        if found["verdict"] == "proportional" and side(fitted["me"], findings.standard.beta) == 1:
            conclusion = ", so the model needs no change"
        elif found["verdict"] == "proportional":
            conclusion = f". The paper's measure calls the model unfair all the same (ME {fitted['me']:+.3f})"
        sentences = [f"{standing}: {VERDICT_WORDS[found['verdict']]}, as in the network{conclusion}."]
    if name in fit.poor:
        sentences.append(
            f"Warning: that model fits the network badly (Gini {fitted['gini']:.2f} for {result.gini:.2f}, ME "
            f"{fitted['me']:+z.2f} for {result.me:+z.2f}), so what holds in the model may not hold in the network."
        )
    sentences.append(
        f"By Gini and ME, the network is most like one whose links follow {_MECHANISMS[_by_distance(published)[0]]}: "
        f"{nearest_words(published)}."
    )
    for rows in common:
        if nearest_words(rows) != nearest_words(published):
            sentences[-1] += (
                f" If all models may link only to nodes that have made a link, it is one whose links follow "
                f"{_MECHANISMS[_by_distance(rows)[0]]}: {nearest_words(rows)}."
            )
    return sentences


def remedy_sentences(fit: Fit, name: str) -> list[str]:
    return [_remedy_sentence(remedy) for remedy in fit.remedies if remedy.ranking == name]


def _remedy_sentence(remedy: Remedy) -> str:
    lever = f"the {long_name(remedy.parameter)} ({remedy.parameter})"
    if remedy.value is None:
        return f"In the model, no value of {lever} alone was found to be fair by the paper's measure."
    is_lower = remedy.value < remedy.fitted
    meaning = f"{'less' if is_lower else 'more'} preference for its own group"
    if remedy.parameter == "gamma_m":
        meaning = f"a {'more' if is_lower else 'less'} active minority"
    return (
        f"In the model, changing {lever} from {remedy.fitted:.2f} to {remedy.value:.2f}, {meaning}, makes it fair by "
        f"the paper's measure: ME is then {remedy.me:+.3f} (standard error {remedy.me_standard_error:.3f})."
    )
