"""What happens to the minority if users follow a recommender."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import xarray as xr

from ....pages.blocks import Alert, Block, Figure, Heading, Part, Sentences, Text
from ....science.network import has_weights
from ... import sections
from ...analysis import Analysis
from ...context import AuditContext
from ...findings import Findings
from ...phrases import minority_name, not_at_the_quota


def _loops(context: AuditContext) -> Any:
    from .simulating import Loops  # it loads Dask

    request = context.request
    runs = len(context.ranker.seeds)
    return Loops.of(context.network, request.feedback, request.steps, runs, context.sources, context.standard)


def _run(context: AuditContext) -> xr.Dataset:
    if has_weights(context.network):
        context.note("The loops ignore the weights, so they may start elsewhere than the verdict.", sections.FEEDBACK)
    if not context.network.directed:
        context.note(
            "The loops take each mutual link as two, and a link that a user makes or drops goes one way.",
            sections.FEEDBACK,
        )
    if "fair" in context.request.feedback and context.standard.rankings_miss_the_quota(context.network):
        context.note(not_at_the_quota("The recommender fair", context.standard), sections.FEEDBACK)
    return _loops(context).run(context.cluster().client)


def _narrowed(loops: xr.Dataset, names: Mapping[str, str]) -> xr.Dataset | None:
    kept = [name for name in loops["ranking"].values.tolist() if name in names]
    if not kept:
        return None
    return loops.sel(ranking=kept).assign_coords(ranking=[names[name] for name in kept])


def _check(context: AuditContext) -> None:
    context.need_sources("--feedback")
    _loops(context)  # refuses bad steps and recommenders


def _json(findings: Findings, loops: xr.Dataset) -> dict[str, Any]:
    means = loops.mean("run").to_dataframe(["ranking", "recommender", "step"])
    return {"feedback": means.reset_index().to_dict("records")}


def _parts(findings: Findings, loops: xr.Dataset, detailed: bool) -> Iterator[Part]:
    from ....cube_statistics.loop_effects import CAVEAT, LOOP_CAPTION, loop_sentences

    blocks: list[Block] = []
    after = "" if detailed else f" after {int(loops['step'][-1])} steps of following a recommender"
    for name in loops["ranking"].values.tolist():
        blocks += [
            Heading(findings.title(name) + after),
            Sentences(loop_sentences(loops, name, minority_name(findings))),
        ]
        if detailed:
            from ....plotting.loop_plots import plot_loops

            blocks.append(Figure(f"loops_{name}", partial(plot_loops, loops, name), LOOP_CAPTION))
    if detailed:
        blocks.insert(0, Alert(CAVEAT))
    else:
        blocks.append(Text(CAVEAT))
    yield Part(sections.FEEDBACK, blocks)


FEEDBACK = Analysis(
    "feedback",
    _run,
    _parts,
    _json,
    is_wanted=lambda context: context.request.feedback,
    check=_check,
    narrowed=_narrowed,
)
