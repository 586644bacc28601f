"""Draw maps of the regions of disparity: the paper's Figures 2, 4, 5, S1, S2, S7 and S8."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from ..cube.reading import CubeSource
from ..cube_statistics.run_means import pooled_run_means
from ..cube_statistics.summaries import SCOPES, modal_region, one_ranking, varying
from ..errors import InputError
from ..science.catalogue import shown
from ..science.measures.regions import BETA, GINI_BOUNDS, INEQUALITY, INEQUITY, REGIONS, side
from .hatching import hatch_cells, hatch_key
from .lettering import plain
from .style import (
    REGION_COLOURS,
    axis_label,
    panels,
    preferred_first,
    settings_label,
    spaced_out,
    styled,
    symbol,
    title_of,
)

# Where these parameters vary, they are a map's x, its y and the columns of maps.
MAP_AXES = ("h_mm", "h_MM", "f_m")
# A local map has k as its x. These are its y, the columns and the rows.
_LOCAL_MAP_AXES = ("h_MM", "f_m", "h_mm")
_MAX_GLOBAL_COLUMNS = 5
_MAX_LOCAL_COLUMNS = 3
_MAX_ROWS = 3
# A map with more cells along a side has no lines between them.
_MAX_OUTLINED_CELLS = 25
# The paper's choice, where there is room for three panels.
_PAPER_PANELS = {"f_m": (0.1, 0.3, 0.5), "h_mm": (0.1, 0.5, 0.9)}


@styled
def plot_region_key(beta: float = BETA) -> Figure:
    """Plot the nine regions of disparity in the plane of ME and Gini (the paper's Figure 2).

    Parameters
    ----------
    beta
        The half-width of the fair band: ME within this distance of 0 counts as fair.
    """
    figure, ((axes,),) = panels(1, 1, height=3.4, width=6)
    reach = 3 * beta or 1
    me_edges = (-reach, -beta, beta, reach)
    gini_edges = (1, *GINI_BOUNDS[::-1], 0)
    for index, name in enumerate(REGIONS):
        row, column = divmod(index, len(INEQUITY))
        left, right = me_edges[column : column + 2]
        top, bottom = gini_edges[row : row + 2]
        box = Rectangle((left, bottom), right - left, top - bottom, facecolor=REGION_COLOURS[index], edgecolor="white")
        axes.add_patch(box)
        words = f"{name}\n{INEQUALITY[row]} inequality\n{INEQUITY[column]}"
        ink = "white" if row == 0 else "black"  # the top row is dark
        axes.text((left + right) / 2, (top + bottom) / 2, words, ha="center", va="center", color=ink)
    axes.set(xlim=(-reach, reach), ylim=(0, 1), yticks=gini_edges, xlabel=axis_label("me"), ylabel=axis_label("gini"))
    axes.set_xticks([-beta, 0, beta], [rf"$-\beta$ = −{beta:g}", "0", rf"$\beta$ = {beta:g}"])
    figure.suptitle("Regions of disparity, and how the minority fares in each")
    return figure


@styled
def plot_global_regions(
    cube: CubeSource, ranking: str | None = None, *, beta: float = BETA, mark_unsettled: bool = True
) -> Figure:
    """Map each setting's most frequent region of disparity (the paper's Figures 4, S1, S7 and S8).

    Up to four of the parameters that vary are shown: two within a map, one as up to five columns of maps, and one as
    up to three rows. The rest are pooled with the runs, and the title names them. To see others, pass a slice.

    Parameters
    ----------
    cube
        A sweep's results or a slice of them, as a Dataset or a path.
    ranking
        One of the cube's rankings. By default its first.
    beta
        The half-width of the fair band: ME within this distance of 0 counts as fair.
    mark_unsettled
        Hatch the cells whose side more runs could change. The paper's maps do not.

    Raises
    ------
    InputError
        If no parameter varies, or the cube lacks this ranking.
    """
    measures, ranking = one_ranking(cube, ranking)
    dims = preferred_first(varying(measures), MAP_AXES)
    if not dims:
        raise InputError("A map needs a cube in which a parameter varies.")
    title = f"{title_of(ranking)}: global disparity"
    return _maps(measures, "global", dims, _MAX_GLOBAL_COLUMNS, beta, title, mark_unsettled)


@styled
def plot_local_regions(
    cube: CubeSource, ranking: str | None = None, *, beta: float = BETA, mark_unsettled: bool = True
) -> Figure:
    """Map the most frequent region of disparity within each top-k (the paper's Figures 5 and S2).

    Up to three of the parameters that vary are shown: one against `k` within a map, one as up to three columns of
    maps, and one as up to three rows. The rest are pooled with the runs, and the title names them.

    Parameters
    ----------
    cube
        A sweep's results or a slice of them, as a Dataset or a path.
    ranking
        One of the cube's rankings. By default its first.
    beta
        The half-width of the fair band: ME within this distance of 0 counts as fair.
    mark_unsettled
        Hatch the cells whose side more runs could change. The paper's maps do not.

    Raises
    ------
    InputError
        If the cube lacks this ranking.
    """
    measures, ranking = one_ranking(cube, ranking)
    dims = ["k", *preferred_first(varying(measures), _LOCAL_MAP_AXES)]
    title = f"{title_of(ranking)}: local disparity"
    return _maps(measures, "local", dims, _MAX_LOCAL_COLUMNS, beta, title, mark_unsettled)


def _maps(
    measures: xr.Dataset, scope: str, dims: list[str], max_columns: int, beta: float, title: str, mark_unsettled: bool
) -> Figure:
    """Draw a grid of maps. `dims` are taken as x, y, columns and rows; any others are pooled with the runs."""
    drawn, pooled = dims[:4], dims[4:]
    x, y, across, down = drawn + [""] * (4 - len(drawn))  # "" where there are too few
    panel_values = {}
    if across:
        panel_values[across] = _panel_values(measures[across], max_columns)
    if down:
        panel_values[down] = _panel_values(measures[down], _MAX_ROWS)
    # By position: xarray takes a list of booleans for a mask.
    positions = {name: np.flatnonzero(np.isin(measures[name].values, values)) for name, values in panel_values.items()}
    measures = measures.isel(positions)

    over = [str(dim) for dim in measures["gini"].dims if dim not in drawn]
    regions = modal_region(measures, scope, over, beta)
    _, me_name = SCOPES[scope]
    is_hatched = _in_doubt(measures[me_name], regions, beta) & mark_unsettled

    rows = len(panel_values[down]) if down else 1
    columns = len(panel_values[across]) if across else 1
    height = _figure_height(rows, columns, has_y=bool(y), has_subtitle=bool(pooled))
    figure, grid = panels(rows, columns, height, sharex=True, sharey=True)
    for (row, column), axes in np.ndenumerate(grid):
        panel = {name: at for name, at in ((across, column), (down, row)) if name}
        _draw_map(axes, _image(regions.isel(panel), x, y), _image(is_hatched.isel(panel), x, y))
        axes.set_title(settings_label({name: regions[name].values[at] for name, at in panel.items()}))
        label_cells(axes.xaxis, regions[x].values, room=46 // columns)
        label_cells(axes.yaxis, regions[y].values if y else np.empty(0), room=33)

    bottom_middle = grid[-1, columns // 2]
    bottom_middle.set_xlabel(axis_label(x))
    if columns % 2 == 0:  # the grid's middle is then this panel's left edge
        bottom_middle.xaxis.label.set_x(0)
    grid[rows // 2, 0].set_ylabel(axis_label(y))
    pooled_symbols = ", ".join(symbol(name) for name in pooled)
    if pooled_symbols:
        title += f"\n(most frequent region over the runs and all values of {pooled_symbols})"
    figure.suptitle(title)
    _add_legend(figure, has_gaps=bool((regions < 0).any()), has_hatching=bool(is_hatched.any()))
    return figure


def _panel_values(parameter: xr.DataArray, limit: int) -> list[Any]:
    """Choose the values of a parameter that get a column or a row of maps."""
    liked = _PAPER_PANELS.get(str(parameter.name), ()) if limit == 3 else ()
    return spaced_out(parameter.values, limit, liked)


def _figure_height(rows: int, columns: int, has_y: bool, has_subtitle: bool) -> float:
    panel_height = 0.5  # for one strip of cells
    if has_y:
        tallest = 3.0 if rows == 1 else 1.7
        panel_height = min(6.6 / columns, tallest)
    height = rows * (panel_height + 0.15) + 1.35
    return height + 0.15 if has_subtitle else height


def _in_doubt(me: xr.DataArray, regions: xr.DataArray, beta: float) -> xr.DataArray:
    """Say which cells are unsettled, or have their most frequent region on another side than their mean."""
    means = pooled_run_means(me, [str(dim) for dim in regions.dims])
    side_of_region = regions % len(INEQUITY)
    is_sure = means.is_settled(beta) & (side_of_region == side(means.mean, beta))
    if "k" in me.dims:
        is_sure &= ~means.could_tie_by_chance(beta)
    return (regions >= 0) & ~is_sure


def _image(values: xr.DataArray, x: str, y: str) -> np.ndarray:
    """Lay one map's values out in rows along `y`, or in one row if there is no `y`."""
    order = (y, x) if y else (x,)
    return np.atleast_2d(values.transpose(*order).values)


def _draw_map(axes: Axes, regions: np.ndarray, is_hatched: np.ndarray) -> None:
    # A colour for each whole number from -1, which means no value, to the last region's 8.
    colours = ListedColormap(["white", *REGION_COLOURS])
    outline = "white" if max(regions.shape) <= _MAX_OUTLINED_CELLS else "none"
    mesh = axes.pcolormesh(regions, cmap=colours, vmin=-1.5, vmax=8.5, edgecolors=outline, linewidth=0.2)
    hatch_cells(axes, mesh, is_hatched)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0, labelsize=7)


def label_cells(axis: Axis, values: np.ndarray, room: int) -> None:
    """Label as many cells as `room` characters allow."""
    labels = [plain(shown(value), 14) for value in values.tolist()]
    is_vertical = axis.axis_name == "y"  # type: ignore[attr-defined]
    room_per_label = 3 if is_vertical else max(map(len, labels)) * 0.6
    step = int(np.ceil(len(labels) * room_per_label / room)) or 1
    # A somewhat wider step is better if it ends on the last cell.
    ending_on_last = [wider for wider in range(step, 2 * step) if (len(labels) - 1) % wider == 0]
    if ending_on_last:
        step = ending_on_last[0]
    centres = np.arange(len(labels)) + 0.5
    axis.set_ticks(centres[::step], labels[::step])


def _add_legend(figure: Figure, has_gaps: bool, has_hatching: bool) -> None:
    """Add the regions in three rows and columns, as in the key, and a fourth column for any other marks."""
    rows = len(INEQUALITY)
    entries = []
    for column, inequity in enumerate(("under", "fair", "over")):  # a legend is filled column by column
        for row, inequality in enumerate(INEQUALITY):
            index = row * len(INEQUITY) + column
            entries.append(Patch(color=REGION_COLOURS[index], label=f"{REGIONS[index]}: {inequity}, {inequality} Gini"))
    others = []
    if has_hatching:
        others.append(hatch_key("unsettled: could be noise"))
    if has_gaps:
        others.append(Patch(facecolor="white", edgecolor="#999999", label="no value"))
    if others:  # padded to a whole column, so that the nine keep their places
        padding = [Patch(visible=False, label=" ")] * (rows - len(others))
        entries += others + padding
    columns = len(entries) // rows
    figure.legend(handles=entries, loc="outside lower center", ncols=columns, fontsize=7, labelspacing=0.25)
