"""Draw networks that are small enough to see, made again from a cube: the paper's Figures 1 and 3b."""

from collections.abc import Sequence
from typing import Any

import networkx as nx
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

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
_MAX_LAYOUT_DISTANCE = 3
_MAX_NODES_IN_A_CELL = 10
_MAX_SCORES_LISTED = 12


def _small_network(cube: xr.Dataset, **where: float) -> Network:
    if cube["n"].max() > MAX_NODES:
        raise InputError(f"This figure draws every node, so it needs a cube with n up to {MAX_NODES}.")
    return cell_network(cube, **where)  # type: ignore[arg-type]


def _layout_by_distance(graph: nx.DiGraph) -> dict[Any, Any]:
    # Distances are capped, or a node with no link would fly off and squeeze the rest.
    cap = _MAX_LAYOUT_DISTANCE
    hops = dict(nx.all_pairs_shortest_path_length(graph.to_undirected()))
    distances = {}
    for node in graph:
        distances[node] = {other: min(hops[node].get(other, cap), cap) ** 0.6 for other in graph}
    return nx.kamada_kawai_layout(graph, distances)


def _draw_network(axes: Axes, network: Network, sizes: np.ndarray, with_ids: bool = False) -> None:
    graph = network.to_networkx()
    places = nx.circular_layout(graph) if with_ids else _layout_by_distance(graph)
    nx.draw_networkx_edges(
        graph, places, ax=axes, node_size=sizes, width=0.5, arrowsize=8 if with_ids else 5, edge_color="#666666"
    )
    groups = (
        ("majority", network.majority, MAJORITY, "o", "white"),
        ("minority", network.minority, MINORITY, "s", "black"),
    )
    for label, mask, colour, shape, ink in groups:
        nodes = np.flatnonzero(mask).tolist()
        nx.draw_networkx_nodes(
            graph, places, nodes, ax=axes, node_size=sizes[mask], node_color=colour, node_shape=shape, label=label
        )
        if with_ids:
            ids = {node: node for node in nodes}
            nx.draw_networkx_labels(graph, places, ids, ax=axes, font_size=8, font_color=ink)
    axes.margins(0.08)
    axes.set_axis_off()


@styled
def plot_small_networks(cube: CubeSource, homophilies: Sequence[tuple[float, float]] = PAPER_HOMOPHILIES) -> Figure:
    """Draw small networks, each with its nodes in PageRank order and its top-k curves (the paper's Figure 1).

    Each is the run whose ME is nearest its setting's mean.

    Parameters
    ----------
    cube
        The results of a sweep like the built-in config `small_networks`, as a Dataset or a path.
    homophilies
        The pairs of `h_MM` and `h_mm` to show, one for each column. By default those of the paper.

    Raises
    ------
    InputError
        If the networks have more than 100 nodes, or the cube lacks the ranking `pagerank`.
    """
    cube = as_cube(cube)
    figure, grid = panels(4, len(homophilies), height=5.6, height_ratios=[3, 0.7, 2, 2])
    measures, _ = one_ranking(cube, "pagerank")
    for (drawing, strip, inequality, inequity), (h_MM, h_mm) in zip(grid.T, homophilies, strict=True):
        cell = _typical_run(measures.sel(h_MM=h_MM, h_mm=h_mm))
        network = _small_network(cube, h_MM=h_MM, h_mm=h_mm, run=int(cell["run"]))
        scores = pagerank(network)
        _draw_network(drawing, network, sizes=8 + 250 * scores)
        drawing.set_title(f"{setting('h_MM', h_MM)}, {setting('h_mm', h_mm)}", fontsize=7.5)
        _draw_rank_order(strip, network, scores)
        _draw_top_k_curves(inequality, inequity, cell, network.f_m)
    for axes, label in zip(grid[1:, 0], ("rank", "Gini in top-$k$", "minority in top-$k$ (%)"), strict=True):
        axes.set_ylabel(label)
    for axes in grid[2:, 1:].ravel():
        axes.tick_params(labelleft=False)
    figure.suptitle("Inequality and inequity of PageRank in small networks (node area grows with score)")
    legend_below(figure)
    return figure


def _typical_run(runs: xr.Dataset) -> xr.Dataset:
    """Pick the run whose ME is nearest the mean."""
    distances = abs(runs["me"] - runs["me"].mean())
    return runs.isel(run=int(np.nanargmin(distances.values)))


def _draw_rank_order(axes: Axes, network: Network, scores: np.ndarray) -> None:
    """Draw a bar for each node, from the best to the last. The minority's are taller."""
    is_minority = network.minority[np.argsort(-scores, kind="stable")]
    heights = np.where(is_minority, 1, 0.6)
    axes.bar(range(network.n), heights, width=0.8, color=np.where(is_minority, MINORITY, MAJORITY))
    axes.set_xticks([0, network.n - 1], ["best", "last"])
    axes.set_yticks([])
    axes.spines[:].set_visible(False)


def _draw_top_k_curves(inequality: Axes, inequity: Axes, cell: xr.Dataset, f_m: float) -> None:
    inequality.plot(cell["k"], cell["gini_k"], "o-", color="black", markersize=2)
    inequality.set(title=f"Gini = {float(cell['gini']):.2f}", ylim=(-0.04, 1), xlim=(0, 104))

    percent_of_top = 100 * (cell["me_k"] + f_m)
    inequity.plot(cell["k"], percent_of_top, "s-", color=MINORITY, markersize=2)
    inequity.axhline(100 * f_m, linestyle=":", color="#555555", label="minority's share of all nodes")
    inequity.set(title=f"ME = {float(cell['me']):+z.2f}", ylim=(-5, 105), xlim=(0, 104), xlabel=axis_label("k"))


@styled
def plot_top_k_table(cube: CubeSource) -> Figure:
    """Draw a cube's first network, with the nodes, Gini and minority share of each top-k (the paper's Figure 3b).

    Parameters
    ----------
    cube
        The results of a sweep like the built-in config `top_k_example`, as a Dataset or a path.

    Raises
    ------
    InputError
        If the network has more than 100 nodes, or the cube lacks the ranking `pagerank`.
    """
    cube = as_cube(cube)
    measures, _ = one_ranking(cube, "pagerank")
    first = dict.fromkeys(measures["gini"].dims, 0)
    cell = measures.isel(first)
    network = _small_network(cube.isel(first, missing_dims="ignore"))
    scores = pagerank(network)
    tiers = Tiers.of(scores)
    top_k_rows = []
    for position, inside in enumerate(tiers.inside(stored_config(cube.attrs).top_k)):
        is_inside = tiers.per_node(inside) > 0
        nodes = [str(node) for node in tiers.order if is_inside[node]]
        top_k_rows.append(_top_k_row(cell, position, nodes, network.f_m))
    score_rows = [[str(node), f"{scores[node]:.3f}"] for node in tiers.order[:_MAX_SCORES_LISTED]]

    figure, ((drawing, score_table, top_k_table),) = panels(1, 3, height=3.2, width_ratios=[2, 1.2, 3.6])
    _draw_network(drawing, network, sizes=np.full(network.n, 170), with_ids=True)
    _draw_table(score_table, ["node", "PageRank"], score_rows, widths=[0.4, 0.6])
    headings = ["top-$k$", "nodes", "Gini$_k$", "minority", "ME$_k$"]
    _draw_table(top_k_table, headings, top_k_rows, widths=[0.14, 0.38, 0.14, 0.19, 0.15])
    figure.suptitle(
        f"From scores to measures: Gini = {float(cell['gini']):.2f}, and ME, the mean of "
        f"ME$_k$, = {float(cell['me']):+z.2f}"
    )
    figure.legend(*drawing.get_legend_handles_labels(), loc="outside lower left", ncols=2, markerscale=0.5)
    return figure


def _top_k_row(cell: xr.Dataset, position: int, nodes: list[str], f_m: float) -> list[str]:
    """Return the table's texts for the top-k at this position: k, its nodes, Gini, the minority's share and ME."""
    if len(nodes) > _MAX_NODES_IN_A_CELL:
        nodes = [*nodes[: _MAX_NODES_IN_A_CELL - 1], "…"]
    row = [f"{int(cell['k'][position])}%", " ".join(nodes) or "none"]
    gini, me = float(cell["gini_k"][position]), float(cell["me_k"][position])
    if np.isnan(me):
        return [*row, "–", "–", "–"]
    return [*row, f"{gini:.2f}", f"{me + f_m:z.0%}", f"{me:+z.2f}"]


def _draw_table(axes: Axes, headings: list[str], rows: list[list[str]], widths: list[float]) -> None:
    table = axes.table(
        rows, colLabels=headings, colWidths=widths, cellLoc="center", bbox=Bbox.unit(), edges="horizontal"
    )
    table.auto_set_font_size(False)
    for entry in table.get_celld().values():
        entry.set(linewidth=0.3)
    axes.set_axis_off()
