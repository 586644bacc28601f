"""What happens to the minority if users follow a recommender."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import xarray as xr

from ....pages.blocks import Alert, Block, Figure, Heading, Part, Sentences, Text
from ... import sections
from ...analysis import Analysis
from ...case import Case
from ...findings import Findings
from ...phrases import group_names


def _loops(case: Case) -> Any:
    from .simulating import Loops  # it loads Dask

    asked = case.asked
    return Loops.of(
        case.network, asked["feedback"], asked["steps"], len(case.ranker.seeds), case.sources, case.standard
    )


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
    lambda case: _loops(case).run(case.cluster().client),
    _parts,
    _json,
    is_wanted=lambda case: case.asked["feedback"],
    check=_check,
)
