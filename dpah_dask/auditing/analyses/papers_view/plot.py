"""The paper's curves of an audited network."""

from matplotlib.figure import Figure

from ....plotting.lettering import plain
from ....plotting.style import axis_label, fair_band, legend_below, panels, ranking_styles, styled
from ....science.measures.top_k import TOP_K
from ...findings import Findings
from ...labels import group_labels
from .measuring import PapersView


@styled
def draw_curves(findings: Findings, views: dict[str, PapersView]) -> Figure:
    """Gini and the minority's share within each top-k, under both conventions. Bands span the seeds."""
    figure, grid = panels(2, 2, 4.8, sharex=True, sharey="row")
    baseline = findings.standard.baseline
    for (inequity, inequality), top_k in zip(grid.T, TOP_K, strict=True):
        for name, style in ranking_styles(views).items():
            measures = views[name].measures.sel(top_k=top_k)
            for axes, values in ((inequity, measures["me_k"] + baseline), (inequality, measures["gini_k"])):
                axes.plot(measures["k"], values.mean("seed"), label=plain(findings.title(name), 32), **style)
                axes.fill_between(
                    measures["k"],
                    values.min("seed"),
                    values.max("seed"),
                    color=style["color"],
                    alpha=0.15,
                    linewidth=0,
                )
        fair_band(inequity, findings.standard.beta, baseline)
        inequity.axhline(baseline, linestyle=":", color="#555555", label="baseline")
        inequity.set_title(f"top-$k$ of the {'distinct scores' if top_k == 'scores' else 'nodes'}")
        inequality.set(xlabel=axis_label("k"), ylim=(-0.03, 1.03))
    grid[0, 0].set_ylabel("minority's share of the top-$k$")
    grid[1, 0].set_ylabel("Gini within the top-$k$")
    figure.suptitle(f"The top ranks. Minority: {group_labels(findings)[1]}")
    legend_below(figure)
    return figure
