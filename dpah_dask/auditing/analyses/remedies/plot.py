"""What each remedy gains, against what it costs."""

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ....plotting.style import (
    CHANCE,
    legend_below,
    panels,
    plain,
    series,
    styled,
)
from ...findings import Findings
from ...phrases import group_names
from .comparing import TITLES, Remedies


@styled
def draw_remedies(findings: Findings, remedies: Remedies) -> Figure:
    figure, ((axes,),) = panels(1, 1, 3.2, 5.5)
    band, least = findings.standard.band, next(iter(remedies.outcomes.values())).least_replaced
    axes.axhspan(band, 1 / band, color=CHANCE, linewidth=0, label="in proportion")
    axes.axvline(least, color="#444444", linestyle=":", label="the least that reaches the target")
    axes.plot(0, remedies.ratio_before, "*", color="#222222", markersize=11, label="PageRank as it is", clip_on=False)
    for index, (name, each) in enumerate(remedies.outcomes.items()):
        axes.plot([0, each.top_replaced], [remedies.ratio_before, each.ratio], color="#AAAAAA", linewidth=0.6)
        axes.plot(
            each.top_replaced, each.ratio, linestyle="", markersize=7, alpha=0.85, label=TITLES[name], **series(index)
        )
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlabel="share of the top that is replaced", ylabel=f"ratio of {plain(group_names(findings)[1])}")
    axes.set_xlim(left=0)
    figure.suptitle("What each remedy gains, and what it costs")
    legend_below(figure, 3)
    return figure
