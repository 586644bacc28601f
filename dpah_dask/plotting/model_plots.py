"""Plot networks among the models fitted to them (Figures 7 and S9)."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..science.measures.regions import BETA
from ..science.models.registry import model_title
from .lettering import plain
from .style import WIDTH, axis_label, fair_band, legend_below, model_styles, panels, styled

Point = tuple[float, float]  # Gini and ME


@styled
def plot_models_and_points(
    models: Mapping[str, pd.DataFrame], points: Mapping[str, Mapping[str, Point]], title: str, beta: float = BETA
) -> Figure:
    """Plot fitted models and the networks' own points in the plane of ME and Gini.

    Each key of `models` heads a column, and each choice of target pools gets a row. `points` has the same keys, and
    under each the points by label.
    """
    pool_choices = next(iter(models.values()))["pools"].nunique()
    height = 0.6 + 2.3 * pool_choices
    width = min(WIDTH, 2.5 + 2.5 * len(models))
    figure, grid = panels(pool_choices, len(models), height, width, sharex=True, sharey=True)
    for column, (heading, table) in zip(grid.T, models.items(), strict=True):
        for axes, (_, rows) in zip(column, table.groupby("pools", sort=False), strict=True):
            _draw_models(axes, rows)
            _draw_points(axes, points[heading])
            fair_band(axes, beta, vertical=True)
            nearest = model_title(rows.loc[rows["nearest"], "model"].iloc[0])
            axes.set_title(f"{plain(heading, 26)}\nnearest: {nearest}")
        column[-1].set_xlabel(axis_label("me"))
    row_labels = ["published target pools", "common target pool"] if pool_choices > 1 else [""]
    for axes, label in zip(grid[:, 0], row_labels, strict=True):
        axes.set_ylabel(f"{label}\n{axis_label('gini')}".strip())
    figure.suptitle(title)
    legend_below(figure)
    return figure


def _draw_models(axes: Axes, rows: pd.DataFrame) -> None:
    styles = model_styles(rows["model"])
    for row, style in zip(rows.itertuples(), styles.values(), strict=True):
        axes.errorbar(
            row.me,
            row.gini,
            yerr=row.gini_sd,
            xerr=row.me_sd,
            linestyle="",
            markersize=5,
            elinewidth=0.7,
            label=model_title(row.model),
            **style,
        )


def _draw_points(axes: Axes, points: Mapping[str, Point]) -> None:
    for label, (gini, me) in points.items():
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
