"""Networks among the models fitted to them (Figures 7 and S9)."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from ..science.measures.regions import BETA
from ..science.models.registry import model_title
from .lettering import plain
from .style import axis_label, fair_band, legend_below, model_styles, panels, styled

Point = tuple[float, float]


@styled
def plot_models_and_points(
    models: Mapping[str, pd.DataFrame], points: Mapping[str, Mapping[str, Point]], title: str, beta: float = BETA
) -> Figure:
    """A column for each key of `models`, a row for each choice of pools. `points` are (Gini, ME) by label."""
    pools = next(iter(models.values()))["pools"].nunique()
    figure, grid = panels(
        pools, len(models), 0.6 + 2.3 * pools, min(7.5, 2.5 + 2.5 * len(models)), sharex=True, sharey=True
    )
    for column, (heading, table) in zip(grid.T, models.items(), strict=True):
        for axes, (_, rows) in zip(column, table.groupby("pools", sort=False), strict=True):
            for row, style in zip(rows.itertuples(), model_styles(rows["model"]).values(), strict=True):
                axes.errorbar(
                    row.me,
                    row.gini,
                    row.gini_sd,
                    row.me_sd,
                    linestyle="",
                    markersize=5,
                    elinewidth=0.7,
                    label=model_title(row.model),
                    **style,
                )
            for label, (gini, me) in points[heading].items():
                face = "none" if label == "published" else "black"
                axes.plot(
                    me,
                    gini,
                    "*",
                    markersize=10,
                    color="black",
                    markerfacecolor=face,
                    markeredgewidth=0.7,
                    label=label,
                    zorder=5,
                )
            fair_band(axes, beta, vertical=True)
            nearest = model_title(rows.loc[rows["nearest"], "model"].iloc[0])
            axes.set_title(f"{plain(heading, 26)}\nnearest: {nearest}")
        column[-1].set_xlabel(axis_label("me"))
    for axes, pool in zip(
        grid[:, 0], ("published target pools", "common target pool") if pools > 1 else ("",), strict=True
    ):
        axes.set_ylabel(f"{pool}\n{axis_label('gini')}".strip())
    figure.suptitle(title)
    legend_below(figure)
    return figure
