"""What each remedy gains, against what it costs."""

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ....plotting.style import CHANCE, legend_below, panels, series, styled
from ...findings import Findings
from ...labels import minority_label
from .comparing import TITLES, Remedies


@styled
def draw_remedies(findings: Findings, remedies: Remedies) -> Figure:
    """Draw each remedy's ratio against the share of the top that it replaces."""
    figure, ((axes,),) = panels(1, 1, 3.2, 5.5)
    band = findings.standard.band
    axes.axhspan(band, 1 / band, color=CHANCE, linewidth=0, label="in proportion")
    axes.axvline(remedies.least_replaced, color="#444444", linestyle=":", label="the least that reaches the target")
    axes.plot(0, remedies.ratio_before, "*", color="#222222", markersize=11, label="PageRank as it is", clip_on=False)
    for index, (name, each) in enumerate(remedies.outcomes.items()):
        axes.plot([0, each.top_replaced], [remedies.ratio_before, each.ratio], color="#AAAAAA", linewidth=0.6)
        # Hollow, and each of its own size, so that marks at one spot all show.
        mark = {"markersize": 6 + 3.5 * index, "markerfacecolor": "none", "markeredgewidth": 1.4} | series(index)
        axes.plot(each.top_replaced, each.ratio, linestyle="", label=TITLES[name], clip_on=False, **mark)
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlabel="share of the top that is replaced", ylabel=f"ratio of {minority_label(findings)}")
    axes.margins(0.08)
    axes.set_xlim(left=0)
    figure.suptitle("What each remedy gains, and what it costs")
    legend_below(figure, 3, markerscale=0.6)
    return figure
