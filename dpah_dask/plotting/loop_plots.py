"""Plot feedback loops over their steps."""

import itertools
from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..cube.reading import CubeSource
from ..cube_statistics.loop_effects import drawn_over_steps, settings_of, with_control
from ..cube_statistics.summaries import chosen_ranking, minority_share, whole
from ..science.feedback.registry import CONTROL, RECOMMENDERS
from .lettering import plain
from .style import WIDTH, legend_below, panels, settings_label, spaced_out, styled, styles_of, title_of

MAX_COLUMNS = 4
_ROW_LABELS = {
    "top_share": "minority's share of the top",
    "suggested_share": "its share of the suggestions",
    "gini": "inequality (Gini)",
    "clustering": "clustering",
}


@styled
def plot_loops(cube: CubeSource, ranking: str | None = None) -> Figure:
    """Plot feedback loops over their steps, with a line for each recommender beside the random control.

    The rows show the minority's share of the top, its share of the suggestions, Gini and clustering. A column is a
    setting, of which up to four are shown. A line is the mean over the runs, in a band of one standard error.

    Parameters
    ----------
    cube
        A cube of feedback loops or a slice of it, as a Dataset or a path. Or an audit's `feedback`.
    ranking
        One of the cube's rankings. By default its first.

    Raises
    ------
    InputError
        If the cube is not of feedback loops, or lacks the random control.
    """
    loops = with_control(whole(cube))
    ranking = chosen_ranking(loops, ranking)
    parameters = settings_of(loops)
    all_settings = list(itertools.product(*(loops[name].values.tolist() for name in parameters)))
    settings = spaced_out(all_settings, MAX_COLUMNS)
    variables = drawn_over_steps(loops)

    height = 0.8 + 1.8 * len(variables)
    width = min(WIDTH, 3.2 + 2 * len(settings))
    figure, grid = panels(len(variables), len(settings), height, width, sharex=True, sharey="row")
    styles = styles_of(loops["recommender"].values.tolist(), RECOMMENDERS)
    for column, values in zip(grid.T, settings, strict=True):
        where = dict(zip(parameters, values, strict=True))
        selected = loops.sel(where | {"ranking": ranking})
        for axes, variable in zip(column, variables, strict=True):
            _draw_recommenders(axes, selected[variable], styles)
        if minority_share(selected["top_share"]) is not None:
            for axes in column[:-2]:  # the shares: all but Gini and clustering
                axes.axhline(selected["f_m"].item(), linestyle=":", color="#222222", label="its fair share")
        column[0].set_title(settings_label(where))
        column[-1].set_xlabel("step")
    for axes, variable in zip(grid[:, 0], variables, strict=True):
        axes.set_ylabel(_ROW_LABELS[variable])

    title = f"{title_of(ranking)} as users follow a recommender"
    if len(settings) < len(all_settings):
        title += f", in {len(settings)} of {len(all_settings):,} settings"
    figure.suptitle(title)
    legend_below(figure)
    return figure


def _draw_recommenders(axes: Axes, values: xr.DataArray, styles: dict[str, dict[str, Any]]) -> None:
    """Draw each recommender's mean over the runs, in a band of one standard error."""
    for name, style in styles.items():
        runs = values.sel(recommender=name).to_series().groupby("step")
        mean, error = runs.mean(), runs.sem()
        label = f"{name} (control)" if name == CONTROL else plain(name, 24)
        linestyle = "--" if name == CONTROL else "-"
        axes.plot(mean.index, mean, linestyle=linestyle, label=label, markevery=max(1, len(mean) // 6), **style)
        axes.fill_between(mean.index, mean - error, mean + error, color=style["color"], alpha=0.15, linewidth=0)
