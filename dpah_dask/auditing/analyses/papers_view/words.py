"""The paper's measures in sentences: plain words first, its symbols after."""

import math

import pandas as pd

from ....science.measures.chance import LEVEL
from ....science.measures.regions import region_words, side
from ....science.measures.top_k import TOP_K
from ...findings import Findings
from ...phrases import p_words, percent
from ..verdict.top_test import Top
from .measuring import PapersView


def region_sentence(title: str, result: PapersView) -> str:
    if math.isnan(result.gini):
        return f"{title}: ME {result.me:+z.3f}."
    return (
        f"{title}: {region_words(result.region)} (region {result.region}). Gini {result.gini:.3f}, ME "
        f"{result.me:+z.3f}."
    )


def ranking_sentences(findings: Findings, result: PapersView) -> list[str]:
    """Say what one ranking's ME depends on, and how sure it is."""
    sentences = [_under_both_conventions(result, findings.standard.beta), _against_chance(result.shuffled)]
    spread = result.spread
    if spread:
        sentences.append(
            f"It breaks ties at random, so all figures are means over {spread['seeds']} tries. ME runs from "
            f"{spread['me_lowest']:+.3f} to {spread['me_highest']:+.3f} among them."
        )
    if result.circles:
        how = "exactly" if result.circles == "exact" else f"approximately, by the method '{result.circles}'"
        sentences.append(f"The ten nodes nearest to each user, its circle of trust, were found {how}.")
    if result.filled_share:
        sentences[-1] += f" {percent(result.filled_share)} of the users reach fewer, and had theirs filled arbitrarily."
    return sentences + against_pagerank(result)


def _under_both_conventions(result: PapersView, beta: float) -> str:
    by_scores, by_nodes = (float(result.measures["me"].sel(top_k=top_k).mean()) for top_k in TOP_K)
    sentence = (
        f"ME is {by_scores:+z.3f} if each list is cut at a share of the different scores, as in the paper, and "
        f"{by_nodes:+z.3f} if at a share of the nodes"
    )
    if side(by_scores, beta) != side(by_nodes, beta):
        return f"{sentence}: the paper's verdict depends on that choice."
    return f"{sentence}."


def _against_chance(shuffled: dict[str, float]) -> str:
    finding = "is beyond chance" if shuffled["p_value"] < LEVEL else "could be chance"
    return (
        f"Shuffled groups give an ME from {shuffled['low']:+.3f} to {shuffled['high']:+.3f}, so this one "
        f"{finding} ({p_words(shuffled['p_value'])})."
    )


def against_pagerank(result: PapersView) -> list[str]:
    against = result.against_pagerank
    if not against:
        return []
    return [
        f"Against PageRank, it moves {against['score_moved']:.1%} of all score and replaces "
        f"{against['top_replaced']:.1%} of the best tenth. ME changes by {against['me_change']:+.3f} and Gini by "
        f"{against['gini_change']:+.3f}."
    ]


def curve_table(result: PapersView) -> pd.DataFrame:
    mean = result.measures.mean("seed")
    columns = {"k": mean["k"].values}
    for top_k in TOP_K:
        for name in ("gini_k", "me_k"):
            columns[f"{name} by {top_k}"] = mean[name].sel(top_k=top_k).values
    return pd.DataFrame(columns)


def one_line(findings: Findings, result: PapersView, top: Top) -> str:
    """Give the paper's measures in one line, and say so if ME disagrees with the verdict."""
    terms = f"ME {result.me:+z.3f}"
    if not math.isnan(result.gini):
        terms = f"Gini {result.gini:.3f}, {terms}, region {result.region}"
    line = f"The paper's terms: {terms}."
    by_me = ("under", "fair", "over")[side(result.me, findings.standard.beta)]
    by_top = top.verdict if top.verdict in ("under", "over") else "fair"
    if by_me != by_top:
        line += f" By ME, which pools all tops: {by_me}."
    return line
