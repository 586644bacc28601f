"""Plot any measure that a config lists, and the minority's share of the top beside a model's theory."""

import math
from collections.abc import Iterable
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
    middle_values,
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
from .region_maps import MAP_AXES, label_cells
from .style import (
    REGION_COLOURS,
    axis_label,
    held_line,
    legend_below,
    panels,
    preferred_first,
    ranking_styles,
    series,
    setting,
    settings_label,
    spaced_out,
    styled,
    symbol,
    title_of,
)
from .trends import draw_effect, mean_and_sd

MAX_COLUMNS = 5
MAX_ROWS = 24
# So many labels get a line or a row of maps each. More get an axis.
MAX_LABELS_APART = 8
MAX_DOTS = 50
# A map's x and y, and the columns of maps. Any further dimensions are pooled.
_MAP_DIMS = 3
_AROUND_PARITY = LinearSegmentedColormap.from_list("parity", [REGION_COLOURS[0], "#F4F4F4", REGION_COLOURS[2]])
_THEORY_RANKING = "indegree"
_HOMOPHILIES = ("h", "h_MM", "h_mm")


@styled
def plot_measure(cube: CubeSource, measure: str) -> Figure:
    """Plot the mean of one of the `measures` that a cube's config lists.

    Each ranking, and each of the measure's labels, gets a row of maps or, where only one dimension varies, a line. A
    map hatches the cells whose interval holds the value at which the groups fare alike.

    Parameters
    ----------
    cube
        A sweep's results or a slice of them, as a Dataset or a path.
    measure
        The name of one of the config's `measures`.

    Raises
    ------
    InputError
        If the cube lacks this measure, or if no parameter varies and the measure has no labels.
    """
    cube = with_runs(cube)
    measures = measures_of(cube)
    about = measures[check_choice("measure of this cube", measure, measures)]
    values = cube[measure].where(np.isfinite(cube[measure]))
    dims = _dims_to_draw_along(values)
    if not dims:
        raise InputError("This figure needs a cube in which a parameter varies, or a measure with labels.")
    rows, left_out = _split_into_rows(values, [dim for dim in label_dims(values) if dim not in dims])

    is_map = len(dims) > 1
    is_along_texts = dims[0] in label_dims(values) and values[dims[0]].dtype.kind not in "iuf"
    if is_map:
        figure = _maps(rows, dims, about)
    elif is_along_texts:
        figure = _dots(rows, dims[0], about)
    else:
        figure = _lines(rows, dims[0], about)

    capitalised = about.long_name[:1].upper() + about.long_name[1:]
    title_lines = [plain(capitalised, 100)]
    pooled = dims[_MAP_DIMS:]
    if pooled:
        title_lines.append(f"(mean over all values of {', '.join(map(symbol, pooled))})")
    if left_out:
        title_lines.append(f"(the first {len(rows)} of {len(rows) + left_out:,} rows: the explorer has all)")
    if about.is_a_share and is_map and minority_share(values) is None:
        title_lines.append("(noise is not marked, as the fair share is unknown: see top_ratio)")
    figure.suptitle("\n".join(title_lines))
    return figure


def _dims_to_draw_along(values: xr.DataArray) -> list[str]:
    """Name up to two dimensions of many labels, then the parameters. Without either, the one with most labels."""
    parameters = preferred_first(varying(values), MAP_AXES)
    longest_first = sorted(label_dims(values), key=lambda dim: -values.sizes[dim])
    with_many_labels = [dim for dim in longest_first if values.sizes[dim] > MAX_LABELS_APART]
    dims = [*with_many_labels[:2], *parameters]
    return dims or longest_first[:1]


def _split_into_rows(values: xr.DataArray, labelled: list[str]) -> tuple[dict[str, xr.DataArray], int]:
    """Split the values by ranking and along the `labelled` dimensions. Also return how many rows are left out."""
    dims = [dim for dim in ("ranking", *labelled) if dim in values.dims]
    rows = {}
    for where in islice(places_along(values, dims), MAX_ROWS):
        words = [_label_text(dim, where[dim]) for dim in labelled]
        if "ranking" in where:
            # Alone, a ranking keeps its name, by which its colour and its title are looked up.
            words.append(ranking_title(where["ranking"]) if labelled else where["ranking"])
        rows[", ".join(words)] = values.sel(where)
    all_rows = math.prod(values.sizes[dim] for dim in dims)
    return rows, all_rows - len(rows)


def _label_text(dim: str, label: object) -> str:
    return label if isinstance(label, str) else f"{dim} = {shown(label)}"


def _lines(rows: dict[str, xr.DataArray], dim: str, measure: Measure) -> Figure:
    """Draw a line for each row, along one dimension."""
    figure, ((axes,),) = panels(1, 1, height=3.2 + 0.05 * len(rows), width=6)
    for name, style in ranking_styles(rows).items():
        draw_effect(axes, rows[name], dim, title_of(name) or "mean ± sd", style)
    if measure.parity is not None:
        axes.axhline(measure.parity, linestyle=":", color="#555555", label="all groups alike")
    axes.set(xlabel=axis_label(dim), ylabel=plain(measure.title))
    legend_below(figure, columns=3)
    return figure


def _dots(rows: dict[str, xr.DataArray], dim: str, measure: Measure) -> Figure:
    """Draw a dot for each row and label, where the labels are texts and no parameter varies."""
    labels = next(iter(rows.values()))[dim].values.tolist()
    drawn = labels[:MAX_DOTS]
    figure, ((axes,),) = panels(1, 1, height=1.6 + 0.25 * len(drawn), width=6)
    for index, (name, style) in enumerate(ranking_styles(rows).items()):
        runs = rows[name].isel({dim: slice(MAX_DOTS)})
        mean, sd = mean_and_sd(runs, [str(other) for other in runs.dims if other != dim])
        offset = index / max(len(rows) * 2, 8)  # so that the rows' dots do not hide each other
        heights = np.arange(len(drawn)) + offset
        axes.errorbar(mean, heights, xerr=sd, linestyle="", label=title_of(name) or "mean ± sd", **style)
    if measure.parity is not None:
        axes.axvline(measure.parity, linestyle=":", color="#555555", label="all groups alike")
    axes.set_yticks(range(len(drawn)), [plain(shown(label)) for label in drawn])
    axes.set_ylim(len(drawn) - 0.4, -0.6)  # the first label on top
    only_some = f" (the first {len(drawn)} of {len(labels):,})" if len(drawn) < len(labels) else ""
    axes.set(xlabel=plain(measure.title), ylabel=axis_label(dim) + only_some)
    legend_below(figure, columns=3)
    return figure


def _maps(rows: dict[str, xr.DataArray], dims: list[str], measure: Measure) -> Figure:
    """Draw a row of maps for each row. `dims` are taken as x, y and columns; any others are pooled."""
    colour_label = plain(measure.title)
    kept = dims[:_MAP_DIMS]
    x, y = kept[:2]
    across = kept[2] if len(kept) > 2 else ""
    means_by_row = {name: pooled_run_means(values, kept).mean for name, values in rows.items()}
    columns = [None]
    if across:
        first_row = next(iter(rows.values()))
        columns = spaced_out(first_row[across].values, MAX_COLUMNS)

    known = _known_values(means_by_row.values())
    scale = _colour_scale(known, measure.parity)
    colours = "cividis" if measure.parity is None else _AROUND_PARITY
    map_size = min(6.2 / len(columns), 2.4)
    height = len(rows) * map_size + 0.9
    width = max(len(columns) * map_size + 1.3, 6)
    figure, grid = panels(len(rows), len(columns), height, width, sharex=True, sharey=True)

    for row, (name, means) in zip(grid, means_by_row.items(), strict=True):
        could_be_alike = _could_be_alike(rows[name], kept, measure)
        for axes, value in zip(row, columns, strict=True):
            where = {across: value} if across else {}
            mesh = axes.pcolormesh(means.sel(where).transpose(y, x).values, cmap=colours, norm=scale)
            if could_be_alike is not None:
                hatch_cells(axes, mesh, could_be_alike.sel(where).transpose(y, x).values)
            axes.set_title(settings_label(where))
            axes.tick_params(length=0, labelsize=7)
            label_cells(axes.xaxis, rows[name][x].values, room=40 // len(columns))
            label_cells(axes.yaxis, rows[name][y].values, room=24)
        row[0].set_ylabel(f"{title_of(name)}\n{axis_label(y)}".strip())
    grid[-1, len(columns) // 2].set_xlabel(axis_label(x))

    exceeds_scale = known.max() > scale.vmax
    figure.colorbar(mesh, ax=grid, label=colour_label, extend="max" if exceeds_scale else "neither")
    is_hatched = any(axes.patches for axes in grid.flat)
    if is_hatched:
        alike = "the minority's share of the nodes" if measure.parity is None else f"{measure.parity:g}"
        key = hatch_key(f"could be {alike}, where the groups fare alike")
        figure.legend(handles=[key], loc="outside lower center")
    return figure


def _known_values(arrays: Iterable[xr.DataArray]) -> np.ndarray:
    """Return all values that are not NaN, or one 0 if there are none."""
    values = np.concatenate([array.values.ravel() for array in arrays])
    known = values[~np.isnan(values)]
    return known if known.size else np.zeros(1)


def _colour_scale(values: np.ndarray, parity: float | None) -> Normalize:
    """Span the values or, if the measure has a value at parity, centre on that and reach no lower than 0."""
    if parity is None:
        return Normalize(values.min(), values.max())
    reach = min(abs(values - parity).max(), parity)
    return CenteredNorm(parity, reach or 1)


def _could_be_alike(values: xr.DataArray, kept: list[str], measure: Measure) -> xr.DataArray | None:
    """Say where the interval holds the value at which the groups fare alike. None if there is no such value."""
    if measure.is_a_share:
        fair_share = minority_share(values)
        if fair_share is not None:
            return pooled_run_means(values - fair_share, kept).could_be(0)
    if measure.parity is None:
        return None
    return pooled_run_means(values, kept).could_be(measure.parity)


def has_theory(cube: xr.Dataset) -> bool:
    """Say whether `plot_theory` can draw this cube."""
    if "config" not in cube.attrs:
        return False
    config = stored_config(cube.attrs)
    return (
        config.model_piece.theory is not None
        and config.transform is None
        and "top_size" not in config.grid
        and _THEORY_RANKING in rankings_of(cube)
        and "top_share" in cube
        and bool(_varying_homophilies(cube))
    )


def _varying_homophilies(cube: xr.Dataset) -> list[str]:
    return [name for name in _HOMOPHILIES if name in varying(cube)]


@styled
def plot_theory(cube: CubeSource) -> Figure:
    """Plot the minority's share of the best tenth by degree against homophily, beside the model's theory.

    The theory is for large networks. Up to five values of `f_m` are shown. Any further parameter is held at its middle
    value, which the title gives.

    Parameters
    ----------
    cube
        The results of a sweep like the built-in config `pah_visibility`, as a Dataset or a path.

    Raises
    ------
    InputError
        Unless the model has a theory, a homophily varies, and the config has the ranking `indegree`, the measure
        `top_share`, and neither a transform nor a `top_size`.
    """
    cube = whole(cube)
    if not has_theory(cube):
        raise InputError("This figure needs a cube like that of the built-in config pah_visibility.")
    config = stored_config(cube.attrs)
    model = config.model_piece
    assert model.theory is not None
    along = _varying_homophilies(cube)[0]
    held = middle_values(cube, [name for name in varying(cube) if name not in (along, "f_m")])
    all_shares = cube["top_share"].sel(held | {"ranking": _THEORY_RANKING})

    figure, ((axes,),) = panels(1, 1, height=4, width=6)
    fine_steps = np.linspace(cube[along].values.min(), cube[along].values.max(), 101)
    for index, f_m in enumerate(spaced_out(cube["f_m"].values.ravel().tolist(), limit=5)):
        style = series(index)
        shares = all_shares.sel(f_m=f_m) if "f_m" in all_shares.dims else all_shares
        fixed = {name: shares[name].item() for name in config.of_model if name != along}
        theory = [model.theory(model.complete(fixed | {along: value})) for value in fine_steps]
        axes.plot(fine_steps, theory, color=style["color"], linewidth=0.9)
        axes.axhline(f_m, color=style["color"], linestyle=":", linewidth=0.7)
        runs = shares.to_series().groupby(along)
        mean = runs.mean()
        axes.errorbar(mean.index, mean, yerr=runs.std(), linestyle="", label=setting("f_m", f_m), **style)

    # Empty lines, which only stand in the legend.
    axes.plot([], [], color="#555555", linewidth=0.9, label="theory for large networks")
    axes.plot([], [], ":", color="#555555", label="share of the nodes")
    axes.set(xlabel=axis_label(along), ylabel="minority's share of the best tenth by degree", ylim=(0, 1.03))
    figure.suptitle(f"{model.title}: homophily decides how visible the minority is{held_line(held)}")
    legend_below(figure)
    return figure
