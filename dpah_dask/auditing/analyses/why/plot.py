"""The parts of the gap as bars."""

import numpy as np
from matplotlib.figure import Figure

from ....plotting.style import REGION_COLOURS, panels, styled
from ...findings import Findings
from ...labels import group_labels, ranking_label
from .splitting import Why

_LOSS_COLOUR = REGION_COLOURS[0]
_GAIN_COLOUR = REGION_COLOURS[2]


@styled
def draw_causes(findings: Findings, tops: dict[str, Why]) -> Figure:
    """Draw a panel for each ranking, with a bar for each part of the gap and one for the whole."""
    majority, minority = group_labels(findings)
    labels = {
        "majority": f"whom {majority} links to",
        "minority": f"whom {minority} links to",
        "mixing": "who links to whom",
        "other": "all else",
    }
    figure, grid = panels(len(tops), 1, 0.5 + 1.25 * len(tops), 5.5, sharex=True)
    for (axes,), (name, top) in zip(grid, tops.items(), strict=True):
        parts = top.parts()
        points = 100 * np.nan_to_num([*parts.values(), top.gap])
        colours = [_LOSS_COLOUR if value < 0 else _GAIN_COLOUR for value in points[:-1]]
        bars = axes.barh(range(len(points)), points, 0.65, color=[*colours, "#555555"])
        axes.bar_label(bars, [f"{value:+z.1f}" for value in points], padding=3)
        axes.axvline(0, color="#222222", linewidth=0.6)
        axes.set_yticks(range(len(points)), [*(labels[part] for part in parts), "the whole gap"])
        axes.set_title(ranking_label(findings, name), loc="left")
        axes.use_sticky_edges = False
        axes.margins(x=0.15)
        axes.invert_yaxis()
    grid[-1, 0].set_xlabel(f"points of the top that {minority} loses or gains")
    return figure
