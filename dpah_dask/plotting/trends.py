"""Plot Gini and ME against each other and against the parameters: the paper's Figures 6 and S3 to S6."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..cube.attributes import stored_config
from ..cube.reading import CubeSource
from ..cube_statistics.forests import RANDOM_FEATURE, importances
from ..cube_statistics.summaries import one_ranking, rankings_of, varying, whole
from ..errors import InputError, check_choice
from ..science.catalogue import shown
from ..science.measures.regions import BETA
from .lettering import plain
from .style import (
    WIDTH,
    axis_label,
    fair_band,
    legend_below,
    model_styles,
    panels,
    ranking_styles,
    series,
    setting,
    spaced_out,
    styled,
    symbol,
    title_of,
)

MAX_POINTS = 3_000
MAX_COLOURS = 7
# A series of at most so many points is drawn larger and on top, or the crowds would hide it.
_FEW_POINTS = 25
# A parameter whose largest value is this many times its smallest gets a logarithmic axis.
_MIN_RATIO_FOR_LOG_SCALE = 20
_MAX_EFFECTS_IN_ONE_ROW = 4
_OUTCOMES = {"gini": "Gini", "me": "ME", "gini_k": "Gini$_k$", "me_k": "ME$_k$"}


def mean_and_sd(values: xr.DataArray, over: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean and the standard deviation along the dimensions `over`, as flat arrays."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # cells that are not done yet
        return values.mean(over).values.ravel(), values.std(over).values.ravel()


def _styles_of_cubes(cubes: Mapping[str, xr.Dataset]) -> dict[str, dict[str, Any]]:
    """Return a style for each cube. Where each is of another model, it takes that model's."""
    models = [stored_config(cube.attrs).model_piece.name for cube in cubes.values() if "config" in cube.attrs]
    if len(set(models)) == len(cubes):
        return dict(zip(cubes, model_styles(models).values(), strict=True))
    return {label: series(index) for index, label in enumerate(cubes)}


@styled
def plot_disparity(
    cubes: CubeSource | Mapping[str, CubeSource],
    ranking: str | None = None,
    *,
    by: str | None = None,
    beta: float = BETA,
    title: str = "",
) -> Figure:
    """Plot each setting's mean Gini against its mean ME, with bars of one standard deviation over its runs.

    A dict of cubes gives the paper's Figures 6, S3 and S6, and one cube with `by="gamma"` its Figure S5. A series of
    more than 3,000 settings shows a random 3,000.

    Parameters
    ----------
    cubes
        One cube, as a Dataset or a path, or a dict of cubes by label. Each label gets a colour.
    ranking
        One of the cubes' rankings. By default the first cube's first.
    by
        For one cube, the parameter to colour by. Up to seven of its values are shown.
    beta
        The half-width of the fair band: ME within this distance of 0 counts as fair.
    title
        The figure's title, which follows the ranking's name.

    Raises
    ------
    InputError
        If a cube lacks this ranking, or `by` does not vary in the one cube.
    """
    labelled = _cubes_by_label(cubes, by)
    figure, ((axes,),) = panels(1, 1, height=4.4, width=6)
    styles = _styles_of_cubes(labelled)
    for label, cube in labelled.items():
        measures, ranking = one_ranking(cube, ranking)  # so the first cube's default holds for all
        _draw_settings(axes, measures, label, styles[label])
    fair_band(axes, beta, vertical=True)
    axes.set(xlabel=axis_label("me"), ylabel=axis_label("gini"))
    figure.suptitle(f"{title_of(ranking or '')}: {plain(title, 70) or 'inequality against inequity'}")
    legend_below(figure, columns=3, markerscale=1.6)
    return figure


def _cubes_by_label(cubes: CubeSource | Mapping[str, CubeSource], by: str | None) -> dict[str, xr.Dataset]:
    if isinstance(cubes, Mapping) and not isinstance(cubes, xr.Dataset):  # a Dataset is a Mapping too
        return {plain(label): whole(cube) for label, cube in cubes.items()}
    cube = whole(cubes)
    if by is None:
        return {"cells": cube}
    check_choice("dimension", by, varying(cube))
    return {setting(by, value): cube.sel({by: value}) for value in spaced_out(cube[by].values, MAX_COLOURS)}


def _draw_settings(axes: Axes, measures: xr.Dataset, label: str, style: dict[str, Any]) -> None:
    """Draw a point with error bars for each setting of one cube."""
    me, me_sd = mean_and_sd(measures["me"], ["run"])
    gini, gini_sd = mean_and_sd(measures["gini"], ["run"])
    drawn = np.random.default_rng(0).permutation(len(me))[:MAX_POINTS]
    if len(me) > MAX_POINTS:
        label += f" (a random {MAX_POINTS:,})"
    are_few = len(me) <= _FEW_POINTS
    _, _, bars = axes.errorbar(
        me[drawn],
        gini[drawn],
        yerr=gini_sd[drawn],
        xerr=me_sd[drawn],
        linestyle="",
        elinewidth=0.4,
        zorder=4 if are_few else 3,
        markersize=5 if are_few else 2.2,
        markeredgewidth=0.4 if are_few else 0.0,
        markeredgecolor="white",
        label=label,
        **style,
    )
    for lines in bars:
        lines.set_alpha(0.8 if are_few else 0.3)


def draw_effect(axes: Axes, values: xr.DataArray, dim: str, label: str, style: dict[str, Any]) -> None:
    """Draw the mean along one dimension, in a band of one standard deviation over the rest."""
    is_numeric = values[dim].dtype.kind in "iuf"
    if is_numeric:  # a line joins the values, which the user's slice may have in any order
        values = values.sortby(dim)
    mean, sd = mean_and_sd(values, [str(other) for other in values.dims if other != dim])
    along = values[dim].values
    if not is_numeric:
        texts = [plain(shown(value), 14) for value in along]
        axes.errorbar(texts, mean, yerr=sd, linestyle="", label=label, **style)
        axes.margins(x=0.25)
        axes.tick_params("x", labelrotation=30)
        return
    axes.plot(along, mean, **style, label=label, markevery=max(1, len(mean) // 12))
    axes.fill_between(along, mean - sd, mean + sd, color=style["color"], alpha=0.15, linewidth=0)
    if dim != "k" and 0 < _MIN_RATIO_FOR_LOG_SCALE * along.min() <= along.max():
        axes.set_xscale("log")
    else:
        axes.locator_params("x", nbins=4)


@styled
def plot_effects(cube: CubeSource, *, beta: float = BETA) -> Figure:
    """Plot mean Gini and ME against each parameter that varies and against `k`, with a line for each ranking.

    A band spans one standard deviation over the runs and the other parameters.

    Parameters
    ----------
    cube
        A sweep's results or a slice of them, as a Dataset or a path.
    beta
        The half-width of the fair band: ME within this distance of 0 counts as fair.
    """
    cube = whole(cube)
    dims = [*varying(cube), "k"]
    styles = ranking_styles(rankings_of(cube))

    # A block is a row of panels for Gini above one for ME. Many dimensions take two blocks.
    blocks = 1 if len(dims) <= _MAX_EFFECTS_IN_ONE_ROW else 2
    columns = math.ceil(len(dims) / blocks)
    height = 3.3 * blocks + 0.7
    width = min(WIDTH, 2.5 * columns + 2.5)
    figure, grid = panels(2 * blocks, columns, height, width, sharey="row")
    for index, dim in enumerate(dims):
        block, column = divmod(index, columns)
        for row, name in enumerate(("gini", "me")):
            axes = grid[2 * block + row, column]
            variable = f"{name}_k" if dim == "k" else name
            for ranking, style in styles.items():
                draw_effect(axes, cube[variable].sel(ranking=ranking), dim, title_of(ranking), style)
            axes.set_xlabel(axis_label(dim) if name == "me" else "")
            axes.set_ylabel(axis_label(name) if column == 0 else "")
            if name == "me":
                fair_band(axes, beta)
    used_in_last_block = len(dims) - (blocks - 1) * columns
    for axes in grid[-2:, used_in_last_block:].ravel():
        axes.set_visible(False)
    figure.suptitle("Effect of each parameter (mean ± sd over the rest)")
    legend_below(figure, columns=3)
    return figure


@styled
def plot_density(cube: CubeSource) -> Figure:
    """Plot median Gini against density, with bars over the middle half of the networks (the paper's Figure S4).

    Parameters
    ----------
    cube
        A sweep's results or a slice of them, as a Dataset or a path.

    Raises
    ------
    InputError
        If the density `d` does not vary in the cube.
    """
    cube = whole(cube)
    check_choice("dimension", "d", varying(cube))
    figure, ((axes,),) = panels(1, 1, height=3.4, width=6)
    for ranking, style in ranking_styles(rankings_of(cube)).items():
        gini = cube["gini"].sel(ranking=ranking).to_series()
        quartiles = gini.groupby("d").quantile([0.25, 0.5, 0.75]).unstack()
        low, median, high = quartiles.to_numpy().T
        bars = [median - low, high - median]
        axes.errorbar(quartiles.index, median, yerr=bars, capsize=2, label=title_of(ranking), **style)
    axes.set(xscale="log", ylim=(0, 1.03), xlabel=axis_label("d"), ylabel=axis_label("gini"))
    figure.suptitle("Inequality against density (median and quartiles)")
    legend_below(figure)
    return figure


@styled
def plot_importances(forests: pd.DataFrame) -> Figure:
    """Plot the random forests' feature importances as bars (the paper's Tables 1 and S2).

    There is a row of panels for each ranking, and a column for each of `gini`, `me`, `gini_k` and `me_k`.

    Parameters
    ----------
    forests
        The table that `dpah_dask.forests` returned.

    Raises
    ------
    InputError
        If no forest was fitted for any of those four.
    """
    fitted = forests[forests["outcome"].isin(_OUTCOMES)].dropna(subset="r2")
    if fitted.empty:
        raise InputError(f"There is nothing to plot. {forests['note'].iloc[0]}")
    rankings = list(fitted["ranking"].unique())
    styles = ranking_styles(rankings)
    features = _features_in_use(fitted)

    height = len(rankings) * (0.17 * len(features) + 0.55) + 0.6
    figure, grid = panels(len(rankings), len(_OUTCOMES), height, sharex=True, sharey=True)
    for row, ranking in zip(grid, rankings, strict=True):
        colours = ["#999999" if name == RANDOM_FEATURE else styles[ranking]["color"] for name in features]
        for axes, (outcome, heading) in zip(row, _OUTCOMES.items(), strict=True):
            forest = fitted[(fitted["ranking"] == ranking) & (fitted["outcome"] == outcome)]
            if forest.empty:
                score = "no forest"
                widths = np.zeros(len(features))
            else:
                score = f"$R^2$ = {forest['r2'].iloc[0]:.2f}"
                widths = forest[features].iloc[0].fillna(0)
            axes.barh([symbol(name) for name in features], widths, color=colours)
            axes.set(title=f"{heading}, {score}", xlim=(0, 1), ylim=(len(features) - 0.4, -0.6))
        row[0].set_ylabel(title_of(ranking))
    for axes in grid[-1]:
        axes.set_xlabel("importance")
    figure.suptitle("What the random forests rely on")
    return figure


def _features_in_use(forests: pd.DataFrame) -> list[str]:
    """Name the features that have an importance in any of the forests, in the table's order."""
    in_use: set[str] = set()
    for _, forest in forests.iterrows():
        in_use.update(importances(forest).index)
    return [name for name in forests.columns if name in in_use]
