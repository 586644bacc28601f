"""Maps of the regions of disparity: the paper's Figures 2, 4, 5, S1, S2, S7 and S8."""

import numpy as np
import xarray as xr
from matplotlib.axis import Axis
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from ..cube.reading import CubeSource
from ..cube_statistics.run_means import pooled_run_means
from ..cube_statistics.summaries import SCOPES, modal_region, one_ranking, varying
from ..errors import InputError
from ..science.catalogue import shown as as_text
from ..science.measures.regions import BETA, GINI_BOUNDS, INEQUALITY, INEQUITY, REGIONS, side
from .hatching import hatch_cells, hatch_key
from .lettering import plain
from .style import REGION_COLOURS, axis_label, panels, setting, spaced_out, styled, symbol, title_of

_PAPER_PANELS = {"f_m": (0.1, 0.3, 0.5), "h_mm": (0.1, 0.5, 0.9)}


@styled
def plot_region_key(beta: float = BETA) -> Figure:
    """The nine regions in the plane of ME and Gini (Figure 2).

    Parameters
    ----------
    beta : float
        ME within this distance of 0 counts as fair.
    """
    figure, ((axes,),) = panels(1, 1, 3.4, 6)
    reach = 3 * beta or 1
    across, down = (-reach, -beta, beta, reach), (1, *GINI_BOUNDS[::-1], 0)
    for index, name in enumerate(REGIONS):
        row, column = divmod(index, 3)
        (left, right), (top, bottom) = across[column : column + 2], down[row : row + 2]
        axes.add_patch(
            Rectangle((left, bottom), right - left, top - bottom, facecolor=REGION_COLOURS[index], edgecolor="white")
        )
        words = f"{name}\n{INEQUALITY[row]} inequality\n{INEQUITY[column]}"
        axes.text(
            (left + right) / 2, (top + bottom) / 2, words, ha="center", va="center", color="black" if row else "white"
        )
    axes.set(xlim=(-reach, reach), ylim=(0, 1), yticks=down, xlabel=axis_label("me"), ylabel=axis_label("gini"))
    axes.set_xticks([-beta, 0, beta], [rf"$-\beta$ = −{beta:g}", "0", rf"$\beta$ = {beta:g}"])
    figure.suptitle("Regions of disparity, and how the minority fares in each")
    return figure


@styled
def plot_global_regions(
    cube: CubeSource, ranking: str | None = None, *, beta: float = BETA, mark_unsettled: bool = True
) -> Figure:
    """Each cell's most frequent region (Figures 4, S1, S7 and S8), for whichever parameters vary.

    Parameters
    ----------
    cube : Dataset or path
        A sweep's results, or a slice of them.
    ranking : str, optional
        One of the cube's rankings; by default its first.
    beta : float
        ME within this distance of 0 counts as fair.
    mark_unsettled : bool
        Hatch the cells whose side more runs could change. The paper's maps do not.
    """
    measures, ranking = one_ranking(cube, ranking)
    dims = sorted(varying(measures), key=lambda name: {"h_mm": 0, "h_MM": 1, "f_m": 2}.get(name, 3))
    if not dims:
        raise InputError("A map needs a cube in which a parameter varies.")
    return _maps(measures, "global", dims, 5, beta, f"{title_of(ranking)}: global disparity", mark_unsettled)


@styled
def plot_local_regions(
    cube: CubeSource, ranking: str | None = None, *, beta: float = BETA, mark_unsettled: bool = True
) -> Figure:
    """The most frequent region within each top-k (Figures 5 and S2).

    Parameters
    ----------
    cube : Dataset or path
        A sweep's results, or a slice of them.
    ranking : str, optional
        One of the cube's rankings; by default its first.
    beta : float
        ME within this distance of 0 counts as fair.
    mark_unsettled : bool
        Hatch the cells whose side more runs could change. The paper's maps do not.
    """
    measures, ranking = one_ranking(cube, ranking)
    dims = sorted(varying(measures), key=lambda name: {"h_MM": 0, "f_m": 1, "h_mm": 2}.get(name, 3))
    return _maps(measures, "local", ["k", *dims], 3, beta, f"{title_of(ranking)}: local disparity", mark_unsettled)


def _maps(
    measures: xr.Dataset, scope: str, dims: list[str], max_columns: int, beta: float, title: str, mark_unsettled: bool
) -> Figure:
    """`dims` are taken as x, y, columns and rows; any others are pooled with the runs."""
    x, y, across, down = [*dims, "", "", ""][:4]
    shown = {
        name: spaced_out(measures[name].values, most, _PAPER_PANELS.get(name, ()) if most == 3 else ())
        for name, most in ((across, max_columns), (down, 3))
        if name
    }
    # By position: xarray takes a list of booleans for a mask.
    measures = measures.isel(
        {name: np.isin(measures[name].values, values).nonzero()[0] for name, values in shown.items()}
    )
    regions = modal_region(measures, scope, [str(dim) for dim in measures["gini"].dims if dim not in dims[:4]], beta)
    in_doubt = _in_doubt(measures[SCOPES[scope][1]], regions, beta) & mark_unsettled
    rows, columns = len(shown.get(down, [0])), len(shown.get(across, [0]))
    panel_height = min(6.6 / columns, 3.0 if rows == 1 else 1.7) if y else 0.5
    figure, grid = panels(
        rows, columns, rows * (panel_height + 0.15) + 1.35 + 0.15 * (len(dims) > 4), sharex=True, sharey=True
    )
    colours = ListedColormap(["white", *REGION_COLOURS])
    for (row, column), axes in np.ndenumerate(grid):
        places = {name: at for name, at in ((across, column), (down, row)) if name}
        where = {name: shown[name][at] for name, at in places.items()}
        image, is_marked = (_panel(each.isel(places), x, y) for each in (regions, in_doubt))
        fine = max(image.shape) <= 25
        mesh = axes.pcolormesh(
            image, cmap=colours, vmin=-1.5, vmax=8.5, edgecolors="white" if fine else "none", linewidth=0.2
        )
        hatch_cells(axes, mesh, is_marked)
        axes.set_title(", ".join(setting(*pair) for pair in where.items()))
        axes.spines[:].set_visible(False)
        axes.tick_params(length=0, labelsize=7)
        label_cells(axes.xaxis, regions[x].values, 46 // columns)
        label_cells(axes.yaxis, regions[y].values if y else np.empty(0), 33)
    grid[-1, columns // 2].set_xlabel(axis_label(x))
    if columns % 2 == 0:
        grid[-1, columns // 2].xaxis.label.set_x(0)
    grid[rows // 2, 0].set_ylabel(axis_label(y))
    pooled = ", ".join(symbol(name) for name in dims[4:])
    figure.suptitle(title + (f"\n(most frequent region over the runs and all values of {pooled})" if pooled else ""))
    _legend(figure, bool((regions < 0).any()), bool(in_doubt.any()))
    return figure


def _in_doubt(me: xr.DataArray, regions: xr.DataArray, beta: float) -> xr.DataArray:
    """Cells that are unsettled, or whose most frequent region is on another side than their mean."""
    means = pooled_run_means(me, [str(dim) for dim in regions.dims])
    shows_its_mean = regions % len(INEQUITY) == side(means.mean, beta)
    is_sure = means.is_settled(beta) & shows_its_mean
    if "k" in me.dims:
        is_sure &= ~means.could_tie_by_chance(beta)
    return (regions >= 0) & ~is_sure


def _panel(values: xr.DataArray, x: str, y: str) -> np.ndarray:
    return np.atleast_2d(values.transpose(*filter(None, (y, x))).values)


def label_cells(axis: Axis, values: np.ndarray, room: int) -> None:
    """Label as many cells as `room` characters allow."""
    labels = [plain(as_text(value), 14) for value in values.tolist()]
    letters = 3 if axis.axis_name == "y" else max(map(len, labels)) * 0.6  # type: ignore[attr-defined]
    step = int(np.ceil(len(labels) * letters / room)) or 1
    step = next(
        (wider for wider in range(step, 2 * step) if (len(labels) - 1) % wider == 0), step
    )  # to end on the last
    axis.set_ticks(np.arange(len(labels))[::step] + 0.5, labels[::step])


def _legend(figure: Figure, has_gaps: bool, has_marks: bool) -> None:
    words = ("under", "fair", "over")
    entries = [
        Patch(color=REGION_COLOURS[index], label=f"{REGIONS[index]}: {words[index % 3]}, {INEQUALITY[index // 3]} Gini")
        for index in sorted(range(len(REGIONS)), key=lambda index: index % 3)
    ]
    others = [hatch_key("unsettled: could be noise")] if has_marks else []
    if has_gaps:
        others.append(Patch(facecolor="white", edgecolor="#999999", label="no value"))
    if others:  # padded to a fourth column, so that the nine keep their places
        entries += others + [Patch(visible=False, label=" ")] * (3 - len(others))
    figure.legend(handles=entries, loc="outside lower center", ncols=len(entries) // 3, fontsize=7, labelspacing=0.25)
