"""The report on one audited network."""

import os
from pathlib import Path

import pandas as pd

from .. import figures
from ..auditing import wording
from ..auditing.audit import Audit
from ..science.rankings.registry import ranking_title
from .page import MEASURES, Page


def audit_report(audit: Audit, out: str | os.PathLike[str], *, name: str = "a network") -> Path:
    """Write `out`/index.html, with figures/ and tables/ beside it, and return its path."""
    page = Page(out, f"Ranking audit of {name}")
    page.add("section", "Findings")
    for ranking in audit.rankings:
        page.add("heading", wording.verdict(audit, ranking))
        page.sentences(wording.ranking_sentences(audit, ranking))
    page.add("text", MEASURES)
    caption = "The minority's share and Gini within each top-k. Bands span the seeds of a ranking with random ties."
    page.figure("top_k", figures.plot_audit_curves(audit), caption)

    page.add("section", "The network")
    page.sentences(wording.network_sentences(audit) + audit.network.notes)
    page.figure("degrees", figures.plot_degrees(audit), "How many links the nodes of each group receive and make.")

    if fit := audit.fit:
        page.add("section", "Why: the fitted models")
        page.sentences(wording.estimate_sentences(fit))
        caption = (
            "The network among four models at its own parameters: DPA has preferential attachment, DH homophily, "
            "DPAH both and Random neither. With the published pools, DPA and DH may link to any node and DPAH only "
            "to nodes that have linked; with the common pool, all three follow DPAH's rule."
        )
        page.figure("fitted_models", figures.plot_fitted_models(audit), caption)
        for ranking in audit.rankings:
            page.add("heading", ranking_title(ranking))
            page.sentences(wording.model_sentences(audit, fit, ranking))

    page.add("section", "Tables")
    rows = [
        {"ranking": key, "gini": result.gini, "me": result.me, "region": result.region}
        for key, result in audit.rankings.items()
    ]
    page.table("rankings", pd.DataFrame(rows), "Each ranking's measures.")
    page.table(
        "network",
        pd.DataFrame([audit.description]),
        "The network. E_Mm is the share of edges from majority to minority.",
    )
    for ranking in audit.rankings:
        page.table(
            f"top_k_{ranking}",
            wording.curve_table(audit, ranking),
            f"{ranking_title(ranking)} within each top-k.",
            folded=True,
        )
    if fit:
        page.table(
            "models", fit.models, "The fitted models. Distance is the sum of the absolute differences in Gini and ME."
        )
    standard = audit.standard
    page.add(
        "text",
        f"Settings: top-k by {standard.top_k}, baseline {standard.baseline:.4g}, beta "
        f"{standard.beta:g}, seed {standard.seed}.",
    )
    return page.write()
