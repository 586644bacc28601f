"""The paper's view: Gini, ME and the region."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from ....pages.blocks import Block, Figure, Heading, Part, Sentences, Table, Text
from ....science.measures.regions import GINI_AND_ME, region_words
from ....science.measures.top_k import TOP_K
from ... import sections
from ...analysis import Analysis
from ...context import AuditContext
from ...findings import Findings
from ..network import describe
from ..verdict import VERDICT
from . import words
from .measuring import PapersView, measure_ranking

# The topic under which other analyses add their figures in the paper's terms.
FIGURES = "figures"


def _run(context: AuditContext) -> dict[str, PapersView]:
    return {name: measure_ranking(context, name) for name in context.ranking_inputs}


def _json(findings: Findings, views: dict[str, PapersView]) -> dict[str, Any]:
    rankings = {}
    for name, view in views.items():
        plain = {key: value for key, value in vars(view).items() if value is not None and key != "measures"}
        plain["region_words"] = region_words(view.region) if view.region else ""
        plain["top_k"] = {top_k: _plain_curves(view, top_k) for top_k in TOP_K}
        rankings[name] = plain
    return {"rankings": rankings}


def _plain_curves(view: PapersView, top_k: str) -> dict[str, Any]:
    curves = view.curves(top_k)
    return {key: curves[key].values.tolist() for key in ("me", "k", "gini_k", "me_k")}


def _parts(findings: Findings, views: dict[str, PapersView], detailed: bool) -> Iterator[Part]:
    if not findings.network.origin.has_minority:
        return
    for name, view in views.items():
        top = VERDICT.of(findings)[name].top
        sentences = [words.one_line(findings, view, top), *words.against_pagerank(view)]
        yield Part(sections.VERDICT, [Sentences(sentences)], topic=name)
    if detailed:
        yield Part(sections.PAPER, list(_explained(findings, views)), topic=FIGURES)
        yield Part(sections.PAPER, list(_tables(findings, views)))


def _explained(findings: Findings, views: dict[str, PapersView]) -> Iterator[Block]:
    from .plot import draw_curves

    yield Text(
        f"The research paper behind this tool, which is cited below, uses two measures. {GINI_AND_ME} The paper calls "
        f"a ranking fair if ME is within {findings.standard.beta:g} of 0, and numbers the combinations of the two as "
        "regions I to IX."
    )
    for name, view in views.items():
        yield Heading(words.region_sentence(findings.title(name), view))
        yield Sentences(words.ranking_sentences(findings, view))
    caption = (
        "The minority's share and Gini within the best k% (the top-k). Bands span the tries of a ranking with "
        "random ties."
    )
    yield Figure("top_k", partial(draw_curves, findings, views), caption)


def _tables(findings: Findings, views: dict[str, PapersView]) -> Iterator[Block]:
    rows = [{"ranking": name, "gini": each.gini, "me": each.me, "region": each.region} for name, each in views.items()]
    yield Table("rankings", pd.DataFrame(rows), "Each ranking's Gini, ME and region.", folded=True)
    caption = (
        "The network as the paper's Table 3 gives one: n is its nodes, d the share of all possible links that "
        "exist, and E_Mm the share of the links that go from majority to minority."
    )
    yield Table("network", pd.DataFrame([describe(findings.network)]), caption, folded=True)
    for name, view in views.items():
        caption = "Gini (gini_k) and the minority's share less its fair share (me_k) within the best k%."
        yield Table(f"top_k_{name}", words.curve_table(view), f"{findings.title(name)}: {caption}", folded=True)
    standard = findings.standard
    yield Text(f"Settings: top-k by {standard.top_k}, fair share {standard.baseline:.4g}, seed {standard.seed}.")


PAPERS_VIEW = Analysis("papers_view", _run, _parts, _json, is_by_ranking=True)
