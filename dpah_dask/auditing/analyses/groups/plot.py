"""The picture of each group's verdict."""

import numpy as np
from matplotlib.figure import Figure

from ....plotting.style import (
    REGION_COLOURS,
    legend_below,
    panels,
    plain,
    styled,
)
from ...findings import Findings
from .judging import GroupResult
from .words import standing

MOST_GROUPS_DRAWN = 60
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
    first = next(iter(results.values()))
    values, band = list(first)[:MOST_GROUPS_DRAWN], findings.standard.band
    figure, (grid,) = panels(
        1, len(results), 1.5 + 0.16 * len(values), min(7.5, 3 + 2.5 * len(results)), sharex=True, sharey=True
    )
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
    ratios = [each.ratio for result in results.values() for each in result.values()]
    grid[0].set(xlim=(0, 1.1 * np.nanmax([*ratios, 1.5])), ylim=(len(values) - 0.4, -0.6))
    grid[0].set_yticks(range(len(values)), [f"{plain(value, 28)} ({first[value].nodes:,})" for value in values])
    grid[0].set_ylabel("group (its nodes)")
    figure.suptitle(
        "Each group's part of the top" + (f": the {len(values)} largest" if len(values) < len(first) else "")
    )
    legend_below(figure, 3)
    return figure
