"""The ranges that make a ranking fair."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..cube.reading import CubeSource
from ..cube_statistics.run_means import run_means
from ..cube_statistics.strategies import fair_ranges
from ..cube_statistics.summaries import one_ranking, varying
from ..science.catalogue import shown as as_text
from ..science.measures.regions import BETA, INEQUITY
from .lettering import plain
from .style import REGION_COLOURS, axis_label, legend_below, panels, setting, spaced_out, styled, title_of

_NO_RANGE: dict[str, dict[str, Any]] = {
    INEQUITY[0]: {"color": REGION_COLOURS[0], "marker": "v"},
    INEQUITY[2]: {"color": REGION_COLOURS[2], "marker": "^"},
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
    """The range of `along` that brings ME within beta, for each h_MM and f_m or whichever parameters vary.

    Any further parameter is held at its middle value, which the title gives.

    Parameters
    ----------
    cube : Dataset or path
        A sweep's results, or a slice of them.
    ranking : str, optional
        One of the cube's rankings; by default its first.
    along : str
        The parameter to vary, such as `h_mm` or `gamma_m`.
    beta : float
        ME within this distance of 0 counts as fair.
    mark_unsettled : bool
        Ring the grid's values at which more runs could change the picture.
    """
    measures, ranking = one_ranking(cube, ranking)
    others = sorted(set(varying(measures)) - {along}, key=lambda name: ({"h_MM": 0, "f_m": 1}.get(name, 2), name))
    held = {name: measures[name].values[measures.sizes[name] // 2] for name in others[2:]}
    y, across = [*others, "", ""][:2]
    ranges = fair_ranges(measures.sel(held), along=along, beta=beta)
    shown = spaced_out(measures[across].values, 5) if across else [0]
    levels = measures[y].values if y else np.zeros(1)
    figure, (grid,) = panels(1, len(shown), 3.3 if y else 1.9, sharex=True, sharey=True)
    first, last = measures[along].values[[0, -1]]
    for axes, value in zip(grid, shown, strict=True):
        for row in ranges.to_dict("records"):
            if across and row[across] != value:
                continue
            level = levels.tolist().index(row[y]) if y else 0
            if not row["otherwise"]:
                axes.plot(
                    [row["low"], row["high"]],
                    [level] * 2,
                    color="#444444",
                    linewidth=min(4, 60 / len(levels)),
                    solid_capstyle="butt",
                    marker="|",
                    markersize=5,
                    label=f"fair (ME within {beta:g})",
                )
            elif style := _NO_RANGE.get(row["otherwise"]):
                axes.plot(
                    np.linspace(first, last, 5),
                    [level] * 5,
                    linewidth=0.5,
                    markersize=3,
                    **style,
                    label=f"always {row['otherwise']}",
                )
        if mark_unsettled:
            _ring_unsettled(axes, measures.sel(held | ({across: value} if across else {})), along, y, beta)
        if (along, y) == ("h_mm", "h_MM"):
            axes.plot(levels, range(len(levels)), ":", color="#999999", label="$h_{mm} = h_{MM}$", zorder=1)
        margin = 0.06 * (last - first)
        axes.set(title=setting(across, value) if across else "", xlim=(first - margin, last + margin))
        axes.locator_params("x", nbins=3 if len(shown) > 3 else 6)
    ticks = spaced_out(range(len(levels)), 11) if y else []
    grid[0].set_yticks(ticks, [plain(as_text(levels[at]), 14) for at in ticks])
    grid[0].set(ylabel=axis_label(y), ylim=(-0.6, len(levels) - 0.4))
    for axes in grid if len(grid) % 2 == 0 else [grid[len(grid) // 2]]:
        axes.set_xlabel(axis_label(along))
    at = "\nat " + ", ".join(setting(*pair) for pair in held.items()) if held else ""
    figure.suptitle(f"{title_of(ranking)}: which {axis_label(along)} is fair{at}")
    if any(axes.get_legend_handles_labels()[0] for axes in grid):
        legend_below(figure)
    return figure


def _ring_unsettled(axes: Axes, panel: xr.Dataset, along: str, y: str, beta: float) -> None:
    is_unsettled = run_means(panel["me"]).is_unsettled(beta).transpose(along, *filter(None, [y]), ...)
    places, levels = is_unsettled.values.reshape(panel.sizes[along], -1).nonzero()
    if len(places):
        ring = {"marker": "o", "markersize": 4.5, "markerfacecolor": "white", "markeredgecolor": "#222222"}
        label = "unsettled: more runs could change this"
        axes.plot(panel[along].values[places], levels, linestyle="", markeredgewidth=0.7, label=label, **ring)  # type: ignore[arg-type]
