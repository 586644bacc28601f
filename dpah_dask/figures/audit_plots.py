"""Figures of an audited network: its top-k curves, the fitted models (Figures 7 and S9), and its degrees."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..auditing.findings import Findings
from ..errors import InputError
from ..science.measures.regions import BETA
from ..science.measures.top_k import TOP_K
from ..science.models.registry import MODELS, grow, model_title
from ..science.network import GROUPS
from ..science.rankings.registry import ranking_title
from .style import (
    MAJORITY,
    MINORITY,
    axis_label,
    fair_band,
    legend_below,
    model_styles,
    panels,
    plain,
    ranking_styles,
    styled,
)

Point = tuple[float, float]


@styled
def plot_audit_curves(audit: Findings) -> Figure:
    """Gini and the minority's share within each top-k, under both conventions. Bands span the seeds."""
    figure, grid = panels(2, 2, 4.8, sharex=True, sharey="row")
    baseline = audit.standard.baseline
    for (inequity, inequality), top_k in zip(grid.T, TOP_K, strict=True):
        for name, style in ranking_styles(audit.rankings).items():
            measures = audit.rankings[name].measures.sel(top_k=top_k)
            for axes, values in ((inequity, measures["me_k"] + baseline), (inequality, measures["gini_k"])):
                axes.plot(measures["k"], values.mean("seed"), label=plain(audit.rankings[name].title, 32), **style)
                axes.fill_between(
                    measures["k"],
                    values.min("seed"),
                    values.max("seed"),
                    color=style["color"],
                    alpha=0.15,
                    linewidth=0,
                )
        fair_band(inequity, audit.standard.beta, baseline)
        inequity.axhline(baseline, linestyle=":", color="#555555", label="baseline")
        inequity.set_title(f"top-$k$ of the {'distinct scores' if top_k == 'scores' else 'nodes'}")
        inequality.set(xlabel=axis_label("k"), ylim=(-0.03, 1.03))
    grid[0, 0].set_ylabel("minority's share of the top-$k$")
    grid[1, 0].set_ylabel("Gini within the top-$k$")
    figure.suptitle(f"The top ranks. Minority: {plain(audit.network.group_names[1])}")
    legend_below(figure)
    return figure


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


def plot_fitted_models(audit: Findings) -> Figure:
    """The network among the fitted models, in the plane of ME and Gini (Figures 7 and S9)."""
    if audit.fit is None:
        raise InputError("This figure needs an audit with fit=True.")
    models = {ranking_title(name): rows for name, rows in audit.fit.models.groupby("ranking", sort=False)}
    points = {ranking_title(name): {"the network": (result.gini, result.me)} for name, result in audit.rankings.items()}
    return plot_models_and_points(models, points, "The network and its fitted models (mean ± sd)", audit.standard.beta)


@styled
def plot_degrees(audit: Findings) -> Figure:
    """Each group's in- and out-degrees and, after a fit, those of one network of the fitted model."""
    networks = {"network": audit.network}
    if audit.fit is not None:
        networks[f"fitted {model_title(audit.fit.model)}"] = grow(
            MODELS[audit.fit.model], audit.fit.values, "joined", audit.standard.seed
        )
    names = [
        group if name == group else f"{group} ({plain(name, 24)})"
        for group, name in zip(GROUPS, audit.network.group_names, strict=True)
    ]
    figure, (grid,) = panels(1, 2, 3.3, sharey=True)
    for axes, direction in zip(grid, ("in", "out"), strict=True):
        for (label, network), line in zip(networks.items(), ("-", "--"), strict=False):
            for mask, colour, name in zip(
                (network.majority, network.minority), (MAJORITY, MINORITY), names, strict=True
            ):
                degrees, counts = np.unique(getattr(network, f"{direction}_degree")[mask], return_counts=True)
                at_least = counts[::-1].cumsum()[::-1] / mask.sum()
                axes.plot(
                    degrees + 1,
                    at_least,
                    line,
                    drawstyle="steps-pre",
                    color=colour,
                    label=f"{name}, {label}" if audit.fit else name,
                )
        axes.set(xscale="log", yscale="log", xlabel=f"links {'received' if direction == 'in' else 'made'}, plus 1")
        # Always two labelled powers of ten: on a shorter axis matplotlib labels minor ticks, which collide.
        axes.set_xlim(0.85, max(axes.get_xlim()[1], 12))
        axes.tick_params("x", which="minor", labelbottom=False)
    grid[0].set_ylabel("share of the group with at least so many")
    figure.suptitle("How many links each group receives and makes")
    legend_below(figure, 2)
    return figure
