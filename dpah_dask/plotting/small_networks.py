"""Networks small enough to see, made again from a cube: the paper's Figures 1 and 3b."""

from collections.abc import Sequence

import networkx as nx
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..cube.attributes import stored_config
from ..cube.networks import cell_network
from ..cube.reading import CubeSource, as_cube
from ..cube_statistics.summaries import one_ranking
from ..errors import InputError
from ..science.measures.top_k import Tiers
from ..science.network import Network
from ..science.rankings.pagerank import pagerank
from .style import MAJORITY, MINORITY, axis_label, legend_below, panels, setting, styled

PAPER_HOMOPHILIES = ((0.2, 0.2), (0.2, 0.8), (0.5, 0.5), (0.8, 0.2), (0.8, 0.8))
MAX_NODES = 100


def _small(cube: xr.Dataset, **where: float) -> Network:
    if cube["n"].max() > MAX_NODES:
        raise InputError(f"This figure draws every node, so it needs a cube with n up to {MAX_NODES}.")
    return cell_network(cube, **where)  # type: ignore[arg-type]


def _draw(axes: Axes, network: Network, sizes: np.ndarray, with_ids: bool = False) -> None:
    graph = network.to_networkx()
    # Distances are capped, or a node with no link would fly off and squeeze the rest.
    steps = dict(nx.all_pairs_shortest_path_length(graph.to_undirected()))
    distances = {one: {other: min(steps[one].get(other, 3), 3) ** 0.6 for other in graph} for one in graph}
    places = nx.circular_layout(graph) if with_ids else nx.kamada_kawai_layout(graph, distances)
    nx.draw_networkx_edges(
        graph, places, ax=axes, node_size=sizes, width=0.5, arrowsize=8 if with_ids else 5, edge_color="#666666"
    )
    for mask, colour, shape, label in (
        (network.majority, MAJORITY, "o", "majority"),
        (network.minority, MINORITY, "s", "minority"),
    ):
        nodes = np.flatnonzero(mask).tolist()
        nx.draw_networkx_nodes(
            graph, places, nodes, ax=axes, node_size=sizes[mask], node_color=colour, node_shape=shape, label=label
        )
        if with_ids:
            colour = "white" if label == "majority" else "black"
            nx.draw_networkx_labels(
                graph, places, {node: node for node in nodes}, ax=axes, font_size=8, font_color=colour
            )
    axes.margins(0.08)
    axes.set_axis_off()


@styled
def plot_small_networks(cube: CubeSource, homophilies: Sequence[tuple[float, float]] = PAPER_HOMOPHILIES) -> Figure:
    """A network for each (h_MM, h_mm), its nodes in PageRank order, and its top-k curves (Figure 1).

    Each is the run whose ME is nearest its cell's mean.

    Parameters
    ----------
    cube : Dataset or path
        A sweep's results, or a slice of them.
    homophilies : sequence of pairs
        The (h_MM, h_mm) to show.
    """
    cube = as_cube(cube)
    figure, grid = panels(4, len(homophilies), 5.6, height_ratios=[3, 0.7, 2, 2])
    for (drawing, strip, inequality, inequity), (h_MM, h_mm) in zip(grid.T, homophilies, strict=True):
        cell = one_ranking(cube, "pagerank")[0].sel(h_MM=h_MM, h_mm=h_mm)
        cell = cell.isel(run=int(np.nanargmin(abs(cell["me"] - cell["me"].mean()).values)))
        network = _small(cube, h_MM=h_MM, h_mm=h_mm, run=int(cell["run"]))
        scores = pagerank(network)
        _draw(drawing, network, 8 + 250 * scores)
        drawing.set_title(f"{setting('h_MM', h_MM)}, {setting('h_mm', h_mm)}", fontsize=7.5)

        in_order = network.minority[np.argsort(-scores, kind="stable")]
        strip.bar(range(network.n), np.where(in_order, 1, 0.6), 0.8, color=np.where(in_order, MINORITY, MAJORITY))
        strip.set_xticks([0, network.n - 1], ["best", "last"])
        strip.set_yticks([])
        strip.spines[:].set_visible(False)

        inequality.plot(cell["k"], cell["gini_k"], "o-", color="black", markersize=2)
        inequality.set(title=f"Gini = {float(cell['gini']):.2f}", ylim=(-0.04, 1), xlim=(0, 104))
        inequity.plot(cell["k"], 100 * (cell["me_k"] + network.f_m), "s-", color=MINORITY, markersize=2)
        inequity.axhline(100 * network.f_m, linestyle=":", color="#555555", label="minority's share of all nodes")
        inequity.set(title=f"ME = {float(cell['me']):+z.2f}", ylim=(-5, 105), xlim=(0, 104), xlabel=axis_label("k"))
    for axes, label in zip(grid[1:, 0], ("rank", "Gini in top-$k$", "minority in top-$k$ (%)"), strict=True):
        axes.set_ylabel(label)
    for axes in grid[2:, 1:].ravel():
        axes.tick_params(labelleft=False)
    figure.suptitle("Inequality and inequity of PageRank in small networks (node area grows with score)")
    legend_below(figure)
    return figure


@styled
def plot_top_k_table(cube: CubeSource) -> Figure:
    """The first network of a cube, with the nodes, Gini and minority share of each top-k (Figure 3b).

    Parameters
    ----------
    cube : Dataset or path
        A sweep's results, or a slice of them.
    """
    cube = as_cube(cube)
    measures = one_ranking(cube, "pagerank")[0]
    first = dict.fromkeys(measures["gini"].dims, 0)
    cell, network = measures.isel(first), _small(cube.isel(first, missing_dims="ignore"))
    scores = pagerank(network)
    tiers = Tiers.of(scores)
    rows = []
    for at, inside in enumerate(tiers.inside(stored_config(cube.attrs).top_k)):
        nodes = [str(node) for node in tiers.order if tiers.per_node(inside)[node] > 0]
        listed = " ".join(nodes if len(nodes) <= 10 else [*nodes[:9], "…"]) or "none"
        gini, me = float(cell["gini_k"][at]), float(cell["me_k"][at])
        numbers = ["–"] * 3 if np.isnan(me) else [f"{gini:.2f}", f"{me + network.f_m:z.0%}", f"{me:+z.2f}"]
        rows.append([f"{int(cell['k'][at])}%", listed, *numbers])

    figure, ((drawing, ranked, listing),) = panels(1, 3, 3.2, width_ratios=[2, 1.2, 3.6])
    _draw(drawing, network, np.full(network.n, 170), with_ids=True)
    best = tiers.order[:12]
    for axes, labels, cells, widths in (
        (ranked, ["node", "PageRank"], [[str(node), f"{scores[node]:.3f}"] for node in best], [0.4, 0.6]),
        (listing, ["top-$k$", "nodes", "Gini$_k$", "minority", "ME$_k$"], rows, [0.14, 0.38, 0.14, 0.19, 0.15]),
    ):
        table = axes.table(
            cells, colLabels=labels, colWidths=widths, cellLoc="center", bbox=(0, 0, 1, 1), edges="horizontal"
        )
        table.auto_set_font_size(False)
        for entry in table.get_celld().values():
            entry.set(linewidth=0.3)
        axes.set_axis_off()
    figure.suptitle(
        f"From scores to measures: Gini = {float(cell['gini']):.2f}, and ME, the mean of "
        f"ME$_k$, = {float(cell['me']):+z.2f}"
    )
    figure.legend(*drawing.get_legend_handles_labels(), loc="outside lower left", ncols=2, markerscale=0.5)
    return figure
