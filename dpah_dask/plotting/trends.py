"""Gini and ME against each other and against the parameters: the paper's Figures 6 and S3 to S6."""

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
from ..science.catalogue import shown as as_text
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
_OUTCOMES = {"gini": "Gini", "me": "ME", "gini_k": "Gini$_k$", "me_k": "ME$_k$"}


def mean_and_sd(values: xr.DataArray, over: list[str]) -> tuple[np.ndarray, np.ndarray]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # cells that are not done yet
        return values.mean(over).values.ravel(), values.std(over).values.ravel()


def _styles_of_cubes(cubes: Mapping[str, xr.Dataset]) -> dict[str, dict[str, Any]]:
    """Where each cube is another model, it takes that model's colour."""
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
    """Each cell's mean Gini against its mean ME, with bars of one standard deviation over its runs.

    Parameters
    ----------
    cubes : dict, Dataset or path
        Cubes by label (Figures 6, S3 and S6), or one cube (Figure S5).
    ranking : str, optional
        One of the cube's rankings; by default its first.
    by : str, optional
        For one cube, the parameter to colour by.
    beta : float
        ME within this distance of 0 counts as fair.
    title : str
        The figure's title.
    """
    if isinstance(cubes, Mapping) and not isinstance(cubes, xr.Dataset):
        groups = {plain(label): whole(cube) for label, cube in cubes.items()}
    elif by is None:
        groups = {"cells": whole(cubes)}
    else:
        cube = whole(cubes)
        values = spaced_out(cube[check_choice("dimension", by, varying(cube))].values, 7)
        groups = {setting(by, value): cube.sel({by: value}) for value in values}
    figure, ((axes,),) = panels(1, 1, 4.4, 6)
    styles = _styles_of_cubes(groups)
    for label, cube in groups.items():
        measures, ranking = one_ranking(cube, ranking)
        (me, me_sd), (gini, gini_sd) = (mean_and_sd(measures[name], ["run"]) for name in ("me", "gini"))
        shown = np.random.default_rng(0).permutation(len(me))[:MAX_POINTS]
        few = len(me) <= 25  # drawn larger and on top, or the crowds would hide them
        bars = axes.errorbar(
            me[shown],
            gini[shown],
            gini_sd[shown],
            me_sd[shown],
            linestyle="",
            elinewidth=0.4,
            zorder=3 + few,
            markersize=5 if few else 2.2,
            markeredgewidth=0.4 * few,
            markeredgecolor="white",
            **styles[label],
            label=label + (f" (a random {MAX_POINTS:,})" if len(me) > MAX_POINTS else ""),
        )
        for lines in bars[2]:
            lines.set_alpha(0.8 if few else 0.3)
    fair_band(axes, beta, vertical=True)
    axes.set(xlabel=axis_label("me"), ylabel=axis_label("gini"))
    figure.suptitle(f"{title_of(ranking or '')}: {plain(title, 70) or 'inequality against inequity'}")
    legend_below(figure, 3, markerscale=1.6)
    return figure


def draw_effect(axes: Axes, values: xr.DataArray, dim: str, label: str, style: dict[str, Any]) -> None:
    """The mean along one dimension, in a band of one standard deviation over the rest."""
    mean, sd = mean_and_sd(values, [str(other) for other in values.dims if other != dim])
    along = values[dim].values
    if along.dtype.kind not in "iuf":
        axes.errorbar([plain(as_text(each), 14) for each in along], mean, sd, linestyle="", label=label, **style)
        axes.margins(x=0.25)
        axes.tick_params("x", labelrotation=30)
        return
    axes.plot(along, mean, **style, label=label, markevery=max(1, len(mean) // 12))
    axes.fill_between(along, mean - sd, mean + sd, color=style["color"], alpha=0.15, linewidth=0)
    if dim != "k" and 0 < 20 * along.min() <= along.max():
        axes.set_xscale("log")
    else:
        axes.locator_params("x", nbins=4)


@styled
def plot_effects(cube: CubeSource, *, beta: float = BETA) -> Figure:
    """Mean Gini and ME against each varying parameter and against k, with a band of one standard deviation.

    Parameters
    ----------
    cube : Dataset or path
        A sweep's results, or a slice of them.
    beta : float
        ME within this distance of 0 counts as fair.
    """
    cube = whole(cube)
    dims, styles = [*varying(cube), "k"], ranking_styles(rankings_of(cube))
    columns = len(dims) if len(dims) <= 4 else (len(dims) + 1) // 2
    blocks = -(-len(dims) // columns)
    figure, grid = panels(2 * blocks, columns, 3.3 * blocks + 0.7, min(WIDTH, 2.5 * columns + 2.5), sharey="row")
    for place, dim in enumerate(dims):
        for row, name in enumerate(("gini", "me")):
            axes = grid[2 * (place // columns) + row, place % columns]
            for ranking, style in styles.items():
                values = cube[f"{name}_k" if dim == "k" else name].sel(ranking=ranking)
                draw_effect(axes, values, dim, title_of(ranking), style)
            axes.set(xlabel=axis_label(dim) if row else "", ylabel="" if place % columns else axis_label(name))
            if name == "me":
                fair_band(axes, beta)
    for axes in grid[-2:, len(dims) - (blocks - 1) * columns :].ravel():
        axes.set_visible(False)
    figure.suptitle("Effect of each parameter (mean ± sd over the rest)")
    legend_below(figure, 3)
    return figure


@styled
def plot_density(cube: CubeSource) -> Figure:
    """Median Gini against density, with bars over the middle half of the networks (Figure S4).

    Parameters
    ----------
    cube : Dataset or path
        A sweep's results, or a slice of them.
    """
    cube = whole(cube)
    check_choice("dimension", "d", varying(cube))
    figure, ((axes,),) = panels(1, 1, 3.4, 6)
    for ranking, style in ranking_styles(rankings_of(cube)).items():
        by_density = cube["gini"].sel(ranking=ranking).to_series().groupby("d").quantile([0.25, 0.5, 0.75]).unstack()
        low, median, high = by_density.to_numpy().T
        axes.errorbar(
            by_density.index, median, [median - low, high - median], capsize=2, label=title_of(ranking), **style
        )
    axes.set(xscale="log", ylim=(0, 1.03), xlabel=axis_label("d"), ylabel=axis_label("gini"))
    figure.suptitle("Inequality against density (median and quartiles)")
    legend_below(figure)
    return figure


@styled
def plot_importances(forests: pd.DataFrame) -> Figure:
    """The feature importances in a table from `dpah_dask.forests` (Tables 1 and S2).

    Parameters
    ----------
    forests : DataFrame
        What `dpah_dask.forests` returned.
    """
    fitted = forests[forests["outcome"].isin(_OUTCOMES)].dropna(subset="r2")
    if fitted.empty:
        raise InputError(f"There is nothing to plot. {forests['note'].iloc[0]}")
    rankings = list(fitted["ranking"].unique())
    features = [name for name in forests if any(name in importances(row) for _, row in fitted.iterrows())]
    height = len(rankings) * (0.17 * len(features) + 0.55) + 0.6
    figure, grid = panels(len(rankings), len(_OUTCOMES), height, sharex=True, sharey=True)
    for (row, column), axes in np.ndenumerate(grid):
        outcome = list(_OUTCOMES)[column]
        found = fitted[(fitted["ranking"] == rankings[row]) & (fitted["outcome"] == outcome)]
        score = "no forest" if found.empty else f"$R^2$ = {found['r2'].iloc[0]:.2f}"
        widths = np.zeros(len(features)) if found.empty else found[features].iloc[0].fillna(0)
        colours = [
            "#999999" if name == RANDOM_FEATURE else ranking_styles(rankings)[rankings[row]]["color"]
            for name in features
        ]
        axes.barh([symbol(name) for name in features], widths, color=colours)
        axes.set(title=f"{_OUTCOMES[outcome]}, {score}", xlim=(0, 1), ylim=(len(features) - 0.4, -0.6))
        axes.set(
            xlabel="importance" if row == len(rankings) - 1 else "", ylabel="" if column else title_of(rankings[row])
        )
    figure.suptitle("What the random forests rely on")
    return figure
