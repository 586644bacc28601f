"""Find the model that resembles the network, and what would make that model fair."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from ....pages.blocks import Block, Figure, Heading, Part, Sentences, Table, Text
from ....science.network import has_weights
from ... import sections
from ...analysis import Analysis
from ...context import AuditContext
from ...findings import Findings
from ..papers_view import FIGURES
from . import words
from .result import Fit

SECTION = "A fitted model"


def _run(context: AuditContext) -> Fit:
    from .comparing import papers_fit, with_advice  # it loads Dask

    if any(map(callable, context.sources.values())):
        context.note(
            "The models' nodes have no ids, attributes or named groups for a function of yours to read.", SECTION
        )
    if has_weights(context.network):
        context.note("The models have no weights.", SECTION)
    fit = papers_fit(context.findings, context.sources, context.cluster())
    return with_advice(fit, context.findings, context.sources, context.cluster())


def _narrowed(fit: Fit, names: Mapping[str, str]) -> Fit | None:
    verdicts = {names[name]: each for name, each in fit.verdicts.items() if name in names}
    if not verdicts:
        return None
    models = fit.models[fit.models["ranking"].isin(names)]
    return replace(
        fit,
        verdicts=verdicts,
        models=models.assign(ranking=models["ranking"].map(names)),
        poor=[names[name] for name in fit.poor if name in names],
        remedies=[replace(each, ranking=names[each.ranking]) for each in fit.remedies if each.ranking in names],
    )


def _parts(findings: Findings, fit: Fit, detailed: bool) -> Iterator[Part]:
    blocks: list[Block] = [
        Text("The model grows artificial networks from a few rules, set so that they resemble this one."),
        Sentences(words.estimate_sentences(findings, fit)),
    ]
    for name in fit.verdicts:
        sentences = [
            *words.model_sentences(findings, fit, name),
            *words.remedy_sentences(fit, name),
            *words.poor_fit_sentences(findings, fit, name),
        ]
        blocks += [Heading(f"Models under {findings.title(name)}"), Sentences(sentences)]
    yield Part(SECTION, blocks)

    papers_blocks: list[Block] = [Heading("The paper's fit"), Sentences(words.papers_fit_sentences(findings, fit))]
    if detailed:
        papers_blocks += _among_the_models(findings, fit)
    yield Part(sections.PAPER, papers_blocks, topic=FIGURES)


def _among_the_models(findings: Findings, fit: Fit) -> Iterator[Block]:
    from .plot import draw_models

    caption = "The network among models grown to resemble it. "
    if findings.network.directed:
        caption += (
            "In DPA links follow popularity, in DH the group, in DPAH both and in Random neither. A target pool is "
            "the nodes that may receive a link: as published, any node in DPA and DH, and in DPAH only those that "
            "have made one."
        )
    else:
        caption += "In PAH links follow popularity and the group, and in PATCH shared friends too."
    yield Figure("fitted_models", partial(draw_models, findings, fit), caption)
    caption = "The fitted models: means, and standard deviations (sd). Distance sums the differences in Gini and ME."
    yield Table("models", fit.models, caption, folded=True)


FIT = Analysis(
    "fit",
    _run,
    _parts,
    lambda findings, fit: {"fit": fit.to_dict()},
    is_wanted=lambda context: context.request.fit,
    check=lambda context: context.need_sources("--fit"),
    narrowed=_narrowed,
)
