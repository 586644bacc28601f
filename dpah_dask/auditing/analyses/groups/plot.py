"""The picture of each group's verdict."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ....plotting.lettering import told_apart
from ....plotting.style import REGION_COLOURS, legend_below, panels, styled
from ...findings import Findings
from ...labels import ranking_label
from .judging import GroupResult
from .words import standing

MAX_GROUPS_DRAWN = 60
LABEL_WIDTH = 44
_MARKS: dict[str, dict[str, Any]] = {
    "under-represented": {"color": REGION_COLOURS[0], "marker": "<"},
    "over-represented": {"color": REGION_COLOURS[2], "marker": ">"},
    "in proportion": {"color": "#222222", "marker": "o"},
    "unclear": {"color": "#222222", "marker": "o", "markerfacecolor": "white"},
    "too small to judge": {"color": "#999999", "marker": "x"},
}


@styled
def draw_groups(findings: Findings, results: dict[str, dict[str, GroupResult]]) -> Figure:
    """Draw each group's share of the top over its share of the nodes, with the largest groups first."""
    all_groups = next(iter(results.values()))
    judged = [value for value in all_groups if any(not result[value].too_small for result in results.values())]
    shown = judged[:MAX_GROUPS_DRAWN]
    labels = _labels({value: all_groups[value].nodes for value in shown})

    label_lines = max(label.count("\n") + 1 for label in labels)
    row_height = 0.05 + 0.12 * label_lines
    height = 1.5 + row_height * len(shown)
    width = min(7.5, 3.5 + 2.5 * len(results))
    figure, (grid,) = panels(1, len(results), height, width, sharex=True, sharey=True)

    ratios = []
    for axes, (name, result) in zip(grid, results.items(), strict=True):
        groups = [result[value] for value in shown]
        ratios += [group.ratio for group in groups]
        _draw_ratios(axes, groups, findings.standard.band)
        axes.set(title=ranking_label(findings, name), xlabel="share of the top ÷ share of the nodes")

    grid[0].set(xlim=(0, 1.1 * np.nanmax([*ratios, 1.5])), ylim=(len(shown) - 0.4, -0.6))
    grid[0].set_yticks(range(len(shown)), labels)
    grid[0].set_ylabel("group (its nodes)")
    figure.suptitle(_title(not_drawn=len(judged) - len(shown), not_judged=len(all_groups) - len(judged)))
    legend_below(figure, 3)
    return figure


def _draw_ratios(axes: Axes, groups: list[GroupResult], band: float) -> None:
    lows, highs = np.array([group.interval for group in groups]).T
    axes.hlines(range(len(groups)), lows, highs, color="#999999", linewidth=1.2, label="90% interval")
    for words, style in _MARKS.items():
        rows = [row for row, group in enumerate(groups) if standing(group) == words]
        if rows:
            ratios = [groups[row].ratio for row in rows]
            axes.plot(ratios, rows, linestyle="", markersize=4.5, label=words, clip_on=False, **style)
    for edge in (band, 1 / band):
        axes.axvline(edge, color="#444444", linewidth=0.6, linestyle=":", label="limits of proportion")


def _title(not_drawn: int, not_judged: int) -> str:
    left_out = []
    if not_drawn:
        left_out.append(f"{not_drawn:,} smaller")
    if not_judged:
        left_out.append(f"{not_judged:,} too small to judge")
    title = "Each group's part of the top"
    if left_out:
        title += f" (not shown: {', '.join(left_out)})"
    return title


def _labels(nodes: dict[str, int]) -> list[str]:
    """Label each group with its name and its number of nodes. A long name takes two lines rather than be cut."""
    numbered = [f"group {row}" for row in range(1, len(nodes) + 1)]
    names = told_apart(list(nodes), 2 * LABEL_WIDTH - 10, instead=numbered)
    return [
        textwrap.fill(f"{name} ({count:,})", LABEL_WIDTH) for name, count in zip(names, nodes.values(), strict=True)
    ]
