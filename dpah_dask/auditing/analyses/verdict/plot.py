"""The picture of a verdict."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter, PercentFormatter

from ....plotting.lettering import plain
from ....plotting.style import CHANCE, legend_below, panels, ranking_styles, styled
from ...findings import Findings
from ...labels import group_labels
from .judging import Verdict


@styled
def draw_shares(findings: Findings, verdicts: dict[str, Verdict]) -> Figure:
    """The minority's share of the best nodes, for lists of every length, in its band of chance."""
    figure, ((axes,),) = panels(1, 1, 3.6, 6.5)
    first, chance = next(iter(verdicts.values())), findings.standard.chance(findings.network)
    shortest = max(min(10, first.top.asked // 3), 1)  # shorter lists swing too widely to read
    sizes = np.array([size for size in first.curve if size >= shortest])
    low, high = np.array([chance.count_among(size).usual_range() for size in sizes.tolist()]).T / sizes
    axes.fill_between(sizes, low, high, color=CHANCE, linewidth=0, label="what chance would give")
    fair = "its quota" if findings.standard.is_quota else "its share of all nodes"
    axes.axhline(findings.standard.baseline, linestyle=":", color="#444444", label=fair)
    for name, style in ranking_styles(verdicts).items():
        result = verdicts[name]
        axes.plot(sizes, [result.curve[size] for size in sizes], color=style["color"], linewidth=1.5)
        axes.plot(
            [result.top.size or np.nan],
            [result.top.share],
            markersize=6,
            label=plain(findings.title(name), 32),
            **style,
        )
    axes.axvline(first.top.asked, color="#444444", linewidth=0.6)
    axes.annotate(
        f" the best {first.top.asked:,}", (first.top.asked, 0.98), xycoords=axes.get_xaxis_transform(), va="top"
    )
    group = group_labels(findings)[1]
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
