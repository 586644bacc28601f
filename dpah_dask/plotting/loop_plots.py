"""Feedback loops over their steps."""

import itertools

import xarray as xr
from matplotlib.figure import Figure

from ..cube.reading import CubeSource
from ..cube_statistics.loop_effects import drawn_over_steps, settings_of, with_control
from ..cube_statistics.summaries import minority_share, rankings_of, whole
from ..errors import check_choice
from ..science.feedback.registry import CONTROL, RECOMMENDERS
from .lettering import plain
from .style import legend_below, panels, setting, spaced_out, styled, styles_of, title_of

MAX_COLUMNS = 4
_ROWS = {
    "top_share": "minority's share of the top",
    "suggested_share": "its share of the suggestions",
    "gini": "inequality (Gini)",
    "clustering": "clustering",
}


@styled
def plot_loops(cube: CubeSource, ranking: str | None = None) -> Figure:
    """The minority's share of the top and of the suggestions, Gini and clustering over the steps, beside the control.

    It takes a cube of loops, or an audit's `feedback`. A column is a setting, of which up to four are shown.

    Parameters
    ----------
    cube : Dataset or path
        A sweep's results, or a slice of them.
    ranking : str, optional
        One of the cube's rankings; by default its first.
    """
    loops: xr.Dataset = with_control(whole(cube))
    ranking = check_choice("ranking of this cube", ranking or rankings_of(loops)[0], rankings_of(loops))
    names = settings_of(loops)
    every = list(itertools.product(*(loops[name].values.tolist() for name in names)))
    shown = spaced_out(every, MAX_COLUMNS)
    rows = {name: _ROWS[name] for name in drawn_over_steps(loops)}
    figure, grid = panels(
        len(rows), len(shown), 0.8 + 1.8 * len(rows), min(7.5, 3.2 + 2 * len(shown)), sharex=True, sharey="row"
    )
    styles = styles_of(loops["recommender"].values.tolist(), RECOMMENDERS)
    for column, values in zip(grid.T, shown, strict=True):
        here = loops.sel(dict(zip(names, values, strict=True)) | {"ranking": ranking})
        for axes, variable in zip(column, rows, strict=True):
            for name, style in styles.items():
                runs = here[variable].sel(recommender=name).to_series().groupby("step")
                mean, error = runs.mean(), runs.sem()
                label, line = (f"{name} (control)", "--") if name == CONTROL else (plain(name, 24), "-")
                axes.plot(mean.index, mean, linestyle=line, label=label, markevery=max(1, len(mean) // 6), **style)
                axes.fill_between(mean.index, mean - error, mean + error, color=style["color"], alpha=0.15, linewidth=0)
        if minority_share(here["top_share"]) is not None:
            for axes in column[:-2]:
                axes.axhline(here["f_m"].item(), linestyle=":", color="#222222", label="its fair share")
        column[0].set_title(", ".join(setting(*pair) for pair in zip(names, values, strict=True)))
        column[-1].set_xlabel("step")
    for axes, label in zip(grid[:, 0], rows.values(), strict=True):
        axes.set_ylabel(label)
    some = f", in {len(shown)} of {len(every):,} settings" if len(shown) < len(every) else ""
    figure.suptitle(f"{title_of(ranking)} as users follow a recommender{some}")
    legend_below(figure)
    return figure
