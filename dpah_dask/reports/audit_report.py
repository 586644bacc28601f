"""The report on one audited network: verdicts, causes, remedies and the best nodes, and then the details."""

import os
from contextlib import suppress
from functools import partial
from pathlib import Path

import pandas as pd

from .. import figures
from ..auditing import papers_wording, wording
from ..auditing.fair_lists import best_first, listed
from ..auditing.findings import Findings
from ..errors import InputError
from .page import MEASURES, Page

BEST_NODES = 10


def audit_report(audit: Findings, out: str | os.PathLike[str], *, name: str = "a network") -> Path:
    """Write `out`/index.html, with figures/ and tables/ beside it, and return its path."""
    return audit_page(audit, name, out).write()


def audit_page(audit: Findings, name: str, out: str | os.PathLike[str] | None) -> Page:
    page, has_minority = Page(out, f"Ranking audit of {name}"), audit.network.origin.has_minority
    _verdicts(page, audit)
    if has_minority:
        _causes(page, audit)
        _remedies(page, audit)
    _best_nodes(page, audit)
    page.add("section", "The network")
    origin = audit.network.origin
    page.sentences(papers_wording.network_sentences(audit))
    if how := [*origin.reading, *(note for note in audit.network.notes if note not in origin.warnings)]:
        page.add("heading", "How the files were read")
        page.sentences(how)
    if has_minority:
        caption = "How many links the nodes of each group receive and make. A line further right means more links."
        page.figure("degrees", partial(figures.plot_degrees, audit), caption)
        _details(page, audit)
    return page


def _verdicts(page: Page, audit: Findings) -> None:
    page.add("section", "Verdict")
    for warning in audit.network.origin.warnings:
        page.add("warning", warning)
    if audit.network.origin.has_minority:
        for result in audit.rankings.values():
            page.add("verdict", wording.verdict(audit, result))
            page.sentences(wording.verdict_details(audit, result))
        caption = (
            "Read from left to right, the list grows from the best few nodes to all of them. Where a line is below "
            "the grey band, the group has fewer places than chance would give it, and above it more. A line ends "
            "where the remaining nodes all tie. The verdict is on the list at the upright line."
        )
        page.figure("verdict", partial(figures.plot_share_down_ranking, audit), caption)
    if next(iter(audit.rankings.values())).groups:
        for result in audit.rankings.values():
            headline, *details = wording.groups_verdict(result)
            page.add("verdict", headline)
            page.sentences(details)
        caption = (
            "At 1, a group has exactly its share of the top. Among many groups a few fall outside their grey bar by "
            "chance, so a verdict needs more than that."
        )
        page.figure("groups", partial(figures.plot_groups, audit), caption)
        for name, result in audit.rankings.items():
            page.table(
                f"groups_{name}", wording.groups_table(result), f"Each group under {result.title}. {wording.GROUPS_KEY}"
            )
    page.add("heading", "How to read this")
    rankings = " ".join(f"{result.title} {result.about}." for result in audit.rankings.values())
    page.add("text", f"A node is one member of the network, such as a person or a page. {rankings}")
    for result in audit.rankings.values():
        if result.spread:
            tries = result.spread["seeds"]
            page.add(
                "text", f"Chance plays a part in {result.title}, so it was run {tries} times: these are its tries."
            )
    page.add("text", f"{wording.verdict_rule(audit)} The smaller p is, the less chance can explain a gap.")
    for note in audit.notes:
        page.add("text", note)


def _causes(page: Page, audit: Findings) -> None:
    page.add("section", "Why")
    explained = [result for result in audit.rankings.values() if result.why]
    for result in explained:
        page.add("heading", result.title)
        page.sentences(wording.why_sentences(audit, result))
    unasked = (
        "This audit did not look for causes. Run it with --why to see how much each group's choice of links matters."
    )
    page.add("text", wording.WHY_METHOD if explained else unasked)
    if fit := audit.fit:
        page.add("heading", "A model fitted to the network")
        page.add(
            "text", "The model grows artificial networks from a few simple rules, set so that they resemble this one."
        )
        page.sentences(papers_wording.estimate_sentences(audit, fit))
        for name in fit.verdicts:
            page.add("heading", f"The model under {audit.rankings[name].title}")
            page.sentences(papers_wording.model_sentences(audit, fit, name))
        page.add("text", "Gini and ME are the paper's measures, which are explained below.")


def _remedies(page: Page, audit: Findings) -> None:
    page.add("section", "What would help")
    page.add(
        "text",
        "A fair list keeps each group's own order, and moves a node up only when its group would otherwise fall "
        "short of its share. --fair-list FILE saves it.",
    )
    page.sentences([wording.fair_list_sentence(audit, result) for result in audit.rankings.values()])
    for name, result in audit.rankings.items():
        if audit.fit and (remedies := papers_wording.remedy_sentences(audit.fit, name)):
            page.add("heading", f"Other ways of linking, under {result.title}")
            page.sentences(remedies)
    if audit.feedback is not None:
        from ..analysis.loops import CAVEAT, loop_sentences
        from .loop_section import LOOP_CAPTION

        page.add("section", "If users follow a recommender")
        page.add("warning", CAVEAT)
        for name in audit.feedback["ranking"].values.tolist():
            page.add("heading", audit.rankings[name].title)
            page.sentences(loop_sentences(audit.feedback, name, wording.group_names(audit)[1]))
            page.figure(f"loops_{name}", partial(figures.plot_loops, audit.feedback, name), LOOP_CAPTION)


def _best_nodes(page: Page, audit: Findings) -> None:
    page.add("section", "The best-ranked nodes")
    network = audit.network
    values = network.origin.attributes.get(network.origin.attribute)
    title_key = next((key for key in network.origin.attributes if key.casefold() in ("label", "name")), "")
    titles = None
    with suppress(InputError):  # a node may have two, which spoils no verdict
        titles = network.origin.attributes.get(title_key)
    for name, result in audit.rankings.items():
        nodes = best_first(network, result.scores)[:BEST_NODES]
        table = listed(network, result.scores, nodes)
        table["score"] = [f"{score:.4g}" for score in table["score"]]
        if values is not None:
            table["group"] = values[nodes]
        if titles is not None and titles[nodes].tolist() != table["id"].tolist():
            table.insert(2, "name", titles[nodes])
        tries = ", in the first of its tries" if result.spread is not None else ""
        page.table(f"best_{name}", table, f"The best {len(table)} under {result.title}{tries}.")


def _details(page: Page, audit: Findings) -> None:
    page.add("section", "Other measures")
    caption = "Standard measures of fair ranking. Unlike the verdict, they look at the whole ranking."
    page.table("measures", wording.measures_table(audit), caption)

    standard = audit.standard
    page.add("section", "In the paper's terms")
    page.add(
        "text",
        f"The research paper behind this tool, which is cited below, uses two measures. {MEASURES} The paper calls a "
        f"ranking fair if ME is within {standard.beta:g} of 0, and numbers the combinations of the two as regions I "
        "to IX.",
    )
    for result in audit.rankings.values():
        page.add("heading", papers_wording.region_sentence(result))
        page.sentences(papers_wording.ranking_sentences(audit, result))
    caption = (
        "The minority's share and Gini within the best k% (the top-k). Bands span the tries of a ranking with "
        "random ties."
    )
    page.figure("top_k", partial(figures.plot_audit_curves, audit), caption)
    if fit := audit.fit:
        caption = "The network among models grown to resemble it. " + (
            "In DPA links follow popularity, in DH the group, in DPAH both and in Random neither. A target pool is "
            "the nodes that may receive a link: as published, any node in DPA and DH, and in DPAH only those that "
            "have made one."
            if audit.network.directed
            else "In PAH links follow popularity and the group, and in PATCH shared friends too."
        )
        page.figure("fitted_models", partial(figures.plot_fitted_models, audit), caption)
        caption = (
            "The fitted models: means, and standard deviations (sd). Distance sums the differences in Gini and ME."
        )
        page.table("models", fit.models, caption, folded=True)
    rows = [
        {"ranking": key, "gini": each.gini, "me": each.me, "region": each.region}
        for key, each in audit.rankings.items()
    ]
    page.table("rankings", pd.DataFrame(rows), "Each ranking's Gini, ME and region.", folded=True)
    caption = (
        "The network as the paper's Table 3 gives one: n is its nodes, d the share of all possible links that "
        "exist, and E_Mm the share of the links that go from majority to minority."
    )
    page.table("network", pd.DataFrame([audit.description]), caption, folded=True)
    for name, result in audit.rankings.items():
        caption = (
            f"{result.title}: Gini (gini_k) and the minority's share less its fair share (me_k) within the best k%."
        )
        page.table(f"top_k_{name}", papers_wording.curve_table(result), caption, folded=True)
    page.add("text", f"Settings: top-k by {standard.top_k}, fair share {standard.baseline:.4g}, seed {standard.seed}.")
