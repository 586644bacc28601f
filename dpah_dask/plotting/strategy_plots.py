"""Plot the ranges of a parameter that make a ranking fair."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..cube.reading import CubeSource
from ..cube_statistics.run_means import OVER, UNDER, run_means
from ..cube_statistics.strategies import fair_ranges
from ..cube_statistics.summaries import middle_values, one_ranking, varying
from ..science.catalogue import shown
from ..science.measures.regions import BETA, INEQUITY
from .lettering import plain
from .style import (
    REGION_COLOURS,
    axis_label,
    held_line,
    legend_below,
    panels,
    preferred_first,
    settings_label,
    spaced_out,
    styled,
    title_of,
)

MAX_COLUMNS = 5
MAX_Y_TICKS = 11
# For a row that is nowhere fair, by how the minority fares in it.
_NO_RANGE_STYLES: dict[str, dict[str, Any]] = {
    INEQUITY[UNDER]: {"color": REGION_COLOURS[UNDER], "marker": "v"},
    INEQUITY[OVER]: {"color": REGION_COLOURS[OVER], "marker": "^"},
}


@styled
def plot_fair_ranges(
    cube: CubeSource,
    ranking: str | None = None,
    *,
    along: str = "h_mm",
    beta: float = BETA,
    mark_unsettled: bool = True,
) -> Figure:
    """Plot the ranges of one parameter in which the minority is fairly represented, as `fair_ranges` finds them.

    There is a row for each `h_MM` and a panel for each of up to five `f_m`, or for whichever parameters vary. Any
    further parameter is held at its middle value, which the title gives.

    Parameters
    ----------
    cube
        A sweep's results or a slice of them, as a Dataset or a path.
    ranking
        One of the cube's rankings. By default its first.
    along
        The parameter whose ranges to show, such as `h_mm` or `gamma_m`.
    beta
        The half-width of the fair band: ME within this distance of 0 counts as fair.
    mark_unsettled
        Ring the grid's values at which more runs could change the picture.

    Raises
    ------
    InputError
        If `along` does not vary in the cube, or the cube lacks this ranking.
    """
    measures, ranking = one_ranking(cube, ranking)
    others = preferred_first(sorted(set(varying(measures)) - {along}), ("h_MM", "f_m"))
    y, across = [*others, "", ""][:2]  # "" where there are too few
    held = middle_values(measures, others[2:])
    ranges = fair_ranges(measures.sel(held), along=along, beta=beta)
    columns = spaced_out(measures[across].values, MAX_COLUMNS) if across else [None]
    y_values = measures[y].values if y else np.zeros(1)

    figure, (grid,) = panels(1, len(columns), height=3.3 if y else 1.9, sharex=True, sharey=True)
    first, last = np.sort(measures[along].values)[[0, -1]]
    for axes, value in zip(grid, columns, strict=True):
        where = {across: value} if across else {}
        for row in ranges.to_dict("records"):
            if across and row[across] != value:
                continue
            level = y_values.tolist().index(row[y]) if y else 0
            if row["otherwise"]:
                _draw_no_range(axes, row["otherwise"], level, first, last)
            else:
                _draw_range(axes, row["low"], row["high"], level, len(y_values), beta)
        if mark_unsettled:
            _ring_unsettled(axes, measures.sel(held | where), along, y, beta)
        if along == "h_mm" and y == "h_MM":
            axes.plot(y_values, range(len(y_values)), ":", color="#999999", label="$h_{mm} = h_{MM}$", zorder=1)
        margin = 0.06 * (last - first)
        axes.set(title=settings_label(where), xlim=(first - margin, last + margin))
        axes.locator_params("x", nbins=3 if len(columns) > 3 else 6)

    _label_axes(grid, along, y, y_values)
    figure.suptitle(f"{title_of(ranking)}: which {axis_label(along)} is fair{held_line(held)}")
    has_legend_entries = any(axes.get_legend_handles_labels()[0] for axes in grid)
    if has_legend_entries:
        legend_below(figure)
    return figure


def _draw_range(axes: Axes, low: float, high: float, level: int, levels: int, beta: float) -> None:
    """Draw a bar at the height `level`. The more `levels` there are, the thinner it is."""
    axes.plot(
        [low, high],
        [level, level],
        color="#444444",
        linewidth=min(4, 60 / levels),
        solid_capstyle="butt",
        marker="|",
        markersize=5,
        label=f"fair (ME within {beta:g})",
    )


def _draw_no_range(axes: Axes, otherwise: str, level: int, first: float, last: float) -> None:
    """Mark a whole row as always under- or over-represented. One that missing cells leave unknown stays empty."""
    if otherwise not in _NO_RANGE_STYLES:
        return
    markers = 5
    axes.plot(
        np.linspace(first, last, markers),
        [level] * markers,
        linewidth=0.5,
        markersize=3,
        label=f"always {otherwise}",
        **_NO_RANGE_STYLES[otherwise],
    )


def _ring_unsettled(axes: Axes, panel: xr.Dataset, along: str, y: str, beta: float) -> None:
    order = (along, y) if y else (along,)
    is_unsettled = run_means(panel["me"]).is_unsettled(beta).transpose(*order, ...)
    positions, levels = is_unsettled.values.reshape(panel.sizes[along], -1).nonzero()
    if len(positions):
        axes.plot(
            panel[along].values[positions],
            levels,
            linestyle="",
            marker="o",
            markersize=4.5,
            markerfacecolor="white",
            markeredgecolor="#222222",
            markeredgewidth=0.7,
            label="unsettled: more runs could change this",
        )


def _label_axes(grid: np.ndarray, along: str, y: str, y_values: np.ndarray) -> None:
    ticks = spaced_out(range(len(y_values)), MAX_Y_TICKS) if y else []
    grid[0].set_yticks(ticks, [plain(shown(y_values[level]), 14) for level in ticks])
    grid[0].set(ylabel=axis_label(y), ylim=(-0.6, len(y_values) - 0.4))
    has_middle_panel = len(grid) % 2 == 1
    labelled = [grid[len(grid) // 2]] if has_middle_panel else list(grid)
    for axes in labelled:
        axes.set_xlabel(axis_label(along))
