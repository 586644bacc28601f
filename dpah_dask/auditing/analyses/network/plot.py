"""The groups' degrees."""

import numpy as np
from matplotlib.figure import Figure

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
