"""The pictures of the network: each group's degrees, and whom it links to."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ....plotting.lettering import told_apart
from ....plotting.style import MAJORITY, MINORITY, legend_below, panels, styled
from ....science.models.registry import MODELS, grow, model_title
from ....science.network import GROUPS
from ...findings import Findings
from ...labels import group_labels
from ...phrases import percent


@styled
def draw_degrees(findings: Findings) -> Figure:
    """Draw each group's in- and out-degrees and, after a fit, those of one network of the fitted model."""
    networks = [("network", findings.network, "-")]
    fit = findings.results.get("fit")
    if fit:
        fitted = grow(MODELS[fit.model], fit.values, "joined", findings.standard.seed)
        networks.append((f"fitted {model_title(fit.model)}", fitted, "--"))
    names = [
        group if label == group else f"{group} ({label})"
        for group, label in zip(GROUPS, told_apart(findings.network.group_names, 24, GROUPS), strict=True)
    ]

    figure, (grid,) = panels(1, 2, 3.3, sharey=True)
    for axes, direction in zip(grid, ("in", "out"), strict=True):
        for title, network, line in networks:
            degrees = network.in_degree if direction == "in" else network.out_degree
            masks = (network.majority, network.minority)
            for mask, colour, name in zip(masks, (MAJORITY, MINORITY), names, strict=True):
                label = f"{name}, {title}" if fit else name
                _draw_tail(axes, degrees[mask], line, colour, label)
        axes.set(xscale="log", yscale="log", xlabel=f"links {'received' if direction == 'in' else 'made'}, plus 1")
        # Always two labelled powers of ten: on a shorter axis matplotlib labels minor ticks, which collide.
        axes.set_xlim(0.85, max(axes.get_xlim()[1], 12))
        axes.tick_params("x", which="minor", labelbottom=False)
    grid[0].set_ylabel("share of the group with at least so many")
    figure.suptitle("How many links each group receives and makes")
    legend_below(figure, 2)
    return figure


def _draw_tail(axes: Axes, degrees: np.ndarray, line: str, colour: str, label: str) -> None:
    """Draw the share of the nodes that have at least each degree. 1 is added, as a log scale has no 0."""
    distinct, counts = np.unique(degrees, return_counts=True)
    at_least = counts[::-1].cumsum()[::-1] / len(degrees)
    axes.plot(distinct + 1, at_least, line, drawstyle="steps-pre", color=colour, label=label)


@styled
def draw_mixing(findings: Findings, sent: list[float]) -> Figure:
    """Draw `sent`, the share of each group's links that goes to the minority, beside what chance would give."""
    figure, ((axes,),) = panels(1, 1, 1.7, 5.5)
    names = group_labels(findings)
    shares = np.nan_to_num(sent)
    f_m = findings.network.f_m
    axes.barh([0, 1], shares, 0.6, color=MINORITY)
    right = 1.15 * max(*shares, f_m)
    for row, share in enumerate(shares):
        # A label that the line of chance would cross stands beyond it.
        is_crossed = 0 <= f_m - share < right / 10
        place = (f_m if is_crossed else share, row)
        label = "no links" if np.isnan(sent[row]) else percent(share)
        axes.annotate(label, place, xytext=(4, 0), textcoords="offset points", va="center")
    axes.axvline(f_m, color="#222222", linestyle=":", label="by chance: its share of the nodes", zorder=1.5)
    axes.set_yticks([0, 1], [f"from {name}" for name in names])
    axes.set(xlabel=f"share of the links that go to {names[1]}", xlim=(0, right))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.invert_yaxis()
    legend_below(figure)
    return figure
