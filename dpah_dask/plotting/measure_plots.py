"""Any measure that a config lists: as a map, and beside a model's theory."""

import math
from itertools import islice

import numpy as np
import xarray as xr
from matplotlib.colors import CenteredNorm, LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure

from ..cube.attributes import stored_config
from ..cube.reading import CubeSource
from ..cube_statistics.run_means import pooled_run_means
from ..cube_statistics.summaries import (
    label_dims,
    measures_of,
    minority_share,
    places_along,
    rankings_of,
    varying,
    whole,
    with_runs,
)
from ..errors import InputError, check_choice
from ..science.catalogue import shown
from ..science.measures.measure import Measure
from ..science.rankings.registry import ranking_title
from .hatching import hatch_cells, hatch_key
from .lettering import plain
from .region_maps import label_cells
from .style import (
    REGION_COLOURS,
    axis_label,
    legend_below,
    panels,
    ranking_styles,
    series,
    setting,
    spaced_out,
    styled,
    symbol,
    title_of,
)
from .trends import draw_effect, mean_and_sd

MAX_COLUMNS, MAX_ROWS = 5, 24
MAX_LABELS_APART, MAX_DOTS = 8, 50
_AROUND_PARITY = LinearSegmentedColormap.from_list("parity", [REGION_COLOURS[0], "#F4F4F4", REGION_COLOURS[2]])
_THEORY_RANKING = "indegree"


@styled
def plot_measure(cube: CubeSource, measure: str) -> Figure:
    """The mean of one of a cube's `measures`: a map for each ranking and label or, along one dimension, a line.

    A map hatches the cells whose interval holds the value at which the groups fare alike.

    Parameters
    ----------
    cube : Dataset or path
        A sweep's results, or a slice of them.
    measure : str
        One of the config's `measures`.
    """
    cube = with_runs(cube)
    measures = measures_of(cube)
    about = measures[check_choice("measure of this cube", measure, measures)]
    values = cube[measure].where(np.isfinite(cube[measure]))
    dims = _axes_of(values)
    if not dims:
        raise InputError("This figure needs a cube in which a parameter varies, or a measure with labels.")
    rows, left_out = _series_of(values, [dim for dim in label_dims(values) if dim not in dims])
    if len(dims) > 1:
        figure = _maps(rows, dims, about)
    elif dims[0] in label_dims(values) and values[dims[0]].dtype.kind not in "iuf":
        figure = _dots(rows, dims[0], about)
    else:
        figure = _lines(rows, dims[0], about)
    lines = [plain(about.long_name[:1].upper() + about.long_name[1:], 100)]
    if len(dims) > 3:
        lines.append(f"(mean over all values of {', '.join(map(symbol, dims[3:]))})")
    if left_out:
        lines.append(f"(the first {len(rows)} of {len(rows) + left_out:,} rows: the explorer has all)")
    if about.is_a_share and len(dims) > 1 and minority_share(values) is None:
        lines.append("(noise is not marked, as the fair share is unknown: see top_ratio)")
    figure.suptitle("\n".join(lines))
    return figure


def _axes_of(values: xr.DataArray) -> list[str]:
    """The dimensions to draw along. A few labels get a line or a row of maps each, and many an axis."""
    parameters = sorted(varying(values), key=lambda name: {"h_mm": 0, "h_MM": 1, "f_m": 2}.get(name, 3))
    labels = sorted(label_dims(values), key=lambda dim: -values.sizes[dim])
    long_ones = [dim for dim in labels if values.sizes[dim] > MAX_LABELS_APART]
    return [*long_ones[:2], *parameters] or labels[:1]


def _series_of(values: xr.DataArray, labels: list[str]) -> tuple[dict[str, xr.DataArray], int]:
    """By ranking and by label along these dimensions, and how many more there are."""
    dims = [dim for dim in ("ranking", *labels) if dim in values.dims]
    rows = {}
    for where in islice(places_along(values, dims), MAX_ROWS):
        words = [where[dim] if isinstance(where[dim], str) else f"{dim} = {shown(where[dim])}" for dim in labels]
        if "ranking" in where:
            words.append(ranking_title(where["ranking"]) if labels else where["ranking"])
        rows[", ".join(words)] = values.sel(where)
    return rows, math.prod(values.sizes[dim] for dim in dims) - len(rows)


def _lines(rows: dict[str, xr.DataArray], dim: str, measure: Measure) -> Figure:
    figure, ((axes,),) = panels(1, 1, 3.2 + 0.05 * len(rows), 6)
    for name, style in ranking_styles(rows).items():
        draw_effect(axes, rows[name], dim, title_of(name) or "mean ± sd", style)
    if measure.parity is not None:
        axes.axhline(measure.parity, linestyle=":", color="#555555", label="all groups alike")
    axes.set(xlabel=axis_label(dim), ylabel=plain(measure.title))
    legend_below(figure, 3)
    return figure


def _dots(rows: dict[str, xr.DataArray], dim: str, measure: Measure) -> Figure:
    """For labels that are texts, where no parameter varies."""
    labels = next(iter(rows.values()))[dim].values.tolist()
    drawn = labels[:MAX_DOTS]
    figure, ((axes,),) = panels(1, 1, 1.6 + 0.25 * len(drawn), 6)
    for place, (name, style) in enumerate(ranking_styles(rows).items()):
        runs = rows[name].isel({dim: slice(MAX_DOTS)})
        mean, sd = mean_and_sd(runs, [str(other) for other in runs.dims if other != dim])
        heights = np.arange(len(drawn)) + place / max(len(rows) * 2, 8)
        axes.errorbar(mean, heights, xerr=sd, linestyle="", label=title_of(name) or "mean ± sd", **style)
    if measure.parity is not None:
        axes.axvline(measure.parity, linestyle=":", color="#555555", label="all groups alike")
    axes.set_yticks(range(len(drawn)), [plain(shown(label)) for label in drawn])
    axes.set_ylim(len(drawn) - 0.4, -0.6)
    some = f" (the first {len(drawn)} of {len(labels):,})" if len(drawn) < len(labels) else ""
    axes.set(xlabel=plain(measure.title), ylabel=axis_label(dim) + some)
    legend_below(figure, 3)
    return figure


def _maps(rows: dict[str, xr.DataArray], dims: list[str], measure: Measure) -> Figure:
    label, parity = plain(measure.title), measure.parity
    x, y, across = [*dims, ""][:3]
    by_row = {name: pooled_run_means(values, dims[:3]) for name, values in rows.items()}
    columns = spaced_out(next(iter(rows.values()))[across].values, MAX_COLUMNS) if across else [None]
    known = np.concatenate([means.mean.values.ravel() for means in by_row.values()])
    known = known[~np.isnan(known)] if not np.isnan(known).all() else np.zeros(1)
    scale = (
        Normalize(known.min(), known.max())
        if parity is None
        else CenteredNorm(parity, min(abs(known - parity).max(), parity) or 1)
    )
    size = min(6.2 / len(columns), 2.4)
    figure, grid = panels(
        len(rows), len(columns), len(rows) * size + 0.9, max(len(columns) * size + 1.3, 6), sharex=True, sharey=True
    )
    for row, (name, means) in zip(grid, by_row.items(), strict=True):
        could_be_alike = _could_be_alike(rows[name], dims[:3], measure)
        for axes, value in zip(row, columns, strict=True):
            where = {across: value} if across else {}
            image = means.mean.sel(where).transpose(y, x).values
            mesh = axes.pcolormesh(image, cmap="cividis" if parity is None else _AROUND_PARITY, norm=scale)
            if could_be_alike is not None:
                hatch_cells(axes, mesh, could_be_alike.sel(where).transpose(y, x).values)
            axes.set_title(setting(across, value) if across else "")
            axes.tick_params(length=0, labelsize=7)
            label_cells(axes.xaxis, rows[name][x].values, 40 // len(columns))
            label_cells(axes.yaxis, rows[name][y].values, 24)
        row[0].set_ylabel(f"{title_of(name)}\n{axis_label(y)}".strip())
    grid[-1, len(columns) // 2].set_xlabel(axis_label(x))
    figure.colorbar(mesh, ax=grid, label=label, extend="max" if known.max() > scale.vmax else "neither")
    if any(axes.patches for axes in grid.flat):
        alike = "the minority's share of the nodes" if parity is None else f"{parity:g}"
        key = hatch_key(f"could be {alike}, where the groups fare alike")
        figure.legend(handles=[key], loc="outside lower center")
    return figure


def _could_be_alike(values: xr.DataArray, kept: list[str], measure: Measure) -> xr.DataArray | None:
    """None for a measure that has no value at which the groups fare alike."""
    if measure.is_a_share and (share := minority_share(values)) is not None:
        return pooled_run_means(values - share, kept).could_be(0)
    return None if measure.parity is None else pooled_run_means(values, kept).could_be(measure.parity)


def has_theory(cube: xr.Dataset) -> bool:
    if "config" not in cube.attrs or (config := stored_config(cube.attrs)).model_piece.theory is None:
        return False
    return (
        config.transform is None
        and "top_size" not in config.grid
        and _THEORY_RANKING in rankings_of(cube)
        and "top_share" in cube
        and bool({"h", "h_MM", "h_mm"} & set(varying(cube)))
    )


@styled
def plot_theory(cube: CubeSource) -> Figure:
    """The minority's share of the best tenth by degree against homophily, beside the model's theory for large n.

    Parameters
    ----------
    cube : Dataset or path
        A sweep's results, or a slice of them.
    """
    if not has_theory(cube := whole(cube)):
        raise InputError("This figure needs a cube like that of the built-in config pah_visibility.")
    config, along = stored_config(cube.attrs), next(name for name in ("h", "h_MM", "h_mm") if name in varying(cube))
    held = {name: cube[name].values[cube.sizes[name] // 2] for name in varying(cube) if name not in (along, "f_m")}
    shares, model = cube["top_share"].sel(held | {"ranking": _THEORY_RANKING}), config.model_piece
    figure, ((axes,),) = panels(1, 1, 4, 6)
    fine = np.linspace(cube[along].values.min(), cube[along].values.max(), 101)
    for index, f_m in enumerate(spaced_out(cube["f_m"].values.ravel().tolist(), 5)):
        line, style = shares.sel(f_m=f_m) if "f_m" in shares.dims else shares, series(index)
        fixed = {name: line[name].item() for name in config.of_model if name != along}
        theory = [model.theory(model.complete(fixed | {along: value})) for value in fine] if model.theory else []
        axes.plot(fine, theory, color=style["color"], linewidth=0.9)
        axes.axhline(f_m, color=style["color"], linestyle=":", linewidth=0.7)
        runs = line.to_series().groupby(along)
        axes.errorbar(runs.mean().index, runs.mean(), runs.std(), linestyle="", label=setting("f_m", f_m), **style)
    axes.plot([], [], color="#555555", linewidth=0.9, label="theory for large networks")
    axes.plot([], [], ":", color="#555555", label="share of the nodes")
    axes.set(xlabel=axis_label(along), ylabel="minority's share of the best tenth by degree", ylim=(0, 1.03))
    at = "\nat " + ", ".join(setting(*pair) for pair in held.items()) if held else ""
    figure.suptitle(f"{model.title}: homophily decides how visible the minority is{at}")
    legend_below(figure)
    return figure
