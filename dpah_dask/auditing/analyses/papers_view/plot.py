"""The paper's curves of an audited network."""

from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ....plotting.style import axis_label, fair_band, legend_below, panels, ranking_styles, styled
from ....science.measures.top_k import TOP_K
from ...findings import Findings
from ...labels import minority_label, ranking_label
from .measuring import PapersView


@styled
def draw_curves(findings: Findings, views: dict[str, PapersView]) -> Figure:
    """Draw the minority's share and Gini within each top-k, with a column for each convention."""
    figure, grid = panels(2, 2, 4.8, sharex=True, sharey="row")
    baseline = findings.standard.baseline
    for (share_axes, gini_axes), top_k in zip(grid.T, TOP_K, strict=True):
        for name, style in ranking_styles(views).items():
            measures = views[name].measures.sel(top_k=top_k)
            label = ranking_label(findings, name)
            _draw_curve(share_axes, measures["me_k"] + baseline, label, style)
            _draw_curve(gini_axes, measures["gini_k"], label, style)
        fair_band(share_axes, findings.standard.beta, baseline)
        share_axes.axhline(baseline, linestyle=":", color="#555555", label="baseline")
        share_axes.set_title(f"top-$k$ of the {'distinct scores' if top_k == 'scores' else 'nodes'}")
        gini_axes.set(xlabel=axis_label("k"), ylim=(-0.03, 1.03))
    grid[0, 0].set_ylabel("minority's share of the top-$k$")
    grid[1, 0].set_ylabel("Gini within the top-$k$")
    figure.suptitle(f"The top ranks. Minority: {minority_label(findings)}")
    legend_below(figure)
    return figure


def _draw_curve(axes: Axes, values: xr.DataArray, label: str, style: dict[str, Any]) -> None:
    """Draw the mean over the seeds, in a band that spans them."""
    k = values["k"]
    axes.plot(k, values.mean("seed"), label=label, **style)
    axes.fill_between(k, values.min("seed"), values.max("seed"), color=style["color"], alpha=0.15, linewidth=0)
