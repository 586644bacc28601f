"""The groups' degrees."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ....plotting.style import (
    MAJORITY,
    MINORITY,
    legend_below,
    panels,
    plain,
    styled,
)
from ....science.models.registry import MODELS, grow, model_title
from ....science.network import GROUPS
from ...findings import Findings
from ...phrases import group_names


@styled
def draw_degrees(findings: Findings) -> Figure:
    """Each group's in- and out-degrees and, after a fit, those of one network of the fitted model."""
    networks = {"network": findings.network}
    if fit := findings.results.get("fit"):
        networks[f"fitted {model_title(fit.model)}"] = grow(
            MODELS[fit.model], fit.values, "joined", findings.standard.seed
        )
    names = [
        group if name == group else f"{group} ({plain(name, 24)})"
        for group, name in zip(GROUPS, findings.network.group_names, strict=True)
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
                    label=f"{name}, {label}" if fit else name,
                )
        axes.set(xscale="log", yscale="log", xlabel=f"links {'received' if direction == 'in' else 'made'}, plus 1")
        # Always two labelled powers of ten: on a shorter axis matplotlib labels minor ticks, which collide.
        axes.set_xlim(0.85, max(axes.get_xlim()[1], 12))
        axes.tick_params("x", which="minor", labelbottom=False)
    grid[0].set_ylabel("share of the group with at least so many")
    figure.suptitle("How many links each group receives and makes")
    legend_below(figure, 2)
    return figure


@styled
def draw_mixing(findings: Findings, sent: list[float]) -> Figure:
    """`sent` is the part of each group's links that goes to the minority."""
    figure, ((axes,),) = panels(1, 1, 1.7, 5.5)
    names, shares = [plain(name, 24) for name in group_names(findings)], np.nan_to_num(sent)
    bars = axes.barh([0, 1], shares, 0.6, color=MINORITY)
    axes.bar_label(bars, [f"{share:.0%}" for share in shares], padding=3, backgroundcolor="white")
    axes.axvline(
        findings.network.f_m, color="#222222", linestyle=":", label="by chance: its share of the nodes", zorder=1.5
    )
    axes.set_yticks([0, 1], [f"from {name}" for name in names])
    axes.set(xlabel=f"share of the links that go to {names[1]}", xlim=(0, 1.15 * max(*shares, findings.network.f_m)))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.invert_yaxis()
    legend_below(figure)
    return figure
