"""The pictures of an audit's verdict."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter, PercentFormatter

from ..auditing.findings import Findings
from ..auditing.wording import group_names, standing
from ..errors import InputError
from .style import REGION_COLOURS, legend_below, panels, plain, ranking_styles, styled

MOST_GROUPS_DRAWN = 60
_CHANCE = "#E4E4E4"
_VERDICTS = {
    "under-represented": {"color": REGION_COLOURS[0], "marker": "<"},
    "over-represented": {"color": REGION_COLOURS[2], "marker": ">"},
    "in proportion": {"color": "#222222", "marker": "o"},
    "unclear": {"color": "#222222", "marker": "o", "markerfacecolor": "white"},
    "too small to judge": {"color": "#999999", "marker": "x"},
}


@styled
def plot_share_down_ranking(audit: Findings) -> Figure:
    """The minority's share of the best nodes, for lists of every length, in its band of chance."""
    figure, ((axes,),) = panels(1, 1, 3.6, 6.5)
    first, chance = next(iter(audit.rankings.values())), audit.standard.chance(audit.network)
    shortest = max(min(10, first.top.asked // 3), 1)  # shorter lists swing too widely to read
    sizes = np.array([size for size in first.curve if size >= shortest])
    low, high = np.array([chance.count_among(size).usual_range() for size in sizes.tolist()]).T / sizes
    axes.fill_between(sizes, low, high, color=_CHANCE, linewidth=0, label="what chance would give")
    fair = "its quota" if audit.standard.is_quota else "its share of all nodes"
    axes.axhline(audit.standard.baseline, linestyle=":", color="#444444", label=fair)
    for name, style in ranking_styles(audit.rankings).items():
        result = audit.rankings[name]
        axes.plot(sizes, [result.curve[size] for size in sizes], color=style["color"], linewidth=1.5)
        axes.plot([result.top.size or np.nan], [result.top.share], markersize=6, label=plain(result.title, 32), **style)
    axes.axvline(first.top.asked, color="#444444", linewidth=0.6)
    axes.annotate(
        f" the best {first.top.asked:,}", (first.top.asked, 0.98), xycoords=axes.get_xaxis_transform(), va="top"
    )
    group = plain(group_names(audit)[1])
    axes.set(xscale="log", xlim=(sizes[0], max(sizes[-1], sizes[0] + 1)), ylabel=f"share of {group} in the list")
    axes.set(xlabel="length of the list, from the best node down", ylim=(-0.01, min(1.02, axes.get_ylim()[1] * 1.05)))
    steps = (1, 2, 5) if sizes[-1] < 1000 * sizes[0] else (1,)
    ticks = [step * 10**power for power in range(9) for step in steps]
    axes.set_xticks([tick for tick in ticks if sizes[0] <= tick <= sizes[-1]])
    axes.xaxis.set(major_formatter=FuncFormatter(lambda value, _: f"{value:,.0f}"), minor_formatter=NullFormatter())
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0 if axes.get_ylim()[1] > 0.08 else 1))
    figure.suptitle(f"How much of the top goes to {group}")
    legend_below(figure)
    return figure


@styled
def plot_groups(audit: Findings) -> Figure:
    """Each group's share of the top over its share of the nodes, the largest groups first."""
    results = list(audit.rankings.values())
    if not results[0].groups:
        raise InputError("This figure needs an audit with each_group=True.")
    values, band = list(results[0].groups)[:MOST_GROUPS_DRAWN], audit.standard.band
    figure, (grid,) = panels(
        1, len(results), 1.5 + 0.16 * len(values), min(7.5, 3 + 2.5 * len(results)), sharex=True, sharey=True
    )
    for axes, result in zip(grid, results, strict=True):
        groups = [(result.groups or {})[value] for value in values]
        lows, highs = np.array([[group.low / group.baseline, group.high / group.baseline] for group in groups]).T
        axes.barh(range(len(values)), highs - lows, 0.6, lows, color=_CHANCE, label="chance, for one group alone")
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
        axes.set(title=plain(result.title, 32), xlabel="share of the top ÷ share of the nodes")
    ratios = [each.ratio for result in results for each in (result.groups or {}).values()]
    grid[0].set(xlim=(0, 1.1 * np.nanmax([*ratios, 1.5])), ylim=(len(values) - 0.4, -0.6))
    grid[0].set_yticks(
        range(len(values)), [f"{plain(value, 28)} ({results[0].groups[value].nodes:,})" for value in values]
    )
    grid[0].set_ylabel("group (its nodes)")
    figure.suptitle(
        "Each group's part of the top"
        + (f": the {len(values)} largest" if len(values) < len(results[0].groups) else "")
    )
    legend_below(figure, 3)
    return figure
