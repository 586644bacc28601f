"""The picture of each group's verdict."""

import textwrap

import numpy as np
from matplotlib.figure import Figure

from ....plotting.lettering import plain, told_apart
from ....plotting.style import REGION_COLOURS, legend_below, panels, styled
from ...findings import Findings
from .judging import GroupResult
from .words import standing

MAX_GROUPS_DRAWN = 60
LABEL_WIDTH = 44
_VERDICTS = {
    "under-represented": {"color": REGION_COLOURS[0], "marker": "<"},
    "over-represented": {"color": REGION_COLOURS[2], "marker": ">"},
    "in proportion": {"color": "#222222", "marker": "o"},
    "unclear": {"color": "#222222", "marker": "o", "markerfacecolor": "white"},
    "too small to judge": {"color": "#999999", "marker": "x"},
}


@styled
def draw_groups(findings: Findings, results: dict[str, dict[str, GroupResult]]) -> Figure:
    """Each group's share of the top over its share of the nodes, the largest groups first."""
    first, band = next(iter(results.values())), findings.standard.band
    judged = [value for value in first if any(not result[value].too_small for result in results.values())]
    values = judged[:MAX_GROUPS_DRAWN]
    labels = _labels({value: first[value].nodes for value in values})
    row_height = 0.05 + 0.12 * max(label.count("\n") + 1 for label in labels)
    height, width = 1.5 + row_height * len(values), min(7.5, 3.5 + 2.5 * len(results))
    figure, (grid,) = panels(1, len(results), height, width, sharex=True, sharey=True)
    for axes, (name, result) in zip(grid, results.items(), strict=True):
        groups = [result[value] for value in values]
        lows, highs = np.array([group.interval for group in groups]).T
        axes.hlines(range(len(values)), lows, highs, color="#999999", linewidth=1.2, label="90% interval")
        for words, style in _VERDICTS.items():
            if rows := [row for row, group in enumerate(groups) if standing(group) == words]:
                axes.plot(
                    [groups[row].ratio for row in rows],
                    rows,
                    linestyle="",
                    markersize=4.5,
                    label=words,
                    clip_on=False,
                    **style,
                )
        for edge in (band, 1 / band):
            axes.axvline(edge, color="#444444", linewidth=0.6, linestyle=":", label="limits of proportion")
        axes.set(title=plain(findings.title(name), 32), xlabel="share of the top ÷ share of the nodes")
    ratios = [result[value].ratio for result in results.values() for value in values]
    grid[0].set(xlim=(0, 1.1 * np.nanmax([*ratios, 1.5])), ylim=(len(values) - 0.4, -0.6))
    grid[0].set_yticks(range(len(values)), labels)
    grid[0].set_ylabel("group (its nodes)")
    left_out = []
    if len(values) < len(judged):
        left_out.append(f"{len(judged) - len(values):,} smaller")
    if len(judged) < len(first):
        left_out.append(f"{len(first) - len(judged):,} too small to judge")
    figure.suptitle("Each group's part of the top" + (f" (not shown: {', '.join(left_out)})" if left_out else ""))
    legend_below(figure, 3)
    return figure


def _labels(nodes: dict[str, int]) -> list[str]:
    """Long names take two lines rather than be cut."""
    names = told_apart(list(nodes), 2 * LABEL_WIDTH - 10, [f"group {row}" for row in range(1, len(nodes) + 1)])
    return [
        textwrap.fill(f"{name} ({count:,})", LABEL_WIDTH) for name, count in zip(names, nodes.values(), strict=True)
    ]
