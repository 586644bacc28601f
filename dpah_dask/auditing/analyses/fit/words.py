"""A fit in sentences: plain words first, the paper's symbols after."""

import math
from collections.abc import Mapping

import pandas as pd

from ....science.catalogue import long_name
from ....science.models.parameters import HOMOPHILY
from ....science.models.registry import model_title
from ...findings import Findings
from ...phrases import VERDICT_WORDS, group_names, percent, ratios
from ..papers_view import PAPERS_VIEW
from .result import Fit, Remedy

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
    (majority, minority), sentences = group_names(findings), []
    for name, words in _MEANINGS.items():
        if (estimate := (fit.estimates | fit.social).get(name)) is None:
            continue
        if name == "reciprocity" and not findings.network.directed:
            continue
        meaning = words.format(majority=majority, minority=minority)
        if estimate.value is None:
            sentences.append(
                f"{meaning}: {name} cannot be estimated, as {estimate.note}. The models assume {estimate.assumed:g}."
            )
        else:
            interval = "no interval"
            if estimate.low is not None:
                interval = f"95% interval {estimate.low:.2f} to {estimate.high:.2f}"
            sentences.append(
                f"{meaning}: {name} = {estimate.value:.2f} ({interval})"
                + (f"; {estimate.note}." if estimate.note else ".")
            )
    returned, closing = fit.structure["reciprocity"], fit.structure["clustering"]
    sentences.append(
        f"Links that are returned (reciprocity): {percent(returned['observed'])} in the network, "
        f"{percent(returned['fitted'])} in the model. Triangles that are closed (clustering): "
        f"{percent(closing['observed'])} in the network, {percent(closing['fitted'])} in the model."
    )
    return sentences


def _by_distance(models: pd.DataFrame) -> list[str]:
    return models.sort_values("distance", kind="stable")["model"].tolist()


def nearest_words(models: pd.DataFrame) -> str:
    """Random is a baseline that explains nothing, so where it is nearest the next model is named too."""
    first, second = map(model_title, _by_distance(models)[:2])
    return f"{first} (then {second})" if first == "Random" else first


def model_sentences(findings: Findings, fit: Fit, name: str) -> list[str]:
    found = fit.verdicts[name]
    if math.isnan(found["share"]):
        return ["In the fitted model this ranking has no top."]
    standing = (
        f"In the fitted model, {group_names(findings)[1]} has {percent(found['share'])} of the top, a ratio of "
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
    fitted, result = fit.rows(name)[0].set_index("model").loc[fit.model], PAPERS_VIEW.of(findings)[name]
    return [
        f"Warning: the paper's model fits the network badly (Gini {fitted['gini']:.2f} for {result.gini:.2f}, ME "
        f"{fitted['me']:+z.2f} for {result.me:+z.2f}), so what holds in a model may not hold in the network."
    ]


def papers_fit_sentences(findings: Findings, fit: Fit) -> list[str]:
    def spelt(values: Mapping[str, float | None]) -> str:
        known = [name for name in HOMOPHILY if fit.estimates[name].value is not None and values[name] == values[name]]
        return " and ".join(f"{name} = {values[name]:.2f}" for name in known)

    sentences = []
    if findings.network.directed and (simulated := spelt({name: each.value for name, each in fit.estimates.items()})):
        sentences.append(f"Without following back and friends of friends, as in the paper, the fit is {simulated}.")
        if closed := spelt(fit.closed_form):
            sentences.append(f"The paper's own formula, which is biased, gives {closed}.")
    for name in fit.verdicts:
        published, *common = fit.rows(name)
        sentence = (
            f"By Gini and ME under {findings.title(name)}, the network is most like one whose links follow "
            f"{_MECHANISMS[_by_distance(published)[0]]}: {nearest_words(published)}."
        )
        for rows in common:
            if nearest_words(rows) != nearest_words(published):
                sentence += (
                    " If all models may link only to nodes that have made a link, it is one whose links follow "
                    f"{_MECHANISMS[_by_distance(rows)[0]]}: {nearest_words(rows)}."
                )
        sentences.append(sentence)
    return sentences


def remedy_sentences(fit: Fit, name: str) -> list[str]:
    return [_remedy_sentence(remedy) for remedy in fit.remedies if remedy.ranking == name]


def _remedy_sentence(remedy: Remedy) -> str:
    lever = f"the {long_name(remedy.parameter)} ({remedy.parameter})"
    if remedy.value is None:
        return f"In the model, no value of {lever} alone was found to put the group in proportion."
    is_lower = remedy.value < remedy.fitted
    meaning = f"{'less' if is_lower else 'more'} preference for its own group"
    if remedy.parameter == "gamma_m":
        meaning = f"a {'more' if is_lower else 'less'} active minority"
    digits = 2 if abs(remedy.value - remedy.fitted) >= 0.01 else 3
    return (
        f"In the model, changing {lever} from {remedy.fitted:.{digits}f} to {remedy.value:.{digits}f}, {meaning}, "
        f"brings the ratio to {remedy.ratio:.2f} (give or take {remedy.ratio_standard_error:.2f})."
    )
