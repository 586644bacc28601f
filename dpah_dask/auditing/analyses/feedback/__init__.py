"""What happens to the minority if users follow a recommender."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import xarray as xr

from ....pages.blocks import Alert, Block, Figure, Heading, Part, Sentences, Text
from ....science.network import has_weights
from ... import sections
from ...analysis import Analysis
from ...case import Case
from ...findings import Findings
from ...phrases import group_names, not_at_the_quota


def _loops(case: Case) -> Any:
    from .simulating import Loops  # it loads Dask

    request = case.request
    return Loops.of(case.network, request.feedback, request.steps, len(case.ranker.seeds), case.sources, case.standard)


def _run(case: Case) -> xr.Dataset:
    if has_weights(case.network):
        case.note("The loops ignore the weights, so they may start elsewhere than the verdict.", sections.FEEDBACK)
    if not case.network.directed:
        case.note(
            "The loops take each mutual link as two, and a link that a user makes or drops goes one way.",
            sections.FEEDBACK,
        )
    if "fair" in case.request.feedback and case.standard.rankings_miss_the_quota(case.network):
        case.note(not_at_the_quota("The recommender fair", case.standard), sections.FEEDBACK)
    return _loops(case).run(case.cluster().client)


def _narrowed(loops: xr.Dataset, names: Mapping[str, str]) -> xr.Dataset | None:
    kept = [name for name in loops["ranking"].values.tolist() if name in names]
    return loops.sel(ranking=kept).assign_coords(ranking=[names[name] for name in kept]) if kept else None


def _check(case: Case) -> None:
    case.need_sources("--feedback")
    _loops(case)


def _json(findings: Findings, loops: xr.Dataset) -> dict[str, Any]:
    means = loops.mean("run").to_dataframe(["ranking", "recommender", "step"])
    return {"feedback": means.reset_index().to_dict("records")}


def _parts(findings: Findings, loops: xr.Dataset, in_full: bool) -> Iterator[Part]:
    from ....cube_statistics.loop_effects import CAVEAT, LOOP_CAPTION, loop_sentences

    blocks: list[Block] = []
    after = "" if in_full else f" after {int(loops['step'][-1])} steps of following a recommender"
    for name in loops["ranking"].values.tolist():
        blocks += [
            Heading(findings.title(name) + after),
            Sentences(loop_sentences(loops, name, group_names(findings)[1])),
        ]
        if in_full:
            from ....plotting.loop_plots import plot_loops

            blocks.append(Figure(f"loops_{name}", partial(plot_loops, loops, name), LOOP_CAPTION))
    yield Part(sections.FEEDBACK, [Alert(CAVEAT), *blocks] if in_full else [*blocks, Text(CAVEAT)])


FEEDBACK = Analysis(
    "feedback",
    _run,
    _parts,
    _json,
    is_wanted=lambda case: case.request.feedback,
    check=_check,
    narrowed=_narrowed,
)
