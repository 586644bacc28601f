"""The short version of an audit."""

import math
import textwrap
from functools import partial

from ..science.measures.regions import region_words
from . import papers_wording, wording
from .findings import Findings
from .scoring import RankingResult

WIDTH = 100


def _block(heading: str, sentences: list[str]) -> str:
    wrap = partial(textwrap.fill, width=WIDTH, break_on_hyphens=False)
    return "\n".join(
        [wrap(heading), *(wrap(text, initial_indent="  ", subsequent_indent="    ") for text in sentences)]
    )


def _papers_line(result: RankingResult) -> str:
    if math.isnan(result.gini):
        return f"In the paper's terms: ME {result.me:+z.3f}."
    return (
        f"In the paper's terms: Gini {result.gini:.3f}, ME {result.me:+z.3f}, region {result.region} "
        f"({region_words(result.region)})."
    )


def audit_text(audit: Findings, with_warnings: bool = False) -> str:
    warnings = audit.network.origin.warnings if with_warnings else ()
    blocks = [_block(f"Warning: {warning}", []) for warning in warnings]
    for result in audit.rankings.values():
        if audit.network.origin.has_minority:
            details = [
                *wording.verdict_details(audit, result),
                _papers_line(result),
                *papers_wording.against_pagerank(result),
            ]
            blocks.append(_block(wording.verdict(audit, result), details))
        if result.groups:
            headline, *details = wording.groups_verdict(result)
            table = wording.groups_table(result).to_string(index=False, na_rep="")
            blocks.append(f"{_block(headline, details)}\n\n{textwrap.indent(table, '  ')}")
    for result in audit.rankings.values():
        if result.why:
            blocks.append(_block(f"Why, under {result.title}", wording.why_sentences(audit, result)))
    if fit := audit.fit:
        blocks.append(_block("A model fitted to the network", papers_wording.estimate_sentences(audit, fit)))
        for name in fit.verdicts:
            sentences = papers_wording.model_sentences(audit, fit, name) + papers_wording.remedy_sentences(fit, name)
            blocks.append(_block(f"Models under {audit.rankings[name].title}", sentences))
    if audit.feedback is not None:
        from ..analysis.loops import CAVEAT, loop_sentences

        for name in audit.feedback["ranking"].values.tolist():
            heading = (
                f"{audit.rankings[name].title} after {int(audit.feedback['step'][-1])} steps of following a recommender"
            )
            blocks.append(_block(heading, loop_sentences(audit.feedback, name, wording.group_names(audit)[1])))
        blocks.append(_block(CAVEAT, []))
    return "\n\n".join([*blocks, *(_block(note, []) for note in audit.notes)])
