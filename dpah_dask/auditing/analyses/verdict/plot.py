"""The picture of a verdict."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter, PercentFormatter

from ....plotting.style import CHANCE, legend_below, panels, ranking_styles, styled
from ...findings import Findings
from ...labels import minority_label, ranking_label
from .judging import Verdict


@styled
def draw_shares(findings: Findings, verdicts: dict[str, Verdict]) -> Figure:
    """Draw the minority's share of the best nodes, for lists of every length, over its band of chance."""
    figure, ((axes,),) = panels(1, 1, 3.6, 6.5)
    first = next(iter(verdicts.values()))
    top_size = first.top.asked
    shortest = max(min(10, top_size // 3), 1)  # shorter lists swing too widely to read
    sizes = np.array([size for size in first.curve if size >= shortest])

    _draw_chance(axes, findings, sizes)
    for name, style in ranking_styles(verdicts).items():
        verdict = verdicts[name]
        axes.plot(sizes, [verdict.curve[size] for size in sizes], color=style["color"], linewidth=1.5)
        judged_size = verdict.top.size or np.nan  # no top, no mark
        axes.plot([judged_size], [verdict.top.share], markersize=6, label=ranking_label(findings, name), **style)
    axes.axvline(top_size, color="#444444", linewidth=0.6)
    axes.annotate(f" the best {top_size:,}", (top_size, 0.98), xycoords=axes.get_xaxis_transform(), va="top")

    group = minority_label(findings)
    _format_axes(axes, sizes, group)
    figure.suptitle(f"How much of the top goes to {group}")
    legend_below(figure)
    return figure


def _draw_chance(axes: Axes, findings: Findings, sizes: np.ndarray) -> None:
    chance = findings.standard.chance(findings.network)
    usual_counts = np.array([chance.count_among(size).usual_range() for size in sizes.tolist()])
    low, high = usual_counts.T / sizes
    axes.fill_between(sizes, low, high, color=CHANCE, linewidth=0, label="what chance would give")
    fair = "its quota" if findings.standard.is_quota else "its share of all nodes"
    axes.axhline(findings.standard.baseline, linestyle=":", color="#444444", label=fair)


def _format_axes(axes: Axes, sizes: np.ndarray, group: str) -> None:
    shortest, longest = sizes[0], sizes[-1]
    axes.set(xscale="log", xlim=(shortest, max(longest, shortest + 1)), ylabel=f"share of {group} in the list")
    highest_share = min(1.02, axes.get_ylim()[1] * 1.05)
    axes.set(xlabel="length of the list, from the best node down", ylim=(-0.01, highest_share))

    steps = (1, 2, 5) if longest < 1000 * shortest else (1,)
    ticks = np.outer(10 ** np.arange(9), steps).ravel().tolist()
    axes.set_xticks([tick for tick in ticks if shortest <= tick <= longest])
    axes.xaxis.set(major_formatter=FuncFormatter(lambda value, _: f"{value:,.0f}"), minor_formatter=NullFormatter())
    decimals = 0 if axes.get_ylim()[1] > 0.08 else 1
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=decimals))
