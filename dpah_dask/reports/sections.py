"""The parts of a report that only some cubes have: listed measures, feedback loops and fair ranges."""

from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd
import xarray as xr

from ..cube.attributes import stored_config
from ..cube.layout import Layout
from ..cube_statistics.loop_effects import CAVEAT, LOOP_CAPTION, loop_effects, loop_sentences, setting_key
from ..cube_statistics.precision import is_of_loops
from ..cube_statistics.strategies import fair_ranges, strategy_check
from ..cube_statistics.summaries import label_dims, measure_ranges, measures_of, rankings_of, varying
from ..pages.blocks import Alert, Block, Figure, Heading, Sentences, Table, Text
from ..plotting.loop_plots import plot_loops
from ..plotting.measure_plots import has_theory, plot_measure, plot_theory
from ..plotting.strategy_plots import plot_fair_ranges
from ..science.rankings.registry import ranking_title
from .sweep_sentences import strategy_findings


def measure_figures(cube: xr.Dataset, prefix: str) -> Iterator[Block]:
    """Yield a figure of each listed measure, whatever its dimensions. `prefix` starts the names of the files."""
    if has_theory(cube):
        caption = "Points are means and standard deviations over the runs."
        yield Figure(f"{prefix}theory", partial(plot_theory, cube), caption)
    layout = Layout(stored_config(cube.attrs))
    for name, measure in measures_of(cube).items():
        has_an_axis = varying(cube) or label_dims(cube[name])
        if not has_an_axis:
            continue
        caption = f"{name}: the mean over each setting's runs. Bands and bars are standard deviations."
        if measure.parity is not None:
            caption += f" At {measure.parity:g}, the groups fare alike."
        # As on disk, since ego_M.png and ego_m.png can be one file.
        yield Figure(f"{prefix}measure_{layout.on_disk(name)}", partial(plot_measure, cube, name), caption)


def measure_table(cube: xr.Dataset, prefix: str) -> Iterator[Block]:
    """Yield the table of the listed measures' ranges, if there are any."""
    ranges = measure_ranges(cube)
    if len(ranges):
        when = " at the last step" if is_of_loops(cube) else ""
        yield Table(f"{prefix}measures", ranges, f"The listed measures{when}, over the settings' means.")


def loop_blocks(cube: xr.Dataset, prefix: str) -> Iterator[Block]:
    """Yield what each recommender does to the minority over time, in words, figures and a table."""
    yield Alert(CAVEAT)
    lead = (
        f"A recommender helps or harms the minority if, after {int(cube['step'][-1])} steps, the minority has more "
        "or less of the top than with random suggestions, beyond the noise between runs."
    )
    if key := setting_key(cube):
        lead += f" Here {key}."
    yield Text(lead)
    for ranking in rankings_of(cube):
        yield Heading(f"Ranked by {ranking_title(ranking)}")
        yield Sentences(loop_sentences(cube, ranking))
        yield Figure(f"{prefix}loops_{ranking}", partial(plot_loops, cube, ranking), LOOP_CAPTION)
    caption = "Means at the last step, beside those at the start and the control's. The difference has a 95% interval."
    yield Table(f"{prefix}loops", loop_effects(cube), caption, folded=True)


def strategy_blocks(
    cube: xr.Dataset, levers: Sequence[str], prefix: str, beta: float, *, mark_unsettled: bool = True
) -> Iterator[Block]:
    """Yield the ranges in which the `levers`, parameters that the minority could change, make a ranking fair."""
    # The paper's strategies are all about the minority's homophily.
    checks = strategy_check(cube, beta=beta) if "h_mm" in levers else pd.DataFrame()
    has_checks = len(checks) > 0
    lead = f"The ranges in which mean ME is within {beta:g} of 0, with straight lines between the grid's values."
    if has_checks:
        lead += " Below each figure, the paper's three strategies for the minority are checked against them."
    yield Text(lead)
    for ranking in rankings_of(cube):
        title = ranking_title(ranking)
        yield Heading(title)
        for lever in levers:
            drawing = partial(plot_fair_ranges, cube, ranking, along=lever, beta=beta, mark_unsettled=mark_unsettled)
            yield Figure(f"{prefix}fair_{lever}_{ranking}", drawing, f"{title}: the fair range of {lever}.")
        if has_checks:
            yield Sentences(strategy_findings(checks[checks["ranking"] == ranking]))
    for lever in levers:
        caption = f"The fair ranges of {lever}, and its values at which noise decides."
        yield Table(f"{prefix}fair_ranges_{lever}", fair_ranges(cube, along=lever, beta=beta), caption)
    if has_checks:
        yield Table(f"{prefix}strategies", checks, "The paper's strategies beside the computed ranges.")
