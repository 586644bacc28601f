"""Which model resembles the network, and what would make that model fair."""

from collections.abc import Iterator
from functools import partial

from ....pages.blocks import Block, Figure, Heading, Part, Sentences, Table, Text
from ... import sections
from ...analysis import Analysis
from ...case import Case
from ...findings import Findings
from ..papers_view import FIGURES
from . import words
from .result import Fit


def _run(case: Case) -> Fit:
    from .comparing import fit_models  # it loads Dask

    return fit_models(case.findings, case.sources, case.cluster())


def _parts(findings: Findings, fit: Fit, in_full: bool) -> Iterator[Part]:
    yield Part(sections.WHY, list(_about_the_model(findings, fit, in_full)))
    if in_full:
        for name in fit.verdicts:
            if advice := words.remedy_sentences(fit, name):
                heading = Heading(f"Other ways of linking, under {findings.title(name)}")
                yield Part(sections.HELP, [heading, Sentences(advice)])
        yield Part(sections.PAPER, list(_among_the_models(findings, fit)), topic=FIGURES)


def _about_the_model(findings: Findings, fit: Fit, in_full: bool) -> Iterator[Block]:
    yield Heading("A model fitted to the network")
    if in_full:
        yield Text("The model grows artificial networks from a few simple rules, set so that they resemble this one.")
    yield Sentences(words.estimate_sentences(findings, fit))
    for name in fit.verdicts:
        yield Heading(f"{'The model' if in_full else 'Models'} under {findings.title(name)}")
        yield Sentences(
            words.model_sentences(findings, fit, name) + ([] if in_full else words.remedy_sentences(fit, name))
        )
    if in_full:
        yield Text("Gini and ME are the paper's measures, which are explained below.")


def _among_the_models(findings: Findings, fit: Fit) -> Iterator[Block]:
    from .plot import draw_models

    caption = "The network among models grown to resemble it. " + (
        "In DPA links follow popularity, in DH the group, in DPAH both and in Random neither. A target pool is "
        "the nodes that may receive a link: as published, any node in DPA and DH, and in DPAH only those that "
        "have made one."
        if findings.network.directed
        else "In PAH links follow popularity and the group, and in PATCH shared friends too."
    )
    yield Figure("fitted_models", partial(draw_models, findings, fit), caption)
    caption = "The fitted models: means, and standard deviations (sd). Distance sums the differences in Gini and ME."
    yield Table("models", fit.models, caption, folded=True)


FIT = Analysis(
    "fit",
    _run,
    _parts,
    lambda findings, fit: {"fit": fit.to_dict()},
    is_wanted=lambda case: case.asked["fit"],
    check=lambda case: case.need_sources("--fit"),
)
