"""The part of a report that is about feedback loops."""

from functools import partial

import xarray as xr

from ..cube_statistics.loop_effects import CAVEAT, LOOP_CAPTION, loop_effects, loop_sentences, setting_key
from ..cube_statistics.summaries import rankings_of
from ..pages.html import Page
from ..plotting.loop_plots import plot_loops
from ..science.rankings.registry import ranking_title


def add_loops(page: Page, cube: xr.Dataset, prefix: str) -> None:
    page.add("warning", CAVEAT)
    key = f" Here {setting_key(cube)}." if setting_key(cube) else ""
    page.add(
        "text",
        f"A recommender helps or harms the minority if, after {int(cube['step'][-1])} steps, the minority has more "
        f"or less of the top than with random suggestions, beyond the noise between runs.{key}",
    )
    for ranking in rankings_of(cube):
        page.add("heading", f"Ranked by {ranking_title(ranking)}")
        page.sentences(loop_sentences(cube, ranking))
        page.figure(f"{prefix}loops_{ranking}", partial(plot_loops, cube, ranking), LOOP_CAPTION)
    page.table(
        f"{prefix}loops",
        loop_effects(cube),
        "Means at the last step, beside those at the start and the control's. The difference has a 95% interval.",
        folded=True,
    )
