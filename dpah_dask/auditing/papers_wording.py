"""An audit in sentences, for the terminal and the report alike."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

import pandas as pd

from ..science.catalogue import long_name
from ..science.measures.regions import INEQUITY, region_words, side
from ..science.measures.top_k import TOP_K
from ..science.models.registry import model_title
from ..science.rankings.registry import ranking_title

if TYPE_CHECKING:
    from .audit import Audit
    from .fitting import Fit
    from .remedies import Remedy


def network_sentences(audit: Audit) -> list[str]:
    about, standard = audit.description, audit.standard
    return [
        f"{about['n']:,} nodes and {about['edges']:,} edges, density d = {about['d']:.4g}.",
        f"Minority (m): {about['minority']}, f_m = {about['f_m']:.4f}. Majority (M): {about['majority']}.",
        "Edge shares: "
        + ", ".join(f"{name[2]} to {name[3]} {about[name]:.4f}" for name in about if name[:2] == "E_")
        + ".",
        "Fair means that the minority's share of the top ranks is on average within "
        f"{standard.beta:g} of {standard.baseline:.3f}.",
    ]


def verdict(audit: Audit, name: str) -> str:
    result = audit.rankings[name]
    return (
        f"{ranking_title(name)}: {region_words(result.region)} (region {result.region}). Gini "
        f"{result.gini:.3f}, ME {result.me:+.3f}."
    )


def ranking_sentences(audit: Audit, name: str) -> list[str]:
    result = audit.rankings[name]
    by_scores, by_nodes = (float(result.measures["me"].sel(top_k=top_k).mean()) for top_k in TOP_K)
    differs = side(by_scores, audit.standard.beta) != side(by_nodes, audit.standard.beta)
    chance, p_value = result.shuffled, result.shuffled["p_value"]
    sentences = [
        f"ME is {by_scores:+.3f} when the top-k counts distinct scores, and {by_nodes:+.3f} when it counts nodes"
        + (": the verdict depends on that choice." if differs else "."),
        f"With shuffled labels, 95% of MEs lie from {chance['low']:+.3f} to {chance['high']:+.3f}, so this one "
        + ("is beyond chance" if p_value < 0.05 else "could be chance")
        + (" (p < 0.001)." if p_value < 0.001 else f" (p = {p_value:.3f})."),
    ]
    if spread := result.spread:
        sentences.append(
            f"These are means over {spread['seeds']} seeds: ME runs from {spread['me_lowest']:+.3f} to "
            f"{spread['me_highest']:+.3f} (sd {spread['me_sd']:.3f}), and Gini has sd {spread['gini_sd']:.3f}."
        )
    if result.circles:
        filled = (
            ""
            if result.filled_share is None
            else f", and {result.filled_share:.1%} of users had theirs filled arbitrarily"
        )
        sentences.append(
            f"Circles of trust are {'exact' if result.circles == 'exact' else 'local approximations'}{filled}."
        )
    if against := result.against_pagerank:
        sentences.append(
            f"Against PageRank, ME changes by {against['me_change']:+.3f} and Gini by {against['gini_change']:+.3f}. "
            f"It moves {against['score_moved']:.1%} of all score and replaces "
            f"{against['top_replaced']:.1%} of the best tenth."
        )
    return sentences


def curve_table(audit: Audit, name: str) -> pd.DataFrame:
    mean = audit.rankings[name].measures.mean("seed")
    columns = {
        f"{measure} by {top_k}": mean[measure].sel(top_k=top_k).values
        for top_k in TOP_K
        for measure in ("gini_k", "me_k")
    }
    return pd.DataFrame({"k": mean["k"].values} | columns)


def estimate_sentences(fit: Fit) -> list[str]:
    sentences = []
    for name, estimate in fit.estimates.items():
        if estimate.value is None:
            sentences.append(f"{name} cannot be estimated: {estimate.note}. The models assume {estimate.assumed:g}.")
        else:
            sentences.append(
                f"{name} = {estimate.value:.3f} (95%: {estimate.low:.3f} to "
                f"{estimate.high:.3f}), the {long_name(name)}" + (f"; {estimate.note}." if estimate.note else ".")
            )
    closed = [
        f"{name} = {value:.2f}"
        for name, value in fit.closed_form.items()
        if fit.estimates[name].value is not None and value == value
    ]
    return sentences + [f"The paper's closed form, which is biased, gives {' and '.join(closed)}."] * bool(closed)


def nearest_words(models: pd.DataFrame) -> str:
    """Random is a baseline that explains nothing, so where it is nearest the next model is named too."""
    first, second = models.sort_values("distance", kind="stable")["model"].map(model_title)[:2]
    return f"{first} (then {second})" if first == "Random" else first


def model_sentences(audit: Audit, fit: Fit, name: str) -> list[str]:
    from .fitting import fitted_dpah

    by_pools = fit.models[fit.models["ranking"] == name].groupby("pools", sort=False)
    published, common = (nearest_words(models) for _, models in by_pools)
    dpah, result = fitted_dpah(fit.models).loc[name], audit.rankings[name]
    standing = side(dpah["me"], audit.standard.beta)
    sentences = [
        f"The nearest model is {published} with the published target pools, and {common} with a common pool.",
        f"In the fitted DPAH model the minority is {INEQUITY[standing]} (Gini {dpah['gini']:.3f}, ME {dpah['me']:+.3f})"
        + (", so the model needs no change." if standing == 1 else "."),
    ]
    if name in fit.poor:
        sentences.append(
            f"Warning: that model fits the network badly (Gini {result.gini:.3f}, ME {result.me:+.3f}), so what holds "
            "in the model may not hold in the network."
        )
    return sentences + [_remedy_sentence(remedy) for remedy in fit.remedies if remedy.ranking == name]


def _remedy_sentence(remedy: Remedy) -> str:
    lever = f"the {long_name(remedy.parameter)} ({remedy.parameter})"
    if remedy.value is None:
        return f"In the model, no value of {lever} alone was found to be fair."
    activity = ""
    if remedy.parameter == "gamma_m":
        activity = f", a {'more' if remedy.value < remedy.fitted else 'less'} active minority,"
    return (
        f"In the model, changing {lever} from {remedy.fitted:.2f} to {remedy.value:.2f}{activity} is enough: "
        f"ME is then {remedy.me:+.3f} on fresh seeds (standard error {remedy.me_standard_error:.3f})."
    )


def audit_text(audit: Audit) -> str:
    def block(heading: str, sentences: list[str]) -> str:
        return "\n".join(
            [heading, *(textwrap.fill(text, 100, initial_indent="  ", subsequent_indent="    ") for text in sentences)]
        )

    blocks = [block("Network", network_sentences(audit))]
    for name in audit.rankings:
        curves = curve_table(audit, name).set_index("k").T.to_string(float_format="{:z.2f}".format, na_rep="-")
        blocks.append(
            block(verdict(audit, name), ranking_sentences(audit, name)) + "\n" + textwrap.indent(curves, "  ")
        )
    if audit.fit:
        blocks.append(block("Fitted values", estimate_sentences(audit.fit)))
        blocks += [
            block(f"Models under {ranking_title(name)}", model_sentences(audit, audit.fit, name))
            for name in audit.rankings
        ]
    return "\n\n".join(blocks)
